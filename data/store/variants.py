"""A station's named recipes: changing them together, and going back."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from ...core.recipes.builtin import NAMES
from ...core.recipes.recipe import Recipe
from ...core.support.errors import RecipeError
from . import revisions
from .database import ProjectError
from .journal import Effect, Journal
from .merging import Conflict, differences, merge, summarize_change
from .records import APPROVED, DRAFT, Variant, checked_text, now, unused_name
from .revisions import stored_recipe, stored_text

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

    def require_station(self, station: int) -> str:
        """Its name. Nothing is done at a station that has been removed."""
        rows = self._database.rows("SELECT name, removed FROM stations WHERE id = ?", station)
        if not rows or rows[0]["removed"]:
            name = rows[0]["name"].removesuffix(" (removed)") if rows else "That station"
            raise ProjectError(f"{name} has been removed, so nothing was changed.")
        return str(rows[0]["name"])

    def add(
        self, station: int, name: str, recipe: Recipe, author: str, origin: str = "",
        kind: str = "add",
    ) -> Variant:  # fmt: skip
        """`kind` is that of its step in the history."""
        with self._journal.changing():
            self.require_station(station)
            self._require_suitable(station, recipe)
            name = unused_name(checked_text(name), {variant.name for variant in self.of(station)})
            text = stored_text(recipe)
            made = self._database.insert(
                "variants", station=station, name=name, recipe=text, state=DRAFT
            )
            summary = f"made {name}" + (f" from {origin}" if origin else "")
            first = revisions.append(self._database.rows, made, "", text)
            # A new station's variants go with the station.
            effects = None if kind == "new" else [Effect("variants", made, {"deleted": (1, 0)})]
            self._journal.record(station, author, kind, summary, made, after=first, effects=effects)
            return self.get(made)

    def rename(self, variant: int, name: str, author: str) -> None:
        with self._journal.changing():
            old, name = self._unfrozen(variant), checked_text(name)
            if any(other.name == name and other.id != variant for other in self.of(old.station)):
                raise ProjectError(f"This station has a variant named '{name}' already.")
            if name != old.name:
                self._set(old, author, "rename", f"renamed {old.name} to {name}", name=name)

    def delete(self, variant: int, author: str) -> None:
        with self._journal.changing():
            old = self._unfrozen(variant)
            if len(self.of(old.station)) == 1:
                raise ProjectError("A station keeps at least one variant. Make another first.")
            self._set(old, author, "delete", f"deleted {old.name}", deleted=1)

    def apply(self, station: int, name: str, recipe: Recipe, author: str) -> Variant:
        """The station's variant with just this recipe, made if there is none, as its latest."""
        with self._journal.changing():
            self.require_station(station)
            if (variant := next((v for v in self.of(station) if v.recipe == recipe), None)) is None:
                return self.add(station, name, recipe, author, kind="apply")
            summary = f"applied {variant.name}"
            self._journal.record(station, author, "apply", summary, variant.id, effects=[])
            return variant

    def change(self, seen: Variant, recipe: Recipe, author: str) -> Variant:
        """Make the change from `seen` to `recipe`, keeping what others have changed since.

        Returns the variant that has it: a copy, if this one is approved. Raises Conflict.
        """
        with self._journal.changing():
            self.require_station(seen.station)
            current = self.get(seen.id)
            merged = merge(seen.recipe, recipe, current.recipe)
            if merged == current.recipe:
                return current
            if current.state == APPROVED:
                name = f"{current.name[:100]} copy"
                current = self.add(current.station, name, current.recipe, author, current.name)
            if (last := self._gesture(current, merged, author)) is None:
                return self._save(current, merged, author, "change")
            self._database.rows("DELETE FROM history WHERE id = ?", last["id"])
            with self._journal.as_action(last["action"]):
                return self._save(current, merged, author, "change", last["before"])

    def last_author(self, variant: int) -> str:
        """Of a step in its history."""
        query = "SELECT author FROM history WHERE variant = ? ORDER BY id DESC LIMIT 1"
        return str(self._database.rows(query, variant)[0][0])

    def restore(self, step: int, author: str) -> Variant:
        """Bring back a recipe as it was after a step of the history; deleted, as a new variant."""
        with self._journal.changing():
            query = "SELECT variant, after FROM history WHERE id = ? AND variant AND after"
            if not (steps := self._database.rows(query, step)):
                raise ProjectError("That step of the history has no recipe to restore.")
            row = self._database.rows(f"{_VARIANTS} WHERE id = ?", steps[0]["variant"])[0]
            old, recipe = _variant(row), self._revision(*steps[0])
            if row["deleted"]:
                return self.add(old.station, old.name, recipe, author, "the history")
            if recipe == old.recipe:
                raise ProjectError(f"{old.label} is as it was after that step already.")
            return self.change(old, recipe, author)

    def replay(self, step: Any, redo: bool) -> None:
        """Undo or redo a change's row of the history, and nobody else's. Raises Conflict."""
        current = next((v for v in self.of(step["station"]) if v.id == step["variant"]), None)
        if current is None or current.state == APPROVED:
            raise Conflict(f"The variant has been {'approved' if current else 'deleted'} since.")
        before, after = (self._revision(current.id, step[side]) for side in ("before", "after"))
        try:
            recipe = merge(*((before, after) if redo else (after, before)), current.recipe)
        except (Conflict, RecipeError):
            raise Conflict("Someone has changed the same setting since.") from None
        self._save(current, recipe, step["author"], "redo" if redo else "undo")

    def _gesture(self, current: Variant, recipe: Recipe, author: str) -> Any:
        """The last step's row, if this change goes on with its slider."""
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
        later = "SELECT 1 FROM history WHERE id > ? AND author = ?"
        return None if self._database.rows(later, last["id"], author) or last["undone"] else last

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
        self._journal.record(
            variant.station, author, kind, summary, variant.id, before, after,
            effects=[] if kind == "change" else None,
        )  # fmt: skip
        return self.get(variant.id)

    def _revision(self, variant: int, number: str) -> Recipe:
        return stored_recipe(revisions.text_of(self._database.rows, variant, number))

    def _set(self, variant: Variant, author: str, kind: str, summary: str, **columns: Any) -> None:
        effect = self._journal.update("variants", variant.id, **columns)
        after = revisions.latest(self._database.rows, variant.id)
        self._journal.record(
            variant.station, author, kind, summary, variant.id, after=after, effects=[effect]
        )

    def _unfrozen(self, variant: int) -> Variant:
        found = self.get(variant)
        self.require_station(found.station)
        if found.state == APPROVED:
            raise ProjectError(
                f"{found.name} is approved, and so frozen. Copy it, or reopen the station."
            )
        return found


def _variant(row: Any) -> Variant:
    recipe = stored_recipe(row["recipe"])
    first = stored_recipe(row["first"]) if row["name"] in NAMES else recipe
    baseline = None if first == recipe else first
    return Variant(row["id"], row["station"], row["name"], recipe, row["state"], baseline)
