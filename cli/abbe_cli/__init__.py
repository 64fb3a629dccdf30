"""The `abbe` command."""
