"""The transfer function, and what derives from it."""
