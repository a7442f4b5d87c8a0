"""A survey as layers for a GIS: its stations, phase tensors and induction arrows."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.sounding.phase_tensor import induction_arrows, phase_tensor
from ...core.sounding.transfer_function import DOUBTFUL, TransferFunction
from ...core.support.arrays import Floats
from . import geometry, symbols
from .arrows import Convention
from .common_periods import common_periods
from .deployments import Place
from .neighbours import spacing
from .projection import points_in_space
from .summaries import index_near

STATIONS, TENSORS, ARROWS = LAYERS = (
    "stations.geojson",
    "phase-tensors.geojson",
    "arrows.geojson",
)
THINNEST = 0.02  # of an ellipse's long axis; with no width it would be no polygon
_TENSOR = ("phi_max", "phi_min", "skew", "azimuth")

Feature = tuple[geometry.Geometry, Mapping[str, Any]]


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
        points.append((geometry.point(place), {**station.labels, **station.facts}))
        step = min(usual, geometry.metres_to_a_pole(place) / 4)  # no outline may enclose a pole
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
                geometry.polygon(station.place, outline),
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
                yield geometry.line(station.place, outline), {**station.labels, **when, **values}


def _at_periods(result: TransferFunction, periods: Floats) -> Iterator[tuple[int, dict[str, Any]]]:
    for period in periods:
        if (at := index_near(result.period, period)) is not None:
            yield at, {"period_s": period, "own_period_s": result.period[at]}


def _doubtful(result: TransferFunction, *outputs: str) -> list[bool]:
    verdicts = result.rows(*outputs, variable="verdict").values
    return [DOUBTFUL in row for row in verdicts.tolist()]


def _collection(features: Iterable[Feature]) -> bytes:
    def feature(shape: geometry.Geometry, properties: Mapping[str, Any]) -> str:
        plain = {k: float(f"{v:.6g}") if isinstance(v, float) else v for k, v in properties.items()}
        whole = {"type": "Feature", "properties": plain, "geometry": shape}
        return json.dumps(whole, ensure_ascii=False, allow_nan=False, separators=(",", ":"))

    lines = ",\n".join(feature(*each) for each in features)
    return f'{{"type":"FeatureCollection","features":[\n{lines}\n]}}\n'.encode(errors="replace")
