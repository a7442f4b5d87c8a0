"""The result that stands for each station of a project."""

from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import Cancelled, MtsiftError
from ...core.support.scheduling import Runner
from ..project.overview import Overview
from ..project.processing import Processing


def leading_results(
    processing: Processing, runner: Runner
) -> tuple[Overview, dict[int, TransferFunction | MtsiftError]]:
    """By station: the approved numbers, or else today's, or else why there are none."""
    project = processing.project
    known: dict[int, TransferFunction | MtsiftError] = {}

    def result_of(variant: int) -> TransferFunction | MtsiftError:
        if variant not in known:
            try:
                known[variant] = processing.published(project.variants.get(variant), runner)
            except Cancelled:
                raise
            except MtsiftError as error:
                known[variant] = error
        return known[variant]

    for row in Overview.of(project).rows:  # first, since computing adds to the overview
        result_of(row.variant)
    overview = Overview.of(project)
    return overview, {row.id: result_of(row.variant) for row in overview.rows}
