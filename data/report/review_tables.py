"""The table of stations and the log of decisions, for a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

from ..project.overview import StationRow
from ..review.decisions import LogEntry
from ..support.safe_text import for_excel, spreadsheet_text

STATION_COLUMNS = (
    "station", "variant", "decision", "decided_by", "decided_utc", "reason", "review_asked_by",
    "quality", "good", "doubtful", "unusable", "needs_a_look", "findings",
)  # fmt: skip
LOG_COLUMNS = ("time_utc", "person", "station", "decision", "variant", "reason", "by_way_of")


def station_table(rows: Iterable[StationRow]) -> bytes:
    def cells(row: StationRow) -> Sequence[object]:
        decision, summary = row.decision, row.summary
        return (
            row.name, row.variant_name, decision.state, decision.author, _time(decision.time),
            decision.reason, "; ".join(request.author for request in row.requests),
            *((round(summary.quality), *summary.verdicts) if summary else [""] * 4),
            row.need[1], "; ".join(summary.findings) if summary else "",
        )  # fmt: skip

    return _csv(STATION_COLUMNS, map(cells, rows))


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
