"""What an element's error bar alone says of it."""

from collections.abc import Sequence

import numpy as np

from ..support.arrays import Complexes, Floats
from .finding import DOUBTFUL, GOOD, NO_SIGNAL, Rating

DOUBTFUL_ERROR, HOPELESS_ERROR = 0.1, 0.5
TIPPER_SCALE = 0.5  # a large tipper; an error of a tenth of it is the usual floor in inversions


def main_input(output: str) -> int:
    """Which of a row's two elements matters most: Zxy for Ex, Zyx for Ey."""
    return 1 if output in ("ex", "hy") else 0


def relative_errors(outputs: Sequence[str], value: Complexes, variance: Floats) -> Floats:
    """(period, output, input): each error over its element's own size.

    An element that a layered earth makes zero is a measurement even so. Zxx and Zyy are therefore
    given at least the size of the element beside them, and the tipper at least TIPPER_SCALE.
    """
    size = abs(value)
    for at, output in enumerate(outputs):
        least = TIPPER_SCALE if output == "hz" else size[:, at, [main_input(output)]]
        size[:, at] = np.fmax(size[:, at], least)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.sqrt(variance) / size)


def by_error(error: float) -> tuple[Rating, str]:
    if not error < HOPELESS_ERROR:
        return NO_SIGNAL, f"noise only: the error is {error:.0%} of the value"
    if error > DOUBTFUL_ERROR:
        return DOUBTFUL, f"the error is {error:.0%} of the value"
    return GOOD, ""


def leading_element(outputs: Sequence[str], ranks: np.ndarray) -> np.ndarray:
    """(period, output, 1): the input whose verdict stands for the row; for Hz, the worse one."""
    mains = np.array([main_input(output) for output in outputs], int)
    return np.where(np.array(outputs) == "hz", ranks.argmax(axis=2), mains)[..., None]
