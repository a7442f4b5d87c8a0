"""Putting the solutions of all periods together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from ..checks.quality import polarity_warning, quality
from ..checks.verdicts import judge
from ..estimators.steady_noise.estimator import STEADY_FIELD
from ..recipes.recipe import Recipe
from ..sounding.solution import Solution
from ..sounding.transfer_function import TransferFunction
from ..spectra.bands import Band
from ..spectra.cubes import Cubes
from .channel_roles import WITHOUT_REMOTE

Solutions = Mapping[tuple[Band, str], Solution]
FALLBACKS = (WITHOUT_REMOTE, STEADY_FIELD)


@dataclass(frozen=True, eq=False)
class Result:
    """`bands` are the curve's periods. `overlap` has those that lost to another sample rate."""

    recipe: Recipe
    bands: tuple[Band, ...]
    solutions: Solutions
    transfer_function: TransferFunction
    overlap: TransferFunction | None

    @property
    def quality(self) -> float:
        return quality(self.transfer_function)


def assemble(cubes: Cubes, recipe: Recipe, outputs: Sequence[str], solutions: Solutions) -> Result:
    plan = cubes.plan
    primary = tuple(band for band in plan.bands if band.primary)
    spare = [band for band in plan.bands if not band.primary]
    curve = _curve(cubes, primary, outputs, solutions)
    notes = (
        *plan.site.notes,
        *plan.notes,
        *cubes.notes,
        _rate_note(primary),
        *_failure_notes(primary, outputs, solutions),
        polarity_warning(curve),
    )
    remote = plan.site.remote if any(o.referenced for o in solutions.values()) else None
    curve = replace(
        curve,
        recipe=recipe.to_toml(),
        notes=tuple(filter(None, notes)),
        remote=remote.station.name if remote else "",
    )
    overlap = _curve(cubes, spare, outputs, solutions) if spare else None
    return Result(recipe, primary, solutions, curve, overlap)


def _curve(
    cubes: Cubes, bands: Sequence[Band], outputs: Sequence[str], solutions: Solutions
) -> TransferFunction:
    periods = np.array([band.period for band in bands])
    table = [[solutions[band, output] for output in outputs] for band in bands]
    judged = judge(periods, {name: [solutions[band, name] for band in bands] for name in outputs})
    verdicts = list(zip(*judged.values(), strict=True))
    return TransferFunction.from_arrays(
        cubes.plan.site.local.station,
        periods,
        outputs,
        [[o.estimate.row for o in row] for row in table],
        [[o.estimate.variance for o in row] for row in table],
        rotation=cubes.plan.rotation,
        sample_rate=[band.level.recorded_rate for band in bands],
        covariance=[[o.estimate.covariance[0, 1] for o in row] for row in table],
        coherence=[[o.estimate.coherence for o in row] for row in table],
        events=[[o.events for o in row] for row in table],
        kept=[[o.kept for o in row] for row in table],
        verdict=[[verdict.rating for verdict in row] for row in verdicts],
        reason=[
            [
                "; ".join(part.rstrip(".") for part in (verdict.reason, *o.notes) if part)
                for verdict, o in zip(*rows, strict=True)
            ]
            for rows in zip(verdicts, table, strict=True)
        ],
    )


def _rate_note(bands: Sequence[Band]) -> str | None:
    spans = [(r, list(some)) for r, some in groupby(bands, lambda b: b.level.recorded_rate)]
    if len(spans) == 1:
        return None
    listed = ", ".join(f"{b[0].period:.3g} to {b[-1].period:.4g} s from {r:g} Hz" for r, b in spans)
    return f"Where sample rates overlap, the one with more data is used: {listed}."


def _failure_notes(
    bands: Sequence[Band], outputs: Sequence[str], solutions: Solutions
) -> list[str]:
    notes = []
    for output in outputs:
        curve = [solutions[band, output] for band in bands]
        causes = [o.failure or next((n for n in FALLBACKS if n in o.notes), "") for o in curve]
        for cause in dict.fromkeys(filter(None, causes)):
            notes.append(
                f"{output.capitalize()}, at {causes.count(cause)} of {len(bands)} periods: "
                f"{cause.rstrip('.')}."
            )
    return notes
