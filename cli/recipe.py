from typing import Annotated

from typer import Argument, echo

from .options import named_recipe


def recipe(
    source: Annotated[
        str, Argument(metavar="NAME|FILE", help="A built-in recipe, or a file that holds one.")
    ],
) -> None:
    """Print a recipe as TOML, with every setting spelled out, to start one's own from."""
    # TOML is UTF-8, whatever the terminal's code page.
    echo(named_recipe(source).to_toml().encode(), nl=False)
