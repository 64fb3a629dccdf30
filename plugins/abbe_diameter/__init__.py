"""What the ring, the plug and the sphere have in common (EUROMET.L-K4, A2LA G103)."""
