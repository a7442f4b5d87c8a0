"""One candidate for each period, such that costs and jumps together are least."""

from collections.abc import Sequence

import numpy as np

from ..estimators.steady_noise.ensemble import row_sizes
from ..recording.runs import ELECTRIC
from ..support.arrays import Complexes, Floats

JUMP_WEIGHT = 0.5  # a lone wrong period makes two jumps, which then cost its error
# Over a layered earth, Z / sqrt(f) changes by at most this for each unit of ln(period). Smaller
# jumps are free, so that the path gains nothing by picking chance values that look smooth.
NATURAL_CHANGE = 0.5


def cheapest_path(
    periods: Sequence[float], rows: Sequence[Complexes], costs: Sequence[Floats], output: str
) -> list[int]:
    """By dynamic programming. Z is never smoothed: only the choice of events is."""
    if not periods:
        return []
    electric = output in ELECTRIC
    scaled = [row * (np.sqrt(t) if electric else 1) for t, row in zip(periods, rows, strict=True)]
    total, origins = costs[0], []
    for i in range(1, len(periods)):
        size = np.maximum.outer(row_sizes(scaled[i], output), row_sizes(scaled[i - 1], output))
        jump = np.linalg.norm(scaled[i][:, None] - scaled[i - 1], axis=-1) / size
        free = NATURAL_CHANGE * np.log(periods[i] / periods[i - 1])
        routes = total + JUMP_WEIGHT * np.maximum(jump - free, 0)
        origins.append(routes.argmin(axis=1))
        total = routes.min(axis=1) + costs[i]
    path = [int(total.argmin())]
    for origin in reversed(origins):
        path.append(int(origin[path[-1]]))
    return path[::-1]
