"""Validation against published cases (ISO/IEC 17025, 7.11)."""
