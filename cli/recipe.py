from typing import Annotated

from typer import Argument


def recipe(
    source: Annotated[
        str, Argument(metavar="NAME|FILE", help="A built-in recipe, or a file that holds one.")
    ],
) -> None:
    """Print a recipe as TOML, with every setting spelled out, to start one's own from."""
    from ..data.recipe_files import load_recipe

    print(load_recipe(source).to_toml(), end="")
