"""The meridians and parallels that cross a map, and where they meet its edges."""

from dataclasses import dataclass

import numpy as np

from ...core.support.arrays import Floats
from .projection import MapPlane

MOST_LINES = 6
_STEPS = [*(size * 10.0**power for power in range(-5, 2) for size in (1, 2, 5)), 90.0]


@dataclass(frozen=True, eq=False)
class Graticule:
    """`lines` are each (point, east north). `labels` are by place: the foot, then the side."""

    lines: list[Floats]
    labels: tuple[dict[float, str], dict[float, str]]

    @classmethod
    def of(
        cls, plane: MapPlane, east: tuple[float, float], north: tuple[float, float]
    ) -> "Graticule":
        found = cls([], ({}, {}))
        grid = np.stack(np.meshgrid(np.linspace(*east, 9), np.linspace(*north, 9)), axis=-1)
        with np.errstate(invalid="ignore"):
            degrees = plane.degrees(grid.reshape(-1, 2)).reshape(grid.shape)
        if not np.isfinite(degrees).all():  # zoomed out beyond the earth
            return found
        low, high = degrees.min(axis=(0, 1)), degrees.max(axis=(0, 1))
        for axis, (edge, seen) in enumerate(((grid[0], degrees[0]), (grid[:, 0], degrees[:, 0]))):
            step = next(s for s in _STEPS if s * MOST_LINES >= high[axis] - low[axis])
            for value in step * np.arange(np.ceil(low[axis] / step), high[axis] / step):
                line = np.linspace(low, high, 17)
                line[:, axis] = value
                found.lines.append(plane.kilometres(*line.T))
                if seen[0, axis] <= value <= seen[-1, axis]:
                    place = float(np.interp(value, seen[:, axis], edge[:, axis]))
                    found.labels[axis][place] = _label(float(value), step, ("EW", "NS")[axis])
        return found


def _label(degrees: float, step: float, sides: str) -> str:
    degrees = round((degrees + 180) % 360 - 180, 6)
    digits = max(0, -int(np.floor(np.log10(step) + 1e-9)))
    return f"{abs(degrees):.{digits}f}°{sides[degrees < 0] * (abs(degrees) not in (0, 180))}"
