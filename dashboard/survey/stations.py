"""The stations as the columns of the map, with the selection that all parts of Survey share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import models

from ...data.project.overview import Overview, StationRow
from ...data.survey.names import without_shared_words
from ..look import theme
from ..plots.columns import empty_source, fill
from ..state.ticks import batched

MARKERS = {
    "approved": ("circle", "●"), "in review": ("square", "■"), "draft": ("diamond", "◆"),
    "rejected": ("plus", "✚"), "review again": ("triangle", "▲"),
}  # fmt: skip
COLUMNS = (
    "id", "station", "label", "variant", "review", "quality", "verdicts", "misfit", "need", "news",
    "findings", "place", "east", "north", "colour", "marker",
)  # fmt: skip
_OPEN_PICKED = """
const at = cb_data.source.inspected.indices[0], data = cb_data.source.data
if (at != null) opener.tags = [Date.now(), data.id[at], data.period?.[at] ?? null, output]
"""


class Stations:
    """`on_open` hears a station's id, and the period and output if the click was on a value."""

    def __init__(
        self, on_open: Callable[[int, float | None, str], None], on_select: Callable[[], None]
    ) -> None:
        self._on_select = on_select
        self.source = empty_source(*COLUMNS, name="survey")
        self.source.selected.on_change("indices", batched(lambda attr, old, new: on_select()))
        self.opener = models.Spacer(visible=False, name="opener")
        self.opener.on_change(
            "tags", batched(lambda attr, old, new: on_open(int(new[1]), *new[2:4]))
        )
        self.rows: list[StationRow] = []
        self.acts: dict[str, Callable[..., None]] = {
            "open": lambda station: on_open(int(station), None, ""),
            "select": lambda station, on: self._select({int(station)}, bool(on)),
            "select-all": lambda on: self._select({row.id for row in self.rows}, bool(on)),
        }

    @property
    def selected(self) -> list[StationRow]:
        return [self.rows[at] for at in sorted(self.source.selected.indices) if at < len(self.rows)]

    def tap_tool(self, renderer: Any, output: str = "ex") -> Any:
        """For a renderer whose source has the stations' `id`."""
        opening = models.CustomJS(args={"opener": self.opener, "output": output}, code=_OPEN_PICKED)
        return models.TapTool(
            renderers=[renderer], behavior="inspect", callback=opening, visible=False
        )

    def show(self, overview: Overview) -> None:
        """By need; but while some are selected the rows stay put, so that each keeps its tick."""
        order = {row.id: at for at, row in enumerate(self.rows)} if self.selected else {}
        self.rows = sorted(overview.by_need(), key=lambda row: order.get(row.id, len(order)))
        positions = {row.id: at for row, at in zip(overview.rows, overview.positions, strict=True)}
        labels = [name[:16] for name in without_shared_words([row.name for row in self.rows])]
        cells = [
            (
                row.id, row.name, label, row.variant_name, row.review,
                round(row.summary.quality) if row.summary else np.nan,
                " / ".join(map(str, row.summary.verdicts)) if row.summary else "",
                np.round(row.misfit), row.need[1], row.news.describe(),
                "; ".join(row.summary.findings) if row.summary else "",
                row.deployment.place.describe() if row.deployment.place else "",
                *positions[row.id], theme.REVIEWS[row.review],
                MARKERS[row.review][0],
            )
            for row, label in zip(self.rows, labels, strict=True)
        ]  # fmt: skip
        fill(self.source, cells)

    def _select(self, stations: set[int], on: bool) -> None:
        places = {at for at, row in enumerate(self.rows) if row.id in stations}
        others = set(self.source.selected.indices) - places
        self.source.selected.indices = sorted(others | places if on else others)
        self._on_select()  # Bokeh tells of no change that is made within a batch
