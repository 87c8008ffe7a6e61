"""Drawings of systems. Each kind of drawing is laid out on a ``Sketch``, measured in points."""
