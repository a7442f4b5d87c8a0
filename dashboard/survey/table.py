"""The table of stations, which sorts, filters and exports."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...data.project.overview import Need, Overview, StationRow
from ...data.report.review_tables import station_table
from ...data.review.decisions import STATES
from ...data.support.markup import Markup, tag
from ...data.survey.acceptance import OUTCOMES, Acceptance
from ..controls.html import (
    OUTCOME_TONES,
    Acts,
    Html,
    action,
    choice,
    grow,
    line,
    review_mark,
    scrolling,
    tick,
    unseen,
)
from ..controls.transfers import download
from ..controls.widgets import column, hint, row
from ..state.tab import Tab
from .stations import Stations

ORDERS: dict[str, Callable[[StationRow], Any]] = {
    "Station": lambda row: row.name.casefold(),
    "Variant": lambda row: row.variant_name,
    "Decision": lambda row: (row.review, row.decision.time),
    "Acceptance": lambda row: row.outcome.error if row.outcome else -1,
    "Quality": lambda row: row.summary.quality if row.summary else -1,
    "Good / doubtful / none": lambda row: row.summary.verdicts if row.summary else (),
    "Needs a look": lambda row: row.rank,
}


def _has_state(state: str, row: StationRow) -> bool:
    return row.state == state


def _has_outcome(decision: str, row: StationRow) -> bool:
    return bool(row.outcome and row.outcome.decision == decision)


FILTERS: dict[str, Callable[[StationRow], bool]] = {
    "All stations": lambda row: True,
    **{state.capitalize(): partial(_has_state, state) for state in STATES},
    **{f"Acceptance: {words}": partial(_has_outcome, key) for key, words in OUTCOMES.items()},
    "With a request": lambda row: bool(row.requests),
    "Needing a look": lambda row: row.need[0] < Need.UNDECIDED,
}


class StationTable:
    def __init__(self, tab: Tab, stations: Stations) -> None:
        self._stations, self._order, self._is_reversed = stations, "", False
        self._filter, self._words = next(iter(FILTERS)), ""
        acts: Acts = {
            "sort": self._sort,
            "select-all": lambda on: stations.many.tick((r.id for r in self._rows()), bool(on)),
        }
        self._html = Html(
            "stations", {**stations.acts, **acts}, frame=True, sizing_mode="stretch_both"
        )
        self._filters = Html("filters", {"filter": self._choose, "find": self._find}, height=36)
        self._acceptance = Acceptance()
        export = download(tab, "Table as CSV", self._order_file)
        self.layout = column(row(self._filters, export), self._html, sizing_mode="stretch_both")

    def show(self, overview: Overview | None = None) -> None:
        self._acceptance = overview.acceptance if overview else self._acceptance
        rows, selected = self._rows(), {row.id for row in self._stations.selected}
        everything = tick(
            unseen("Select all"), "select-all", bool(rows) and all(r.id in selected for r in rows)
        )
        arrows = {self._order: " ↓" if self._is_reversed else " ↑"}
        heads = (
            tag("th", action(name + arrows.get(name, ""), "sort", name, "link repeats"))
            for name in ORDERS
        )
        body = (tag("tr", *(tag("td", cell) for cell in _cells(r, r.id in selected))) for r in rows)
        table = tag(
            "table", tag("thead", tag("tr", tag("th", everything), *heads)), tag("tbody", *body)
        )
        self._html.show(scrolling("Stations", table, kind="table full"))
        find = tag(
            "input", type="text", value=self._words, data_act="find", aria_label="Find",
            placeholder="Find a name, a person or a finding",
        )  # fmt: skip
        count = f"{len(rows)} of {len(self._stations.rows)}"
        self._filters.show(
            line(
                choice("Show", "filter", {n: n for n in FILTERS}, self._filter, "flex:none"),
                grow(find), tag("span", count, kind="help", data_part="listed"), kind="full",
            )
        )  # fmt: skip

    def _order_file(self) -> tuple[str, Callable[[], bytes]]:
        return "stations.csv", partial(station_table, self._rows(), self._acceptance)

    def _rows(self) -> list[StationRow]:
        wanted = self._words.casefold().split()
        rows = [
            row
            for row in filter(FILTERS[self._filter], self._stations.rows)
            if all(word in _words_of(row) for word in wanted)
        ]
        if self._order:
            rows.sort(key=ORDERS[self._order], reverse=self._is_reversed)
        return rows

    def _sort(self, name: str) -> None:
        self._is_reversed = name == self._order and not self._is_reversed
        self._order = name if name in ORDERS else ""
        self.show()

    def _choose(self, name: str) -> None:
        self._filter = name if name in FILTERS else self._filter
        self.show()

    def _find(self, words: str) -> None:
        self._words = words
        self.show()


def _words_of(row: StationRow) -> str:
    findings = row.summary.findings if row.summary else ()
    said = (row.name, row.variant_name, row.review, row.decision.describe(), row.need[1], *findings)
    return " ".join((*said, row.outcome.words if row.outcome else "")).casefold()


def _outcome(row: StationRow) -> Markup:
    if not (outcome := row.outcome):
        return Markup("")
    words = tag("span", outcome.words.capitalize(), kind=f"chip {OUTCOME_TONES[outcome.decision]}")
    return line(words, outcome.percent, style="white-space:nowrap", data_part="outcome")


def _cells(row: StationRow, is_selected: bool) -> list[object]:
    summary, news, decision = row.summary, row.news.describe(), row.decision
    findings = tag("div", hint("; ".join(summary.findings))) if summary else ""
    signature = f"{decision.author}, {decision.time[:10]}" if decision.id else ""
    asked = ", ".join(dict.fromkeys(request.author for request in row.requests))
    is_told = row.need[0] == Need.IN_REVIEW or not asked
    return [
        tick(unseen(f"Select {row.name}"), "select", is_selected, row.id),
        action(row.name, "open", row.id, "link"),
        row.variant_name,
        Markup(
            line(review_mark(row.review), row.review, kind="close", style="white-space:nowrap")
            + hint(": ".join(filter(None, (signature, decision.reason))))
        ),
        _outcome(row),
        f"{summary.quality:.0f}" if summary else "",
        " / ".join(map(str, summary.verdicts)) if summary else "",
        Markup(
            tag("span", row.need[1], " ")
            + ("" if is_told else tag("span", f"Review asked by {asked}", kind="chip accent"))
            + (tag("span", news, kind="chip accent") if news else "")
            + findings
        ),
    ]
