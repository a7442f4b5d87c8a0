from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..core.support.errors import OutputError
from .options import Inputs, with_inputs
from .terminal import warn


@with_inputs
def sheet(
    inputs: Inputs,
    paths: Annotated[
        list[Path], Argument(metavar="INPUT...", help="A survey's folder, or its recordings.")
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The new sheet: .csv .xlsx.")
    ],
) -> None:
    """Write a field sheet from what the files say, for the crew to fill in."""
    from ..data.running.batch import stations_of
    from ..data.sheet.writing import render_sheet
    from ..data.support.whole_files import write_whole

    if output.exists():
        raise OutputError(
            f"{output} is there already, and may hold a crew's work. Name a new file."
        )
    named = inputs.stations(paths, None, True, output)
    stations = [station for files in named for station in stations_of(files)]
    write_whole(output, render_sheet(stations, output.parent, output.suffix))
    warn(f"Wrote {output} with {len(stations)} stations. Fill it in, and give it as --sheet.", "")
