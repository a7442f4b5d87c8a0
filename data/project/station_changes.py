"""Changing a station's name, data or set-up, as steps of the history that can be taken back."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from ..review.approvals import OTHER_INPUTS, Approvals
from ..review.provenance import input_changes, inputs_of
from ..store.database import ProjectError
from ..store.journal import Journal
from ..store.merging import Conflict
from ..store.records import StationEntry, checked_text, unused_name

KIND = "data"
_COLUMNS = ("name", "source", "remotes", "magnetic", "deployment", "removed")


class StationChanges:
    """A step holds the station's columns before and after it. `entry` reads a station."""

    def __init__(
        self, journal: Journal, approvals: Approvals, entry: Callable[[int], StationEntry]
    ) -> None:
        self._journal, self._database = journal, journal.database
        self._approvals, self._entry = approvals, entry

    def columns(self, station: int) -> dict[str, Any]:
        query = f"SELECT {', '.join(_COLUMNS)} FROM stations WHERE id = ?"
        return dict(self._database.rows(query, station)[0])

    def rename(self, station: int, name: str, author: str) -> None:
        with self._journal.changing():
            if (name := checked_text(name)) in self._other_names(station):
                raise ProjectError(f"The project has a station named '{name}' already.")
            self.write(station, {"name": name}, author)

    def remove(self, station: int, author: str) -> None:
        """Nothing is deleted: the station is hidden, with its variants and comments."""
        with self._journal.changing():
            hidden = f"{self.columns(station)['name']} (removed)"
            name = unused_name(hidden, self._other_names(station))
            self.write(station, {"name": name, "removed": 1}, author)

    def removed(self) -> dict[int, str]:
        rows = self._database.rows("SELECT id, name FROM stations WHERE removed ORDER BY id")
        return {row[0]: row[1] for row in rows}

    def bring_back(self, station: int, author: str) -> None:
        with self._journal.changing():
            if station in self.removed():
                last = "SELECT before FROM history WHERE station = ? AND variant IS NULL AND "
                last += "before IS NOT NULL ORDER BY id DESC LIMIT 1"
                self.write(station, json.loads(self._database.rows(last, station)[0][0]), author)

    def restore(self, step: int, author: str) -> None:
        """The data and the set-up as they were after a step. The name stays."""
        with self._journal.changing():
            query = "SELECT station, after FROM history WHERE id = ? AND variant IS NULL"
            rows = self._database.rows(f"{query} AND after IS NOT NULL", step)
            if not rows:
                raise ProjectError("That step of the history has no set-up to restore.")
            then = json.loads(rows[0]["after"])
            del then["name"], then["removed"]
            self.write(rows[0]["station"], then, author)

    def replay(self, step: Any, author: str, undo: bool) -> None:
        """Undo or redo a row of the history, unless someone has changed the same since."""
        start, end = (json.loads(step[side]) for side in ("before", "after")[:: -1 if undo else 1])
        changed = {name: value for name, value in end.items() if value != start[name]}
        with self._journal.changing():
            now = self.columns(step["station"])
            if any(now[name] != start[name] for name in changed.keys() - {"deployment"}):
                raise Conflict(
                    "Someone else has changed this station's set-up since. History can restore "
                    "any earlier one."
                )
            self._database.rows("UPDATE history SET undone = ? WHERE id = ?", int(undo), step["id"])
            self.write(step["station"], changed, author, "undo" if undo else "redo")

    def write(
        self, station: int, columns: Mapping[str, Any], author: str, kind: str = KIND
    ) -> None:
        """Whatever may give other numbers voids the approvals."""
        with self._journal.changing():
            before, old = self.columns(station), self._entry(station)
            after = before | dict(columns)
            after["name"] = unused_name(after["name"], self._other_names(station))
            if after == before:
                return
            settings = ", ".join(f"{name} = ?" for name in after)
            self._database.rows(
                f"UPDATE stations SET {settings} WHERE id = ?", *after.values(), station
            )
            new = self._entry(station)
            changes = input_changes(inputs_of(old), inputs_of(new))
            if kind == KIND:
                self._journal.forget_undone(station, author)
            summary = "; ".join(changes) or _in_words(before, after, new)
            self._journal.record(
                station, author, kind, summary, None, json.dumps(before), json.dumps(after)
            )
            if old.sources != new.sources:
                self._database.rows(
                    "DELETE FROM summaries "
                    "WHERE variant IN (SELECT id FROM variants WHERE station = ?)",
                    station,
                )
            for approval in self._approvals.of_station(station) if changes else ():
                # All that differs from what was approved, and not only this step.
                since = input_changes(
                    self._approvals.inputs(approval) or inputs_of(old), inputs_of(new)
                )
                self._approvals.void(approval, OTHER_INPUTS, since or ["all undone again"], author)

    def _other_names(self, station: int) -> set[str]:
        rows = self._database.rows("SELECT name FROM stations WHERE id != ?", station)
        return {row[0] for row in rows}


def _in_words(before: dict[str, Any], after: dict[str, Any], entry: StationEntry) -> str:
    if before["removed"] != after["removed"]:
        return f"removed {before['name']}" if after["removed"] else f"brought back {entry.name}"
    if before["name"] != after["name"]:
        return f"renamed {before['name']} to {entry.name}"
    return f"pointed to {entry.source.path.name}"
