"""Controls that each show and change one input option of a recording."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import panel as pn

from ...core.support.errors import InputError
from ...data.project import ServedRoot, Source
from ...data.project.set_up import with_option
from ...data.readers import InputOptions
from ...data.support.safe_text import readable
from ...data.text import angles
from ..controls.angles import typed_angle
from ..controls.forms import typed
from ..controls.widgets import Control

ANGLES = {
    "latitude": angles.latitude,
    "longitude": angles.longitude,
    "declination": angles.declination,
    "azimuths": angles.azimuth,
}
SourceChange = Callable[[Source], Source]
Act = Callable[[SourceChange], object]


class OptionField(Control):
    """Text. `key` picks an entry of a table, such as a channel. Emptied, the files decide."""

    def __init__(self, act: Act, option: str, key: str = "", **look: Any) -> None:
        self._option, self._key = option, key

        def entered(text: str) -> None:
            act(lambda source: with_option(source, option, self._parsed(text), key))

        name = "-".join(filter(None, ("option", option, key)))
        super().__init__(pn.widgets.TextInput, entered, css_classes=[name], **look)

    def show_source(self, source: Source, **look: Any) -> None:
        value = _value(source, self._option, self._key)
        unset = value == InputOptions.model_fields[self._option].default
        self.show(value="" if unset else typed(value), **look)

    def _parsed(self, text: str) -> Any:
        if self._option == "channels":
            return tuple(text.replace(",", " ").split()) or None
        if self._option in ("header", "units"):
            return text.strip() or None
        if parse := ANGLES.get(self._option):
            return typed_angle(text, parse)
        return text.strip().replace("−", "-") or None


class FileField(Control):
    """A choice among files or folders. Only their names reach the page."""

    def __init__(
        self, act: Act, option: str, key: str = "", none: str = "None", **look: Any
    ) -> None:
        self._option, self._key, self._none = option, key, none

        def chosen(path: Path | str) -> None:
            act(lambda source: with_option(source, option, path or None, key))

        name = "-".join(filter(None, ("option", option, key)))
        super().__init__(
            pn.widgets.Select, lambda at: chosen(self._paths[at]), css_classes=[name],
            sizing_mode="stretch_width", **look,
        )  # fmt: skip
        self._paths: list[Path | str] = []

    def show_source(self, source: Source, offered: list[Path]) -> None:
        own = _value(source, self._option, self._key)
        paths = list(dict.fromkeys([*offered, *filter(None, [own])]))
        labels = [self._none]
        for path in paths:
            name = readable(path.name)
            labels.append(name + f" ({len(labels)})" * (name in labels))
        self._paths = ["", *paths]
        options = {label: at for at, label in enumerate(labels)}
        self.show(options=options, value=self._paths.index(own or ""))


def served(root: ServedRoot, paths: list[Path]) -> list[Path]:
    """Those that the page may read."""

    def allowed(path: Path) -> bool:
        try:
            return bool(root.inside(path))
        except InputError:
            return False

    return list(filter(allowed, paths))


def on_station(change_station: Callable[[Any], None]) -> Act:
    """Turns a change of a recording into one of the open station's own."""
    return lambda how: change_station(lambda entry: replace(entry, source=how(entry.source)))


def _value(source: Source, option: str, key: str) -> Any:
    value = getattr(source.options, option)
    return value.get(key) if key else value
