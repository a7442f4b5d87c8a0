"""What an element's error bar alone says of it."""

from collections.abc import Sequence

import numpy as np

from ..events.elements import main_input
from ..support.arrays import Complexes, Floats
from .finding import DOUBTFUL, GOOD, NO_SIGNAL, WORST_LAST, Rating

DOUBTFUL_ERROR, HOPELESS_ERROR = 0.1, 0.5
# How far off a doubtful value is taken to be, since its own bar does not show a bias.
DOUBTFUL_MISS = 0.25
TIPPER_SCALE = 0.5  # a large tipper; an error of a tenth of it is the usual floor in inversions


def element_sizes(outputs: Sequence[str], value: Complexes | Floats) -> Floats:
    """(period, output, input): what an element's error is measured against.

    An element that a layered earth makes zero is a measurement even so. Zxx and Zyy are therefore
    given at least the size of the element beside them, and the tipper at least TIPPER_SCALE.
    """
    size = abs(value)
    for at, output in enumerate(outputs):
        least = TIPPER_SCALE if output == "hz" else size[:, at, [main_input(output)]]
        size[:, at] = np.fmax(size[:, at], least)
    return np.asarray(size)


def relative_errors(outputs: Sequence[str], value: Complexes, variance: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.sqrt(variance) / element_sizes(outputs, value))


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


def with_row_verdicts(
    outputs: Sequence[str], verdict: np.ndarray, reason: np.ndarray
) -> dict[str, np.ndarray]:
    """The four variables of a result that follow from its elements' verdicts and reasons."""
    verdict, reason = verdict.astype(str), reason.astype(str)
    leading = leading_element(outputs, np.vectorize(WORST_LAST.index, [int])(verdict))
    return {
        "element_verdict": verdict,
        "element_reason": reason,
        "verdict": np.take_along_axis(verdict, leading, 2)[..., 0],
        "reason": np.take_along_axis(reason, leading, 2)[..., 0],
    }
