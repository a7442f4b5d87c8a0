"""All stations, with their quality and review state."""

from functools import partial
from typing import Any

from bokeh import models

from ...core.checks.quality import count_verdicts, quality
from ...core.support.errors import Cancelled, MtsiftError
from ...core.support.scheduling import Runner
from ...data.project import Variant
from ..controls.widgets import column, figure_pane, hint, text
from ..state.tab import Tab
from .base import View

HEADS = {
    "station": ("Station", 190), "variant": ("Variant", 150), "state": ("Review", 80),
    "quality": ("Quality (0 to 100)", 110), "verdicts": ("Good / doubtful / no signal", 160),
    "comments": ("Open comments", 100), "about": ("About", 560),
}  # fmt: skip


class SurveyView(View):
    name, title, beside_curves = "survey", "Survey", False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._variants: list[Variant] = []
        self._rows: list[dict[str, Any]] = []
        self._source = models.ColumnDataSource({name: [] for name in HEADS}, name="survey")
        self._source.selected.on_change("indices", self._open)
        columns = [
            models.TableColumn(
                field=name,
                title=title,
                width=width,
                formatter=models.StringFormatter(nan_format="…"),
            )
            for name, (title, width) in HEADS.items()
        ]
        table = models.DataTable(
            source=self._source, columns=columns, index_position=None, sizing_mode="stretch_both"
        )
        # Bokeh redraws a table only when the number of its rows changes.
        redraw = models.CustomJS(args={"view": table.view}, code="view.change.emit()")
        self._source.js_on_change("data", redraw)
        words = text(
            hint(
                "Click a row to open it, or a heading to sort. Quality counts good values in "
                "full and doubtful ones in part, less for large errors."
            )
        )
        self.layout = column(words, figure_pane(table), sizing_mode="stretch_both")
        self.follow("revision", self._list)
        tab.on("picture", self._rate_next)

    def _list(self) -> None:
        project = self.tab.project
        self._variants, self._rows = [], []
        for station in project.stations():
            comments = sum(not (c.parent or c.resolved_by) for c in project.comments.of(station.id))
            for variant in project.variants.of(station.id):
                self._variants.append(variant)
                cells = (
                    station.name,
                    variant.name,
                    variant.state,
                    float("nan"),
                    "",
                    comments,
                    station.description,
                )
                self._rows.append(dict(zip(HEADS, cells, strict=True)))
        self._show()

    def _show(self) -> None:
        self._source.data = {name: [row[name] for row in self._rows] for name in HEADS}
        self._rate_next()

    def _rate_next(self) -> None:
        """A few at a time, and only while the table is looked at."""
        waiting = [i for i, row in enumerate(self._rows) if not row["verdicts"]]
        if self.tab.picture.view != self.name or not waiting:
            return self.tab.jobs.cancel("survey")
        some = {
            i: self._variants[i]
            for i in waiting
            if self._variants[i].station == self._variants[waiting[0]].station
        }
        return self.tab.jobs.submit("survey", partial(self._rate, some), self._fill)

    def _rate(self, variants: dict[int, Variant], runner: Runner) -> dict[int, dict[str, Any]]:
        found: dict[int, dict[str, Any]] = {}
        for place, variant in variants.items():
            try:
                curve = self.tab.workspace.processing.transfer_function(variant, runner)
                verdicts = " / ".join(map(str, count_verdicts(curve).values()))
                found[place] = {"quality": round(quality(curve)), "verdicts": verdicts}
            except Cancelled:
                raise
            except MtsiftError as error:
                found[place] = {"verdicts": "failed", "about": str(error)}
        return found

    def _fill(self, found: dict[int, dict[str, Any]]) -> None:
        for place, cells in found.items():
            self._rows[place] |= cells
        self._show()

    def _open(self, attr: str, old: list[int], new: list[int]) -> None:
        if new:
            variant = self._variants[new[0]]
            self._source.selected.indices = []
            self.tab.look(station=variant.station, variant=variant.id, view="events")
