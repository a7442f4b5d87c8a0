"""Files in a recording's folder that are no part of it."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..text.decode import first_lines

LISTED = 5
_RESULT_SUFFIXES = (".edi", ".zss", ".zrr", ".zmm", ".j", ".png", ".pdf", ".toml")
# mtsift's own tables: a result, the events, and a batch's summary.
_RESULT_TABLE = re.compile(r"station,period_s,|period,output,time,|input,station,status,")


def is_result(path: Path, head: bytes) -> bool:
    """Or a recipe. They look like text or HDF5, and so like recordings."""
    suffix, lines = path.suffix.lower(), first_lines(head)
    if suffix == ".nc":
        return b"Survey" not in head and b"Experiment" not in head
    return (
        suffix in _RESULT_SUFFIXES
        or any("<EM_TF" in line for line in lines[:3])
        or bool(lines and _RESULT_TABLE.match(lines[0]))
    )


def passed_over(strays: Sequence[Path]) -> list[str]:
    names = ", ".join(path.name for path in strays[:LISTED])
    more = f" and {len(strays) - LISTED} more" if len(strays) > LISTED else ""
    return [f"Passed over, as no part of this recording: {names}{more}."] if strays else []
