"""Result files, read and written. Each format has one place here."""

from .reading import parse_result, read_result, read_results
from .writing import (
    EVENT_FORMATS,
    RESULT_FORMATS,
    RESULT_SUFFIXES,
    check_destination,
    format_notes,
    render_events,
    render_result,
    write_result,
)

__all__ = [
    "EVENT_FORMATS",
    "RESULT_FORMATS",
    "RESULT_SUFFIXES",
    "check_destination",
    "format_notes",
    "parse_result",
    "read_result",
    "read_results",
    "render_events",
    "render_result",
    "write_result",
]
