"""Changing a station's name, data or set-up, as steps of the history that can be taken back."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from ..review.approvals import OTHER_INPUTS, Approvals
from ..review.provenance import input_changes, inputs_of
from ..store.database import ProjectError
from ..store.journal import Effect, Journal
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
            if (name := checked_text(name)) in self.other_names(station):
                raise ProjectError(f"The project has a station named '{name}' already.")
            self.write(station, {"name": name}, author)

    def remove(self, station: int, author: str) -> None:
        """Nothing is deleted: the station is hidden, with its variants and comments."""
        with self._journal.changing():
            hidden = f"{self.columns(station)['name']} (removed)"
            name = unused_name(hidden, self.other_names(station))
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
            if then.items() <= self.columns(rows[0]["station"]).items():
                raise ProjectError("The set-up is as it was after that step already.")
            self.write(rows[0]["station"], then, author)

    def record_new(self, station: int, author: str, summary: str) -> None:
        """Undo removes it."""
        after = self.columns(station)
        hidden = {"name": (f"{after['name']} (removed)", after["name"]), "removed": (1, 0)}
        self._journal.record(
            station, author, "new", summary, after=json.dumps(after),
            effects=[Effect("stations", station, {**hidden})],
        )  # fmt: skip

    def write(self, station: int, columns: Mapping[str, Any], author: str) -> None:
        """Whatever may give other numbers withdraws the approval, in the same action."""
        with self._journal.changing():
            before, old = self.columns(station), self._entry(station)
            after = before | dict(columns)
            if before["removed"] and after["removed"]:
                name = old.name.removesuffix(" (removed)")
                raise ProjectError(f"{name} has been removed, so nothing was changed.")
            after["name"] = unused_name(after["name"], self.other_names(station))
            if after == before:
                return
            effect = self._journal.update("stations", station, **after)
            new = self._entry(station)
            changes = input_changes(inputs_of(old), inputs_of(new))
            summary = "; ".join(changes) or _in_words(before, after, new)
            self._journal.record(
                station, author, KIND, summary, None, json.dumps(before), json.dumps(after),
                effects=[effect],
            )  # fmt: skip
            self.forget_outdated_summaries(station, before, after)
            for approval in self._approvals.of_station(station) if changes else ():
                # All that differs from what was approved, and not only this step.
                since = input_changes(
                    self._approvals.inputs(approval) or inputs_of(old), inputs_of(new)
                )
                self._approvals.void(approval, OTHER_INPUTS, since or ["all undone again"], author)

    def forget_outdated_summaries(
        self, station: int, before: Mapping[str, Any], after: Mapping[str, Any]
    ) -> None:
        if any(before[name] != after[name] for name in ("source", "remotes", "magnetic")):
            own = "SELECT id FROM variants WHERE station = ?"
            self._database.rows(f"DELETE FROM summaries WHERE variant IN ({own})", station)

    def other_names(self, station: int) -> set[str]:
        rows = self._database.rows("SELECT name FROM stations WHERE id != ?", station)
        return {row[0] for row in rows}


def _in_words(before: dict[str, Any], after: dict[str, Any], entry: StationEntry) -> str:
    if before["removed"] != after["removed"]:
        return f"removed {before['name']}" if after["removed"] else f"brought back {entry.name}"
    if before["name"] != after["name"]:
        return f"renamed {before['name']} to {entry.name}"
    return f"pointed to {entry.source.path.name}"
