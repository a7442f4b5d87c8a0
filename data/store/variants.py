"""A station's named recipes: changing them together, reviewing them, and going back."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from ...core.recipes.builtin import NAMES
from ...core.recipes.recipe import Recipe
from . import revisions
from .database import ProjectError
from .journal import Journal
from .merging import differences, merge, summarize_change
from .records import APPROVED, DRAFT, REJECTED, STATES, Variant, checked_text, now, unused_name
from .stored_recipes import stored_recipe, stored_text

ONE_GESTURE = timedelta(seconds=2)  # moves of one slider within this time are one step
_VARIANTS = (
    "SELECT *, (SELECT middle FROM revisions WHERE variant = variants.id ORDER BY id LIMIT 1) "
    "AS first FROM variants"
)


class Variants:
    """`require_suitable` refuses a recipe that this station cannot take."""

    def __init__(self, journal: Journal, require_suitable: Callable[[int, Recipe], None]) -> None:
        self._journal, self._database = journal, journal.database
        self._require_suitable = require_suitable

    def of(self, station: int) -> list[Variant]:
        rows = self._database.rows(f"{_VARIANTS} WHERE station = ? AND NOT deleted", station)
        return [_variant(row) for row in rows]

    def get(self, variant: int) -> Variant:
        rows = self._database.rows(f"{_VARIANTS} WHERE id = ? AND NOT deleted", variant)
        if not rows:
            raise ProjectError("That variant has been deleted. The history can restore it.")
        return _variant(rows[0])

    def add(
        self, station: int, name: str, recipe: Recipe, author: str, origin: str = "",
        kind: str = "add",
    ) -> Variant:  # fmt: skip
        """`kind` is that of its step in the history."""
        with self._journal.changing():
            self._require_suitable(station, recipe)
            name = unused_name(checked_text(name), {variant.name for variant in self.of(station)})
            text = stored_text(recipe)
            made = self._database.insert(
                "variants", station=station, name=name, recipe=text, state=DRAFT
            )
            summary = f"made {name}" + (f" from {origin}" if origin else "")
            first = revisions.append(self._database.rows, made, "", text)
            self._journal.record(station, author, kind, summary, made, after=first)
            return self.get(made)

    def rename(self, variant: int, name: str, author: str) -> None:
        with self._journal.changing():
            old, name = self._unfrozen(variant), checked_text(name)
            if any(other.name == name and other.id != variant for other in self.of(old.station)):
                raise ProjectError(f"This station has a variant named '{name}' already.")
            self._set(old, author, "rename", f"renamed {old.name} to {name}", name=name)

    def delete(self, variant: int, author: str) -> None:
        with self._journal.changing():
            old = self._unfrozen(variant)
            if len(self.of(old.station)) == 1:
                raise ProjectError("A station keeps at least one variant. Make another first.")
            self._set(old, author, "delete", f"deleted {old.name}", old.id, deleted=1)

    def bring_back(self, step: Any, author: str) -> None:
        """Undo a deletion's row of the history."""
        with self._journal.changing():
            old = _variant(self._database.rows(f"{_VARIANTS} WHERE id = ?", step["lost"])[0])
            name = unused_name(old.name, {other.name for other in self.of(old.station)})
            self._set(old, author, "undo", step["summary"], deleted=0, name=name)

    def review(self, seen: Variant, state: str, author: str) -> None:
        """To any state but approved, which needs the numbers: see `Approvals.approve`."""
        if state not in STATES:
            raise ProjectError(f"Unknown state '{state}'. Valid choices: {', '.join(STATES)}.")
        if state == APPROVED:
            raise ProjectError(f"{seen.name} can be approved only together with its result.")
        self.set_state(seen, state, author, f"set {seen.name} to {state}")

    def set_state(
        self, seen: Variant, state: str, author: str, summary: str, kind: str = "review"
    ) -> None:
        """`seen` is the variant as its reviewer saw it: nobody judges what they have not seen."""
        with self._journal.changing():
            if self.get(seen.id) != seen:
                raise ProjectError(f"{seen.name} has just been changed. Look at it again first.")
            # Only the latest review can be undone, and not into an approval, which needs numbers.
            undoable = "variant = ? AND kind = 'review' AND lost IS NOT NULL"
            self._database.rows(f"UPDATE history SET undone = 2 WHERE {undoable}", seen.id)
            was = seen.state if kind == "review" and seen.state != APPROVED else None
            self._set(seen, author, kind, summary, was, state=state)
            # A new review answers whatever was held against the last approval.
            self._database.rows(
                "UPDATE approvals SET concern = '', reason = '' WHERE variant = ?", seen.id
            )

    def apply(self, station: int, name: str, recipe: Recipe, author: str) -> Variant:
        """The station's variant with just this recipe, made if there is none, as its latest."""
        with self._journal.changing():
            same = (v for v in self.of(station) if v.recipe == recipe and v.state != REJECTED)
            if (variant := next(same, None)) is None:
                return self.add(station, name, recipe, author, kind="apply")
            self._journal.record(station, author, "apply", f"applied {variant.name}", variant.id)
            return variant

    def change(self, seen: Variant, recipe: Recipe, author: str) -> Variant:
        """Make the change from `seen` to `recipe`, keeping what others have changed since.

        Returns the variant that has it: a copy, if this one is approved. Raises Conflict.
        """
        with self._journal.changing():
            current = self.get(seen.id)
            merged = merge(seen.recipe, recipe, current.recipe)
            if merged == current.recipe:
                return current
            if current.state == APPROVED:
                name = f"{current.name[:100]} copy"
                current = self.add(current.station, name, current.recipe, author, current.name)
            self._journal.forget_undone(current.station, author, current.id)
            start = self._absorb_gesture(current, merged, author)
            return self._save(current, merged, author, "change", start)

    def last_author(self, variant: int) -> str:
        """Of a step in its history."""
        query = "SELECT author FROM history WHERE variant = ? ORDER BY id DESC LIMIT 1"
        return str(self._database.rows(query, variant)[0][0])

    def undo(self, variant: int, author: str) -> Variant:
        """Take back this person's last change, and nobody else's."""
        return self._replay(variant, author, undo=True)

    def redo(self, variant: int, author: str) -> Variant:
        return self._replay(variant, author, undo=False)

    def restore(self, step: int, author: str) -> Variant:
        """Bring back a recipe as it was after a step of the history; deleted, as a new variant."""
        with self._journal.changing():
            rows = self._database.rows(
                "SELECT variants.*, after, variants.recipe AS first FROM history "
                "JOIN variants ON variant = variants.id WHERE history.id = ? AND after IS NOT NULL", step,
            )  # fmt: skip
            if not rows:
                raise ProjectError("That step of the history has no recipe to restore.")
            old, recipe = _variant(rows[0]), self._revision(rows[0]["id"], rows[0]["after"])
            if rows[0]["deleted"]:
                return self.add(old.station, old.name, recipe, author, "the history")
            return self.change(old, recipe, author)

    def _replay(self, variant: int, author: str, undo: bool) -> Variant:
        with self._journal.changing():
            current = self._unfrozen(variant)
            rows = self._database.rows(
                "SELECT * FROM history WHERE variant = ? AND author = ? AND kind = 'change' "
                f"AND undone = ? ORDER BY id {'DESC' if undo else 'ASC'} LIMIT 1",
                variant, author, int(not undo),
            )  # fmt: skip
            kind = "undo" if undo else "redo"
            if not rows:
                raise ProjectError(f"You have nothing to {kind} in {current.name}.")
            before, after = (self._revision(variant, rows[0][side]) for side in ("before", "after"))
            recipe = merge(*((after, before) if undo else (before, after)), current.recipe)
            self._database.rows(
                "UPDATE history SET undone = ? WHERE id = ?", int(undo), rows[0]["id"]
            )
            return self._save(current, recipe, author, kind)

    def _absorb_gesture(self, current: Variant, recipe: Recipe, author: str) -> str | None:
        """If this goes on with the last step's slider, drop that step and return its start."""
        last = self._database.rows(
            "SELECT * FROM history WHERE variant = ? ORDER BY id DESC LIMIT 1", current.id
        )[0]
        since = datetime.fromisoformat(now()) - datetime.fromisoformat(last["time"])
        if (last["author"], last["kind"]) != (author, "change") or since >= ONE_GESTURE:
            return None
        moved = [name for name, *_ in differences(recipe, current.recipe)]
        if len(moved) != 1 or not moved[0].endswith(" threshold"):
            return None
        start = self._revision(current.id, last["before"])
        then = (name.removesuffix(" enabled") for name, *_ in differences(start, current.recipe))
        if start == recipe or not all(map(moved[0].startswith, then)):
            return None
        self._database.rows("DELETE FROM history WHERE id = ?", last["id"])
        return str(last["before"])

    def _save(
        self, variant: Variant, recipe: Recipe, author: str, kind: str, start: str | None = None
    ) -> Variant:
        """`start` is the revision that the step goes from, if that is not the latest."""
        self._require_suitable(variant.station, recipe)
        rows, text = self._database.rows, stored_text(recipe)
        was = self._revision(variant.id, start) if start else variant.recipe
        before = start or revisions.latest(rows, variant.id)
        old = rows("SELECT recipe FROM variants WHERE id = ?", variant.id)[0][0]
        after = revisions.append(rows, variant.id, old, text)
        rows("UPDATE variants SET recipe = ? WHERE id = ?", text, variant.id)
        summary = f"{variant.name}: {summarize_change(was, recipe)}"
        self._journal.record(variant.station, author, kind, summary, variant.id, before, after)
        return self.get(variant.id)

    def _revision(self, variant: int, number: str) -> Recipe:
        return stored_recipe(revisions.text_of(self._database.rows, variant, number))

    def _set(
        self, variant: Variant, author: str, kind: str, summary: str, lost: object = None,
        **columns: Any,
    ) -> None:  # fmt: skip
        rows, settings = self._database.rows, ", ".join(f"{name} = ?" for name in columns)
        rows(f"UPDATE variants SET {settings} WHERE id = ?", *columns.values(), variant.id)
        after = revisions.latest(rows, variant.id)
        self._journal.record(variant.station, author, kind, summary, variant.id, None, after, lost)

    def _unfrozen(self, variant: int) -> Variant:
        found = self.get(variant)
        if found.state == APPROVED:
            raise ProjectError(f"{found.name} is approved, and so frozen. Copy it, or reopen it.")
        return found


def _variant(row: Any) -> Variant:
    recipe = stored_recipe(row["recipe"])
    first = stored_recipe(row["first"]) if row["name"] in NAMES else recipe
    baseline = None if first == recipe else first
    return Variant(row["id"], row["station"], row["name"], recipe, row["state"], baseline)
