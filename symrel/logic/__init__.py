"""Boolean formulas: their trees, their parser and their independent modules."""
