"""Criteria that select events."""
