"""Whole documents on a system."""
