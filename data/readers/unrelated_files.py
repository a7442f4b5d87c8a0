"""Files in a recording's folder that are no part of it."""

import re
from collections.abc import Sequence
from pathlib import Path

from ...core.support.errors import InputError
from ..text.decode import first_lines
from ..text.file_kinds import kind_of_file
from .archived_results import HDF5, holds_only_results

LISTED = 5
_RESULT_SUFFIXES = (".edi", ".zss", ".zrr", ".zmm", ".j", ".avg", ".png", ".pdf", ".toml")
# mtsift's own tables: a result, the events, and a batch's summary.
_RESULT_TABLE = re.compile(r"station,period_s,|period,output,time,|input,station,status,")


def is_result(path: Path, head: bytes) -> bool:
    """Or a recipe. They look like text or HDF5, and so like recordings."""
    suffix, lines = path.suffix.lower(), first_lines(head)
    if suffix == ".nc" and b"Survey" not in head and b"Experiment" not in head:
        return True
    if head.startswith(HDF5):
        return holds_only_results(path)
    kind = kind_of_file(path, head)
    return (
        suffix in _RESULT_SUFFIXES
        or bool(kind and kind.role == "result")
        or bool(lines and _RESULT_TABLE.match(lines[0]))
    )


def result_as_recording(path: Path) -> InputError:
    kinds = {".toml": "a recipe", ".png": "a picture", ".pdf": "a document"}
    kind = kinds.get(path.suffix.lower(), "a result of processing")
    return InputError(path, f" is {kind}, not a recording. Name the time series, or their folder.")


def passed_over(strays: Sequence[Path]) -> list[str]:
    names = ", ".join(path.name for path in strays[:LISTED])
    more = f" and {len(strays) - LISTED} more" if len(strays) > LISTED else ""
    return [f"Passed over, as no part of this recording: {names}{more}."] if strays else []
