"""Jones's j-file."""
