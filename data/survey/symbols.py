"""The outlines that maps draw at a station, as (east north, point)."""

import numpy as np

from ...core.support.arrays import Floats

ELLIPSE_SIZE = 0.75  # its long axis, in station spacings
ARROW_SIZE = 2.0  # an arrow of length 1, in station spacings
KEY_ARROW = 0.3
_TURN = np.linspace(0, 2 * np.pi, 33)


def ellipse(centre: Floats, tensor: Floats, spacing: float, thinnest: float = 0) -> Floats:
    """Of a phase tensor as `CurveSummary` holds it. All have the same long axis."""
    axes = abs(np.tan(np.radians(tensor[:2])))
    long, short = (axes / axes.max()).clip(thinnest) * ELLIPSE_SIZE * spacing / 2
    sin, cos = np.sin(np.radians(tensor[3])), np.cos(np.radians(tensor[3]))
    points = np.outer([sin, cos], long * np.cos(_TURN)) + np.outer(
        [cos, -sin], short * np.sin(_TURN)
    )
    return np.asarray(centre[:, None] + points)


def arrow(centre: Floats, north_east: Floats, spacing: float) -> Floats:
    """One line: the shaft, and then both barbs of its head."""
    shaft = complex(north_east[1], north_east[0]) * ARROW_SIZE * spacing
    barb = -shaft * min(0.35, 0.14 * spacing / (abs(shaft) or 1))
    points = np.array(
        [0, shaft, shaft + barb * np.exp(0.45j), shaft, shaft + barb * np.exp(-0.45j)]
    )
    return np.asarray(centre[:, None] + np.array([points.real, points.imag]))


def round_length(at_most: float) -> float:
    """For a scale bar: 1, 2 or 5 times a power of ten."""
    power = 10 ** np.floor(np.log10(at_most))
    return float(max(step for step in (1, 2, 5) if step * power <= at_most) * power)
