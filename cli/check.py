from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ..core.support.errors import InputError
from .options import Inputs, ThreadsOption, named_recipe, with_inputs
from .terminal import (
    INPUT_FAULT,
    NEEDS_ATTENTION,
    announce_compiling,
    printable,
    progress_bar,
    warn,
)

if TYPE_CHECKING:
    from ..core.sounding.transfer_function import TransferFunction

# The input options that correct an imported transfer function. The others need samples.
FOR_RESULTS = ("station", "flip", "declination", "place", "header")


@with_inputs
def check(
    inputs: Inputs,
    path: Annotated[
        Path,
        Argument(
            metavar="INPUT|RESULT", help="A recording, a result file, or a folder of results."
        ),
    ],
    band: Annotated[
        str | None, Option(metavar="SHORTEST,LONGEST", help="The acceptance band, in seconds.")
    ] = None,
    tolerance: Annotated[
        str | None, Option(metavar="PERCENT", help="The largest mean error that passes; 5.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the report for a script.")] = False,
    recipe: Annotated[
        str | None, Option(metavar="NAME|FILE", help="As for process; auto for a recording.")
    ] = None,
    threads: ThreadsOption = None,
) -> None:
    """Say whether a site is worth keeping, and what to mend. It exits 1 if it needs attention."""
    from ..core.checks.assessment import assess
    from ..data.project.adding import results_at
    from ..data.report.site_check import report_json, report_text
    from ..data.store.result_files import is_result_file
    from ..data.survey.acceptance import typed_band, typed_tolerance

    periods = None if band is None else typed_band(band)
    percent = None if tolerance is None else typed_tolerance(tolerance)
    announce_compiling()
    if results_at(path) if path.is_dir() else is_result_file(path, inputs.station):
        results, unread = _imported(inputs, path, recipe)
    else:
        results, unread = [_processed(inputs, path, recipe, threads)], False
    found = [assess(result, periods, percent) for result in results]
    if as_json:
        is_one = len(found) == 1 and not unread and (path.is_file() or not results_at(path))
        print(report_json(found[0] if is_one else found))
    else:
        is_stated = bool(periods or percent)
        print(printable("\n\n".join(report_text(one, is_stated) for one in found)))
    if unread:
        raise Exit(INPUT_FAULT)
    if any(one.decision != "keep" for one in found):
        raise Exit(NEEDS_ATTENTION)


def _processed(
    inputs: Inputs, path: Path, recipe: str | None, threads: int | None
) -> "TransferFunction":
    from ..core.processing.event_cube import EventCube
    from ..core.recipes.builtin import DEFAULT
    from ..core.support.scheduling import Runner
    from ..data.running.cube_cache import uncached_cubes

    chosen = named_recipe(DEFAULT if recipe is None else recipe)
    cube = EventCube(inputs.files(path).open(), uncached_cubes)
    with progress_bar() as progress:
        return cube.result(chosen, Runner(threads, progress=progress)).transfer_function


def _imported(
    inputs: Inputs, path: Path, recipe: str | None
) -> tuple[list["TransferFunction"], bool]:
    """As a project takes them; and whether one of several could not be read."""
    from ..core.processing.imported_curve import AS_IMPORTED, require_finishing_only
    from ..data.project.adding import each_result_apart, modem_files_passed_over
    from ..data.project.station_kinds import imported_curve
    from ..data.store.result_files import ResultFile

    given = (field.name for field in fields(inputs) if getattr(inputs, field.name) is not None)
    if unusable := [f"--{name.replace('_', '-')}" for name in given if name not in FOR_RESULTS]:
        raise InputError(
            path,
            f" holds imported transfer functions and no samples, so {', '.join(unusable)} cannot "
            f"be used. These can: {', '.join(f'--{name}' for name in FOR_RESULTS)}.",
        )
    chosen = AS_IMPORTED if recipe is None else named_recipe(recipe)
    require_finishing_only(chosen, path.name)
    for note in modem_files_passed_over(path):
        warn(note)
    stations, results = each_result_apart(inputs.files(path)), []
    for files in stations:
        try:
            curve = imported_curve(ResultFile(files.path, files.options))
            results.append(curve.result(chosen).transfer_function)
        except InputError as error:
            if len(stations) == 1:
                raise
            warn(str(error), "error")
    return results, len(results) < len(stations)
