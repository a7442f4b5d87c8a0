"""Resistivities and phases that no earth has, and sample rates that disagree."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from ...events.elements import apparent_resistivity
from ...recording.run_names import rate_name
from ...recording.runs import ELECTRIC, Recording
from ...sounding.finding import DOUBTFUL, Effect, Finding, Remedy
from ...sounding.solution import Solutions
from ...spectra.bands import Band
from ...support.arrays import Complexes, Floats, Mask
from ..phrases import omitting, period_range, sensors
from .row_curve import RowCurve

# In ohm-m. Brine and graphite reach 0.05 and dry shields 1e5; a static shift adds a decade.
LEAST_RESISTIVITY, MOST_RESISTIVITY = 5e-3, 1e6
WRONG_PHASE = 18.0  # degrees outside the earth's quadrant; a near source stays within it
SOURCE_SLOPE = 0.15  # of ln|Z| over ln(period): a flatter Z is a near source's
SMALLEST_STEP = 0.08  # in ln Z between two rates; their calibrations differ by a few percent


def check_resistivity(
    curves: Mapping[str, RowCurve], natural: Mapping[str, Mask]
) -> Iterator[Finding]:
    usual = {
        name: float(np.median(apparent_resistivity(curves[name].size, curves[name].periods)[where]))
        for name, where in natural.items()
        if where.any()
    }
    odd = {
        n: value for n, value in usual.items() if not LEAST_RESISTIVITY < value < MOST_RESISTIVITY
    }
    if odd:
        value = float(np.exp(np.mean(np.log(list(odd.values())))))
        yield Finding(
            kind="impossible-resistivity",
            title="no earth has such a resistivity",
            message=f"No earth has a resistivity of {value:.1g} ohm-m, as {sensors(odd)} "
            f"give{'s' if len(odd) == 1 else ''}. It goes with the square of any wrong factor in "
            "E or H.",
            channels=tuple(odd),
            evidence={"resistivity_ohm_m": value},
            remedies=(Remedy(action="Check the units, the gains and the dipoles' lengths"),),
            effects=(Effect(verdict=DOUBTFUL, outputs=tuple(odd)),),
            is_mistake=True,
        )


def check_response(curves: Mapping[str, RowCurve]) -> Iterator[Finding]:
    """Below its corner, a coil's response turns every element by up to 90 degrees.

    A 3-D body turns one row out of its quadrant, and not at the shortest periods alone.
    """
    measured = np.logical_and.reduce([curve.measured for curve in curves.values()])
    turned = {n: measured & (c.phase < -WRONG_PHASE) & (c.phase > -82) for n, c in curves.items()}
    wrong = np.logical_and.reduce(list(turned.values()))
    suspects: tuple[str, ...] = ("hx", "hy")
    counts = sorted(int(where.sum()) for where in turned.values())
    if len(curves) == 2 and counts[0] >= 3 and counts[1] >= 0.5 * measured.sum():
        wrong = np.logical_or.reduce(list(turned.values()))
    elif len(curves) < 2 or wrong.sum() < max(3, 0.25 * measured.sum()):
        # One row alone is a sensor's fault only if it is never right.
        lone = [n for n, where in turned.items() if where.sum() >= max(4, 0.8 * measured.sum())]
        if not lone:
            return
        wrong, suspects = turned[lone[0]], ("hy" if lone[0] == "ex" else "hx",)
    periods = next(iter(curves.values())).periods[wrong]
    slopes = [np.polyfit(np.log(periods), np.log(c.size[wrong]), 1)[0] for c in curves.values()]
    if max(map(abs, slopes)) < SOURCE_SLOPE:
        return
    phase = float(min(np.median(curve.phase[wrong]) for curve in curves.values()))
    yield Finding(
        kind="missing-response",
        title="a response is missing",
        message=f"The phase is about {phase:.0f} degrees, or 180 from it, "
        f"{period_range(periods[0], periods[-1])}, where no earth puts it. The response of "
        f"{sensors(suspects)} is missing, applied twice or of the other sign of time; or the "
        "electric and the magnetic channels have changed places.",
        channels=suspects,
        periods=(float(periods[0]), float(periods[-1])),
        evidence={"phase_degrees": phase},
        remedies=(Remedy(action="Give each coil's response, and check which channel is which"),),
        effects=(
            Effect(verdict=DOUBTFUL, outputs=ELECTRIC if len(suspects) > 1 else (*ELECTRIC, "hz")),
        ),
        is_mistake=True,
    )


def check_rates(local: Recording, bands: Sequence[Band], solutions: Solutions) -> Iterator[Finding]:
    """Each sample rate against the next, where they overlap or come within an octave."""
    rates = sorted({band.level.recorded_rate for band in bands}, reverse=True)
    for pair in pairwise(rates):
        steps = {}
        for name in (name for name in ELECTRIC if (bands[0], name) in solutions):
            fast, slow = (
                RowCurve(name, np.array([b.period for b in own]), [solutions[b, name] for b in own])
                for own in (
                    [band for band in bands if band.level.recorded_rate == rate] for rate in pair
                )
            )
            if step := _step(fast, slow):
                steps[name] = step
        if steps:
            step = max(steps.values(), key=abs)
            periods = [band.period for band in bands if band.level.recorded_rate in pair]
            turn = (
                f", and {abs(np.degrees(step.imag)):.0f} degrees apart"
                if abs(step.imag) > SMALLEST_STEP
                else ""
            )
            yield Finding(
                kind="rates-disagree",
                title=f"{pair[0]:g} Hz and {pair[1]:g} Hz disagree",
                message=f"Where they meet, the recording at {pair[1]:g} Hz gives "
                f"{np.exp(2 * step.real):.3g} times the resistivity of that at "
                f"{pair[0]:g} Hz{turn}, on {sensors(steps)}. The data cannot tell which is right.",
                channels=tuple(steps),
                periods=(min(periods), max(periods)),
                evidence={"resistivity_ratio": float(np.exp(2 * step.real))},
                remedies=(
                    Remedy(action="Check the gains and filters of both rates"),
                    *(omitting(local, f"If {r:g} Hz is wrong", [rate_name(r)]) for r in pair),
                ),
                effects=(
                    Effect(
                        verdict=DOUBTFUL, outputs=tuple(steps), periods=(min(periods), max(periods))
                    ),
                ),
                is_mistake=True,
            )


def unexpected_change(periods: Floats, z: Complexes) -> Complexes:
    """Of ln Z along the last axis, less what its phase makes an earth's size fall by."""
    change = np.log(z[..., 1:] / z[..., :-1])
    phase = np.angle(z[..., :-1] * np.exp(0.5j * change.imag)) % np.pi  # whatever the polarity
    slope = np.where(phase < np.pi / 2, phase / (np.pi / 2), 0.5)
    return np.asarray(change + slope * np.diff(np.log(periods)))


def _step(fast: RowCurve, slow: RowCurve) -> complex | None:
    """In ln Z, if it is beyond the errors and the single site's bias."""
    doubts = [c.main_error + np.where(c.referenced, 0, (1 - c.coherence) / 2) for c in (fast, slow)]
    apart = abs(np.log2(fast.periods[:, None] / slow.periods))
    sharp = (doubts[0][:, None] < 0.1) & (doubts[1] < 0.1) & (apart <= 1.05)
    if not sharp.any():
        return None
    one, other = np.nonzero(sharp & (apart <= max(0.3, apart[sharp].min() + 0.01)))
    periods = np.column_stack([fast.periods[one], slow.periods[other]])
    steps = unexpected_change(periods, np.column_stack([fast.main[one], slow.main[other]]))[:, 0]
    step = complex(np.median(steps.real), np.median(steps.imag))
    allowed = SMALLEST_STEP + 2 * np.median(np.hypot(doubts[0][one], doubts[1][other]))
    return step if abs(step) > allowed + 0.1 * np.median(apart[one, other]) else None
