"""Recipes as trees of settings: what differs between two, and how two people's changes combine."""

import json
from collections.abc import Iterator
from typing import Any

from ...core.recipes.recipe import VALUE_EDITS, Recipe
from .database import ProjectError

_ABSENT = object()
_LISTS = ("criteria", "edits", "splices", *VALUE_EDITS)


class Conflict(ProjectError):
    """Someone else has changed the same setting."""


def merge(base: Recipe, mine: Recipe, current: Recipe) -> Recipe:
    """`current`, with what `mine` changed in `base`."""
    if current == base:
        return mine
    merged = _merge(_tree(base), _tree(mine), _tree(current), ())
    return Recipe.checked(merged | {name: list(merged[name].values()) for name in _LISTS})


def place_now(seen: Recipe, current: Recipe, name: str, place: int) -> int:
    """Where the item is that had this place in the `seen` list of that name. Raises Conflict."""
    if getattr(seen, name) == getattr(current, name):
        return place
    then, now = (
        list(_keyed(recipe, name, recipe.model_dump(mode="json", include={name})[name]))
        for recipe in (seen, current)
    )
    if then[place] not in now:
        raise Conflict(f"{_name((name, then[place]))} has been removed meanwhile.")
    return now.index(then[place])


def differences(one: Recipe, other: Recipe) -> Iterator[tuple[str, str, str]]:
    """Each setting that differs, with its two values in words."""

    def walk(a: Any, b: Any, path: tuple[str, ...]) -> Iterator[tuple[str, str, str]]:
        if _comparable(a, b):
            for key in a | b:
                yield from walk(a.get(key, _ABSENT), b.get(key, _ABSENT), (*path, key))
        elif a != b:
            yield _name(path), _worded(a), _worded(b)

    one, other = _without_shared_edits(one, other)
    return walk(_tree(one), _tree(other), ())


def summarize_change(before: Recipe, after: Recipe) -> str:
    parts = [f"{name}: {old} to {new}" for name, old, new in differences(before, after)]
    more = f"; and {len(parts) - 4} more" if len(parts) > 4 else ""
    return ("; ".join(parts[:4]) + more).replace("absent to present", "added").replace(
        "present to absent", "removed"
    ) or "order changed"


def _without_shared_edits(*recipes: Recipe) -> Iterator[Recipe]:
    """Revisions hold the very same objects, which need no comparing."""
    shared = set.intersection(*({*map(id, (*r.edits, *r.masks))} for r in recipes))
    for recipe in recipes:
        lists = {name: getattr(recipe, name) for name in ("edits", "masks")}
        own = {n: tuple(x for x in items if id(x) not in shared) for n, items in lists.items()}
        yield recipe.model_copy(update=own)


def _tree(recipe: Recipe) -> dict[str, Any]:
    """Lists become dicts, by keys that stay the same while an item's settings change."""
    tree = recipe.model_dump(mode="json")
    for name in _LISTS:
        tree[name] = _keyed(recipe, name, tree[name])
    return tree


def _keyed(recipe: Recipe, name: str, dumped: list[dict[str, Any]]) -> dict[str, Any]:
    keyed: dict[str, Any] = {}
    for item, values in zip(getattr(recipe, name), dumped, strict=True):
        key = item.display_name if name == "criteria" else f"{item.describe()}\0{_identity(values)}"
        keyed[next(k for n in range(len(keyed) + 1) if (k := key + "'" * n) not in keyed)] = values
    return keyed


def _identity(edit: dict[str, Any]) -> str:
    return json.dumps(
        {name: value for name, value in edit.items() if name not in ("enabled", "note")}
    )


def _merge(base: Any, mine: Any, current: Any, path: tuple[str, ...]) -> Any:
    if not (_comparable(base, mine) and _comparable(base, current)):
        if mine in (base, current):
            return current
        if current == base:
            return mine
        raise Conflict(
            f"{_name(path)} was changed by someone else meanwhile, and is now {_worded(current)}. "
            "Your change was not made; make it again if you still want it."
        )
    merged = {
        key: _merge(
            base.get(key, _ABSENT), mine.get(key, _ABSENT), current.get(key, _ABSENT), (*path, key)
        )
        for key in _order(list(base), list(mine), list(current))
    }
    return {key: value for key, value in merged.items() if value is not _ABSENT}


def _order(base: list[str], mine: list[str], current: list[str]) -> list[str]:
    """Criteria and edits act in their order, so that is merged too."""
    reordered = [key for key in mine if key in base] != [key for key in base if key in mine]
    lead, rest = (mine, current) if reordered else (current, mine)
    order = list(lead)
    for at, key in enumerate(rest):
        if key not in order:
            order.insert(next((order.index(k) for k in rest[at:] if k in order), len(order)), key)
    return order


def _comparable(a: Any, b: Any) -> bool:
    return isinstance(a, dict) and isinstance(b, dict) and a.get("kind") == b.get("kind")


def _name(path: tuple[str, ...]) -> str:
    words = [
        part.partition("\0")[0] if "\0" in part or not part.islower() else part.replace("_", " ")
        for part in path
    ]
    if path[0] in _LISTS or len(path) == 1:
        return " ".join(words[len(path) > 1 :])
    return f"{' '.join(words[1:])} ({words[0]})"


def _worded(value: Any) -> str:
    if value is _ABSENT or value is None:
        return "unset" if value is None else "absent"
    if isinstance(value, dict):
        return "present" if "enabled" in value else str(value.get("kind"))
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:g}" if isinstance(value, float) else str(value)
