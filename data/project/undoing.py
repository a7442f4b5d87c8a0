"""Which of a person's steps Undo and Redo would take, and taking it."""

from typing import Any

from ..store.database import ProjectError
from ..store.journal import Journal
from ..store.overlays import Overlays
from ..store.records import Step, Variant
from ..store.variants import Variants
from .station_changes import KIND, StationChanges

# In the open variant or at its station; and a removal or a review anywhere, if nothing came after.
_CANDIDATES = f"""
SELECT history.* FROM history, (SELECT ? AS me, ? AS open_variant, ? AS here)
WHERE author = me AND undone = ? AND (
    (variant = open_variant AND (kind = 'change' OR (kind = 'review' AND lost IS NOT NULL)))
    OR (station = here AND kind = '{KIND}' AND before IS NOT NULL)
    OR (station = here AND kind != 'review' AND lost IS NOT NULL)
    OR (
        id = (
            SELECT id FROM history WHERE author = me AND NOT undone AND kind NOT IN ('undo', 'redo')
            ORDER BY id DESC LIMIT 1
        ) AND CASE kind
            WHEN '{KIND}' THEN station IN (SELECT id FROM stations WHERE removed)
            WHEN 'review' THEN lost IS NOT NULL
        END
    )
) ORDER BY id """


class Undoing:
    """`variant` is the open one, if the project has any."""

    def __init__(
        self, journal: Journal, variants: Variants, changes: StationChanges, overlays: Overlays
    ) -> None:
        self._journal, self._variants = journal, variants
        self._changes, self._overlays = changes, overlays

    def next_step(self, variant: Variant | None, author: str, redo: bool = False) -> Step | None:
        return _step(row) if (row := self._row(variant, author, redo)) else None

    def take(self, variant: Variant | None, author: str, redo: bool = False) -> Step:
        with self._journal.changing():
            if (row := self._row(variant, author, redo)) is None:
                where = f" in {variant.name}" if variant else ""
                raise ProjectError(f"You have nothing to {'redo' if redo else 'undo'}{where}.")
            if row["kind"] == KIND:
                self._changes.replay(row, author, undo=not redo)
            elif row["kind"] == "change":
                (self._variants.redo if redo else self._variants.undo)(row["variant"], author)
            else:
                self._bring_back(row, author)
            return _step(row)

    def _bring_back(self, row: Any, author: str) -> None:
        """There is no redoing these: deleting or reviewing again is as quick."""
        self._journal.database.rows("UPDATE history SET undone = 2 WHERE id = ?", row["id"])
        if row["kind"] == "review":
            variant = self._variants.get(row["variant"])
            self._variants.set_state(variant, row["lost"], author, row["summary"], "undo")
        else:
            (self._variants if row["variant"] else self._overlays).bring_back(row, author)

    def _row(self, variant: Variant | None, author: str, redo: bool) -> Any:
        where = (variant.id, variant.station) if variant else (None, None)
        query = _CANDIDATES + f"{'ASC' if redo else 'DESC'} LIMIT 1"
        return next(iter(self._journal.database.rows(query, author, *where, int(redo))), None)


def _step(row: Any) -> Step:
    names = ("id", "station", "variant", "author", "time", "kind", "summary")
    return Step(**{name: row[name] for name in names}, restorable=row["after"] is not None)
