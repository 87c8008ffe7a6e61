"""Systems, their builders and their data."""
