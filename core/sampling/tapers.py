"""The tapers of windows."""

from functools import cache

import numpy as np

from ..support.arrays import Floats


@cache
def taper(name: str, length: int) -> Floats:
    angle = 2 * np.pi * (np.arange(length) + 0.5) / length
    match name:
        case "hann":
            return np.asarray(0.5 - 0.5 * np.cos(angle))
        case "hamming":
            return np.asarray(0.54 - 0.46 * np.cos(angle))
        case "blackman":
            return np.asarray(0.42 - 0.5 * np.cos(angle) + 0.08 * np.cos(2 * angle))
    edge = np.minimum(angle, 2 * np.pi - angle)  # Tukey: a cosine over the outer quarters
    return np.asarray(0.5 - 0.5 * np.cos(np.minimum(2 * edge, np.pi)))
