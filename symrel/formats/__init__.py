"""Model files, one format to a file."""
