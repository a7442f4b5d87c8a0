"""How a project stores its recipes: each revision as a difference, and each edit once.

Every step of the history has another recipe. They share their edits, or the cost of one more edit
would grow with all of them.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from ...core.recipes.recipe import Recipe, ValueMask, as_toml_item
from ...core.selection.edits import Edit
from ...core.support.cache import Cache

Rows = Callable[..., list[Any]]  # a query's rows, given its text and values
MOST_EDITS = 32_768  # some tens of MiB; a recipe's other settings weigh about as much as 30
_recipes = Cache(MOST_EDITS, lambda recipe: 30 + len(recipe.edits) + len(recipe.masks))
_texts: dict[int, tuple[Edit | ValueMask, str]] = {}  # by identity: hashing a lasso takes long


def append(rows: Rows, variant: int, old: str, new: str) -> str:
    """`old` is the variant's latest text, or empty for its first. Returns the new one's number."""
    if old == new:
        return latest(rows, variant)
    most = min(len(old), len(new))
    head = bisect_left(range(most), True, key=lambda n: old[: n + 1] != new[: n + 1])
    tail = bisect_left(range(most - head), True, key=lambda n: old[-n - 1 :] != new[-n - 1 :])
    query = "INSERT INTO revisions (variant, head, middle, tail) VALUES (?, ?, ?, ?)"
    rows(query, variant, head, new[head : len(new) - tail], tail)
    return latest(rows, variant)


def latest(rows: Rows, variant: int) -> str:
    return str(rows("SELECT max(id) FROM revisions WHERE variant = ?", variant)[0][0])


def text_of(rows: Rows, variant: int, revision: str) -> str:
    query = "SELECT head, middle, tail FROM revisions WHERE variant = ? AND id <= ? ORDER BY id"
    text = ""
    for head, middle, tail in rows(query, variant, int(revision)):
        text = text[:head] + middle + text[len(text) - tail :]
    return text


def take_from_history(rows: Rows) -> None:
    """Up to format 2, each step held the whole recipe before and after it."""
    for (variant,) in rows("SELECT id FROM variants"):
        text = ""
        for (step,) in rows("SELECT id FROM history WHERE variant = ? ORDER BY id", variant):
            for side in ("before", "after"):
                if whole := rows(f"SELECT {side} FROM history WHERE id = ?", step)[0][0]:
                    number, text = append(rows, variant, text, whole), whole
                    rows(f"UPDATE history SET {side} = ? WHERE id = ?", number, step)
        append(rows, variant, text, rows("SELECT recipe FROM variants WHERE id = ?", variant)[0][0])


def stored_recipe(text: str) -> Recipe:
    def parse() -> Recipe:
        recipe = Recipe.from_toml(text)
        return recipe.model_copy(update={"edits": tuple(map(_first_seen, recipe.edits))})

    return _recipes.get_or_compute(text, parse)


def stored_text(recipe: Recipe) -> str:
    """TOML with the masks and edits last, so that one more differs only by itself."""
    if len(_texts) > MOST_EDITS:
        _texts.clear()
    parts = [recipe.model_copy(update={"masks": (), "edits": ()}).to_toml()]
    if recipe.edits:
        parts[0] = parts[0].replace("\nedits = []\n", "\n", 1)
    for name in ("masks", "edits"):
        for item in getattr(recipe, name):
            if (known := _texts.get(id(item))) is None:
                known = _texts[id(item)] = item, as_toml_item(name, item)
            parts.append(known[1])
    _recipes.get_or_compute(text := "".join(parts), lambda: recipe)
    return text


@lru_cache(maxsize=MOST_EDITS)
def _first_seen(edit: Edit) -> Edit:
    return edit
