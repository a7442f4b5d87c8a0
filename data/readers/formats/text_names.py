"""The channel that a text file is named for."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..options import REMOTE_MARK, channel_named, remote_channel_named

_JOINED = re.compile(r"(?=([bhe][xyz]))")
_MARK = re.compile(REMOTE_MARK)


def channel_in_name(path: Path) -> str | None:
    """As a word of its own, as in site_Hx.txt or e3.txt."""
    words = _words(path)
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
    names = {file: own for file in files if (own := joined.get(file) or channel_in_name(file))}
    return _with_remotes(names, files)


def _words(path: Path) -> list[str]:
    return re.split(r"[^a-z0-9]+", path.name.lower())


def _with_remotes(names: dict[Path, str], files: Sequence[Path]) -> dict[Path, str]:
    """A remote's coils become hrx and hry, and its other channels have no name.

    A mark, as in remote_hx.txt or S1RHx.txt, counts beside a file of that channel with none.
    """
    found, spelt = dict(names), {file.name.lower() for file in names}
    marked = {file for file in names if _is_marked(file, spelt)}
    plain = {channel_named(name) for file, name in names.items() if file not in marked}
    for file in files:
        words = list(filter(remote_channel_named, _words(file)))
        channel = channel_named(names.get(file, ""))
        if channel and channel in plain and file in marked:
            del found[file]
            if channel in ("hx", "hy"):
                found[file] = f"hr{channel[1]}"
        elif len(words) == 1 and (not channel or words[0][-2:] == names[file]):
            found[file] = words[0]
    return found


def _is_marked(file: Path, spelt: set[str]) -> bool:
    name = file.name.lower()
    if any(map(_MARK.fullmatch, _words(file))):
        return True
    unmarked = {name[: mark.start()] + name[mark.end() :] for mark in _MARK.finditer(name)}
    return bool(unmarked & spelt)
