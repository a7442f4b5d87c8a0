"""Recordings over a known earth."""
