"""The `mtsift` command. Each command imports what it needs, so that `--help` is quick."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from ..core.support.errors import MtsiftError
from ..core.support.version import VERSION
from .acceptance import acceptance
from .batch import batch
from .check import check
from .demo import demo
from .info import info
from .process import process
from .recipe import recipe
from .review import add, export, person
from .serve import serve
from .sheet import sheet
from .terminal import INPUT_FAULT, warn

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command()(process)
app.command()(check)
app.command()(serve)
app.command()(info)
app.command()(batch)
app.command()(sheet)
app.command()(recipe)
app.command()(add)
app.command()(person)
app.command()(acceptance)
app.command()(export)
app.command()(demo)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"mtsift {VERSION}")
        raise typer.Exit


@app.callback()
def _mtsift(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Magnetotelluric processing that shows which events to trust."""


def main() -> None:
    # dask has a thread on each core already. NumPy's own would only spin beside them.
    for library in ("OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # The imports make a great many lasting objects, which the collector would walk again and again.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a station's name may be outside its code page
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="mtsift")
    except MtsiftError as error:
        warn(str(error), "error")
        sys.exit(INPUT_FAULT)
