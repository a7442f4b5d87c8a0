"""GeoJSON's geometries (RFC 7946), from outlines that are drawn about a place."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ...core.support.arrays import Floats
from .deployments import Place

Geometry = dict[str, Any]
DECIMALS = 7  # of a degree: a centimetre


def point(place: Place) -> Geometry:
    """Without the elevation: GeoJSON's third number is a height above the ellipsoid."""
    return {"type": "Point", "coordinates": _listed(np.array([place.longitude, place.latitude]))}


def polygon(place: Place, outline: Floats) -> Geometry:
    """`outline` is (east north, point) in metres, closed and convex."""
    ring = _on_the_globe(place, outline)
    ring = ring if _area(ring) > 0 else ring[::-1]  # an outer ring runs anticlockwise
    parts = [np.vstack([*side, side[0][:1]]) for side in _sides(ring) if side]
    return {"type": "MultiPolygon", "coordinates": [[_listed(p)] for p in parts if _area(p) > 0]}


def line(place: Place, outline: Floats) -> Geometry:
    """`outline` is (east north, point) in metres."""
    parts = [part for side in _sides(_on_the_globe(place, outline)) for part in side]
    return {"type": "MultiLineString", "coordinates": list(map(_listed, parts))}


def metres_to_a_pole(place: Place) -> float:
    return float(np.radians(90 - abs(place.latitude)) * 6.33e6)


def _on_the_globe(place: Place, outline: Floats) -> Floats:
    """(point, longitude latitude), with north true at the place. Longitudes may pass 180."""
    from pyproj import Geod

    east, north = outline
    start = np.full(len(east), place.longitude), np.full(len(east), place.latitude)
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(
        *start, np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    )
    longitude = place.longitude + (longitude - place.longitude + 180) % 360 - 180
    return np.column_stack([longitude, latitude]).round(DECIMALS)


def _sides(points: Floats) -> Sequence[list[Floats]]:
    """A line's unbroken pieces on either side of the 180th meridian, within -180 to 180."""
    if abs(points[:, 0]).max() <= 180:
        return [[points]]
    edge = np.copysign(180, points[abs(points[:, 0]).argmax(), 0])
    steps = []
    for start, end in pairwise(points):
        if (start[0] - edge) * (end[0] - edge) < 0:
            share = (edge - start[0]) / (end[0] - start[0])
            crossing = np.array([edge, start[1] + share * (end[1] - start[1])])
            steps += [(start, crossing), (crossing, end)]
        else:
            steps.append((start, end))
    sides: tuple[list[Floats], list[Floats]] = [], []
    last = None
    for start, end in steps:
        beyond = int(abs(start[0] + end[0]) > 360)
        step = np.array([start, end]) - beyond * np.array([2 * edge, 0])
        if beyond == last:
            sides[beyond][-1] = np.vstack([sides[beyond][-1], step[1:]])
        else:
            sides[beyond].append(step)
        last = beyond
    return sides


def _area(ring: Floats) -> float:
    """Positive if it runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float(np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) / 2)


def _listed(points: Floats) -> Any:
    return points.round(DECIMALS).tolist()
