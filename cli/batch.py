from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from .options import (
    Inputs,
    KeepUnusableOption,
    RecipeOption,
    SchedulerOption,
    SheetOption,
    ThreadsOption,
    named_recipe,
    with_inputs,
)
from .terminal import SOME_FAILED, announce_compiling, progress_bar, warn


@with_inputs
def batch(
    inputs: Inputs,
    output: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="For the EDI files and summary.csv.")
    ],
    paths: Annotated[
        list[Path] | None,
        Argument(metavar="INPUT...", help="Recordings or archives; with --array, or their folder."),
    ] = None,
    array: Annotated[
        bool, Option("--array", help="Give each station the others as remotes.")
    ] = False,
    sheet: SheetOption = None,
    recipe: RecipeOption = "auto",
    scheduler: SchedulerOption = None,
    keep_unusable: KeepUnusableOption = False,
    threads: ThreadsOption = None,
) -> None:
    """Process many stations. Run it again, and it does only what is not yet done."""
    from ..data.running.batch import SUMMARY, Batch
    from ..data.running.cluster import connect

    announce_compiling()
    stations = inputs.stations(paths or [], sheet, array or bool(sheet), output)
    work = Batch(stations, named_recipe(recipe), output, keep_unusable)
    failed = 0
    with ExitStack() as stack:
        client = stack.enter_context(connect(scheduler)) if scheduler else None
        for choice in work.as_array(client, threads) if array else ():
            warn(f"{choice}.", "")
        progress = stack.enter_context(progress_bar())
        for done, report in enumerate(work.run(client, threads), 1):
            failed += bool(report.error)
            place = f"[{done}/{len(work.jobs)}]"
            if report.error:
                warn(f"{place} {report.input}: {report.error}", "error")
            else:
                found = f" Findings: {report.findings}." if report.findings else ""
                warn(
                    f"{place} {report.summary}{found}{' (done before)' if report.resumed else ''}",
                    "",
                )
            if progress:
                progress("Stations", done, len(work.jobs))
    warn(f"{len(work.jobs) - failed} stations done, {failed} failed; see {output / SUMMARY}.", "")
    if failed:
        raise Exit(SOME_FAILED)
