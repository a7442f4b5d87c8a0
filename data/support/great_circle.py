"""The distance between two places, where a sphere is exact enough."""

from math import asin, cos, dist, radians, sin

EARTH_RADIUS = 6.371e6


def metres_between(*places: tuple[float, float]) -> float:
    """Of two, each a latitude and a longitude."""
    angles = (map(radians, place) for place in places)
    points = [(cos(n) * cos(e), cos(n) * sin(e), sin(n)) for n, e in angles]
    return 2 * EARTH_RADIUS * asin(min(1.0, dist(*points) / 2))
