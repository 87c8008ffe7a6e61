"""The factored and the named form.

A sweep with the numbers of ``graph`` records its arithmetic and multiplies nothing out.
``shortening`` rewrites that record, and ``naming`` and ``writing`` turn it into SymPy expressions.
``domain`` joins these steps into a number domain.
"""
