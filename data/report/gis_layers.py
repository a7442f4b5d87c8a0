"""What the map shows of a project, as GeoJSON."""

from ...core.processing.event_cube import DEFAULT_RUNNER
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.scheduling import Runner
from ..project.processing import Processing
from ..review.decisions import UNDECIDED
from ..survey.arrows import Convention
from ..survey.geojson import MappedStation, render_layers
from .leading_results import leading_results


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
    notes = [f"Not in the GeoJSON files, for want of coordinates: {unplaced}."] * bool(unplaced)
    return render_layers(stations, convention), notes
