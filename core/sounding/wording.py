"""Findings as notes: their message, and each remedy with the way to apply it."""

import json
from typing import Any

from ..support.messages import Aside, Message, Setting, joined
from .finding import Finding, Remedy

_COLUMNS = Aside(" In a text file, the order of ", Setting("channels"), " may be at fault instead.")


def as_note(finding: Finding) -> Message:
    swaps = any("swap" in remedy.setup for remedy in finding.remedies)
    return Message(
        joined(" ", finding.message, *map(as_advice, finding.remedies)), *[_COLUMNS] * swaps
    )


def as_advice(remedy: Remedy) -> Message:
    return Message(remedy.action, Aside(": ", way) if (way := as_options(remedy)) else "", ".")


def as_options(remedy: Remedy) -> Message:
    """Settings for a change of set-up, and TOML for a change of recipe."""
    if remedy.recipe:
        lines = [f"{key} = {_toml(value)}" for key, value in _dotted(remedy.recipe).items()]
        return Message(f"put {' and '.join(lines)} in the recipe")
    remote = remedy.station or None
    if "clock_offset" in remedy.setup:
        return Message("use ", Setting("clock", tuple(remedy.setup.values()), remote))
    used = [Setting(name, value, remote) for name, value in remedy.setup.items() if value]
    dropped = [Setting(name, None, remote) for name, value in remedy.setup.items() if not value]
    ways = [Message("use ", *used)] * bool(used) + [Message("give no ", one) for one in dropped]
    return joined(" and ", *ways)


def _dotted(settings: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        inner = value if isinstance(value, dict) else {"": value}
        flat |= {f"{name}.{key}".rstrip("."): item for key, item in inner.items()}
    return flat


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value)
