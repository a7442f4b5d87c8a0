"""Results, written for other programs."""

from .figure import plot_sounding
from .formats import (
    EVENT_FORMATS,
    RESULT_FORMATS,
    RESULT_SUFFIXES,
    check_destination,
    render_events,
    render_result,
    write_result,
)
from .safety import make_folder, safe_file_name, spreadsheet_text, write_whole

__all__ = [
    "EVENT_FORMATS",
    "RESULT_FORMATS",
    "RESULT_SUFFIXES",
    "check_destination",
    "make_folder",
    "plot_sounding",
    "render_events",
    "render_result",
    "safe_file_name",
    "spreadsheet_text",
    "write_result",
    "write_whole",
]
