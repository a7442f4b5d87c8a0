"""Which axis each of a field's sensors is, among those that recorded together.

A letter in a name is a statement, and so is a direction. A digit is only a custom.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from .kinds import Sensor

STEEP = 45.0  # degrees
DISTINCT = 20.0  # degrees between two sensors that can give two components


@dataclass(frozen=True)
class Bearing:
    """`axis` is empty if nothing tells it. `azimuth` is the stated one, if that is meant."""

    axis: str
    azimuth: float | None = None


def bearings(sensors: Sequence[Sensor], chosen: dict[Sensor, str]) -> dict[Sensor, Bearing]:
    """`chosen` has the axes that the user gave. Those left without one may go by their numbers."""
    letters = {sensor: chosen.get(sensor, sensor.axis) for sensor in sensors}
    upright = _upright(letters, chosen)
    level = {s: axis.replace("z", "") for s, axis in letters.items() if s not in upright}
    azimuths = _meant_azimuths(level)
    axes = level | _by_direction(level, azimuths)
    return {s: Bearing("z", s.azimuth) for s in upright} | {
        s: Bearing(axes[s], azimuths.get(s)) for s in level
    }


def tilt_of(sensor: Sensor) -> float:
    """From -180 to 180; mt-metadata keeps -90 as 270."""
    return ((sensor.tilt or 0.0) + 180) % 360 - 180


def is_steep(sensor: Sensor) -> bool:
    return STEEP < abs(tilt_of(sensor)) < 180 - STEEP


def _upright(letters: dict[Sensor, str], chosen: dict[Sensor, str]) -> list[Sensor]:
    steep = list(filter(is_steep, letters))
    named = [sensor for sensor, axis in letters.items() if axis == "z"]
    # One coil stands, and it is not the one named z. Anything less clear goes by the letters.
    if len(steep) == len(named) == 1 and named[0].tilt is not None and not chosen:
        return steep
    if found := named + [sensor for sensor in steep if not letters[sensor]]:
        return found
    # A tilt of 0 is also what an unset one is stored as.
    first = any("x" in (axis, sensor.usual) for sensor, axis in letters.items())
    return [s for s in letters if first and s.usual == "z" and not (letters[s] or s.azimuth)]


def _meant_azimuths(level: dict[Sensor, str]) -> dict[Sensor, float]:
    """0 is also what an unset azimuth is stored as. For y it is meant only if one lies across."""
    stated = {sensor: sensor.azimuth for sensor in level if sensor.azimuth is not None}
    if not any(stated.values()):
        return {}
    across = any(_apart(azimuth, 0) > STEEP for azimuth in stated.values())
    return {s: a for s, a in stated.items() if a or across or (level[s] or s.usual) != "y"}


def _by_direction(level: dict[Sensor, str], azimuths: dict[Sensor, float]) -> dict[Sensor, str]:
    if not (aimed := [sensor for sensor in azimuths if not level[sensor]]):
        return {}
    line = _x_line(level, azimuths)
    off = {sensor: _apart(azimuths[sensor], line) for sensor in aimed}
    least, most = min(off.values()), max(off.values())
    limit = (least + most) / 2 if most - least >= DISTINCT and not any(level.values()) else STEEP
    return {sensor: "x" if off[sensor] <= limit else "y" for sensor in aimed}


def _x_line(level: dict[Sensor, str], azimuths: dict[Sensor, float]) -> float:
    for axis, nominal in (("x", 0.0), ("y", 90.0)):
        if named := next((sensor for sensor in level if level[sensor] == axis), None):
            return azimuths.get(named, nominal) - nominal
    x, y = (next((a for s, a in azimuths.items() if s.usual == axis), None) for axis in "xy")
    if x is not None and y is not None and abs((y - x) % 360 - 90) < STEEP:
        return x  # the directions bear the numbers out
    nearest = min(azimuths.values(), key=lambda azimuth: _apart(azimuth, 0))
    return nearest if _apart(nearest, 0) <= STEEP else 0.0


def _apart(one: float, other: float) -> float:
    """The angle between two lines."""
    return abs((one - other + 90) % 180 - 90)
