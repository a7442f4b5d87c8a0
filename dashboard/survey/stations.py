"""The stations as the columns of the map, with the selection that all parts of Survey share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import models

from ...data.project.overview import Overview, StationRow
from ...data.survey.names import without_shared_words
from ..look import theme
from ..plots.style import empty_source, fill
from ..state.many import Many
from ..state.tab import Tab
from ..state.ticks import batched

MARKERS = {
    "approved": ("circle", "●"), "in review": ("square", "■"), "undecided": ("diamond", "◆"),
    "rejected": ("plus", "✚"), "to be recorded again": ("inverted_triangle", "▼"),
    "review again": ("triangle", "▲"),
}  # fmt: skip
COLUMNS = (
    "id", "station", "label", "variant", "review", "quality", "verdicts", "misfit", "need", "news",
    "findings", "place", "east", "north", "colour", "marker",
)  # fmt: skip
_REMOVED = (*[""] * 4, np.nan, "", np.nan, *[""] * 4, np.nan, np.nan, theme.INK, "circle")
_OPEN_PICKED = """
const at = cb_data.source.inspected.indices[0], data = cb_data.source.data
if (at != null) opener.tags = [Date.now(), data.id[at], data.period?.[at] ?? null, output]
"""


class Stations:
    """`on_open` hears a station's id, and the period and output if the click was on a value.

    The map's box names stations by their place in `source`, so each keeps its place for good.
    """

    def __init__(self, tab: Tab, on_open: Callable[[int, float | None, str], None]) -> None:
        self._tab, self.many = tab, Many(tab)
        self._placed: list[int] = []
        self._shown_ticks: list[int] | None = None
        self.source = empty_source(*COLUMNS, name="survey")
        self.source.selected.on_change("indices", self._boxed)
        self.opener = models.Spacer(visible=False, name="opener")
        self.opener.on_change(
            "tags", batched(lambda attr, old, new: on_open(int(new[1]), *new[2:4]))
        )
        self.rows: list[StationRow] = []  # by need
        self.acts: dict[str, Callable[..., None]] = {
            "open": lambda station: on_open(int(station), None, ""),
            "select": lambda station, on: self.many.tick([int(station)], bool(on)),
            "select-all": lambda on: self.many.tick((row.id for row in self.rows), bool(on)),
        }

    @property
    def selected(self) -> list[StationRow]:
        return [row for row in self.rows if row.id in self._tab.ticked]

    def tap_tool(self, renderer: Any, output: str = "ex") -> Any:
        """For a renderer whose source has the stations' `id`."""
        opening = models.CustomJS(args={"opener": self.opener, "output": output}, code=_OPEN_PICKED)
        return models.TapTool(
            renderers=[renderer], behavior="inspect", callback=opening, visible=False
        )

    def show(self, overview: Overview) -> None:
        """While some are selected the rows stay put, so that none moves under the pointer."""
        order = {row.id: at for at, row in enumerate(self.rows)} if self.selected else {}
        self.rows = sorted(overview.by_need(), key=lambda row: order.get(row.id, len(order)))
        self._placed = list(dict.fromkeys([*self._placed, *(row.id for row in overview.rows)]))
        labels = [name[:16] for name in without_shared_words([row.name for row in overview.rows])]
        cells = {
            row.id: (
                row.id, row.name, label, row.variant_name, row.review,
                round(row.summary.quality) if row.summary else np.nan,
                " / ".join(map(str, row.summary.verdicts)) if row.summary else "",
                np.round(row.misfit), row.need[1], row.news.describe(),
                "; ".join(row.summary.findings) if row.summary else "",
                row.deployment.place.describe() if row.deployment.place else "",
                *position, theme.REVIEWS[row.review], MARKERS[row.review][0],
            )
            for row, label, position in zip(overview.rows, labels, overview.positions, strict=True)
        }  # fmt: skip
        fill(self.source, [cells.get(id_, (id_, *_REMOVED)) for id_ in self._placed])
        self.show_ticks()

    def show_ticks(self) -> None:
        ticked = [at for at, station in enumerate(self._placed) if station in self._tab.ticked]
        if ticked != sorted(self.source.selected.indices):
            self._shown_ticks = ticked
            self.source.selected.indices = ticked

    def _boxed(self, attr: str, old: list[int], new: list[int]) -> None:
        def take() -> None:
            self.many.tick((self._placed[at] for at in new if at < len(self._placed)), only=True)

        # Within a batch, Bokeh may tell of our own change only afterwards.
        if list(new) != self._shown_ticks:
            self._shown_ticks = None
            batched(take)()
