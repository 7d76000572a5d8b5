"""The sampling methods, mc and qmc."""
