from typing import Literal

import numpy as np

from ...events.band_events import Events
from ...events.cross_spectra import INPUTS, REFERENCES
from ...support.arrays import Complexes, Floats, Integers
from ..base import BLOCKS, JACKKNIFE_FROM, Estimate, Estimator, jackknife_spread, require_events
from ..m_estimators import HuberTukey
from .ensemble import Ensemble, NoiseModels, row_sizes
from .fitting import Fits, fit, start_from, strongest_events

STEADY_FIELD = (
    "the field varies too little to take steady noise off, so the error bar allows for its bias"
)
NOTABLE_BIAS = 0.025  # of the row: 5 % of resistivity, the lowest error floor that inversions use
MIN_REMOVED_BIAS = 0.5  # the share of the bias that is removed, from which on it counts as done


class SteadyNoise(Estimator):
    """Takes the quiet events' spectra off the strong ones', and with them all steady noise."""

    is_unbiased = True
    kind: Literal["steady-noise"] = "steady-noise"

    def estimate_near(self, events: Events, chosen: Integers, start: NoiseModels) -> Estimate:
        require_events(chosen)
        ensemble = _ensemble(events, chosen)
        fits = fit(ensemble, start)
        return _estimate(ensemble, fits) if len(fits) else self.estimate(events, chosen)

    def estimate(self, events: Events, chosen: Integers) -> Estimate:
        require_events(chosen)
        ensemble = _ensemble(events, chosen)
        subsets = np.array([ensemble.eligible, strongest_events(ensemble)])
        fits = fit(ensemble, start_from(ensemble, subsets))
        if not len(fits):  # as with a handful of events, which give no floor
            return HuberTukey().estimate(events, chosen)
        errors = fits.subtraction.variance / row_sizes(fits.models.row, events.output) ** 2
        return _estimate(ensemble, fits[[int(errors.argmin())]])


def _ensemble(events: Events, chosen: Integers) -> Ensemble:
    eligible = np.zeros(len(events), bool)
    eligible[chosen] = True
    return Ensemble.of(events, eligible)


def _estimate(ensemble: Ensemble, fits: Fits) -> Estimate:
    """From the first of `fits`."""
    found, weights = fits.subtraction, fits.weights
    sampling, bias = found.sampling[0].T, found.bias[0].T
    by_blocks = _jackknife_covariance(ensemble, fits)
    if by_blocks is not None and by_blocks.trace().real > sampling.trace().real:
        sampling = by_blocks

    subtracted = bool(found.removed[0] >= MIN_REMOVED_BIAS)
    net = weights.mean[0] - subtracted * weights.quiet[0]
    strong = np.maximum(net, 0)
    stacked = ensemble.spectra.stack_each(strong[None])[0] / strong.sum()
    notable = bias.trace().real > (NOTABLE_BIAS * row_sizes(found.row[0], ensemble.output)) ** 2
    # Where steady noise can be taken off at all, more events take off more of it.
    lasting = (found.unsteady_bias[0] if subtracted else bias).diagonal().real
    return Estimate(
        found.row[0],
        sampling + bias,
        stacked,
        (weights.mean[0] / weights.mean[0].max()).astype(np.float32),
        is_unbiased=True,
        subtracted=subtracted,
        roles=np.sign(net).astype(np.int8),
        note=STEADY_FIELD if notable and not subtracted else "",
        lasting_bias=(float(lasting[0]), float(lasting[1])),
    )


def _jackknife_covariance(ensemble: Ensemble, fits: Fits) -> Complexes | None:
    """From leaving out blocks of events. It sees errors that neighbouring events share."""
    counted = np.flatnonzero(fits.weights.mean[0])
    if len(counted) < JACKKNIFE_FROM:
        return None
    blocks = min(BLOCKS, len(counted))
    edges = np.arange(blocks) * len(counted) // blocks

    def without_each(weights: Floats, influence: Complexes) -> Complexes:
        sums = ensemble.spectra.stack(counted, weights[counted], blocks)
        left = 1 - np.add.reduceat(weights[counted], edges)
        means = (sums.sum(axis=0) - sums) / left[:, None, None]
        residual = means[:, 0, REFERENCES] - found.row[0] @ means[:, INPUTS, REFERENCES]
        return np.asarray(residual @ influence)

    found = fits.subtraction
    with np.errstate(all="ignore"):
        spread = jackknife_spread(
            without_each(fits.weights.mean[0], found.by_mean[0])
            - without_each(fits.weights.quiet[0], found.by_quiet[0])
        )
    return None if spread is None else spread / fits.weights.stiffness[0] ** 2
