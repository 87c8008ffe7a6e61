"""Decision diagrams as arrays: build, order, sweep, count, implicants.

Throughout, a variable is true when its component is failed, and a function when the system is.
"""
