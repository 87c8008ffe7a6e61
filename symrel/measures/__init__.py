"""Importance measures, one family to a file."""
