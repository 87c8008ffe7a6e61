"""Tables, text, LaTeX and plots of plain data."""
