"""The lowest terms of expressions in some small symbols, found without building the rest."""
