"""Estimators that turn the kept events into one row of a transfer function."""
