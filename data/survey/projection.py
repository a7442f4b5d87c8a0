"""Places as metres east and north of a survey's middle."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.support.arrays import Floats
from .deployments import Place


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
        return np.column_stack(self._proj()(*_degrees(places)))

    def place_at(self, east: float, north: float, elevation: float | None = None) -> Place:
        longitude, latitude = (round(x, 6) for x in self._proj()(east, north, inverse=True))
        return Place(latitude=latitude, longitude=longitude, elevation=elevation)

    def convergence(self, places: Sequence[Place]) -> Floats:
        """The degrees between the grid's north and true north at each."""
        return np.asarray(self._proj().get_factors(*_degrees(places)).meridian_convergence)

    def _proj(self) -> Any:
        from pyproj import Proj

        return Proj(proj="tmerc", lat_0=self.latitude, lon_0=self.longitude, ellps="WGS84")


def kilometres(places: Sequence[Place | None]) -> Floats:
    """(place, east north) from their middle; NaN for one that is not known."""
    positions = np.full((len(places), 2), np.nan)
    if known := [place for place in places if place]:
        positions[[bool(place) for place in places]] = Projection.around(known).metres(known) / 1000
    return np.where(np.isfinite(positions), positions, np.nan)


def _degrees(places: Sequence[Place]) -> tuple[list[float], list[float]]:
    return [place.longitude for place in places], [place.latitude for place in places]
