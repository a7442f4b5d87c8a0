"""Findings in the words of the command line."""

import json
from typing import Any

from .finding import Finding, Remedy

_PAIRED = {"azimuths": "--azimuth", "gains": "--gain"}


def as_note(finding: Finding) -> str:
    swaps = any("swap" in remedy.setup for remedy in finding.remedies)
    columns = ["In a text file, the order of --channels may be at fault instead."] * swaps
    return " ".join([finding.message, *map(as_advice, finding.remedies), *columns])


def as_advice(remedy: Remedy) -> str:
    return f"{remedy.action}: {way}." if (way := as_options(remedy)) else f"{remedy.action}."


def as_options(remedy: Remedy) -> str:
    """Flags for a change of set-up, and TOML for a change of recipe."""
    if remedy.recipe:
        lines = [f"{key} = {_toml(value)}" for key, value in _dotted(remedy.recipe).items()]
        return f"put {' and '.join(lines)} in the recipe"
    if remedy.station and "clock_offset" in remedy.setup:
        numbers = (f"{value:.10g}" for value in remedy.setup.values())
        return f"use --remote-clock {remedy.station}={','.join(numbers)}"
    prefix = "--remote-" if remedy.station else "--"
    flags = [_flag(prefix, name, value) for name, value in remedy.setup.items()]
    return f"use {' '.join(flags)}".replace("use no ", "give no ") if flags else ""


def _flag(prefix: str, name: str, value: Any) -> str:
    flag = prefix + name.replace("_", "-")
    if not value:
        return f"no {flag}"
    if name in _PAIRED:
        return " ".join(f"{_PAIRED[name]} {key}={number:g}" for key, number in value.items())
    if name == "swap":
        return " ".join(f"{flag} {','.join(pair)}" for pair in value)
    return f"{flag} {','.join(value) if isinstance(value, list) else format(value, '.10g')}"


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
