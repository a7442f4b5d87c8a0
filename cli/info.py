from pathlib import Path
from typing import Annotated

from typer import Argument

from .options import Inputs, with_inputs


@with_inputs
def info(
    inputs: Inputs,
    path: Annotated[Path, Argument(metavar="INPUT", help="A recording: a file or a folder.")],
) -> None:
    """Show what was found in a recording, and how it will be calibrated."""
    from ..data.readers.description import describe

    for station in inputs.files(path).each_station():
        print(describe(station.open_local()))
    for remote in inputs.files(path).open_remotes():
        print(f"Remote reference\n{describe(remote)}")
