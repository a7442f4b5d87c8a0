"""Sensor calibrations, read from their makers' files."""
