"""The channel that a text file is named for."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..options import channel_named

_JOINED = re.compile(r"(?=([bhe][xyz]))")


def channel_in_name(path: Path) -> str | None:
    """As a word of its own, as in site_Hx.txt or e3.txt."""
    words = re.split(r"[^a-z0-9]+", path.name.lower())
    named = {
        channel_named(word) or word: word
        for word in words
        if (channel_named(word) and word[-1] in "xyz123") or re.fullmatch(r"[eh][3-9]", word)
    }
    return named.popitem()[1] if len(named) == 1 else None


def channels_in_names(files: Sequence[Path]) -> dict[Path, str]:
    """Also joined to other letters, as in S01Bx.txt, where a sister file differs only in that.

    By itself, that would find ey in survey.txt and hz in 128Hz.txt.
    """
    sisters: dict[tuple[Path, str, str], dict[Path, str]] = {}
    for file in files:
        for found in _JOINED.finditer(name := file.name.lower()):
            around = (file.parent, name[: found.start()], name[found.start() + 2 :])
            sisters.setdefault(around, {})[file] = found[1]
    joined = {file: some[file] for some in sisters.values() if len(some) > 1 for file in some}
    return {file: own for file in files if (own := joined.get(file) or channel_in_name(file))}
