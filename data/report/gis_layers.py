"""The result that stands for each station of a project, and its layers for a GIS."""

from ...core.processing.event_cube import DEFAULT_RUNNER
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import Cancelled, MtsiftError
from ...core.support.scheduling import Runner
from ..project.overview import Overview
from ..project.processing import Processing
from ..review.decisions import UNDECIDED
from ..survey.arrows import Convention
from ..survey.geojson import MappedStation, render_layers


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


def gis_files(
    processing: Processing, convention: Convention, runner: Runner = DEFAULT_RUNNER
) -> tuple[dict[str, bytes], list[str]]:
    """With notes. There are no files while no station has a place."""
    overview, results = leading_results(processing, runner)
    stations = []
    for row in overview.rows:
        if place := row.deployment.place:
            result, summary = results[row.id], row.summary
            facts = {
                "variant": row.variant_name,
                "data": "recording" if row.has_samples else "finished result",
                "elevation_m": place.elevation,
                "quality": round(summary.quality) if summary else None,
                "shortest_period_s": summary.period[0] if summary else None,
                "longest_period_s": summary.period[-1] if summary else None,
                "findings": "; ".join(summary.findings) if summary else "",
            }
            # Users filter these files by the word that they have always had.
            review = "draft" if row.review == UNDECIDED else row.review
            labels = {"station": row.name, "review": review}
            shown = (
                result if isinstance(result, TransferFunction) and not row.is_discarded else None
            )
            stations.append(MappedStation(place, shown, labels, facts))
    if not stations:
        return {}, []
    unplaced = ", ".join(row.name for row in overview.rows if not row.deployment.place)
    notes = [f"Not in the GeoJSON files, for want of coordinates: {unplaced}."] if unplaced else []
    return render_layers(stations, convention), notes
