"""Telling a recording's own files from others, and saying what those are."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...core.support.errors import InputError, Setting
from ..support.faults import reading
from ..text.decode import LFS_POINTER, first_lines, is_lfs_pointer
from ..text.file_kinds import HEAD_BYTES, FileKind, is_something_else, kind_of_file
from .archived_results import HDF5, holds_only_results

_PACKED = re.compile(
    rb"PK\x03\x04|\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!|.{257}ustar", re.S
)
# What a crew keeps beside its recordings.
_PAPERS = re.compile(r"\.(jpe?g|heic|tiff?|gif|bmp|mp4|mov|docx?|xlsx?|od[st]|kmz|db)", re.I)
_SUFFIXES_LISTED = 3
LISTED = 5
_RESULT_SUFFIXES = (".edi", ".zss", ".zrr", ".zmm", ".j", ".avg", ".png", ".pdf", ".toml")
# mtsift's own tables: a result, the events, and a batch's summary.
_RESULT_TABLE = re.compile(r"station,period_s,|period,output,time,|input,station,status,")


def is_paper(path: Path) -> bool:
    return bool(_PAPERS.fullmatch(path.suffix))


def not_fetched(path: Path, pointers: Sequence[Path]) -> InputError:
    which = " is" if path in pointers else f" holds {pointers[0].name}, which is"
    return InputError(path, f"{which} {LFS_POINTER}")


def pointers_among(heads: Mapping[Path, bytes]) -> list[Path]:
    return [file for file, head in heads.items() if is_lfs_pointer(head)]


def pointer_notes(heads: Mapping[Path, bytes]) -> list[str]:
    """For a recording that could be read without them."""
    if not (pointers := pointers_among(heads)):
        return []
    more = f", like {len(pointers) - 1} more," if len(pointers) > 1 else ""
    return [f"The recording may lack a part: {pointers[0].name}{more} is {LFS_POINTER}"]


def unknown_format(path: Path, heads: Mapping[Path, bytes], formats: Sequence[str]) -> InputError:
    """`heads` are the first bytes of the files that no reader takes."""
    if named := _self_named(list(heads)):
        file, kind = named
        if kind.role == "calibration":
            said = is_something_else(kind, "a recording", "Name the recording, and give this as")
            return InputError(file, f"{said} ", Setting("responses"), ".")
        return InputError(file, is_something_else(kind, "a recording that mtsift reads"))
    packed = [file for file, head in heads.items() if _PACKED.match(head) and not is_paper(file)]
    if packed and len(packed) == len(heads):
        which = " is" if path in packed else f" holds {packed[0].name}, which is"
        return InputError(path, f"{which} packed. Unpack it, and name what comes out.")
    which = " is" if path in heads else f" holds {_by_kind(list(heads))}"
    return InputError(
        path,
        f"{which} in no format that mtsift reads ({', '.join(formats)}). "
        "Export the recording from its own program as text or MTH5.",
    )


def _self_named(files: Sequence[Path]) -> tuple[Path, FileKind] | None:
    """The largest file, where the samples would be, if it says what it is."""
    with reading(files[0]):
        largest = max(files, key=lambda file: file.stat().st_size)
        with largest.open("rb") as stream:
            kind = kind_of_file(largest, stream.read(HEAD_BYTES))
    return (largest, kind) if kind else None


def _by_kind(files: Sequence[Path]) -> str:
    if len(files) == 1:
        return f"{files[0].name}, which is"
    suffixes = Counter(file.suffix or "no extension" for file in files)
    listed = ", ".join(suffix for suffix, _ in suffixes.most_common(_SUFFIXES_LISTED))
    return f"{len(files)} files ({listed}{', …' if len(suffixes) > _SUFFIXES_LISTED else ''})"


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
