"""The row that follows from the mean and the quiet mean of the spectra, with its error.

Let M be the mean and Q the quiet mean. The plain row is Z0 = M_ER M_HR^-1, and steady noise biases
it by some b. Q holds the same noise, so D = M - Q is free of it, and

    d = (D_ER - Z0 D_HR) M_HR^-1 = -b A + error,    with A = D_HR M_HR^-1.

A is the share of the field that varies. Z = Z0 + d K is the best linear estimate, given how large
b can be. Where A is large, K = A^-1 and Z = D_ER D_HR^-1 (as Li, Girin, Horaud and Gannot 2015 do
for speech). Where the field is steady, K = 0, and b stays in the error.

Arrays are (model, ...), rows are (model, 1, 2), and a covariance is E[dZ^H dZ].
"""

from dataclasses import dataclass

import numpy as np

from ...events.cross_spectra import INPUTS, REFERENCES
from ...support.arrays import Complexes, Floats
from .ensemble import Ensemble, Stacked, row_sizes
from .weights import Weights

# The share by which the steady noise's cross-spectra may differ between strong and quiet times
# without showing in the residual. It stops a subtraction where under this share of H varies.
UNSTEADINESS = 0.03
# With a remote, d is due to chance unless that gives so large a one in under 1 % of periods. This
# is that point of the gamma distribution for two complex values.
SHARED_NOISE = 6.64
SIGNIFICANT_SIGMAS = 2.0  # standard errors
IDENTITY = np.eye(2)


@dataclass(frozen=True, eq=False)
class Subtraction(Stacked):
    """`sampling` and `bias` are the two parts of the row's covariance.

    `unsteady_bias` is the part of `bias` that is due to noise which changes with the field.
    To first order, the row moves by (the mean of [r R*]) `by_mean` - (its quiet mean) `by_quiet`.
    `removed`, from 0 to 1, is the share of steady noise's bias that is taken off.
    """

    row: Complexes
    sampling: Complexes
    bias: Complexes
    unsteady_bias: Complexes
    by_mean: Complexes
    by_quiet: Complexes
    removed: Floats

    @property
    def variance(self) -> Floats:
        """Of both elements together."""
        return np.asarray(np.einsum("mii->m", self.sampling + self.bias).real)


def subtract(ensemble: Ensemble, rows: Complexes, weights: Weights) -> Subtraction:
    """`rows` (model, 2) are those that the weights were found for."""
    mean, quiet = (ensemble.spectra.stack_each(w) for w in (weights.mean, weights.quiet))
    inverse = _inverse(mean[:, INPUTS, REFERENCES])
    plain = mean[:, :1, REFERENCES] @ inverse
    contrast = (plain @ quiet[:, INPUTS, REFERENCES] - quiet[:, :1, REFERENCES]) @ inverse
    varying = IDENTITY - quiet[:, INPUTS, REFERENCES] @ inverse
    spread = _Spread(ensemble, weights, inverse)
    chance = spread.of(IDENTITY - varying, IDENTITY)

    steady, unsteady = _bias_bounds(ensemble, rows, weights, mean, quiet)
    if ensemble.referenced:
        surprise = (contrast @ _inverse(chance) @ _adjoint(contrast)).real
        steady, unsteady = steady * (surprise > SHARED_NOISE), 0 * unsteady
    expected = _through(varying, steady) + _through(IDENTITY - varying, unsteady) + chance
    gain = _inverse(expected) @ _adjoint(varying) @ steady

    left, of_unsteady = IDENTITY - varying @ gain, IDENTITY + (IDENTITY - varying) @ gain
    count = 1 / np.sum(weights.mean**2, axis=1)
    # Leverage and the two fitted elements make a few events look better than they are.
    widening = (count + 2) / np.maximum(count - 2, 0.5) / weights.stiffness**2
    unsteady_bias = _through(of_unsteady, unsteady)
    return Subtraction(
        (plain + contrast @ gain)[:, 0],
        spread.of(of_unsteady, gain) * widening[:, None, None],
        _through(left, steady) + unsteady_bias,
        unsteady_bias,
        inverse @ of_unsteady,
        inverse @ gain,
        np.einsum("mij,mji->m", varying, gain).real / 2,
    )


class _Spread:
    """The sampling covariance of sums of [r R*] M_HR^-1 over the events."""

    def __init__(self, ensemble: Ensemble, weights: Weights, inverse: Complexes) -> None:
        sums = ensemble.spectra.reference_products(weights.mean, weights.quiet, weights.noise)
        self._mean, self._both, self._quiet = _through(inverse, sums / ensemble.degrees_of_freedom)

    def of(self, on_mean: Complexes | Floats, on_quiet: Complexes | Floats) -> Complexes:
        """Of (the sum with the mean's weights) on_mean - (that with the quiet mean's) on_quiet."""
        cross = _adjoint(on_mean) @ self._both @ on_quiet
        own = _through(on_mean, self._mean) + _through(on_quiet, self._quiet)
        return np.asarray(own - cross - _adjoint(cross))


def _bias_bounds(
    ensemble: Ensemble, rows: Complexes, weights: Weights, mean: Complexes, quiet: Complexes
) -> tuple[Complexes, Complexes]:
    """The covariances of the plain row's bias from steady noise, and from noise that is not.

    Noise of residual power n and magnetic spectra N gives |c|^2 <= n N (Cauchy and Schwarz). N lies
    within the H that was measured. It is also at most n / |Z|^2, if the noise's own ratio of E to H
    differs from Z by Z or more: sensor noise has 0, and a near source far more than the earth's.
    The bound is taken as one standard error, so a 95 % bar holds the worst case.
    """
    mix = np.column_stack([np.ones(len(rows)), -rows])
    in_mean, in_quiet = (
        abs(np.einsum("ma,mab,mb->m", mix, s[:, :3, :3], mix.conj())) for s in (mean, quiet)
    )
    squared_size = row_sizes(rows, ensemble.output)[:, None, None] ** 2
    inverse = _inverse(mean[:, INPUTS, INPUTS])

    def bound(residual: Floats, magnetic: Complexes) -> Complexes:
        power = residual[:, None, None]
        most = power * _inverse(power * _inverse(magnetic) + squared_size * IDENTITY)
        return _through(inverse, power * most)

    steady = bound(in_quiet, quiet[:, INPUTS, INPUTS])
    chance = np.linalg.norm((weights.mean - weights.quiet) * weights.noise, axis=1)
    change = abs(in_mean - in_quiet) - SIGNIFICANT_SIGMAS * chance / np.sqrt(
        ensemble.degrees_of_freedom
    )
    unsteady = bound(np.maximum(change, 0), mean[:, INPUTS, INPUTS])
    return steady, unsteady + UNSTEADINESS**2 * steady


def _through(matrix: Complexes | Floats, covariance: Complexes) -> Complexes:
    """The covariance of a row after it is multiplied by `matrix`."""
    return np.asarray(_adjoint(matrix) @ covariance @ matrix)


def _adjoint(matrix: Complexes | Floats) -> Complexes:
    return np.asarray(matrix.conj().swapaxes(-1, -2))


def _inverse(matrix: Complexes) -> Complexes:
    """Of (model, 2, 2); NaN where it is singular."""
    product = matrix[:, 0, 0] * matrix[:, 1, 1]
    determinant = product - matrix[:, 0, 1] * matrix[:, 1, 0]
    determinant[abs(determinant) <= 1e-11 * abs(product)] = np.nan
    adjugate = matrix[:, ::-1, ::-1].swapaxes(1, 2) * [[1, -1], [-1, 1]]
    return np.asarray(adjugate / determinant[:, None, None])
