"""The recipes that a project stores, of which every step of the history has another.

They share their edits, and each edit is written once: or the cost of one more would grow with all.
"""

from functools import lru_cache

from ...core.recipes.masks import ValueMask
from ...core.recipes.recipe import Recipe, as_toml_item
from ...core.selection.edits import Edit
from ...core.support.cache import Cache

MOST_EDITS = 32_768  # some tens of MiB; a recipe's other settings weigh about as much as 30
_recipes = Cache(MOST_EDITS, lambda recipe: 30 + len(recipe.edits) + len(recipe.masks))
_texts: dict[int, tuple[Edit | ValueMask, str]] = {}  # by identity: hashing a lasso takes long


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
