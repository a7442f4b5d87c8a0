"""The ways in which a pair of sensors can be wired wrongly, and the shape that Z should have.

Take out the phase that the elements share. What is left of an earth's Z is G [[0, 1], [-1, 0]],
with G real. Galvanic distortion stretches G and twists it, but keeps its determinant positive. One
reversed sensor or one swap makes that negative. Two reversed dipoles twist G by 180 degrees.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...recording.runs import ELECTRIC, Recording
from ...support.arrays import Floats, Mask
from ..phrases import flipping, sensors, swapping
from .row_curve import RowCurve

LAYERED = np.array([[0.0, 1.0], [-1.0, 0.0]])
MIN_ROW_SINE = 0.1  # the sine of the angle between G's rows, below which its sign is not known
FEWEST_PERIODS = 3
MIN_AGREEING_FRACTION = 0.7  # of the periods: a wiring fault shows at all but the noisy ones


@dataclass(frozen=True)
class Rewiring:
    """One pair of sensors, perhaps swapped, and then these of them reversed."""

    pair: tuple[str, str]
    swap: bool = False
    flips: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.swap or bool(self.flips)

    @property
    def matrix(self) -> Floats:
        signs = np.diag([-1.0 if name in self.flips else 1.0 for name in self.pair])
        return np.asarray(signs[:, ::-1] if self.swap else signs)

    @property
    def words(self) -> str:
        verb = "is" if len(self.flips) == 1 else "are"
        reversed_ = [f"{sensors(self.flips)} {verb} reversed"] if self.flips else []
        return ", and ".join(
            ([f"{sensors(self.pair)} are swapped"] if self.swap else []) + reversed_
        )


def all_rewirings(pair: tuple[str, str]) -> Iterator[Rewiring]:
    """The first changes nothing."""
    for swap in (False, True):
        for flips in ((), pair[:1], pair[1:], pair):
            yield Rewiring(pair, swap, flips)


def rewired(local: Recording, rewirings: Sequence[Rewiring]) -> dict[str, Any]:
    """The set-up that undoes them all."""
    swaps = [one.pair for one in rewirings if one.swap]
    flips = {name for one in rewirings for name in one.flips}
    for pair in swaps:  # a flip that was asked for before goes with its samples to the other sensor
        flips ^= set(pair) if len(local.flips & set(pair)) == 1 else set()
    return (swapping(local, *swaps) if swaps else {}) | (flipping(local, flips) if flips else {})


def real_tensor(curves: Mapping[str, RowCurve], natural: Mapping[str, Mask]) -> Floats | None:
    """At the periods that wiring is judged by; None if both dipoles have too few."""
    both = natural["ex"] & natural["ey"] if len(natural) == 2 else np.zeros(0, bool)
    if np.count_nonzero(both) < FEWEST_PERIODS:
        return None
    return real_rows(np.stack([curves[name].row for name in ELECTRIC], axis=1), both)


def real_rows(rows: np.ndarray, where: Mask) -> Floats:
    """(period, output, input) at the shortest periods, turned back by the phase that its elements
    share. Phases leave their quadrant at the periods that see deep 3-D bodies, and not before."""
    at = np.flatnonzero(where)
    rows = rows[at[: max(FEWEST_PERIODS, len(at) // 3)]]
    squares = np.sum(rows**2, axis=(1, 2))
    phase = np.angle(squares / 1j) / 2 + np.pi / 4  # of the two roots, the one nearer 45 degrees
    return np.asarray((rows * np.exp(-1j * phase)[:, None, None]).real)


def shape(real: Floats) -> tuple[Floats, Floats]:
    """For each period, G's twist in degrees, and the sine of the angle between its rows."""
    g = real @ LAYERED.T
    twist = np.degrees(np.arctan2(g[:, 0, 1] - g[:, 1, 0], g[:, 0, 0] + g[:, 1, 1]))
    return abs(twist), np.linalg.det(g) / np.linalg.norm(g, axis=2).prod(axis=1)
