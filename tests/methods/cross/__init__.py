"""The method cross."""
