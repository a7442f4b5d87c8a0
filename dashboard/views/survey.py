"""The whole survey: the map, and beside it the table, the sections, the timeline or the exports."""

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh import models

from ...core.support.scheduling import Runner
from ...data.project.overview import Overview
from ..controls.widgets import Control, column, figure_pane, hint, row, text
from ..state.tab import Tab
from ..survey.actions import Actions
from ..survey.exports import SurveyExports
from ..survey.sections import Sections
from ..survey.station_map import StationMap
from ..survey.stations import Stations
from ..survey.table import station_table
from ..survey.timeline import Timeline
from .base import View

TABLE, SECTIONS, TIMELINE, EXPORTS = (
    "Stations",
    "Sections",
    "Who recorded when",
    "Export the survey",
)
MAP_SHARE = "38%"
TABLE_HELP = (
    "Those that most need a look come first. Click a name to open it, or a heading to sort. "
    "Quality, from 0 to 100, counts good values in full and doubtful ones in part, less for large "
    "errors."
)


class SurveyView(View):
    name, title, beside_curves = "survey", "Survey", False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._overview: Overview | None = None
        self._behind = False
        self._stations = stations = Stations(self._open)
        self._map = StationMap(
            tab, stations, sizing_mode="stretch_both", styles={"flex": f"0 0 {MAP_SHARE}"}
        )
        self._actions = Actions(tab, stations)
        self._makers: dict[str, Callable[[], Any]] = {
            SECTIONS: lambda: Sections(stations, self._map.show_profile),
            TIMELINE: lambda: Timeline(stations),
            EXPORTS: lambda: SurveyExports(tab),
        }
        self._parts: dict[str, Any] = {}
        self._table = column(
            figure_pane(station_table(stations)), text(hint(TABLE_HELP)), sizing_mode="stretch_both"
        )
        self._chosen = Control(
            pn.widgets.RadioButtonGroup, lambda _: self._show_part(), options=[TABLE, *self._makers]
        )
        self._stage = column(self._table, sizing_mode="stretch_both")
        beside = column(self._chosen, self._stage, sizing_mode="stretch_both", margin=(0, 0, 0, 10))
        self.layout = column(
            self._actions.layout,
            row(self._map.layout, beside, sizing_mode="stretch_both"),
            pn.pane.Bokeh(models.Column(stations.opener), visible=False),
            sizing_mode="stretch_both",
        )
        for listeners in (tab.workspace.work.listeners, tab.workspace.processing.listeners):
            tab.at_close(listeners.subscribe(lambda: tab.later(self._refresh)))
        tab.on("revision news view_state", self._refresh)

    def _refresh(self) -> None:
        """While it is looked at. A stream of changes delays no answer: one more load follows it."""
        tab = self.tab
        if tab.view_state.view != self.name:
            return
        self._actions.show_progress()
        self._behind = tab.jobs.has("survey")
        if not self._behind:
            tab.jobs.submit("survey", self._load, self._show)

    def _load(self, _: Runner) -> tuple[int, Overview]:
        tab = self.tab
        last_step = tab.project.journal.last_step()
        return last_step, Overview.of(tab.project, tab.user, tab.workspace.work.faults)

    def _show(self, loaded: tuple[int, Overview]) -> None:
        last_step, self._overview = loaded
        self._stations.show(self._overview)
        self._map.show(self._overview)
        self._actions.show(last_step)
        self._show_part()
        self.tab.workspace.work.catch_up()
        if self._behind:
            self._refresh()

    def _show_part(self) -> None:
        name = self._chosen.value
        if name in self._makers and name not in self._parts:
            self._parts[name] = self._makers[name]()
        part = self._parts.get(name)
        if self._stage.objects != [layout := part.layout if part else self._table]:
            self._stage.objects = [layout]
        if name != SECTIONS:
            self._map.show_profile(None)
        if part and self._overview and name != EXPORTS:
            part.show(self._overview)

    def _open(self, station: int, period: float | None, output: str) -> None:
        for known in self._stations.rows:
            if known.id == station:
                cell = {"period": period, "output": output} if period else {}
                variant = known.variant if period else known.variant_to_open
                self.tab.open_station(station, variant=variant, **cell)
