"""Reading the recipes that a project stores, of which every step of the history has another."""

from functools import lru_cache

from ...core.recipes.recipe import Recipe
from ...core.selection.edits import Edit
from ...core.support.cache import Cache

MOST_EDITS = 32_768  # some tens of MiB; a recipe's other settings weigh about as much as 30
_recipes = Cache(MOST_EDITS, lambda recipe: 30 + len(recipe.edits) + len(recipe.masks))


def stored_recipe(text: str) -> Recipe:
    """Revisions share their edits: with a copy each, memory would grow as their number squared."""

    def parse() -> Recipe:
        recipe = Recipe.from_toml(text)
        return recipe.model_copy(update={"edits": tuple(map(_first_seen, recipe.edits))})

    return _recipes.get_or_compute(text, parse)


@lru_cache(maxsize=MOST_EDITS)
def _first_seen(edit: Edit) -> Edit:
    return edit
