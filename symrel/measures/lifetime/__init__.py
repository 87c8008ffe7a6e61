"""Measures over time: of the system's life, and of each component's part in it."""
