"""Drawings of systems. Each kind lays its plain data out on a sketch, in points."""
