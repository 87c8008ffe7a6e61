"""Model files and tables of data. Each format of a model registers a ``files.FileFormat``."""
