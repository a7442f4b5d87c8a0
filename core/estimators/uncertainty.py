"""The covariance E[dZ dZ*] of a weighted estimate."""

import numpy as np

from ..events.band_events import Events
from ..events.cross_spectra import INPUTS, REFERENCES, solve
from ..support.arrays import Complexes, Floats, Integers

BLOCKS = 48
JACKKNIFE_FROM = 12


def parametric_covariance(
    events: Events, chosen: Integers, weights: Floats, row: Complexes
) -> Complexes:
    """For noise of one level throughout. Harmonics and overlapping windows count as they are."""
    spectra, shared = events.spectra, events.shared
    inverse = np.linalg.inv(spectra.stack(chosen, weights)[0, INPUTS, REFERENCES])
    spread = spectra.stack(chosen, weights**2)[0, REFERENCES, REFERENCES]
    freedom = shared.freedom / (1 + shared.redundancy * np.mean(np.diff(chosen) == 1))
    spare = max(freedom * weights.sum() ** 2 / np.sum(weights**2) - 2, 1.0)
    noise = np.average(spectra.misfit(chosen, row), weights=weights**2) * (spare + 2) / spare
    covariance = (inverse.conj().T @ spread @ inverse).T * noise / freedom
    return np.asarray(covariance * _student_widening(2 * spare))


def jackknife_covariance(events: Events, chosen: Integers, weights: Floats) -> Complexes | None:
    """From leaving out each block of consecutive events; None if one block is all there is."""
    counted = weights > 0
    blocks = min(BLOCKS, int(counted.sum()))
    sums = events.spectra.stack(chosen[counted], weights[counted], blocks)
    return jackknife_spread(solve(sums.sum(axis=0) - sums))


def jackknife_spread(rows: Complexes) -> Complexes | None:
    """From the (block, input) rows that are found without each block."""
    if not np.isfinite(rows).all():
        return None
    blocks, rows = len(rows), rows - rows.mean(axis=0)
    return np.asarray(rows.T @ rows.conj() * (1 - 1 / blocks) * _student_widening(2 * blocks - 2))


def _student_widening(freedom: float) -> float:
    """So that 1.96 sigma holds 95 % though sigma is itself estimated: (t / 1.96)^2, as a series."""
    return float((1 + 1.21 / freedom + 1.44 / freedom**2 + 1.3 / freedom**3) ** 2)
