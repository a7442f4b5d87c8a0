"""Short names for array types."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def fingerprint(mask: Mask) -> bytes:
    """A short key for a set of events."""
    return hashlib.sha256(np.packbits(mask).tobytes()).digest()
