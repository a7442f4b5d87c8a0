"""The station's name, coordinates and header, its removal, and the entries that are not saved."""

from collections.abc import Mapping
from typing import Any

from ...core.recording.runs import Station
from ...core.support.errors import MtsiftError
from ...data.project import Source, StationEntry
from ...data.support.markup import Markup, tag
from ..controls.forms import Field, Form
from ..controls.guards import Confirmation
from ..controls.html import Html, action, grow, line
from ..controls.widgets import MARGIN, column
from ..state.jobs import sentence
from ..state.set_up_changes import Entry
from ..state.tab import Tab
from .fields import SetUpForm

COORDINATES = {
    "latitude": "Latitude (° north)",
    "longitude": "Longitude (° east)",
    "elevation": "Elevation (m)",
    "declination": "Declination (° east)",
}
HEADER = {"operator": "Operator", "survey": "Survey", "location": "Location"}


class Naming:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._shown: StationEntry | None = None
        self._form = Form("naming", self._rename, {"remove": self._ask_to_remove})
        self._removal = Confirmation("Yes, remove it", tab.remove_station)
        self.layout = column(self._form, self._removal.layout)

    def show(self, station: StationEntry) -> None:
        shown, self._shown = self._shown, station
        if shown and (shown.id, shown.name) != (station.id, station.name):
            self._removal.close()
            self._form.entries = {}
        name = self._form.cell(Field("station-name", "Station name", station.name))
        remove = action("Remove station", "remove", kind="bad", style="margin-top:19px")
        self._form.show(line(grow(name), remove, style="align-items:start"))

    def _rename(self, entry: Entry) -> None:
        tab, self._form.entries = self._tab, {}
        with tab.reporting():
            if station := tab.seen.station:
                try:
                    tab.project.changes.rename(station.id, entry.text, tab.user)
                except MtsiftError as error:
                    if not (tab.station and tab.station.id == station.id):
                        raise
                    self._form.entries = {entry.key: entry.refused(sentence(error))}
        if tab.station:
            self.show(tab.station)

    def _ask_to_remove(self) -> None:
        station = self._tab.seen.station
        if station and self._shown and station.id == self._shown.id:
            self._removal.ask(
                f"Remove {station.name} from the survey and its exports? Its files stay, and "
                "Undo can bring it back."
            )


class UnsavedEntries(Html):
    """Names them above all parts of Set-up, since their fields may be out of sight."""

    def __init__(self, tab: Tab) -> None:
        super().__init__("unsaved", {"discard": tab.discard_draft}, margin=(0, MARGIN[1]))
        self._tab = tab

    def draw(self) -> None:
        words = [e.status if e.key else f"{e.status} {e.reason}" for e in self._tab.draft]
        said = grow(tag("b", "Not saved: "), " ".join(words))
        self.show(line(said, action("Discard", "discard"), kind="notice warn") if words else "")


def station_sections(form: SetUpForm, source: Source, own: Mapping[str, str]) -> list[Markup]:
    """`own` has the files' values, by option."""

    def field(name: str, label: str, table: str = "") -> Field:
        option, entry = (table, name) if table else (name, "")
        return form.options.text(source, label, option, entry, placeholder=own.get(name, ""))

    return [
        tag("h3", "Coordinates"),
        form.cells((field(name, label) for name, label in COORDINATES.items()), "small"),
        tag("h3", "Header of the exports"),
        form.cells((field(name, label, "header") for name, label in HEADER.items()), "small"),
    ]


def own_values_of(station: Station) -> dict[str, str]:
    place: dict[str, Any] = {name: getattr(station, name) for name in COORDINATES}
    numbers = {name: "" if value is None else f"{value:.8g}" for name, value in place.items()}
    return numbers | {name: getattr(station, name) for name in HEADER}
