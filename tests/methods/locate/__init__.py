"""The method locate, and auto where that leads to it."""
