"""Reviewing a project together."""
