from pathlib import Path
from typing import Annotated

from typer import Argument

from ..data.support.wording import for_terminal
from .options import Inputs, with_inputs
from .terminal import printable


@with_inputs
def info(
    inputs: Inputs,
    path: Annotated[Path, Argument(metavar="INPUT", help="A recording: a file or a folder.")],
) -> None:
    """Show what was found in a recording, and how it will be calibrated."""
    from ..data.readers.description import describe
    from ..data.readers.opening import open_uncalibrated

    files = inputs.files(path)
    for station in files.each_station():
        _show(describe(open_uncalibrated(station.path, station.options)))
    for remote in files.remotes:
        _show("Remote reference\n" + describe(files.open_uncalibrated_partner(remote)[0]))


def _show(description: str) -> None:
    print(printable(for_terminal(description)))
