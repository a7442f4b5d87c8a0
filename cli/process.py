from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..core.support.errors import OutputError
from .options import (
    Inputs,
    KeepUnusableOption,
    RecipeOption,
    ThreadsOption,
    named_recipe,
    with_inputs,
)
from .terminal import announce_compiling, progress_bar, warn


@with_inputs
def process(
    inputs: Inputs,
    path: Annotated[Path, Argument(metavar="INPUT", help="A recording: a file or a folder.")],
    output: Annotated[
        list[Path],
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help=".edi .xml .zss .j .csv .nc .png .pdf; repeatable.",
        ),
    ],
    recipe: RecipeOption = "auto",
    events: Annotated[
        Path | None, Option(metavar="FILE", help="Also write each event's statistics: .csv .nc.")
    ] = None,
    base: Annotated[
        Path | None,
        Option(metavar="INPUT", help="The station that an inter-station function starts from."),
    ] = None,
    rotate: Annotated[
        float | None,
        Option(min=-360, max=360, metavar="DEGREES", help="Turn x this far east of north."),
    ] = None,
    keep_unusable: KeepUnusableOption = False,
    threads: ThreadsOption = None,
) -> None:
    """Turn a recording into a transfer function."""
    from ..core.checks.quality import summarize
    from ..core.processing.event_cube import EventCube
    from ..core.support.scheduling import Runner
    from ..data.results import check_destination, format_notes, render_events, render_result
    from ..data.running.cube_cache import uncached_cubes
    from ..data.support.whole_files import write_together

    announce_compiling()
    files = inputs.files(path)
    chosen = named_recipe(recipe)
    if rotate is not None:
        chosen = chosen.changed(rotation=rotate)
    for destination in output:
        check_destination(destination)
    if events:
        check_destination(events, events=True)
        if events.resolve() in map(Path.resolve, output):
            raise OutputError(f"-o and --events both name {events}. Give each its own file.")
    files.refuse_to_overwrite([*output, *filter(None, [events])], base)
    cube = EventCube(files.open(base), uncached_cubes)
    with progress_bar() as progress:
        runner = Runner(threads, progress=progress)
        result = cube.result(chosen, runner).transfer_function
        tables = cube.event_tables(chosen, runner) if events else None
    for note in result.notes:
        warn(note)
    # All are rendered before any is written, so that a fault leaves no part of the output.
    contents = {
        file: render_result(result, file.suffix, keep_unusable=keep_unusable) for file in output
    }
    if events and tables is not None:
        contents[events] = render_events(tables, events.suffix)
    write_together(contents)
    for note in dict.fromkeys(n for file in output for n in format_notes(result, file.suffix)):
        warn(note)
    warn(f"{summarize(result)} Wrote {', '.join(map(str, contents))}.", "")
