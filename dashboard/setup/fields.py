"""Fields that each show and change one input option of a recording."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core.support.errors import InputError
from ...data.project import ServedRoot, Source
from ...data.project.set_up import with_column, with_option, with_polarity, with_sensor
from ...data.readers import InputOptions
from ...data.readers.options import run_names
from ...data.support.safe_text import readable
from ...data.text import angles
from ..controls.angles import typed_angle
from ..controls.forms import Field, Form, typed
from ..controls.html import Acts
from ..state.set_up_changes import Change, Entry
from ..state.tab import Tab

ANGLES = {
    "latitude": angles.latitude,
    "longitude": angles.longitude,
    "declination": angles.declination,
    "azimuths": angles.azimuth,
}
FILES = ("responses", "calibration")
REVERSED = "reversed"


class Options:
    """Makes the fields, and applies what is entered. A field's key says which option it sets."""

    def __init__(self) -> None:
        self._paths: dict[str, Path] = {}  # all that were offered; only names reach the page

    def text(self, source: Source, label: str, option: str, entry: str = "", **more: Any) -> Field:
        """`entry` picks one of a table, such as a channel. Emptied, the files decide."""
        value = _value(source, option, entry)
        unset = value == InputOptions.model_fields[option].default
        return Field(_key(option, entry), label, "" if unset else typed(value), **more)

    def file(
        self, source: Source, label: str, offered: Sequence[Path], option: str, entry: str = "",
        none: str = "None",
    ) -> Field:  # fmt: skip
        own = _value(source, option, entry)
        paths = {_code(path): path for path in [*offered, *filter(None, [own])]}
        self._paths |= paths
        options, counts = {"": none}, Counter([none])
        for code, path in paths.items():
            counts[name := readable(path.name)] += 1
            options[code] = name if counts[name] == 1 else f"{name} ({counts[name]})"
        return Field(_key(option, entry), label, _code(own) if own else "", options)

    def polarity(self, source: Source, label: str, channel: str) -> Field:
        value = REVERSED if channel in source.options.flip else ""
        return Field(f"polarity-{channel}", label, value, {"": "Normal", REVERSED: "Reversed"})

    def applied(self, source: Source, key: str, text: str) -> Source:
        match key.split("-"):
            case ["sensor", channel]:
                return with_sensor(source, channel, text)
            case ["column", channel]:
                return with_column(source, channel, text)
            case ["polarity", channel]:
                return with_polarity(source, channel, text == REVERSED)
            case ["option", option, *entry]:
                return with_option(source, option, self._parsed(option, text), *entry)
        raise InputError("That field is no longer on the page. Reload it.")

    def _parsed(self, option: str, text: str) -> Any:
        if option in FILES:
            if text and text not in self._paths:
                raise InputError("That file is no longer offered.")
            return self._paths.get(text)
        if option == "channels":
            return tuple(text.replace(",", " ").split()) or None
        if option == "omit_runs":
            return run_names(text) or None
        if option in ("header", "units"):
            return text.strip() or None
        if parse := ANGLES.get(option):
            return typed_angle(text, parse)
        return text.strip().replace("−", "-") or None


class SetUpForm(Form):
    """Its entries change the set-up of the station that they were made at."""

    def __init__(self, tab: Tab, name: str, acts: Acts | None = None, **layout: Any) -> None:
        super().__init__(name, lambda e: tab.change_set_up(self.change_for(e), e), acts, **layout)
        self.tab, self.options = tab, Options()

    def change_for(self, entry: Entry) -> Change:
        return lambda s: replace(s, source=self.options.applied(s.source, entry.key, entry.text))

    def take_entries(self) -> None:
        """Before the fields of the open station are drawn."""
        self.entries = {entry.key: entry for entry in self.tab.entries}


def served(root: ServedRoot, paths: Iterable[Path]) -> list[Path]:
    """Those that the page may read."""

    def allowed(path: Path) -> bool:
        try:
            return bool(root.inside(path))
        except InputError:
            return False

    return list(filter(allowed, paths))


def _code(path: Path) -> str:
    return hashlib.sha256(os.fsencode(path)).hexdigest()[:16]


def _key(option: str, entry: str) -> str:
    return "-".join(filter(None, ("option", option, entry)))


def _value(source: Source, option: str, entry: str) -> Any:
    value = getattr(source.options, option)
    return value.get(entry) if entry else value
