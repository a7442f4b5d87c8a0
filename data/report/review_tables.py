"""The table of stations and the log of decisions, for a spreadsheet or a terminal."""

import csv
import io
from collections.abc import Iterable, Sequence

from ..project.overview import Overview, StationRow
from ..review.decisions import LogEntry
from ..support.safe_text import for_excel, spreadsheet_text
from ..survey.acceptance import Acceptance, tally

STATION_COLUMNS = (
    "station", "variant", "decision", "decided_by", "decided_utc", "reason", "review_asked_by",
    "quality", "good", "doubtful", "unusable", "needs_a_look", "findings",
    "outcome", "error_percent", "tolerance_percent", "band_shortest_s", "band_longest_s", "band_is",
)  # fmt: skip
LOG_COLUMNS = ("time_utc", "person", "station", "decision", "variant", "reason", "by_way_of")


def station_table(rows: Iterable[StationRow], acceptance: Acceptance) -> bytes:
    terms = (
        acceptance.tolerance, *(acceptance.band or ("", "")),
        "stated" if acceptance.band_is_stated else "default",
    )  # fmt: skip

    def cells(row: StationRow) -> Sequence[object]:
        decision, summary, outcome = row.decision, row.summary, row.outcome
        return (
            row.name, row.variant_name, decision.state, decision.author, _time(decision.time),
            decision.reason, "; ".join(request.author for request in row.requests),
            *((round(summary.quality), *summary.verdicts) if summary else [""] * 4),
            row.need[1], "; ".join(summary.findings) if summary else "",
            *((outcome.words, float(outcome.percent.removesuffix(" %"))) if outcome else ("", "")),
            *terms,
        )  # fmt: skip

    return _csv(STATION_COLUMNS, map(cells, rows))


def outcome_list(overview: Overview) -> str:
    """A line for each station, with a person's decision after its outcome."""
    rows = overview.rows
    width = max((len(row.name) for row in rows), default=0)

    def line(row: StationRow) -> str:
        if not (outcome := row.outcome):
            return f"{row.name:{width}}  no result. {row.fault}"
        found = f"{outcome.words:13}  {outcome.percent:>7}"
        return f"{row.name:{width}}  {found}  {row.variant_name}; {row.decision.signature}"

    counts = tally(row.outcome for row in rows) or "There are no stations"
    return "\n".join([str(overview.acceptance), *map(line, rows), f"{counts}."])


def decision_log(entries: Iterable[LogEntry]) -> bytes:
    rows = (
        (_time(e.time), e.author, e.station_name, e.state, e.variant_name, e.reason, e.how)
        for e in entries
    )
    return _csv(LOG_COLUMNS, rows)


def _time(stored: str) -> str:
    return stored[:19].replace("T", " ")


def _csv(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(heads)
    writer.writerows([spreadsheet_text(c) if isinstance(c, str) else c for c in r] for r in rows)
    return for_excel(text.getvalue().encode(errors="replace"))
