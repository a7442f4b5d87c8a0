"""Findings from the samples and from a sample of the events, before any selection."""
