"""Finding the natural signal with no settings."""
