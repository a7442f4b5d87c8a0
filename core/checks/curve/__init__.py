"""Findings from the result: wiring, scale and near sources."""
