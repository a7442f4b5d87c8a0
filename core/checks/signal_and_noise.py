"""How much of a dipole's power, and of the coil's that faces it, is natural signal.

At one period, with what the other coil explains taken off both, the model is

    [H H*] = P + N_H,    [E E*] = |Z|^2 (P + N_E),    [E H*] = Z P,

for a natural signal P and noises N_H and N_E that are unrelated to it and to each other. All three
are in nT^2/Hz. Three spectra cannot give four unknowns: they only put |Z| between the estimate that
noise on H biases down, |[E H*]| / [H H*], and the one that noise on E biases up, [E E*] / |[E H*]|.
Where it lies between them is the split, so |Z| must come from elsewhere. The sharpest of these
gives it:

- the period's own estimate, if a remote or the subtraction of steady noise has freed it of bias;
- the good periods on either side, since an earth's resistivity changes slowly with period;
- the other dipole and coil, since the natural field is about as strong in both directions.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..events.elements import main_input
from ..recording.runs import ELECTRIC
from ..sounding.solution import Solution
from ..spectra.band_choice import bands_of
from ..spectra.bands import Band
from ..support.arrays import Complexes, Floats, Mask
from .curve.row_curve import RowCurve

SIGNIFICANT_SIGMAS = 2.0
# Of ln(|Z| sqrt(T)) for each unit of ln(T). Twice this is the slope at a phase of 18° or 72°.
SLOPE_SIGMA = 0.15
DIRECTION_SIGMA = 0.35  # of ln(P) between two directions; twice this is a factor of two
VALUES_A_HARMONIC = 0.5  # independent ones, under a Hann taper and with or without overlap


@dataclass(frozen=True, eq=False)
class Power:
    """Over the periods, in nT^2/Hz. Where it cannot be told from zero, only `limit` is known."""

    estimate: Floats
    limit: Floats
    is_measured: Mask

    @property
    def measured_or_limit(self) -> Floats:
        return np.where(self.is_measured, self.estimate, self.limit)


@dataclass(frozen=True, eq=False)
class SignalAndNoise:
    """Of Zxy or Zyx, in the events that carry its estimate.

    `impedance` is the |Z| that turns the dipole's noise into a magnetic field, and `values` counts
    the independent complex values. `dipole_excess` is by how many standard errors the dipole is the
    noisier of the two; it is negative where the coil is.
    """

    signal: Power
    dipole_noise: Power
    coil_noise: Power
    remote_noise: Power
    impedance: Floats
    values: Floats
    dipole_excess: Floats


@dataclass(frozen=True, eq=False)
class _Spectra:
    """Over the periods, less what the other coil explains. `remote` is the part of [H H*] that a
    remote predicts; NaN with none."""

    dipole: Floats
    coil: Floats
    cross: Complexes
    remote: Floats
    values: Floats

    @classmethod
    def of(cls, curve: RowCurve, bands: Sequence[Band]) -> Self:
        main = main_input(curve.output)
        spectra = np.full((len(curve.periods), 4, 4), np.nan, complex)
        for at, solution in enumerate(curve.solutions):
            stacked = solution.estimate.stacked
            order = [2 - main, 0, 1 + main]
            if solution.referenced and len(stacked) > len(order):
                order.append(3 + main)
            spectra[at, : len(order), : len(order)] = stacked[order][:, order]
        left = spectra[:, 1:, 1:] - spectra[:, 1:, :1] * spectra[:, :1, 1:] / spectra[:, :1, :1]
        dipole, coil, remote = left.diagonal(axis1=1, axis2=2).real.T
        values = np.array(list(map(_independent_values, curve.solutions, bands)))
        return cls(dipole, coil, left[:, 0, 1], abs(left[:, 1, 2]) ** 2 / remote, values)

    def chance(self, coherent: Floats) -> Floats:
        """What unrelated noise may add to, or take from, one part of the cross-spectrum."""
        unrelated = np.fmax(self.dipole * self.coil - coherent**2, 0)
        return np.asarray(SIGNIFICANT_SIGMAS * np.sqrt(unrelated / (2 * self.values)))


def split_powers(
    bands: Sequence[Band], curves: Mapping[str, RowCurve], good: Mapping[str, Mask]
) -> dict[str, SignalAndNoise]:
    """By dipole. `bands` are the plan's, and `good` says where each one's Zxy or Zyx is good."""
    with np.errstate(all="ignore"):
        dipoles = (name for name in ELECTRIC if name in curves)
        spectra = {name: _Spectra.of(curves[name], bands_of(name, bands)) for name in dipoles}
        found = {}
        for name, own in spectra.items():
            options = [_own_impedance(curves[name]), _continued(curves[name], good[name])]
            for other in spectra.keys() - {name}:
                signal = abs(spectra[other].cross / curves[other].main)
                known = good[other] & (abs(own.cross) > own.chance(abs(own.cross)))
                options.append((own.cross / signal, np.where(known, DIRECTION_SIGMA, np.inf)))
            impedances, sigmas = map(np.array, zip(*options, strict=True))
            sigmas = np.where(np.isfinite(impedances * sigmas), sigmas, np.inf)
            found[name] = _split(own, np.choose(sigmas.argmin(axis=0), impedances), sigmas.min(0))
    return found


def vertical_noise(curve: RowCurve) -> Power:
    """At most what Hx and Hy leave of Hz, since their own noise adds to that."""
    power = np.array([solution.estimate.stacked[0, 0].real for solution in curve.solutions])
    left = power * (1 - curve.coherence)
    return Power(left, left, np.zeros(len(left), bool))


def _independent_values(solution: Solution, band: Band) -> float:
    roles = solution.estimate.roles
    events = solution.kept if roles is None else np.count_nonzero(roles > 0)
    return float(events * sum(band.weights) / max(band.weights) * VALUES_A_HARMONIC)


def _own_impedance(curve: RowCurve) -> tuple[Complexes, Floats]:
    """With the standard error of ln|Z|, which allows for a bias."""
    unbiased = curve.referenced | [solution.estimate.is_unbiased for solution in curve.solutions]
    sigma = np.hypot(curve.main_error, np.where(unbiased, 0, np.log(curve.coherence)))
    # A row that takes its dipole to be clean cannot show that it is.
    assumed = [solution.by_dipole for solution in curve.solutions]
    return curve.main, np.where(assumed, np.inf, sigma)


def _continued(curve: RowCurve, good: Mask) -> tuple[Complexes, Floats]:
    """From the good periods: straight across a gap, and with a constant resistivity at the ends."""
    z, sigma = _own_impedance(curve)
    if not good.any():
        return z, np.full(len(z), np.inf)
    log_period = np.log(curve.periods)
    level = np.log(abs(z[good])) + log_period[good] / 2 + 1j * np.unwrap(np.angle(z[good]))
    drift = SLOPE_SIGMA * (log_period[:, None] - log_period[good])
    continued = np.exp(np.interp(log_period, log_period[good], level) - log_period / 2)
    return continued, np.hypot(drift, sigma[good]).min(axis=1)


def _split(spectra: _Spectra, expected: Complexes, sigma: Floats) -> SignalAndNoise:
    """`sigma` is the standard error of ln|expected|."""
    dipole, coil = spectra.dipole, spectra.coil
    balanced = np.sqrt(dipole / coil)  # the |Z| at which both are equally noisy
    is_known = sigma < 1
    size = np.where(is_known, abs(expected), balanced)
    margin = np.exp(SIGNIFICANT_SIGMAS * sigma)
    # Only what has the earth's phase can be signal.
    coherent = np.where(is_known, (spectra.cross / expected).real * size, abs(spectra.cross))
    # More than the coil holds is a local source on both. A remote does not see that.
    is_local = np.isfinite(spectra.remote) & (coherent > size * margin * coil)
    coherent = np.where(is_local, size * spectra.remote, np.fmax(coherent, 0))
    chance = spectra.chance(coherent)

    def within_bounds(z: Floats) -> Floats:
        return np.asarray(np.clip(z, coherent / coil, dipole / coherent))

    low, z, high = map(within_bounds, (size / margin, size, size * margin))
    signal, least, most = coherent / z, np.fmax(coherent - chance, 0), coherent + chance
    is_detected = coherent > chance
    on_dipole = [(dipole - part) / z**2 for part in (coherent * z, least * low, most * high)]
    on_coil = [coil - part for part in (signal, least / high, most / low)]
    on_remote = [
        signal * (part / spectra.remote - 1) for part in (signal, most / low, least / high)
    ]
    return SignalAndNoise(
        Power(signal, most / z, is_detected),
        _noise(*on_dipole),
        _noise(*on_coil),
        _noise(*(np.where(is_detected, power, np.nan) for power in on_remote)),
        z,
        spectra.values,
        np.log(balanced / size) / sigma,
    )


def _noise(estimate: Floats, most: Floats, least: Floats) -> Power:
    return Power(np.maximum(estimate, 0), np.where(most > 0, most, np.nan), least > 0)
