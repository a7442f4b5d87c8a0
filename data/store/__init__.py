"""What a project stores, and how: the SQLite file, its history, variants and sources."""
