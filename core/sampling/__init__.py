"""Samples on the grid of absolute time, at their own rate and at halved ones."""
