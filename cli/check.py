from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from .options import Inputs, RecipeOption, ThreadsOption, named_recipe, with_inputs
from .terminal import NEEDS_ATTENTION, announce_compiling, printable, progress_bar


@with_inputs
def check(
    inputs: Inputs,
    path: Annotated[Path, Argument(metavar="INPUT", help="A recording: a file or a folder.")],
    as_json: Annotated[bool, Option("--json", help="Print the report for a script.")] = False,
    recipe: RecipeOption = "auto",
    threads: ThreadsOption = None,
) -> None:
    """Say whether a site is worth keeping, and what to mend. It exits 1 if it needs attention."""
    from ..core.checks.assessment import assess
    from ..core.processing.event_cube import EventCube
    from ..core.support.scheduling import Runner
    from ..data.report.site_check import report_json, report_text
    from ..data.running.cube_cache import uncached_cubes

    announce_compiling()
    chosen = named_recipe(recipe)
    cube = EventCube(inputs.files(path).open(), uncached_cubes)
    with progress_bar() as progress:
        result = cube.result(chosen, Runner(threads, progress=progress)).transfer_function
    assessment = assess(result)
    print(
        report_json(result, assessment) if as_json else printable(report_text(result, assessment))
    )
    if assessment.decision != "keep":
        raise Exit(NEEDS_ATTENTION)
