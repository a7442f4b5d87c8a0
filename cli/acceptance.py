from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from .review import ProjectArgument, open_project
from .terminal import announce_compiling, printable, progress_bar, warn

if TYPE_CHECKING:
    from ..data.project import Project
    from ..data.project.overview import Overview

UNSTATED = "default"


def acceptance(
    folder: ProjectArgument,
    band: Annotated[
        str | None,
        Option(
            metavar="SHORTEST,LONGEST",
            help=f"State the band, in seconds; '{UNSTATED}' is what most of the survey reaches.",
        ),
    ] = None,
    tolerance: Annotated[
        str | None,
        Option(metavar="PERCENT", help=f"State the largest mean error; '{UNSTATED}' is 5."),
    ] = None,
) -> None:
    """State a project's acceptance band and tolerance. With neither, list each station by them."""
    from ..data.project.overview import Overview
    from ..data.report.review_tables import outcome_list
    from ..data.support.folders import local_user
    from ..data.survey.acceptance import typed_band, typed_tolerance

    typed = (("band", band, typed_band), ("tolerance", tolerance, typed_tolerance))
    terms: dict[str, Any] = {
        name: None if text == UNSTATED else read(text)
        for name, text, read in typed
        if text is not None
    }
    project = open_project(folder)
    if not terms:
        return print(printable(outcome_list(_complete_overview(project))))
    project.terms.state(local_user(), **terms)
    overview = Overview.of(project)
    if not overview.acceptance.band_is_stated and not all(row.summary for row in overview.rows):
        warn("Some stations have no result yet, so the default band may still change.")
    return print(overview.acceptance)


def _complete_overview(project: "Project") -> "Overview":
    """Missing results are computed, and kept in the project, as the page does."""
    from ..core.support.errors import MtsiftError
    from ..data.project.overview import Overview
    from ..data.project.processing import Processing
    from ..data.support.wording import for_terminal

    announce_compiling()
    processing, faults = Processing(project), {}
    missing = [row for row in Overview.of(project).rows if row.summary is None]
    with progress_bar() as progress:
        for done, row in enumerate(missing):
            if progress:
                progress("Processing", done, len(missing))
            try:
                processing.transfer_function(project.variants.get(row.variant))
            except MtsiftError as error:
                faults[row.variant] = for_terminal(error.message)
    return Overview.of(project, faults=faults)
