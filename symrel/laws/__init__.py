"""Lifetime laws: the probability that a component works, as a function of time."""
