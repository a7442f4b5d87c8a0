"""Who changed what and when, and telling the open pages of it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .database import Database
from .records import Step, now

Listener = Callable[[], None]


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


class Journal:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.listeners = Listeners()
        self.revision = 0  # counts the changes made through this object
        self._depth = 0  # only the thread that holds the transaction touches it

    @contextmanager
    def changing(self) -> Iterator[None]:
        """All of it is saved or none; listeners hear of it once it is."""
        with self.database.transaction():
            self._depth += 1
            try:
                yield
            finally:
                self._depth -= 1
            outermost = not self._depth
            self.revision += outermost
        if outermost:
            self.listeners.tell()

    def record(
        self, station: int, author: str, kind: str, summary: str, variant: int | None = None,
        before: str | None = None, after: str | None = None, lost: object = None,
    ) -> None:  # fmt: skip
        self.database.insert(
            "history", station=station, variant=variant, author=author, time=now(), kind=kind,
            summary=summary, before=before, after=after, lost=lost,
        )  # fmt: skip

    def forget_undone(self, station: int, author: str, variant: int | None = None) -> None:
        """A new step ends what this person could redo: in a variant, or with none, in all."""
        self.database.rows(
            "UPDATE history SET undone = 2 WHERE station = ? AND author = ? AND undone = 1 "
            "AND coalesce(variant = ?, 1)", station, author, variant,
        )  # fmt: skip

    def last_step(self) -> int:
        return int(self.database.rows("SELECT coalesce(max(id), 0) FROM history")[0][0])

    def changed_since(self, step: int) -> set[int]:
        """The stations that have a later step."""
        return {
            row[0] for row in self.database.rows("SELECT station FROM history WHERE id > ?", step)
        }

    def steps(self, station: int, most: int = -1) -> list[Step]:
        """The newest first."""
        rows = self.database.rows(
            "SELECT id, station, variant, author, time, kind, summary, after IS NOT NULL "
            "FROM history WHERE station = ? ORDER BY id DESC LIMIT ?", station, most,
        )  # fmt: skip
        return [Step(*row) for row in rows]
