"""Bringing stations to one clock and one sample rate."""
