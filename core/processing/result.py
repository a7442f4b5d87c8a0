"""Putting the solutions of all periods together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from ..checks.curve.row_curve import RowCurve
from ..checks.findings import find_all
from ..checks.gaps import explain_gaps
from ..checks.phrases import period_range, sensors
from ..checks.quality import quality
from ..checks.recording.diagnosis import Diagnosis
from ..checks.verdicts import LeftOut, Verdicts, judge
from ..estimators.steady_noise.estimator import STEADY_FIELD
from ..estimators.vetting import Vetting
from ..recipes.recipe import Recipe
from ..sounding.finding import as_note
from ..sounding.precision import leading_element
from ..sounding.solution import Solutions
from ..sounding.transfer_function import TransferFunction
from ..spectra.band_choice import bands_of
from ..spectra.bands import Band
from ..spectra.cubes import Cubes
from .chosen_by_z import HELD, choice_findings, no_sharper
from .solving import WITHOUT_REMOTE

SINGLE_SITE_ONLY = "The admittance is a single-site estimate, so the remote is not used."
FALLBACKS = (WITHOUT_REMOTE, STEADY_FIELD)


@dataclass(frozen=True, eq=False)
class Result:
    """`bands` are the curve's periods. `overlap` has those that lost to another sample rate.

    `processed` is the curve before the rotation, splices and masks, and `unmasked` before the last.
    """

    recipe: Recipe
    bands: tuple[Band, ...]
    solutions: Solutions
    transfer_function: TransferFunction
    overlap: TransferFunction | None
    processed: TransferFunction
    unmasked: TransferFunction

    @cached_property
    def quality(self) -> float:
        return quality(self.transfer_function)

    def bands_of(self, output: str) -> tuple[Band, ...]:
        """Those that gave this output. They are `bands`, unless the station's runs differ."""
        return bands_of(output, [band for band, name in self.solutions if name == output])


def assemble(
    cubes: Cubes, recipe: Recipe, outputs: Sequence[str], solutions: Solutions,
    diagnosis: Diagnosis, vetting: Vetting, left_out: LeftOut, unchosen: Solutions | None,
) -> Result:  # fmt: skip
    """`unchosen` are the solutions without the recipe's choices by Z, if it makes any."""
    plan, local = cubes.plan, cubes.plan.site.local
    primary = tuple(band for band in plan.bands if band.primary)
    spare = _spare_bands(plan.bands)
    used_bands = {name: bands_of(name, plan.bands) for name in outputs}
    spare_bands = dict.fromkeys(outputs, spare)
    solutions = no_sharper(solutions, unchosen) if unchosen else solutions
    curves = _row_curves(primary, used_bands, solutions)
    others = _row_curves(spare, spare_bands, solutions)
    findings, marks = find_all(cubes, diagnosis, curves, solutions)
    verdicts = judge(curves, findings, marks, left_out)
    of_others = judge(others, findings, {}, left_out) if spare else {}
    explained = curves
    if unchosen:
        explained = _row_curves(primary, used_bands, unchosen)
        earlier, marks = find_all(cubes, diagnosis, explained, unchosen)
        _hold(verdicts, judge(explained, earlier, marks, left_out))
        if spare:
            _hold(
                of_others, judge(_row_curves(spare, spare_bands, unchosen), earlier, {}, left_out)
            )
        # What the choice hides is still there, and the verdicts still rest on it.
        known = {(f.kind, f.station) for f in earlier}
        findings = [*earlier, *(f for f in findings if (f.kind, f.station) not in known)]
        findings += choice_findings(solutions, unchosen)
    findings += explain_gaps(cubes, explained, verdicts, findings)
    notes = (
        *plan.site.notes,
        *plan.notes,
        *cubes.notes,
        _rate_note(primary),
        *_stand_in_notes(used_bands),
        *_failure_notes(curves),
        SINGLE_SITE_ONLY if plan.site.remotes and recipe.use_remote and not vetting else None,
        *map(as_note, findings),
    )
    referenced = {band for (band, _), solution in solutions.items() if solution.referenced}
    used = {names for band in referenced for names, one in vetting[band].items() if one.is_used}
    curve = replace(
        _curve(cubes, primary, curves, verdicts),
        recipe=recipe.to_toml(),
        notes=tuple(filter(None, notes)),
        remote=", ".join(sorted(plan.site.partners[names].station.name for names in used)),
        findings=tuple(findings),
        recorded_ns=(local.start_ns, local.end_ns) if local.has_times else None,
    )
    overlap = _curve(cubes, spare, others, of_others) if spare else None
    return Result(recipe, primary, solutions, curve, overlap, curve, curve)


def _hold(verdicts: Mapping[str, Verdicts], earlier: Mapping[str, Verdicts]) -> None:
    for name, own in verdicts.items():
        own.hold_to(earlier[name], HELD)


def _spare_bands(bands: Sequence[Band]) -> list[Band]:
    """One for each period and sample rate that the curve does not name."""
    each = {(band.period, band.level.recorded_rate): band for band in bands}
    each |= {(band.period, band.level.recorded_rate): band for band in bands if band.primary}
    return [band for band in each.values() if not band.primary]


def _row_curves(
    bands: Sequence[Band], by_output: Mapping[str, Sequence[Band]], solutions: Solutions
) -> dict[str, RowCurve]:
    periods = np.array([band.period for band in bands])
    return {
        name: RowCurve(name, periods, [solutions[band, name] for band in own])
        for name, own in by_output.items()
    }


def _curve(
    cubes: Cubes,
    bands: Sequence[Band],
    curves: Mapping[str, RowCurve],
    verdicts: Mapping[str, Verdicts],
) -> TransferFunction:
    outputs = list(curves)
    table = list(zip(*(curve.solutions for curve in curves.values()), strict=True))
    ranks = np.stack([verdicts[name].rank for name in outputs], axis=1)
    ratings = np.stack([verdicts[name].rating for name in outputs], axis=1)
    reasons = np.stack([verdicts[name].reason for name in outputs], axis=1)
    for (period, output, column), reason in np.ndenumerate(reasons):
        parts = (reason, *table[period][output].notes)
        reasons[period, output, column] = "; ".join(part.rstrip(".") for part in parts if part)
    leading = leading_element(outputs, ranks)
    return TransferFunction.from_arrays(
        cubes.plan.site.local.station,
        [band.period for band in bands],
        outputs,
        [[o.estimate.row for o in row] for row in table],
        [[o.estimate.variance for o in row] for row in table],
        rotation=cubes.plan.rotation,
        sample_rate=[band.level.recorded_rate for band in bands],
        covariance=[[o.estimate.covariance[0, 1] for o in row] for row in table],
        coherence=np.transpose([curve.coherence for curve in curves.values()]),
        events=[[o.events for o in row] for row in table],
        kept=[[o.kept for o in row] for row in table],
        element_verdict=ratings,
        element_reason=reasons.astype(str),
        verdict=np.take_along_axis(ratings, leading, 2)[..., 0],
        reason=np.take_along_axis(reasons, leading, 2)[..., 0].astype(str),
    )


def _rate_note(bands: Sequence[Band]) -> str | None:
    spans = [(r, list(some)) for r, some in groupby(bands, lambda b: b.level.recorded_rate)]
    if len(spans) == 1:
        return None
    listed = ", ".join(f"{b[0].period:.3g} to {b[-1].period:.4g} s from {r:g} Hz" for r, b in spans)
    return f"Where sample rates overlap, the one with more data is used: {listed}."


def _stand_in_notes(by_output: Mapping[str, Sequence[Band]]) -> list[str]:
    outputs: dict[str, list[str]] = {}
    for name, bands in by_output.items():
        others = (band for band in bands if not band.primary)
        for rate, some in groupby(others, lambda band: band.level.recorded_rate):
            periods = [band.period for band in some]
            source = f"{period_range(periods[0], periods[-1])}: taken from the runs at {rate:g} Hz"
            outputs.setdefault(source, []).append(name)
    return [f"{sensors(names)}, {source} that have data." for source, names in outputs.items()]


def _failure_notes(curves: Mapping[str, RowCurve]) -> list[str]:
    affected: dict[tuple[str, int, int], list[str]] = {}
    for output, curve in curves.items():
        causes = [
            o.failure or next((n for n in FALLBACKS if n in o.notes), "") for o in curve.solutions
        ]
        for cause in dict.fromkeys(filter(None, causes)):
            affected.setdefault((cause, causes.count(cause), len(causes)), []).append(output)
    return [
        f"{sensors(names)}, at {count} of {periods} periods: {cause.rstrip('.')}."
        for (cause, count, periods), names in affected.items()
    ]
