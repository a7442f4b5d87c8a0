from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from .options import (
    Inputs,
    KeepUnusableOption,
    RecipeOption,
    SchedulerOption,
    ThreadsOption,
    named_recipe,
    with_inputs,
)
from .terminal import SOME_FAILED, announce_compiling, progress_bar, warn


@with_inputs
def batch(
    inputs: Inputs,
    paths: Annotated[
        list[Path], Argument(metavar="INPUT...", help="Recordings, or archives of several.")
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="For the EDI files and summary.csv.")
    ],
    recipe: RecipeOption = "auto",
    scheduler: SchedulerOption = None,
    keep_unusable: KeepUnusableOption = False,
    threads: ThreadsOption = None,
) -> None:
    """Process many stations. Run it again, and it does only what is not yet done."""
    from ..data.running.batch import SUMMARY, Batch
    from ..data.running.cluster import connect

    announce_compiling()
    work = Batch(
        [inputs.files(path) for path in paths], named_recipe(recipe), output, keep_unusable
    )
    failed = 0
    with ExitStack() as stack:
        client = stack.enter_context(connect(scheduler)) if scheduler else None
        progress = stack.enter_context(progress_bar())
        for done, report in enumerate(work.run(client, threads), 1):
            failed += bool(report.error)
            place = f"[{done}/{len(work.jobs)}]"
            if report.error:
                warn(f"{place} {report.input}: {report.error}", "error")
            else:
                warn(f"{place} {report.summary}{' (done before)' if report.resumed else ''}", "")
            if progress:
                progress("Stations", done, len(work.jobs))
    warn(f"{len(work.jobs) - failed} stations done, {failed} failed; see {output / SUMMARY}.", "")
    if failed:
        raise Exit(SOME_FAILED)
