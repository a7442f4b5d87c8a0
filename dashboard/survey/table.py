"""The table of stations."""

from collections.abc import Callable
from typing import Any

from ...data.project.overview import Overview, StationRow
from ...data.support.markup import Markup, tag
from ..controls.html import Html
from ..controls.parts import action, line, review_mark, scrolling, tick, unseen
from ..controls.widgets import hint
from .stations import Stations

ORDERS: dict[str, Callable[[StationRow], Any]] = {
    "Station": lambda row: row.name.casefold(),
    "Variant": lambda row: row.variant_name,
    "Review": lambda row: row.review,
    "Quality": lambda row: row.summary.quality if row.summary else -1,
    "Good / doubtful / none": lambda row: row.summary.verdicts if row.summary else (),
    "Needs a look": lambda row: row.rank,
}


class StationTable:
    def __init__(self, stations: Stations) -> None:
        self._stations, self._order, self._is_reversed = stations, "", False
        self._html = Html(
            "stations", stations.acts | {"sort": self._sort}, frame=True, sizing_mode="stretch_both"
        )
        self.layout = self._html.pane

    def show(self, _: Overview | None = None) -> None:
        rows, selected = self._stations.rows, self._stations.selected
        if self._order:
            rows = sorted(rows, key=ORDERS[self._order], reverse=self._is_reversed)
        everything = tick(
            unseen("Select all"), "select-all", bool(rows) and len(selected) == len(rows)
        )
        arrows = {self._order: " ↓" if self._is_reversed else " ↑"}
        heads = (
            tag("th", action(name + arrows.get(name, ""), "sort", name, "link repeats"))
            for name in ORDERS
        )
        body = (
            tag("tr", *(tag("td", cell) for cell in _cells(row, row in selected))) for row in rows
        )
        table = tag(
            "table", tag("thead", tag("tr", tag("th", everything), *heads)), tag("tbody", *body)
        )
        self._html.show(scrolling("Stations", table, kind="table full"))

    def _sort(self, name: str) -> None:
        self._is_reversed = name == self._order and not self._is_reversed
        self._order = name if name in ORDERS else ""
        self.show()


def _cells(row: StationRow, is_selected: bool) -> list[object]:
    summary, news = row.summary, row.news.describe()
    findings = tag("div", hint("; ".join(summary.findings))) if summary else ""
    return [
        tick(unseen(f"Select {row.name}"), "select", is_selected, row.id),
        action(row.name, "open", row.id, "link"),
        row.variant_name,
        line(review_mark(row.review), row.review, kind="close", style="white-space:nowrap"),
        f"{summary.quality:.0f}" if summary else "",
        " / ".join(map(str, summary.verdicts)) if summary else "",
        Markup(
            tag("span", row.need[1], " ")
            + (tag("span", news, kind="chip accent") if news else "")
            + findings
        ),
    ]
