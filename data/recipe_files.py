"""Finding the recipe that a user names."""

from pathlib import Path

from ..core.recipes.builtin import NAMES, builtin_recipe
from ..core.recipes.recipe import Recipe
from ..core.support.errors import RecipeError
from ..core.support.validation import unknown
from .exports import RESULT_FORMATS
from .text.decode import read_text


def load_recipe(source: str | Path) -> Recipe:
    """A built-in recipe by its name, a TOML file, or the recipe stored in an exported result."""
    if isinstance(source, str) and source in NAMES:
        return builtin_recipe(source)
    path = Path(source)
    if not path.is_file():
        raise RecipeError(f"{unknown('recipe', str(source), NAMES)} No such file exists either.")
    try:
        return Recipe.from_toml(_recipe_text(path))
    except RecipeError as error:
        raise RecipeError(f"{path}: {error}") from None


def _recipe_text(path: Path) -> str:
    if path.suffix.lower() not in RESULT_FORMATS:
        return read_text(path)
    from .results import read_result

    if not (text := read_result(path).recipe):
        raise RecipeError("it holds no recipe. Give a result that mtsift wrote, or a TOML file.")
    return text
