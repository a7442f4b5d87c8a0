"""Telling one build of the program from another, which its version number alone does not."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

from ...core.support.version import VERSION

_DATA = Path(__file__).parents[1]
# What lies between a file and a summary of its result.
_FOLDERS = (
    _DATA.parent / "core",
    *(_DATA / n for n in ("readers", "calibrations", "text", "results", "survey")),
)


@cache
def program_token() -> str:
    """Changes with anything that could give other numbers. It only says when to compute again."""
    digest = hashlib.sha256(repr([VERSION, *map(version, ("numpy", "scipy"))]).encode())
    for folder in _FOLDERS:
        for file in sorted(folder.rglob("*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()[:16]
