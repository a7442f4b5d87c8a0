"""Who changed what and when, what it takes to undo that, and telling the open pages of it."""

import json
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, NamedTuple

from .database import Database
from .records import Step, now

Listener = Callable[[], None]
RULE = "rule"  # the kind of a step that changes the whole project, and no one station


class Undone(IntEnum):
    """The history's column of that name."""

    NO = 0
    YES = 1
    FOR_GOOD = 2  # a new step came, so it cannot be redone
    NEVER = 3  # it stands, since later work rests on it


class Effect(NamedTuple):
    """What a step did to one row of a table: each column's value before and after."""

    table: str
    row: int
    columns: dict[str, Sequence[Any]]


class Listeners:
    def __init__(self) -> None:
        self._listeners: list[Listener] = []
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._listeners)

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        """Returns the function that unsubscribes. Listeners are called on the changer's thread."""

        def unsubscribe() -> None:
            with self._lock:
                self._listeners = [other for other in self._listeners if other is not listener]

        with self._lock:
            self._listeners = [*self._listeners, listener]
        return unsubscribe

    def tell(self) -> None:
        for listener in self._listeners:
            listener()


def new_action() -> str:
    return uuid.uuid4().hex[:16]


class Journal:
    """An action is what one Undo takes back: the steps of one `changing`, or of one `as_action`."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.listeners = Listeners()
        self.revision = 0  # counts the changes made through this object
        self._depth = 0  # only the thread that holds the transaction touches it
        self._thread = threading.local()

    @contextmanager
    def changing(self) -> Iterator[None]:
        """All of it is saved or none; listeners hear of it once it is."""
        with self.database.transaction(), self.as_action(self._action or new_action()):
            self._depth += 1
            try:
                yield
            finally:
                self._depth -= 1
            outermost = not self._depth
            self.revision += outermost
        if outermost:
            self.listeners.tell()

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Within `changing`: a part that can fail alone."""
        self.database.rows("SAVEPOINT attempt")
        try:
            yield
        except BaseException:
            if self.database.connection.in_transaction:  # a full disk ends all of it
                self.database.rows("ROLLBACK TO attempt")
            raise
        self.database.rows("RELEASE attempt")

    @contextmanager
    def as_action(self, action: str) -> Iterator[None]:
        """This thread's steps within it belong to that action, though each is saved by itself."""
        outer, self._thread.action = self._action, action
        try:
            yield
        finally:
            self._thread.action = outer

    @property
    def _action(self) -> str:
        return getattr(self._thread, "action", "")

    def update(self, table: str, row: int, **columns: Any) -> Effect:
        old = self.database.rows(f"SELECT {', '.join(columns)} FROM {table} WHERE id = ?", row)[0]
        settings = ", ".join(f"{name} = ?" for name in columns)
        self.database.rows(f"UPDATE {table} SET {settings} WHERE id = ?", *columns.values(), row)
        return Effect(table, row, {n: (old[n], v) for n, v in columns.items() if old[n] != v})

    def record(
        self, station: int, author: str, kind: str, summary: str, variant: int | None = None,
        before: str | None = None, after: str | None = None, *,
        effects: Sequence[Effect] | None = None, decision: int | None = None,
    ) -> None:  # fmt: skip
        """A step that has `effects`, even an empty list, goes on its author's Undo list.

        `decision` is the station's from this step on, if the step changed it.
        """
        undoing = {}
        if effects is not None:
            forget = "UPDATE history SET undone = ? WHERE author = ? AND undone = ?"
            self.database.rows(forget, Undone.FOR_GOOD, author, Undone.YES)
            changed = [effect for effect in effects if effect.columns]
            undoing = {"action": self._action, "effects": json.dumps(changed)}
        self.database.insert(
            "history", station=station, variant=variant, author=author, time=now(), kind=kind,
            summary=summary, before=before, after=after, decision=decision, **undoing,
        )  # fmt: skip

    def record_rule(self, author: str, summary: str, effect: Effect) -> None:
        """The table wants a station for every step, so this one is filed under the first.

        It is no part of that station's history. Before there is a station, there is no Undo.
        """
        if first := self.database.rows("SELECT min(id) FROM stations")[0][0]:
            self.record(first, author, RULE, summary, effects=[effect])

    def last_step(self) -> int:
        return int(self.database.rows("SELECT coalesce(max(id), 0) FROM history")[0][0])

    def changed_since(self, step: int) -> set[int]:
        """The stations that have a later step."""
        query = "SELECT station FROM history WHERE id > ? AND kind != ?"
        return {row[0] for row in self.database.rows(query, step, RULE)}

    def steps(self, station: int, most: int = -1) -> list[Step]:
        """The newest first."""
        query = "SELECT * FROM history WHERE station = ? AND kind != ? ORDER BY id DESC LIMIT ?"
        return [step_of(row) for row in self.database.rows(query, station, RULE, most)]


def step_of(row: Any) -> Step:
    names = ("id", "station", "variant", "author", "time", "kind", "summary")
    # Earlier formats stored the recipe with a review too, though that changes none.
    restorable = row["after"] is not None and row["kind"] not in ("review", "rename")
    return Step(**{name: row[name] for name in names}, restorable=restorable)
