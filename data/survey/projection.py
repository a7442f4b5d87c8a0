"""Places as metres east and north of a survey's middle, and the graticule of such a map."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.support.arrays import Floats
from .deployments import Place

WIDEST = 15.0  # degrees of longitude from the middle
POLAR = 70.0  # degrees of latitude
MOST_LINES = 6
_STEPS = [*(size * 10.0**power for power in range(-5, 2) for size in (1, 2, 5)), 90.0]


@dataclass(frozen=True)
class Projection:
    """Transverse Mercator on WGS 84, about an origin.

    Unlike in a UTM zone, the grid's north is true north there, as the results' x axis is.
    """

    latitude: float
    longitude: float

    @classmethod
    def around(cls, places: Sequence[Place]) -> "Projection":
        """About the middle of their extent, also across the 180th meridian."""
        latitudes, first = [place.latitude for place in places], places[0].longitude
        east = [(place.longitude - first + 180) % 360 - 180 for place in places]
        middle = (first + (min(east) + max(east)) / 2 + 180) % 360 - 180
        # Rounded as files write it, so that a reader finds the same places from it.
        return cls(round((min(latitudes) + max(latitudes)) / 2, 6), round(middle, 6))

    def metres(self, places: Sequence[Place]) -> Floats:
        """(place, east north)."""
        return np.column_stack(self.proj()(*_degrees(places)))

    def place_at(self, east: float, north: float, elevation: float | None = None) -> Place:
        longitude, latitude = (round(x, 6) for x in self.proj()(east, north, inverse=True))
        return Place(latitude=latitude, longitude=longitude, elevation=elevation)

    def convergence(self, places: Sequence[Place]) -> Floats:
        """The degrees between the grid's north and true north at each."""
        return np.asarray(self.proj().get_factors(*_degrees(places)).meridian_convergence)

    def proj(self) -> Any:
        from pyproj import Proj

        return Proj(proj="tmerc", lat_0=self.latitude, lon_0=self.longitude, ellps="WGS84")


class MapPlane:
    """Kilometres east and north of the middle of some places.

    Over a continent the grid's north would leave true north, and with it every ellipse and arrow.
    Such a map is in Mercator's projection, and true to scale at its middle latitude.
    """

    def __init__(self, places: Sequence[Place]) -> None:
        from pyproj import Proj

        self.middle = around = Projection.around(places)
        self._proj = around.proj()
        if is_wide(places):
            self._proj = Proj(proj="merc", lat_ts=around.latitude, lon_0=around.longitude)
        self._origin = np.array(self._proj(around.longitude, around.latitude))

    def kilometres(self, longitudes: ArrayLike, latitudes: ArrayLike) -> Floats:
        """(place, east north)."""
        metres = np.column_stack(self._proj(longitudes, latitudes)) - self._origin
        return np.where(np.isfinite(metres), metres / 1000, np.nan)

    def degrees(self, positions: Floats) -> Floats:
        """(place, longitude latitude), with longitudes that run on across the 180th meridian."""
        longitudes, latitudes = self._proj(*(1000 * positions + self._origin).T, inverse=True)
        east = (longitudes - self.middle.longitude + 180) % 360 - 180
        return np.column_stack([self.middle.longitude + east, latitudes])


def kilometres(places: Sequence[Place | None]) -> Floats:
    """(place, east north) on their map; NaN for one that is not known."""
    positions = np.full((len(places), 2), np.nan)
    if known := [place for place in places if place]:
        positions[list(map(bool, places))] = MapPlane(known).kilometres(*_degrees(known))
    return positions


def is_wide(places: Sequence[Place]) -> bool:
    """Whether they are too far apart, from west to east, for one transverse Mercator map."""
    around = Projection.around(places)
    longitudes, latitudes = map(np.radians, _degrees(places))
    east = (longitudes - np.radians(around.longitude) + np.pi) % (2 * np.pi) - np.pi
    polar = abs(around.latitude) > POLAR  # where Mercator's own is of no use
    return bool(abs(east * np.cos(latitudes) ** polar).max() > np.radians(WIDEST))


def points_in_space(places: Sequence[Place | None]) -> Floats:
    """(place, x y z) in kilometres from the earth's centre: no projection stretches these."""
    from pyproj import Transformer

    points = np.full((len(places), 3), np.nan)
    if known := [place for place in places if place]:
        cartesian = Transformer.from_pipeline("+proj=cart +ellps=WGS84")
        found = cartesian.transform(*_degrees(known), [0.0] * len(known))
        points[[bool(place) for place in places]] = np.column_stack(found) / 1000
    return points


def _degrees(places: Sequence[Place]) -> tuple[list[float], list[float]]:
    return [place.longitude for place in places], [place.latitude for place in places]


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
