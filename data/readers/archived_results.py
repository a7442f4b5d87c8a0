"""Telling the stations of an MTH5 archive that are recordings from those that are only results."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...core.support.errors import InputError
from .formats.hdf5 import opened

HDF5 = b"\x89HDF"
_PRODUCTS = ("Transfer_Functions", "Fourier_Coefficients", "Features")


def stations_of(file: Any) -> Iterator[Any]:
    """Their groups, in MTH5 0.1 and 0.2."""
    experiment = _group(_group(file, "Experiment"), "Surveys")
    for survey in _groups(experiment) or [_group(file, "Survey")]:
        yield from _groups(_group(survey, "Stations"))


def transfer_functions_of(station: Any) -> list[Any]:
    return [group for group in _groups(_group(station, _PRODUCTS[0])) if "period" in group]


def holds_only_results(path: Path, station: str | None = None) -> bool:
    """Whether the archive has transfer functions and no samples; or the station of that name."""
    try:
        with opened(path) as file:
            stations = list(stations_of(file))
            named = [s for s in stations if s.name.rpartition("/")[2] in (station or "").split("/")]
            stations = named or stations
            return any(map(transfer_functions_of, stations)) and not any(
                map(_has_samples, stations)
            )
    except InputError:  # its reader names the damage
        return False


def _has_samples(station: Any) -> bool:
    """With a transfer function, mth5 stores a run whose channels have one sample each."""
    runs = (run for run in _groups(station) if run.name.rpartition("/")[2] not in _PRODUCTS)
    return any(getattr(_member(run, key), "size", 0) > 1 for run in runs for key in run)


def _member(parent: Any, key: str) -> Any:
    """None for a link, which could lead to another file."""
    import h5py

    is_own = parent is not None and isinstance(parent.get(key, getlink=True), h5py.HardLink)
    return parent[key] if is_own else None


def _group(parent: Any, key: str) -> Any:
    member = _member(parent, key)
    return member if hasattr(member, "keys") else None


def _groups(parent: Any) -> list[Any]:
    members = (_group(parent, key) for key in (() if parent is None else parent))
    return [member for member in members if member is not None]
