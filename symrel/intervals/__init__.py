"""Ranges and decisions when probabilities are known only as intervals."""
