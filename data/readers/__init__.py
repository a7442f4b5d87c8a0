"""Recordings, read from loggers' files and archives."""

from ...core.support.errors import MissingOption
from .opening import list_stations, open_recording, sample_files, source_files
from .options import InputOptions

__all__ = [
    "InputOptions",
    "MissingOption",
    "list_stations",
    "open_recording",
    "sample_files",
    "source_files",
]
