"""Formulas compiled to run on NumPy arrays, with as many digits as each sample needs."""
