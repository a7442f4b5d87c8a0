"""The curves of the nearest stations, to lay behind the open one's."""

from collections.abc import Callable
from dataclasses import dataclass

from ...core.support.errors import Cancelled, MtsiftError
from ...core.support.scheduling import Runner
from ...data.project.overview import Overview
from ...data.support.markup import Markup
from ...data.survey.summaries import CurveSummary
from ..controls.widgets import hint, key
from ..plots import style
from ..plots.curves import OFF_DIAGONAL, Columns
from ..state.tab import Tab

DASHES = {"solid": "───", "dashed": "– – –", "dotted": "·····"}


@dataclass(frozen=True)
class _Neighbour:
    name: str
    kilometres: float
    summary: CurveSummary


class NeighbourCurves:
    """Each is shown by its leading variant, with x north. `on_change` hears of new ones."""

    def __init__(self, tab: Tab, on_change: Callable[[], None]) -> None:
        self._tab, self._on_change = tab, on_change
        self._wanted = False
        self._found: list[_Neighbour] | None = None
        tab.on("station", self._find)

    def want(self, wanted: bool) -> None:
        if wanted != self._wanted:
            self._wanted = wanted
            self._find()

    def lines(self, quantity: str) -> Columns:
        lines = [
            (n.summary.period, getattr(n.summary, quantity)[:, row], style.ELEMENTS[name], dash)
            for n, dash in zip(self._found or (), DASHES, strict=False)
            for row, name in enumerate(OFF_DIAGONAL)
        ]
        names = ("xs", "ys", "colour", "dash")
        return {name: [line[at] for line in lines] for at, name in enumerate(names)}

    def keys(self) -> list[Markup]:
        if not self._wanted:
            return []
        if self._found is None:
            return [hint("Computing the neighbours…")]
        pairs = zip(self._found, DASHES.values(), strict=False)
        keys = [key(style.INK, f"{n.name} ({n.kilometres:.2g} km) ", dash) for n, dash in pairs]
        return [part for each in keys for part in (each, Markup(" "))] or [
            hint("No neighbour: this station or the others have no coordinates or no result.")
        ]

    def _find(self) -> None:
        tab, station = self._tab, self._tab.station
        self._found = None
        if not (self._wanted and station):
            return tab.jobs.cancel("neighbours")

        def work(runner: Runner) -> list[_Neighbour]:
            found = []
            for row, kilometres in Overview.of(tab.project).neighbours(station.id):
                try:
                    summary = row.summary or CurveSummary.of(
                        tab.workspace.processing.published(
                            tab.project.variants.get(row.variant), runner
                        )
                    )
                except Cancelled:
                    raise
                except MtsiftError:  # the Survey view says why
                    continue
                found.append(_Neighbour(row.name, kilometres, summary))
            return found

        return tab.jobs.submit("neighbours", work, self._show)

    def _show(self, found: list[_Neighbour]) -> None:
        self._found = found
        self._on_change()
