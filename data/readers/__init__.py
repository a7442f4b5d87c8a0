"""Recordings, read from loggers' files and archives."""

from .opening import list_stations, open_recording, sample_files, source_files
from .options import InputOptions, MissingOption

__all__ = [
    "InputOptions",
    "MissingOption",
    "list_stations",
    "open_recording",
    "sample_files",
    "source_files",
]
