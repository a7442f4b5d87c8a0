"""The Fourier coefficients and cross-spectra with their labels, as lazy xarray trees."""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ..events.band_events import band_weighted
from ..recording.runs import COILS, ELECTRIC
from ..spectra.bands import Band, Level
from ..spectra.cubes import Cubes, event_times
from ..spectra.plan import CubePlan
from ..support.arrays import Complexes

CHUNK_BYTES = 2**25


@dataclass(frozen=True)
class _Part:
    """The channels that one transform gives. `stations` has each one's station, by its name."""

    stations: dict[str, str]
    transform: Callable[[], Cubes]
    columns: slice = field(default_factory=lambda: slice(None))

    def read(self, level: Level, events: slice, harmonics: slice) -> Complexes:
        return self.transform().read(level, events, harmonics)[..., self.columns]


class CubeTrees:
    """`transform` gives the cubes of `plan`, or given a partner's number, all of its channels.

    No estimate needs a partner's dipoles and Hz, so they are transformed only when they are read.
    """

    def __init__(self, plan: CubePlan, transform: Callable[..., Cubes]) -> None:
        self._plan, site = plan, plan.site
        stations = dict.fromkeys(site.local.channels, site.local.station.name)
        if site.local.magnetic_from:
            stations |= dict.fromkeys(COILS, site.local.magnetic_from)
        self._parts = [_Part(stations, transform)]
        for number, (coils, partner) in enumerate(site.partners.items()):
            stations |= dict.fromkeys(coils, partner.station.name)
            role, others = coils[0].removesuffix("hx"), slice(len(COILS), None)
            if names := [role + name for name in partner.channels[others]]:
                own = dict.fromkeys(names, partner.station.name)
                self._parts.append(_Part(own, partial(transform, number), others))
        self.stations = {name: at for part in self._parts for name, at in part.stations.items()}

    def coefficients(self) -> xr.DataTree:
        return self._tree(self._coefficients)

    def cross_spectra(self) -> xr.DataTree:
        return self._tree(self._cross_spectra)

    def _tree(self, dataset: Callable[[Level], xr.Dataset]) -> xr.DataTree:
        units = ["mV/km" if name.endswith(ELECTRIC) else "nT" for name in self.stations]
        levels = {}
        for level in self._plan.window_numbers:
            levels[level.path] = dataset(level).assign_coords(
                time=time_coordinate(self._plan, level),
                channel=list(self.stations),
                station=("channel", list(self.stations.values())),
                unit=("channel", units),
            )
            levels[level.path].attrs = {
                "sample_rate": level.sample_rate,
                "window": level.window,
                "x_azimuth": self._plan.rotation,
            }
        return xr.DataTree.from_dict(levels)

    def _coefficients(self, level: Level) -> xr.Dataset:
        import dask.array

        events, harmonics, channels = self._plan.shapes[level.path]
        step = max(1, CHUNK_BYTES // (8 * harmonics * channels))
        chunks = [
            [
                _lazy(
                    partial(part.read, level, slice(first, first + step), slice(None)),
                    (min(step, events - first), harmonics, len(part.stations)),
                )
                for part in self._parts
            ]
            for first in range(0, events, step)
        ]
        values = dask.array.block([[row] for row in chunks])
        about = {"long_name": "Fourier coefficient", "units": "unit/√Hz"}
        return xr.Dataset(
            {"coefficients": (("event", "harmonic", "channel"), values, about)},
            {
                "harmonic": np.array(level.harmonics),
                "frequency": ("harmonic", level.frequency, {"units": "Hz"}),
            },
        )

    def _cross_spectra(self, level: Level) -> xr.Dataset:
        import dask.array

        def of_band(band: Band) -> Any:
            return dask.array.block(
                [
                    [
                        _lazy(
                            partial(self._products, band, one, other),
                            (band.events, len(one.stations), len(other.stations)),
                        )
                        for other in self._parts
                    ]
                    for one in self._parts
                ]
            )

        bands = [band for band in self._plan.bands if band.level == level]
        values = dask.array.stack(list(map(of_band, bands)), axis=1)
        about = {"long_name": "Cross-spectral density", "units": "unit × unit/Hz"}
        return xr.Dataset(
            {"cross_spectra": (("event", "period", "channel", "conjugate"), values, about)},
            {"period": period_coordinate(bands), "conjugate": list(self.stations)},
        )

    def _products(self, band: Band, one: _Part, other: _Part) -> Complexes:
        def weighted(part: _Part) -> Complexes:
            raw = part.read(band.level, slice(None), band.columns)
            both = np.concatenate([local_field, raw], axis=2)  # which sets the weights
            return band_weighted(both, band, [*COILS, *part.stations])[..., len(COILS) :]

        local_field = self._parts[0].read(band.level, slice(None), band.columns)[..., : len(COILS)]
        first = weighted(one)
        second = first if other is one else weighted(other)
        return np.asarray(first.transpose(0, 2, 1) @ second.conj())


def time_coordinate(plan: CubePlan, level: Level) -> xr.Variable:
    time = (event_times(plan, level) * 1e9).astype("datetime64[ns]")
    return xr.Variable("event", time, {"long_name": "Middle of the event (UTC)"})


def period_coordinate(bands: Sequence[Band]) -> xr.Variable:
    periods = [band.period for band in bands]
    return xr.Variable("period", periods, {"long_name": "Period", "units": "s"})


def _lazy(compute: Callable[[], Complexes], shape: tuple[int, ...]) -> Any:
    import dask.array

    name = f"mtsift-{uuid.uuid4().hex}"
    graph = {(name, *(0 for _ in shape)): (compute,)}
    return dask.array.Array(graph, name, [(size,) for size in shape], np.complex64)
