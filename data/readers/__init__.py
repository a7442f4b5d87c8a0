"""Recordings, read from loggers' files and archives."""
