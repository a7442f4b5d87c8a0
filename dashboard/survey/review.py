"""For whoever leads a review: what is open across the survey, and the log of decisions."""

from collections.abc import Callable
from datetime import date
from functools import partial

from ...core.support.errors import InputError, counted
from ...data.project.overview import Overview
from ...data.report.review_tables import decision_log
from ...data.review.decisions import LogEntry
from ...data.support.markup import Markup, table, tag
from ..controls.html import Acts, Html, action, grow, line, scrolling, stack, tick
from ..controls.transfers import download
from ..controls.widgets import column, hint, row
from ..state.tab import Tab
from ..state.visiting import visit

MOST_LOGGED = 300  # the file has all
HOW = {"undo": " (by Undo)", "redo": " (by Redo)"}


class Review:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._project, self._since = tab, tab.project, ""
        acts: Acts = {
            "request": self._open_request,
            "comment": lambda comment: visit(tab, int(comment)),
            "since": self._choose_date,
            "second-person": self._require_second_person,
        }
        self._open, self._log = (
            Html(name, acts, frame=True, sizing_mode="stretch_both")
            for name in ("open-items", "log")
        )
        self._bar = Html("log-bar", acts, height=36)
        export = download(tab, "Log as CSV", self._order)
        self.layout = column(
            self._open, row(self._bar, export), self._log, sizing_mode="stretch_both"
        )

    def show(self, _: Overview | None = None) -> None:
        rule = tick(
            "A second person must approve",
            "second-person",
            self._project.decisions.needs_second_person,
        )
        items = self._open_items()
        listed = (
            table(("Station", "What", "Who", "When"), items) if items else hint("Nothing is open.")
        )
        self._open.show(
            stack(
                line(grow(tag("h3", f"Open comments and requests: {len(items)}")), rule),
                scrolling("Open comments and requests", listed, kind="table grow"),
                kind="full",
            )
        )
        field = tag(
            "input", type="text", value=self._since, data_act="since", placeholder="YYYY-MM-DD",
            aria_label="Decisions since", aria_invalid=("true" if self._fault else "") or None,
            style="width:120px",
        )  # fmt: skip
        fault = grow(self._fault, kind="bad help", role="alert", data_part="since")
        self._bar.show(line(tag("h3", "Decisions since"), field, fault, kind="full"))
        entries = [] if self._fault else self._project.decisions.log(self._first_day())
        logged = table(
            ("When", "Who", "Station", "Decision", "Reason"), map(_cells, entries[:MOST_LOGGED])
        )
        more = hint(f"The file has all {len(entries)}." if len(entries) > MOST_LOGGED else "")
        self._log.show(scrolling("Decisions", logged, more, kind="table full"))

    @property
    def _fault(self) -> str:
        try:
            self._first_day()
        except InputError as error:
            return error.message
        return ""

    def _first_day(self) -> str:
        try:
            return self._since and date.fromisoformat(self._since).isoformat()
        except ValueError:
            raise InputError("Write the day as year-month-day, as in 2026-05-31.") from None

    def _choose_date(self, text: str) -> None:
        self._since = text.strip()
        self.show()

    def _order(self) -> tuple[str, Callable[[], bytes]]:
        entries = self._project.decisions.log(self._first_day())
        return "decisions.csv", partial(decision_log, entries)

    def _open_items(self) -> list[list[object]]:
        project, items = self._project, list[tuple[str, list[object]]]()
        names = project.station_names()

        def add(
            station: int, act: str, number: int, what: str, said: str, who: str, when: str
        ) -> None:
            words = hint(what) + tag("p", said)
            items.append(
                (when, [action(names[station], act, number, "link"), words, who, _utc(when)])
            )

        for one in project.decisions.requests():
            what = f"Review of {project.variants.get(one.variant).label}"
            add(one.station, "request", one.id, what, one.note, one.author, one.time)
        for first, replies in project.comments.unresolved():
            what = f"Comment on {first.subject}" + (
                f"; {counted(replies, 'answer')}" if replies else ""
            )
            add(first.station, "comment", first.id, what, first.text, first.author, first.time)
        return [cells for _, cells in sorted(items, key=lambda item: item[0])]

    def _open_request(self, number: str) -> None:
        with self._tab.reporting():
            requests = {str(request.id): request for request in self._project.decisions.requests()}
            if (request := requests.get(number)) is None:
                raise InputError("That request has been answered meanwhile.")
            self._tab.open_station(request.station, variant=request.variant)

    def _require_second_person(self, on: str) -> None:
        with self._tab.reporting():
            self._project.decisions.require_second_person(bool(on), self._tab.user)
        self.show()


def _utc(time: str) -> Markup:
    return tag(
        "span", f"{time[:16].replace('T', ' ')} UTC", kind="help", style="white-space:nowrap"
    )


def _cells(entry: LogEntry) -> list[object]:
    variant = f", {entry.variant_name}" if entry.variant_name else ""
    decision = f"{entry.state}{variant}{HOW.get(entry.how, '')}"
    return [_utc(entry.time), entry.author, entry.station_name, decision, entry.reason]
