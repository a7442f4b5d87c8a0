"""Short names for array types, and small things that are asked of arrays."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def fingerprint(mask: Mask) -> bytes:
    """A short key for a set of events."""
    return hashlib.sha256(np.packbits(mask).tobytes()).digest()


def run_limits(chosen: Mask) -> Integers:
    """(run, first stop) of the unbroken runs of places at which it is true."""
    return np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)


def nearest_period(periods: ArrayLike, period: float) -> int:
    """Its place among them, by their ratio."""
    return int(abs(np.log(np.divide(periods, period))).argmin())
