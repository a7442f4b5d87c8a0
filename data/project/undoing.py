"""Each person's one list of actions across all stations, and taking them back.

A step stores the columns that it changed, before and after, so one piece of code undoes every
kind. Only a recipe is merged instead, so that what others changed in it since stays.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from ..review.approvals import Approvals
from ..review.client_terms import ClientTerms
from ..review.provenance import input_changes, inputs_of
from ..store.database import ProjectError
from ..store.journal import RULE, Effect, Journal, Undone, step_of
from ..store.merging import Conflict
from ..store.records import APPROVED, PROGRAM, StationEntry, Step, unused_name
from ..store.variants import Variants
from .station_changes import StationChanges

MOST_NAMED = 3
_KEPT_UP_BY_THE_PROGRAM = ("deployment", "concern", "reason")


@dataclass(frozen=True)
class Action:
    """What one Undo takes back. `stations` has their present names, by id; a rule has none."""

    id: str
    steps: tuple[Step, ...]
    stations: dict[int, str]

    @property
    def step(self) -> Step:
        """The one that it was made for: a change comes after the copy that it needed."""
        return next((step for step in self.steps if step.kind == "change"), self.steps[0])

    def describe(self) -> str:
        names, step = list(self.stations.values()), self.step
        what = step.summary.partition(": ")[2] if step.kind == "change" else step.summary
        if not names:
            return what
        if len(names) == 1:
            name = names[0].removesuffix(" (removed)")
            is_named = what == f"removed {name}" or what.startswith(f"added {name} from")
            return what if is_named else f"{name}: {what}"
        more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
        what = {"new": "added", "apply": "applied a recipe", "request": "asked for a review"}.get(
            step.kind, "approved" if what.startswith(APPROVED) else what
        )
        return f"{len(names)} stations: {what} ({', '.join(names[:MOST_NAMED])}{more})"


@dataclass
class Outcome:
    """`refused` says, by station, why it stays as it is."""

    action: Action
    refused: dict[int, str] = field(default_factory=dict)


class Undoing:
    def __init__(
        self, journal: Journal, variants: Variants, changes: StationChanges, approvals: Approvals,
        entry: Callable[[int], StationEntry], terms: ClientTerms,
    ) -> None:  # fmt: skip
        self._journal, self._database, self._variants = journal, journal.database, variants
        self._changes, self._approvals, self._entry = changes, approvals, entry
        self._terms = terms

    def next_action(self, author: str, redo: bool = False) -> Action | None:
        if not (rows := self._rows(author, redo)):
            return None
        names = {row["station"]: row["station_name"] for row in rows if row["kind"] != RULE}
        return Action(rows[0]["action"], tuple(map(step_of, rows)), names)

    def take(self, author: str, redo: bool = False) -> Outcome:
        """Each station whole or not at all. What is refused leaves the list, lest it block it."""
        with self._journal.changing():
            if (action := self.next_action(author, redo)) is None:
                raise ProjectError(f"You have nothing to {'redo' if redo else 'undo'}.")
            outcome = Outcome(action)
            rows = sorted(self._rows(author, redo), key=lambda row: row["station"])
            for station, group in groupby(rows, lambda row: row["station"]):
                steps = list(group)
                try:
                    with self._journal.attempt():
                        for step in steps if redo else reversed(steps):
                            self._replay(step, redo)
                        if station in action.stations:
                            self._require_sound(station)
                    undone = Undone.NO if redo else Undone.YES
                except Conflict as error:
                    outcome.refused[station] = str(error)
                    undone = Undone.FOR_GOOD if redo else Undone.NEVER
                for step in steps:
                    self._journal.update("history", step["id"], undone=undone)
            return outcome

    def _rows(self, author: str, redo: bool) -> list[Any]:
        """The steps of the action that is next, the oldest first."""
        own = "author = ? AND undone = ? AND action IS NOT NULL"
        # Work on many can have other actions between its steps. It counts by its last.
        order = "GROUP BY action ORDER BY max(id)" if redo else "ORDER BY id DESC"
        values = author, Undone.YES if redo else Undone.NO
        return self._database.rows(
            "SELECT history.*, name AS station_name, removed FROM history "
            f"JOIN stations ON stations.id = station WHERE {own} "
            f"AND action = (SELECT action FROM history WHERE {own} {order} LIMIT 1) "
            "ORDER BY history.id", *values, *values,
        )  # fmt: skip

    def _replay(self, step: Any, redo: bool) -> None:
        station, author, kind = step["station"], step["author"], "redo" if redo else "undo"
        effects = [Effect(*effect) for effect in json.loads(step["effects"])]
        if step["kind"] == RULE:
            self._terms.replay(effects, author, redo)
            return
        before = self._changes.columns(station)
        touched = {name for e in effects if e.table == "stations" for name in e.columns}
        if before["removed"] and "removed" not in touched:
            raise Conflict("The station has been removed.")
        if step["kind"] == "change":
            self._variants.replay(step, redo)
            return
        if not redo and effects and step["kind"] in ("new", "add", "apply"):
            self._require_untouched(step)
        for effect in effects if redo else reversed(effects):
            self._set(effect, station, redo)
        after, decision = self._changes.columns(station), None
        states = (None, None) if after == before else (json.dumps(before), json.dumps(after))
        self._changes.forget_outdated_summaries(station, before, after)
        if "decision" in touched:
            query = "SELECT decision FROM stations WHERE id = ?"
            decision = self._database.rows(query, station)[0][0]
        self._journal.record(
            station, author, kind, step["summary"], step["variant"], *states, decision=decision
        )

    def _set(self, effect: Effect, station: int, redo: bool) -> None:
        table, row, columns = effect
        now = self._database.rows(f"SELECT * FROM {table} WHERE id = ?", row)[0]
        wanted = {name: values[redo] for name, values in columns.items()}
        for name, values in columns.items():
            # A removed station's name only makes way for others.
            is_free = name in _KEPT_UP_BY_THE_PROGRAM or (name == "name" and "removed" in columns)
            if not is_free and now[name] != values[not redo]:
                raise Conflict("Someone has changed the same since.")
        if table == "stations" and "name" in wanted:
            wanted["name"] = unused_name(wanted["name"], self._changes.other_names(station))
        elif table == "variants":
            taken = {other.name for other in self._variants.of(station) if other.id != row}
            if not wanted.get("deleted", now["deleted"]):
                wanted["name"] = unused_name(wanted.get("name", now["name"]), taken)
        self._journal.update(table, row, **wanted)

    def _require_untouched(self, step: Any) -> None:
        """Taking back a station or a variant would take others' work with it."""
        is_new = step["kind"] == "new"
        others = self._database.rows(
            "SELECT author FROM history WHERE station = ? AND coalesce(variant = ?, ?) AND id > ? "
            "AND author NOT IN (?, ?) AND undone IN (?, ?) AND kind NOT IN ('undo', 'redo', ?) "
            "UNION SELECT author FROM comments WHERE station = ? AND ? AND author != ?",
            step["station"], step["variant"], is_new, step["id"], step["author"],
            PROGRAM, Undone.NO, Undone.NEVER, RULE, step["station"], is_new, step["author"],
        )  # fmt: skip
        if others:
            raise Conflict(f"{' and '.join(row[0] for row in others)} worked on it since.")

    def _require_sound(self, station: int) -> None:
        """It keeps a variant, and an approval stands only on the recipe and set-up that it had."""
        variants = {variant.id: variant for variant in self._variants.of(station)}
        if not variants:
            raise Conflict("It would be left with no variant.")
        query = "SELECT id FROM variants WHERE station = ? AND state = ?"
        for (variant,) in self._database.rows(query, station, APPROVED):
            if variant not in variants:
                raise Conflict("The approved variant would be missing.")
            approval = self._approvals.of(variant, even_if_removed=True)
            inputs = approval and self._approvals.inputs(approval)
            if inputs and input_changes(inputs, inputs_of(self._entry(station))):
                raise Conflict("Its approval would rest on another set-up than it was made with.")
            if approval and self._approvals.recipe(approval) != variants[variant].recipe:
                raise Conflict("Its approval would rest on another recipe than it was made with.")
