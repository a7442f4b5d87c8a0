"""Bringing format 3's reviews and Undo into format 4. Like every released step, it never changes.

Up to format 3 only variants had states, and a station showed that of its leading variant.
"""

import json
from typing import Any

from .revisions import Rows

# A station's last row is its leading variant, as release 0.2.0 chose it.
_LEADING = """
SELECT id, station, state FROM (
    SELECT *, (
        SELECT max(id) FROM history WHERE variant = variants.id
        AND kind NOT IN ('new', 'add', 'rename') AND (author != 'mtsift' OR kind = 'review')
    ) AS work FROM variants WHERE NOT deleted
) ORDER BY work IS NOT NULL, work IS NOT NULL AND state = 'approved',
    work IS NOT NULL AND state != 'rejected', work, name = 'auto', id DESC
"""
# Those that are in review because a person asked, and not because an approval lapsed.
_ASKED = """
SELECT id, station FROM variants WHERE state = 'in review' AND NOT deleted AND NOT EXISTS (
    SELECT 1 FROM approvals WHERE variant = variants.id AND concern != ''
)
"""


def take_decisions_and_undo(rows: Rows) -> None:
    leading = {station: (variant, state) for variant, station, state in rows(_LEADING)}
    for station, (variant, state) in leading.items():
        if state in ("approved", "rejected"):
            step, author, time = _last_review(rows, variant, state)
            columns = "station, state, variant, author, time, reason"
            values = (station, state, variant, author, time)
            rows(f"INSERT INTO decisions ({columns}) VALUES (?, ?, ?, ?, ?, '')", *values)
            decision = rows("SELECT max(id) FROM decisions")[0][0]
            rows("UPDATE stations SET decision = ? WHERE id = ?", decision, station)
            rows("UPDATE history SET decision = ? WHERE id = ?", decision, step)
    for variant, station in rows(_ASKED):
        _, author, time = _last_review(rows, variant, "in review")
        query = (
            "INSERT INTO requests (station, variant, author, time, note) VALUES (?, ?, ?, ?, '')"
        )
        rows(query, station, variant, author, time)
    rows("UPDATE variants SET state = 'draft' WHERE state = 'in review'")

    for step in rows("SELECT * FROM history WHERE undone < 2"):
        if (effects := _effects(step)) is not None:
            query = "UPDATE history SET action = id, effects = ? WHERE id = ?"
            rows(query, json.dumps(effects), step["id"])


def _last_review(rows: Rows, variant: int, state: str) -> tuple[int | None, str, str]:
    """The step that gave it this state, with its author and time."""
    found = rows(
        "SELECT id, author, time FROM history WHERE variant = ? AND kind = 'review' "
        "ORDER BY summary LIKE ? DESC, id DESC LIMIT 1", variant, f"% to {state}",
    )  # fmt: skip
    return tuple(found[0]) if found else (None, "unknown", "")


def _effects(step: Any) -> list[Any] | None:
    """None for a step that cannot be undone. A review is one: its station is decided anew."""
    if step["kind"] == "change":
        return []
    if step["kind"] == "data" and step["before"]:
        before, after = json.loads(step["before"]), json.loads(step["after"])
        changed = {name: (before[name], new) for name, new in after.items() if before[name] != new}
        return [("stations", step["station"], changed)]
    if step["kind"] == "delete" and step["lost"]:
        return [("variants", int(step["lost"]), {"deleted": (0, 1)})]
    if step["kind"] == "overlay" and step["lost"]:
        return [("overlays", int(step["lost"]), {"removed": (0, 1)})]
    return None
