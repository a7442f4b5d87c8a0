"""A survey as layers for a GIS: its stations, phase tensors and induction arrows."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ...core.sounding.phase_tensor import induction_arrows, phase_tensor
from ...core.sounding.transfer_function import DOUBTFUL, TransferFunction
from ...core.support.arrays import Floats
from . import symbols
from .arrows import Convention
from .common_periods import common_periods
from .deployments import Place
from .neighbours import spacing
from .projection import points_in_space
from .summaries import index_near

Geometry = dict[str, Any]
DECIMALS = 7  # of a degree: a centimetre


STATIONS, TENSORS, ARROWS = LAYERS = (
    "stations.geojson",
    "phase-tensors.geojson",
    "arrows.geojson",
)
THINNEST = 0.02  # of an ellipse's long axis; with no width it would be no polygon
_TENSOR = ("phi_max", "phi_min", "skew", "azimuth")

Feature = tuple[Geometry, Mapping[str, Any]]


@dataclass(frozen=True, eq=False)
class MappedStation:
    """`labels` go on each of its features, and `facts` on its point. No result, no symbols."""

    place: Place
    result: TransferFunction | None
    labels: Mapping[str, Any]
    facts: Mapping[str, Any]


def render_layers(stations: Sequence[MappedStation], convention: Convention) -> dict[str, bytes]:
    """Symbols are sized as on the page's map, and there is one for each period that it offers."""
    own_periods = [station.result.period for station in stations if station.result]
    periods = common_periods(own_periods) if own_periods else np.zeros(0)
    usual = 1000 * spacing(points_in_space([station.place for station in stations]))
    points, tensors, arrows = list[Feature](), list[Feature](), list[Feature]()
    for station in stations:
        place = station.place
        points.append((point(place), {**station.labels, **station.facts}))
        step = min(usual, metres_to_a_pole(place) / 4)  # no outline may enclose a pole
        if station.result and step:
            tensors += _tensors(station, station.result.usable(), periods, step)
            arrows += _arrows(station, station.result.usable(), periods, step, convention)
    return dict(zip(LAYERS, map(_collection, (points, tensors, arrows)), strict=True))


def _tensors(
    station: MappedStation, result: TransferFunction, periods: Floats, step: float
) -> Iterator[Feature]:
    tensor = phase_tensor(result)
    angles = np.column_stack([tensor[name] for name in _TENSOR])
    doubtful = _doubtful(result, "ex", "ey")
    for at, when in _at_periods(result, periods):
        if np.isfinite(angles[at]).all() and angles[at, :2].any():
            outline = symbols.ellipse(np.zeros(2), angles[at], step, THINNEST)
            outline[:, -1] = outline[:, 0]
            values = {f"{name}_deg": x for name, x in zip(_TENSOR, angles[at], strict=True)}
            yield (
                polygon(station.place, outline),
                {**station.labels, **when, **values, "doubtful": doubtful[at]},
            )


def _arrows(
    station: MappedStation, result: TransferFunction, periods: Floats, step: float,
    convention: Convention,
) -> Iterator[Feature]:  # fmt: skip
    arrows = induction_arrows(result)
    vectors = convention.sign * np.column_stack([arrows["north"], arrows["east"]])
    doubtful = _doubtful(result, "hz")
    for at, when in _at_periods(result, periods):
        if not np.isfinite(vectors[at]).all():
            continue
        for part, vector in (("real", vectors[at].real), ("imaginary", vectors[at].imag)):
            north, east = vector
            values = {
                "part": part,
                "convention": convention.author,
                "north": north,
                "east": east,
                "length": np.hypot(north, east),
                "azimuth_deg": np.degrees(np.arctan2(east, north)) % 360,
                "doubtful": doubtful[at],
            }
            if values["length"]:
                outline = symbols.arrow(np.zeros(2), vector, step)
                yield line(station.place, outline), {**station.labels, **when, **values}


def _at_periods(result: TransferFunction, periods: Floats) -> Iterator[tuple[int, dict[str, Any]]]:
    for period in periods:
        if (at := index_near(result.period, period)) is not None:
            yield at, {"period_s": period, "own_period_s": result.period[at]}


def _doubtful(result: TransferFunction, *outputs: str) -> list[bool]:
    verdicts = result.rows(*outputs, variable="verdict").values
    return [DOUBTFUL in row for row in verdicts.tolist()]


def _collection(features: Iterable[Feature]) -> bytes:
    def feature(shape: Geometry, properties: Mapping[str, Any]) -> str:
        plain = {k: float(f"{v:.6g}") if isinstance(v, float) else v for k, v in properties.items()}
        whole = {"type": "Feature", "properties": plain, "geometry": shape}
        return json.dumps(whole, ensure_ascii=False, allow_nan=False, separators=(",", ":"))

    lines = ",\n".join(feature(*each) for each in features)
    return f'{{"type":"FeatureCollection","features":[\n{lines}\n]}}\n'.encode(errors="replace")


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
