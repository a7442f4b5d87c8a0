"""The stations that serve this one: its remotes, and a neighbour that gives Hx and Hy."""

from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from ...data.project import Source, StationEntry
from ...data.project.set_up import as_partner
from ...data.support.markup import tag
from ..controls.widgets import Control, button, column, hint, row, text
from ..state.tab import Tab
from .fields import OptionField, SourceChange

ADD, OWN_COILS, AS_NOW = "Add a remote…", "Its own coils", -1
CLOCK = {"clock_offset": "Clock ahead (s)", "clock_drift": "Gains (ppm)"}


class Partners:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._rows, self._shown = column(), object()
        self._clocks: list[list[OptionField]] = []
        self._adder = Control(
            pn.widgets.Select,
            self._add,
            sizing_mode="stretch_width",
            css_classes=["add-remote"],
            called="Add a remote",
        )
        self._magnetic = Control(
            pn.widgets.Select, self._take_field, label="Hx and Hy come from",
            sizing_mode="stretch_width", css_classes=["magnetic"],
        )  # fmt: skip
        words = "A station is taken with the set-up that it has now. Other files: see Add stations."
        self.layout = column(self._rows, self._adder, self._magnetic, text(hint(words)))

    def show(self, station: StationEntry) -> None:
        used = {(s.path, s.options.station) for s in station.remotes}
        others = [s for s in self._tab.project.stations() if s.id != station.id and s.has_samples]
        free = [
            s
            for s in others
            if not {(s.source.path, s.source.options.station), (s.source.path, s.name)} & used
        ]
        self._adder.show(options={ADD: 0} | {s.name: s.id for s in free}, value=0)
        now = {f"{_name(station.magnetic)}, as chosen": AS_NOW} if station.magnetic else {}
        self._magnetic.show(
            options={OWN_COILS: 0} | now | {s.name: s.id for s in others}, value=AS_NOW * bool(now)
        )
        if (names := list(map(_name, station.remotes))) != self._shown:
            self._shown, self._clocks = names, []
            self._rows.objects = [self._row(at, name) for at, name in enumerate(names)]
        for remote, fields in zip(station.remotes, self._clocks, strict=True):
            for field in fields:
                field.show_source(remote)

    def _row(self, at: int, name: str) -> Any:
        act = partial(self._change_remote, at, name)
        fields = [
            OptionField(act, option, label=label, placeholder="0", width=98)
            for option, label in CLOCK.items()
        ]
        self._clocks.append(fields)
        remove = button("Remove", partial(act, None), "light", "end")
        return row(text(tag("b", name), align="end"), *fields, remove, css_classes=["remote"])

    def _change_remote(self, at: int, name: str, how: SourceChange | None) -> None:
        def change(station: StationEntry) -> StationEntry:
            remotes = list(station.remotes)
            if at < len(remotes) and _name(remotes[at]) == name:  # another may have removed it
                remotes[at : at + 1] = [how(remotes[at])] if how else []
            return replace(station, remotes=tuple(remotes))

        self._tab.change_set_up(change)

    def _add(self, other: int) -> None:
        if other:
            remote = as_partner(self._tab.project.station(other))
            self._tab.change_set_up(lambda s: replace(s, remotes=(*s.remotes, remote)))

    def _take_field(self, other: int) -> None:
        if other != AS_NOW:
            source = as_partner(self._tab.project.station(other)) if other else None
            self._tab.change_set_up(lambda station: replace(station, magnetic=source))


def _name(source: Source) -> str:
    return source.options.station or source.path.name
