"""Renaming and removing the open station."""

import panel as pn

from ...data.project import StationEntry
from ..controls.confirmation import Confirmation
from ..controls.widgets import button, column, row, widget
from ..state.tab import Tab


class Naming:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._shown: StationEntry | None = None
        self._name = widget(pn.widgets.TextInput, label="Station name")
        self._removal = Confirmation("Yes, remove it", tab.remove_station)
        self.layout = column(
            row(
                self._name,
                button("Rename", self._rename, align="end"),
                button("Remove station", self._ask_to_remove, "danger", "end"),
            ),
            self._removal.layout,
        )

    def show(self, station: StationEntry) -> None:
        shown, self._shown = self._shown, station
        if not shown or shown.id != station.id:
            self._removal.close()
        if not shown or shown.name != station.name:
            self._name.param.update(value=station.name, value_input=station.name)

    def _rename(self) -> None:
        with self._tab.reporting():
            if station := self._tab.station:
                self._tab.project.changes.rename(station.id, self._name.value_input, self._tab.user)

    def _ask_to_remove(self) -> None:
        if station := self._tab.station:
            self._removal.ask(
                f"Remove {station.name} from the survey and its exports? Its files stay, and "
                "Undo can bring it back."
            )
