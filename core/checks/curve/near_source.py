"""Periods that a near source rules.

Close to a grounded source, E is in phase with H and their ratio does not change with period: the
phase is 0 or 180 degrees, and the resistivity rises in proportion to period. One source also keeps
H to one direction. The earth has each of these marks now and then, so no single one decides.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...estimators.base import polarization_of
from ...recording.runs import COILS, Recording, main_run
from ...sounding.finding import DOUBTFUL, NO_SIGNAL, Effect, Finding, Remedy
from ...support.arrays import Floats, Mask
from ..phrases import during, leaving_out, moments, period_range, sensors
from ..recording.source_times import SourceTimes
from .row_curve import RowCurve, runs_of

MAX_NEAR_FIELD_PHASE = 12.0  # degrees from the real axis
FLAT_PHASE = 4.0  # a layered earth gets there only under a contrast of 1,000 or more
FADING_PHASE = 30.0
FLAT_SLOPE = 0.25  # of ln|Z| over ln(period); a uniform earth has -0.5
MAX_POLARIZED_RATIO = 0.02  # magnetic power across the main direction over that along it
MIN_POLARIZED_EVENTS = 24  # events; fewer may share a direction because one storm gave them all
SINGLE_SOURCE_COHERENCE = 0.95  # a coherence that two fields with different Z do not reach together
MOST_SPANS = 12  # in a remedy; `auto` is the better cure for more
MAX_SOURCE_RESIDUAL = 0.015  # unexplained power, beside a source, that may still be that source


@dataclass(frozen=True, eq=False)
class Marks:
    """Over one dipole's periods: where a source rules, and where one may have a part."""

    ruled: Mask
    possible: Mask
    beside: Mask


def mark_sources(dipoles: Mapping[str, RowCurve]) -> dict[str, Marks]:
    """A source that is proved on one dipole needs only its phase to be proved on the other."""
    alone = {name: _marks(curve, False) for name, curve in dipoles.items()}
    proved = np.logical_or.reduce([marks.ruled for marks in alone.values()])
    return {name: _marks(c, proved) for name, c in dipoles.items()} if proved.any() else alone


def _marks(curve: RowCurve, proved: Mask | bool) -> Marks:
    known = (curve.error < 0.6) & ((curve.coherence > 0.3) | curve.referenced)
    weaker = np.array([solution.estimate.weaker_input for solution in curve.solutions])
    many = np.array([solution.kept for solution in curve.solutions]) >= MIN_POLARIZED_EVENTS
    directed = known & (weaker < MAX_POLARIZED_RATIO)
    ruled, possible = np.zeros((2, len(known)), bool)
    main_phase = np.angle(curve.main**2, deg=True) / 2
    # With one direction of H only the row along it is known, and with a huge Zxx only the row.
    for phase, error in ((curve.phase, curve.error), (main_phase, curve.main_error)):
        near = known & (abs(phase) < MAX_NEAR_FIELD_PHASE) & (error < 0.6)
        for run in _runs_over_gaps(near, known):
            at = np.array([i for i in run if near[i]])
            if (directed[at] & (many[at] | (len(at) > 2))).any():
                ruled[at] = True
            elif not _is_the_earth(curve, phase, error, at):
                ruled[at] |= _is_flat(curve, phase, at)
                # By chance, a phase with a wide bar comes near the axis too.
                possible[at] |= abs(phase[at]) + 2 * np.degrees(error[at]) < FADING_PHASE
    ruled |= proved & known & (abs(curve.phase) < MAX_NEAR_FIELD_PHASE) & (curve.phase < FLAT_PHASE)
    ruled = _spread(ruled, _like_the_source(curve, ruled))
    for run in runs_of(directed & many):
        possible[run] |= len(run) > 1
    marked = ruled.copy()
    for run in runs_of(possible):
        marked[run] |= len(run) > 1
    return Marks(ruled, possible & ~ruled, _beside(curve, marked) & ~ruled & ~possible)


def source_findings(
    local: Recording, curves: Mapping[str, RowCurve], marks: Mapping[str, Marks],
    times: SourceTimes | None, rotation: float,
) -> Iterator[Finding]:  # fmt: skip
    ruled = {name: mark.ruled for name, mark in marks.items() if mark.ruled.any()}
    if not (ruled or times):
        return
    effects, evidence, sentences = [], {}, []
    azimuth = (
        None if times is None or times.azimuth is None else times.azimuth + _coil_azimuth(local)
    )
    periods = times.periods if times else (0.0, 0.0)
    if ruled:
        every = next(iter(curves.values())).periods
        either = np.logical_or.reduce(list(ruled.values()))
        periods = float(every[either][0]), float(every[either][-1])
        for name, where in ruled.items():
            for span in (_span(every, run) for run in runs_of(where)):
                # It is in H too, where it has an Hz of its own, far above the earth's.
                effects += [Effect(verdict=NO_SIGNAL, outputs=(name, "hz"), periods=span)]
                effects += [Effect(verdict=DOUBTFUL, periods=span)]
        name, where = next(iter(ruled.items()))
        stacks = [
            curves[name].solutions[i].estimate.stacked[1:3, 1:3]
            for i in np.flatnonzero(where).tolist()
        ]
        direction, weaker = polarization_of(np.sum([s / s.trace() for s in stacks], axis=0))
        azimuth = direction + rotation if weaker < 0.2 else azimuth
        sentences.append(
            f"A near source rules {sensors(ruled)} {period_range(*periods)}: E is in phase with H, "
            "and the resistivity rises in proportion to period."
        )
    advice = "Move the site away from the source, or add a distant remote"
    remedies = [Remedy(action=advice)] if ruled else []
    if times:
        subject = "It" if ruled else f"A near source, seen {period_range(*periods)},"
        sentences.append(f"{subject} {_when(local, times)}.")
        evidence["share_of_time"] = times.share
        if times.hours:
            hours = {"kind": "hours", "start": times.hours[1], "end": times.hours[0]}
            remedies.insert(0, Remedy(action="Keep the other hours", recipe={"criteria": [hours]}))
            evidence |= {"first_hour_utc": times.hours[0], "last_hour_utc": times.hours[1]}
        elif ruled and 0 < len(times.spans) <= MOST_SPANS:
            remedies.insert(0, leaving_out("Leave those times out", times.spans))
    if azimuth is not None:
        evidence["azimuth_degrees"] = azimuth % 180
        sentences.append(f"Its magnetic field keeps to {azimuth % 180:.0f} degrees east of north.")
    yield Finding(
        kind="near-source",
        title="near source",
        message=" ".join(sentences),
        channels=tuple(ruled or marks),
        periods=periods,
        times=moments(times.spans) if times else (),
        evidence=evidence,
        remedies=tuple(remedies),
        effects=tuple(effects),
    )


def _when(local: Recording, times: SourceTimes) -> str:
    if times.hours:
        return f"is on from {times.hours[0]:.0f} to {times.hours[1]:.0f} h UTC each day"
    if times.spans:
        return f"is on for {times.share:.0%} of the time, {during(local, times.spans)}"
    return "never stops, and prevails while the natural field is weak"


def _coil_azimuth(local: Recording) -> float:
    run = main_run(local, COILS)
    return (run.channels["hx"].azimuth or 0.0) + local.station.declination


def _span(periods: Floats, run: range) -> tuple[float, float]:
    return float(periods[run[0]]), float(periods[run[-1]])


def _runs_over_gaps(near: Mask, known: Mask) -> list[range]:
    """One period that says nothing, or says otherwise, does not end a run."""
    between = np.pad(near[:-2] & near[2:], 1) if len(near) > 2 else near
    return [run for run in runs_of(near | between | ~known) if near[run].any()]


def _is_the_earth(curve: RowCurve, phase: Floats, error: Floats, at: np.ndarray) -> bool:
    """A clean phase that crosses the axis, as in 3-D, or stays short of it, as over a basin."""
    clean = (curve.coherence[at] > SINGLE_SOURCE_COHERENCE).all() or (
        curve.referenced[at].all() and np.median(error[at]) < 0.05
    )
    if not clean:
        return False
    around = np.arange(max(at[0] - 1, 0), min(at[-1] + 2, len(phase)))
    steps = np.diff(phase[around]) / np.diff(np.log(curve.periods[around]))
    through = abs(np.sign(steps).sum()) == len(steps) and bool((abs(steps) > FLAT_PHASE).all())
    return through or bool(phase[at].min() > FLAT_PHASE)


def _is_flat(curve: RowCurve, phase: Floats, at: np.ndarray) -> bool:
    if len(at) < 3:
        return False
    slope = np.polyfit(np.log(curve.periods[at]), np.log(curve.size[at]), 1)[0]
    return bool(np.median(phase[at]) < FLAT_PHASE and slope > -FLAT_SLOPE)


def _like_the_source(curve: RowCurve, ruled: Mask) -> Mask:
    """Where nothing says that the row is another than the source's."""
    if not ruled.any():
        return ruled
    ratio = curve.size / np.median(curve.size[ruled])
    similar = (abs(curve.phase) < FADING_PHASE + np.degrees(curve.error)) & (abs(np.log(ratio)) < 1)
    return np.asarray(similar & ((curve.phase < 1.5 * MAX_NEAR_FIELD_PHASE) | ~curve.measured))


def _spread(seeds: Mask, through: Mask) -> Mask:
    grown = seeds.copy()
    for run in runs_of(seeds | through):
        grown[run] = seeds[run].any()
    return grown


def _beside(curve: RowCurve, marked: Mask) -> Mask:
    """Where a source fades, its mixture with the natural field has an earth-like phase."""
    if not marked.any():
        return marked
    decades = abs(np.log10(curve.periods[:, None] / curve.periods[marked])).min(axis=1)
    next_to = np.convolve(marked, np.ones(3))[1:-1] > 0
    return _spread(next_to, (1 - curve.coherence > MAX_SOURCE_RESIDUAL) & (decades < 1))
