"""A result's errors in the form that z-files and EMTF XML hold them."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from ...core.support.arrays import Complexes, Floats

# The input whose error is exact for each output: those of Zxy and Zyx.
_EXACT_FOR = {"ex": 1, "ey": 0}
NO_RESIDUAL = 1e20
# To rotate by 0°, EMTF-FCU adds cos² 90° of one electric row's residual to the other's, and its
# cos 90° is 4e-8. A residual of this many times the other's then changes that by 0.02 %.
NO_WEIGHT = 1e11


def factored(
    outputs: Sequence[str], variance: Floats, covariance: Complexes
) -> tuple[Complexes, Floats]:
    """One period's input matrix S and residuals N, for variance[o, i] = N[o] S[i, i].

    The form shares S among the outputs, but here each has its own events and weights. So S has
    their mean shape, and N makes the errors of Zxy and Zyx exact. Where one of those or a
    part of the tipper is missing, N is so large that the row has no weight.
    """
    known = (variance > 0).all(axis=1)
    shape, correlation = np.ones(2), 0j
    if known.any():
        size = np.sqrt(variance[known].prod(axis=1))
        shape = np.exp(np.log(variance[known] / size[:, None]).mean(axis=0))
        correlation = np.nan_to_num(covariance[known] / size).mean()
    residual = []
    for name, row in zip(outputs, variance / shape, strict=True):
        residual.append(row[_EXACT_FOR[name]] if name in _EXACT_FOR else np.sqrt(row.prod()))
    electric = [at for at, name in enumerate(outputs) if name in _EXACT_FOR]
    for lacking, sound in permutations(electric, 2):
        if not np.isfinite(residual[lacking]) and 0 < residual[sound] < np.inf:
            residual[lacking] = NO_WEIGHT * residual[sound]
    signal = np.array([[shape[0], correlation], [np.conj(correlation), shape[1]]])
    return signal, np.nan_to_num(residual, nan=NO_RESIDUAL, posinf=NO_RESIDUAL)
