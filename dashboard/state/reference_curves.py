"""What can lie behind the open station's curve: neighbours, other programs' results, and D+."""

from dataclasses import dataclass, field

import xarray as xr

from ...core.sounding.dplus import check_consistency
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.scheduling import Runner
from ...data.survey.summaries import CurveSummary
from .comparison import in_axes
from .tab import Tab

DIAGONALS, DPLUS, OVERLAYS = "Diagonals", "D+ fit", "Other programs' results"
NEIGHBOURS, TRUTH, FIXED_AXES = "Neighbours", "True curve", "The survey's axes"


@dataclass(frozen=True, eq=False)
class ReferenceCurves:
    """`neighbours` are by their leading variants with x north, under their names and distances."""

    neighbours: dict[str, CurveSummary] = field(default_factory=dict)
    overlays: list[tuple[str, TransferFunction]] = field(default_factory=list)
    dplus: xr.Dataset | None = None


def follow_reference_curves(tab: Tab) -> None:
    """Keep `tab.reference_curves` in line with its layers."""

    def update() -> None:
        station, curves, layers, overview = tab.station, tab.curves, tab.layers, tab.overview
        names = tab.project.overlays.of(station.id) if station and OVERLAYS in layers else {}
        if not (station and curves and (names or layers & {DPLUS, NEIGHBOURS})):
            tab.jobs.cancel("reference_curves")
            tab.reference_curves = None
            return

        def work(_: Runner) -> ReferenceCurves:
            result, listed = curves.result.transfer_function, overview and overview.rows
            near = []
            if overview and NEIGHBOURS in layers and station.id in (r.id for r in listed or ()):
                near = overview.neighbours(station.id)
            turn = result.x_azimuth
            return ReferenceCurves(
                {f"{row.name} ({far:.2g} km)": row.summary for row, far in near if row.summary},
                [(name, in_axes(tab.project.overlays.get(at), turn)) for at, name in names.items()],
                check_consistency(result) if DPLUS in layers else None,
            )

        tab.jobs.submit(
            "reference_curves", work, lambda c: setattr(tab, "reference_curves", c), quietly=True
        )

    tab.layers = frozenset([OVERLAYS])
    tab.on("layers curves overview", update)
