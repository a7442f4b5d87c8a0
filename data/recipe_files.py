"""Finding the recipe that a user names."""

import warnings
from pathlib import Path

from ..core.recipes.builtin import NAMES, builtin_recipe
from ..core.recipes.recipe import Recipe
from ..core.support.errors import Message, RecipeError
from ..core.support.settings import unknown
from .results import RESULT_SUFFIXES
from .support.faults import reading
from .text.decode import LEGACY, decode_text, encoding_of

MOST_BYTES = 2**24


def load_recipe(source: str | Path) -> Recipe:
    """A recipe: every setting by which a recording is processed.

    Args:
        source: A TOML file, a result that mtsift wrote, or one of the names auto, robust,
            least-squares, weckmann, platz, chen, smirnov and parnian.
    """
    recipe, notes = read_recipe(source)
    for note in notes:
        warnings.warn(note, UnicodeWarning, stacklevel=2)
    return recipe


def read_recipe(source: str | Path) -> tuple[Recipe, list[str]]:
    """With the warnings about its file."""
    if isinstance(source, str) and source in NAMES:
        return builtin_recipe(source), []
    path = Path(source)
    if not path.is_file():
        raise RecipeError(f"{unknown('recipe', str(source), NAMES)} No such file exists either.")
    try:
        if path.suffix.lower() in RESULT_SUFFIXES:
            return Recipe.from_toml(_stored_in(path)), []
        with reading(path), path.open("rb") as stream:
            raw = stream.read(MOST_BYTES + 1)
        if len(raw) > MOST_BYTES:
            raise RecipeError(f"a recipe may have {MOST_BYTES // 2**20} MiB. Is it a recording?")
        recipe = Recipe.from_toml(decode_text(raw, str(path)))
        recipe.require_few_splices()
    except RecipeError as error:
        raise RecipeError(path, ": ", error.message) from None
    if encoding_of(raw) == LEGACY and not recipe.to_toml().isascii():
        return recipe, [
            Message(
                path,
                " is not in UTF-8, so its notes are read as Western European text and may be "
                "garbled. Save it as UTF-8.",
            )
        ]
    return recipe, []


def _stored_in(path: Path) -> str:
    from .results import read_result

    if not (text := read_result(path).recipe):
        raise RecipeError("it holds no recipe. Give a result that mtsift wrote, or a TOML file.")
    return text
