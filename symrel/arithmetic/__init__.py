"""Numbers, sparse polynomials, and the domains in which a formula is computed."""
