"""Lifetime laws, and integrals of them over time. Nothing here knows what a system is.

``base`` has the public ``Law``, which needs only a survival function in SymPy. The laws of
``parametric`` and ``repairable`` write out every formula for speed, as ``written_out`` explains.
``closed_form`` and ``quadrature`` are the two ways to integrate.
"""
