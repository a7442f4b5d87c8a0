"""The shared project folder."""
