"""Saying what a file or a folder is, when it is no recording that can be read."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...core.support.errors import InputError
from ...core.support.messages import Setting
from ..support.faults import reading
from ..text.decode import LFS_POINTER, is_lfs_pointer
from ..text.file_kinds import HEAD_BYTES, FileKind, is_something_else, kind_of_file

_PACKED = re.compile(
    rb"PK\x03\x04|\x1f\x8b\x08|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!|.{257}ustar", re.S
)
# What a crew keeps beside its recordings.
_PAPERS = re.compile(r"\.(jpe?g|heic|tiff?|gif|bmp|mp4|mov|docx?|xlsx?|od[st]|kmz|db)", re.I)
_SUFFIXES_LISTED = 3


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
    more = f", like {len(pointers) - 1} more," * (len(pointers) > 1)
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
    return f"{len(files)} files ({listed}{', …' * (len(suffixes) > _SUFFIXES_LISTED)})"
