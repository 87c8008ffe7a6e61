"""Worked derivations, and the marking of answers."""
