"""Charts of results. Matplotlib is imported on first use."""
