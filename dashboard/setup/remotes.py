"""The stations that serve this one: its remotes, and a neighbour that gives Hx and Hy."""

import hashlib
import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...data.project import ProjectError, Source, StationEntry
from ...data.project.set_up import as_partner, same_data, with_remote
from ...data.support.markup import Markup, tag
from ..controls.forms import Field
from ..controls.html import action, stack
from ..controls.widgets import hint
from ..state.set_up_changes import Change, Entry
from ..state.tab import Tab
from .fields import SetUpForm

ADD, MAGNETIC, AS_CHOSEN = "add-remote", "magnetic", "chosen"
CLOCK = {"clock_offset": "Clock ahead (s)", "clock_drift": "Gains (ppm)"}
HELP = "A station is taken with the set-up that it has now. Other files: see Add stations."


class Partners(SetUpForm):
    def __init__(self, tab: Tab) -> None:
        super().__init__(tab, "partners", {"remove": self._remove})

    def draw(self, station: StationEntry) -> None:
        self.take_entries()
        others = [s for s in self.tab.project.stations() if s.id != station.id and s.has_samples]
        free = [s for s in others if not any(same_data(s.source, r) for r in station.remotes)]
        adder = Field(ADD, "Add a remote", "", {"": "Add a remote…"} | _by_id(free))
        coils = {"": "Its own coils"}
        if station.magnetic:
            coils[AS_CHOSEN] = f"{_present_name(station.magnetic, others)}, as chosen"
        magnetic = Field(
            MAGNETIC, "Hx and Hy come from", AS_CHOSEN if station.magnetic else "",
            coils | _by_id(others),
        )  # fmt: skip
        rows = (self._row(key, remote, others) for key, remote in _keyed(station.remotes).items())
        self.show(
            stack(
                tag("h3", "Remotes"), stack(*rows), stack(self.control(adder), self.note(adder)),
                self.cell(magnetic), hint(HELP), kind="sections",
            )
        )  # fmt: skip

    def _row(self, key: str, remote: Source, others: Sequence[StationEntry]) -> Markup:
        name, cells, notes = _present_name(remote, others), [], []
        for option, label in CLOCK.items():
            field = self.options.text(remote, f"{label} of {name}", option, placeholder="0")
            own = replace(field, key=f"{key}.{field.key}")
            cells.append(tag("div", hint(label), self.control(own), kind=f"cell {field.key}"))
            notes.append(self.note(own))
        earlier = remote.options.station
        alias = hint(f" ({earlier} in its results)") if earlier and earlier != name else ""
        remove = action("Remove", "remove", key, "quiet", title=f"Remove {name}")
        return tag("div", tag("span", tag("b", name), alias), *cells, remove, *notes, kind="remote")

    def change_for(self, entry: Entry) -> Change:
        def chosen() -> Source:
            other = self.tab.project.station(int(entry.text))
            if other.id not in self.tab.project.station_names():
                raise ProjectError("That station has been removed.")
            return as_partner(other)

        if entry.key == ADD:
            return lambda station: with_remote(station, chosen()) if entry.text else station
        if entry.key == MAGNETIC and entry.text == AS_CHOSEN:
            return lambda station: station
        if entry.key == MAGNETIC:
            return lambda station: replace(station, magnetic=chosen() if entry.text else None)
        key, field = entry.key.split(".")
        return _on_remote(key, lambda remote: self.options.applied(remote, field, entry.text))

    def _remove(self, key: str) -> None:
        self.tab.change_set_up(_on_remote(key, lambda _: None))


def _on_remote(key: str, how: Callable[[Source], Source | None]) -> Change:
    def change(station: StationEntry) -> StationEntry:
        remotes = _keyed(station.remotes)
        if key not in remotes:
            raise ProjectError(f"That is no longer a remote of {station.name}.")
        changed = (how(remote) if each == key else remote for each, remote in remotes.items())
        return replace(station, remotes=tuple(filter(None, changed)))

    return change


def _keyed(remotes: Sequence[Source]) -> dict[str, Source]:
    """By a key that stays when others come or go. Older projects may have one remote twice."""
    keyed, counts = {}, Counter[str]()
    for remote in remotes:
        named = os.fsencode(remote.path) + repr(remote.options.station).encode()
        counts[code := hashlib.sha256(named).hexdigest()[:12]] += 1
        keyed[f"remote-{code}-{counts[code]}"] = remote
    return keyed


def _by_id(stations: Sequence[StationEntry]) -> dict[str, str]:
    return {str(station.id): station.name for station in stations}


def _present_name(partner: Source, stations: Sequence[StationEntry]) -> str:
    names = [station.name for station in stations if same_data(station.source, partner)]
    stored = partner.options.station or partner.path.name
    return names[0] if names and stored not in names else stored
