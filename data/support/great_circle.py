"""The distance between two stations."""


def metres_between(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Each is a latitude and a longitude."""
    if one == other:  # as for most files of one station, which then need not load pyproj
        return 0.0
    from pyproj import Geod

    return float(Geod(ellps="WGS84").inv(*one[::-1], *other[::-1])[2])
