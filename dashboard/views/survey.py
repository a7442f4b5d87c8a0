"""The whole survey: the map, and beside it the curves, the table, the sections or the exports."""

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh import models

from ..bars.view_tabs import PartTabs
from ..controls.widgets import column, row
from ..state.tab import Tab
from ..survey.acceptance_bar import AcceptanceBar
from ..survey.actions import Actions
from ..survey.contact_sheet import ContactSheet
from ..survey.exports import SurveyExports
from ..survey.review import Review
from ..survey.sections import Sections
from ..survey.station_map import StationMap
from ..survey.stations import Stations
from ..survey.table import StationTable
from ..survey.timeline import Timeline
from .base import View

SECTIONS, EXPORTS = "Sections", "Export the survey"


class SurveyView(View):
    name, beside_curves = "survey", False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._stations = stations = Stations(tab, self._open)
        self._map = StationMap(
            tab, stations, sizing_mode="stretch_both", styles={"flex": "0 0 36%"}
        )
        self._actions = Actions(tab, stations)
        self._acceptance = AcceptanceBar(tab)
        self._makers: dict[str, Callable[[], Any]] = {
            "Contact sheet": lambda: ContactSheet(stations),
            "Table": lambda: StationTable(tab, stations),
            "Review": lambda: Review(tab),
            SECTIONS: lambda: Sections(stations, self._map.show_profile),
            "Who recorded when": lambda: Timeline(tab, stations),
            EXPORTS: lambda: SurveyExports(tab),
        }
        self._parts: dict[str, Any] = {}
        self._chosen = PartTabs(
            tab, self.name, "Parts of the survey", list(self._makers), self._show_part
        )
        self._stage = column(sizing_mode="stretch_both")
        beside = column(self._chosen, self._stage, sizing_mode="stretch_both", margin=(0, 0, 4, 16))
        self.layout = column(
            self._actions,
            self._acceptance,
            row(self._map.layout, beside, sizing_mode="stretch_both"),
            pn.pane.Bokeh(models.Column(stations.opener), visible=False),
            sizing_mode="stretch_both",
        )
        self.follow("overview", self._show)
        self.follow("ticked", self._show_ticks)

    def _show_ticks(self) -> None:
        self._stations.show_ticks()
        self._show_part()

    def _show(self) -> None:
        if overview := self.tab.overview:
            self._stations.show(overview)
            self._acceptance.refresh()
            self._map.show(overview)
            self._show_part()

    def _show_part(self) -> None:
        self._actions.refresh()
        if (name := self._chosen.value) not in self._parts:
            self._parts[name] = self._makers[name]()
        if self._stage.objects != [(part := self._parts[name]).layout]:
            self._stage.objects = [part.layout]
        if name != SECTIONS:
            self._map.show_profile(None)
        if self.tab.overview and name != EXPORTS:
            part.show(self.tab.overview)

    def _open(self, station: int, period: float | None = None, output: str = "") -> None:
        for known in self._stations.rows:
            if known.id == station:
                cell = {"period": period, "output": output} if period else {}
                variant = known.variant if period else known.variant_to_open
                self.tab.open_station(station, variant=variant, **cell)
