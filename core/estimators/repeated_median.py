from typing import Literal

import numpy as np
from pydantic import Field

from ..events.band_events import Events, thinned
from ..events.cross_spectra import CrossSpectra, solve
from ..recording.runs import ELECTRIC
from ..support.arrays import Complexes, Floats, Integers
from .base import Estimate, Estimator, Unsolvable, require_events
from .m_estimators import tukey, typical

FULL_WEIGHT, NO_WEIGHT = 1.5, 4.5  # c and b of eq. 28
# With a remote, pairs of single events keep much of the single-site bias: so few values make it a
# weak instrument. Stacks of this many events do not.
STACK, FEWEST_STACKS = 8, 8


class RepeatedMedian(Estimator):
    """Siegel's repeated median over pairs of spectra: half of them may be wrong (Smirnov 2003)."""

    kind: Literal["repeated-median"] = "repeated-median"
    phase_test: bool = Field(
        False, description="Drop partial estimates whose phase is out of quadrant. Unsafe in 3-D."
    )
    m_step_below: int = Field(
        50, ge=0, description="With fewer events than this, a reduced M-step follows."
    )
    partners: int = Field(
        48, ge=8, le=4096, description="Each spectrum is paired with at most this many others."
    )
    most_events: int = Field(
        512, ge=16, le=100_000, description="An even sample of this many events stands for more."
    )

    def estimate(self, events: Events, chosen: Integers) -> Estimate:
        require_events(chosen)
        sample = thinned(chosen, self.most_events * (STACK if events.reference else 1))
        spectra = _spectra(events, sample)
        pairs = pair_estimates(spectra, self.partners)
        partial = _median(pairs, axis=0)  # eq. 22
        if self.phase_test and events.output in ELECTRIC:
            partial = _in_quadrant(partial, events)
        centre = _median(partial, axis=0)  # eq. 24
        if not np.isfinite(centre).all():
            raise Unsolvable("no pair of events gives an estimate")
        every = pairs.reshape(-1, 4)
        scale = 1.483 * _median(abs(every[:: len(every) // 20_000 + 1] - centre), axis=0)  # eq. 25
        if len(chosen) < self.m_step_below:
            centre = _reduced_m_step(every, centre, scale)
        row = centre.view(complex)
        # Pairs of stacks are near Gaussian: half as variable as one, and a median loses 2 / pi.
        independent = len(spectra) * (
            1 / np.pi if events.reference else events.shared.degrees_of_freedom
        )
        variance = (scale**2).reshape(2, 2).sum(axis=1) / independent  # eq. 26
        misfit = events.spectra.misfit(sample, row)
        weights = tukey(4.0)(misfit / typical(misfit))
        stacked = events.spectra.stack(sample, weights)[0] / weights.sum()
        used = np.zeros(len(events), np.float32)
        used[sample] = 1  # a median has no weights
        return Estimate(row, np.diag(variance).astype(complex), stacked, used)


def pair_estimates(spectra: Complexes, partners: int) -> Floats:
    """(partner, spectrum, 4): real and imaginary parts from (event, harmonic, size, size).

    Each event meets all the others, or where they are too many, others spread over the record.
    """
    count = len(spectra)
    shifts = thinned(np.arange(1, count), partners)
    rows = np.array([solve(spectra + np.roll(spectra, shift, axis=0)) for shift in shifts])
    return np.asarray(rows.reshape(len(shifts), -1, 2).view(float))


def _spectra(events: Events, chosen: Integers) -> Complexes:
    if events.reference:  # two unsmoothed spectra fit exactly, whatever the reference
        stacks = min(len(chosen), max(len(chosen) // STACK, FEWEST_STACKS))
        return events.spectra.stack(chosen, np.ones(len(chosen)), stacks)[:, None]
    columns = [events.shared.channels.index(name) for name in events.names]
    values = events.shared.coefficients[chosen]
    single = CrossSpectra.of(values.reshape(-1, 1, values.shape[2]), columns)
    return single.matrices(np.arange(len(single.packed))).reshape(len(chosen), -1, 3, 3)


def _median(values: Floats, axis: int) -> Floats:
    """Of the values that are not NaN, which sort last."""
    ordered = np.sort(np.ascontiguousarray(np.moveaxis(values, axis, -1)))
    known = np.sum(np.isfinite(ordered), axis=-1, keepdims=True)
    low, high = (
        np.take_along_axis(ordered, at // 2, -1) for at in (np.maximum(known - 1, 0), known)
    )
    return np.asarray((low + high)[..., 0] / 2)


def _in_quadrant(partial: Floats, events: Events) -> Floats:
    main = partial.reshape(-1, 2, 2)[:, events.main_input] * (1 if events.output == "ex" else -1)
    passed = (main > 0).all(axis=1)
    if not passed.any():
        raise Unsolvable("the phase test leaves no estimate")
    return partial[passed]


def _reduced_m_step(estimates: Floats, centre: Floats, scale: Floats) -> Floats:
    """Eq. 27 to 29, over the band's harmonics."""
    misses = np.nan_to_num(abs(estimates - centre) / np.maximum(scale, 1e-300), nan=np.inf)
    weights = np.where(misses < NO_WEIGHT, FULL_WEIGHT / np.maximum(misses, FULL_WEIGHT), 0)
    return np.asarray(np.sum(np.nan_to_num(estimates) * weights, axis=0) / weights.sum(axis=0))
