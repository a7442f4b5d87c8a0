"""MTH5 0.1 and 0.2, through plain h5py: read-only, unlocked, and a slice at a time."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ....core.recording.response import Response, Stage
from ....core.recording.runs import Channel, Recording, Run, Station, nanoseconds
from ....core.support.errors import InputError, MissingOption
from ....core.support.messages import Message, Setting
from ..base import Found, Reader, choose_station
from ..lacks import Unknown
from ..options import InputOptions, channel_named
from ..responses import POINTS_UP, stated_stages
from .hdf5 import opened, refuse_outside_data, samples_of
from .mth5_filters import Filters, filters_in, number_of, stages_in_data, text_of


def _stations(found: Found) -> dict[str, tuple[Path, str]]:
    """By survey and name, each one's file and group."""
    stations = {}
    for path in found.files:
        with opened(path) as file:
            refuse_outside_data(file)
            surveys = (
                file["Experiment/Surveys"].values()
                if "Experiment" in file
                else [file.get("Survey")]
            )
            if None in surveys:
                raise InputError("it is HDF5, but not MTH5: it has no Survey or Experiment group.")
            for survey in surveys:
                for name, group in survey.get("Stations", {}).items():
                    prefix = survey.name.rpartition("/")[2] + "/" if len(surveys) > 1 else ""
                    key = prefix + name
                    if hasattr(group, "keys"):
                        stations[f"{path.stem}/{key}" if key in stations else key] = (
                            path,
                            group.name,
                        )
    if not stations:
        raise InputError("it holds no station.")
    return stations


def _read(found: Found, options: InputOptions) -> Recording:
    stations = _stations(found)
    name = choose_station(list(stations), options.station)
    path, place = stations[name]
    with opened(path) as file:
        group = file[place]
        filters = filters_in(group.parent.parent.get("Filters", {}))
        notes: list[str] = []
        runs = [
            run
            for member in group.values()
            if hasattr(member, "keys")
            for run in _runs(path, member, filters, options, notes)
        ]
        attributes = group.attrs
        magnetic = "magnetic" in text_of(attributes, "orientation.reference_frame")
        where = [
            number_of(attributes, f"location.{n}") for n in ("latitude", "longitude", "elevation")
        ]
        declination = number_of(attributes, "location.declination.value") if magnetic else 0.0
    latitude, longitude, elevation = where if any(where) else (None, None, None)
    station = Station(name.rpartition("/")[2], latitude, longitude, elevation, declination)
    return Recording(station, tuple(runs), notes=tuple(notes))


def _runs(
    path: Path, group: Any, filters: Filters, options: InputOptions, notes: list[str]
) -> Iterator[Run]:
    by_rate: dict[float, dict[str, Channel]] = {}
    for key, dataset in group.items():
        name = channel_named(key)
        if not (name and getattr(dataset, "ndim", 0) == 1 and len(dataset) > 1):
            continue
        # measurement_tilt is the dip: 90 is down (mt-metadata's timeseries.Channel).
        attributes = dataset.attrs
        upward = name == "hz" and number_of(attributes, "measurement_tilt") < -45
        by_rate.setdefault(float(attributes["sample_rate"]), {})[name] = Channel(
            samples_of(path, dataset),
            _start(text_of(attributes, "time_period.start")),
            Response((*[POINTS_UP] * upward, *_stages(dataset, filters, name, options, notes))),
            number_of(attributes, "measurement_azimuth"),
            sensor=text_of(attributes, "sensor.id"),
        )
    for rate, channels in by_rate.items():
        for x, y in (("hx", "hy"), ("ex", "ey")):
            # 0 is also what an unset azimuth is stored as, and two sensors are never both north.
            if (
                y in channels
                and not channels[y].azimuth
                and not channels.get(x, channels[y]).azimuth
            ):
                channels[y] = replace(channels[y], azimuth=None)
        yield Run(rate, channels, group.name.rpartition("/")[2])


def _stages(
    dataset: Any, filters: Filters, name: str, options: InputOptions, notes: list[str]
) -> tuple[Stage, ...]:
    if name not in {*options.responses, *options.units}:
        try:
            stages = stages_in_data(dataset, filters, name, notes)
        except MissingOption as error:
            if not options.calibrates(name):
                return tuple(Unknown(name="sensor", lack=lack) for lack in error.lacks)
        else:
            if options.dipole(name):
                notes.append(
                    Message(
                        Setting("dipoles"), f" is not used for {name}: the archive calibrates it."
                    )
                )
            return stages
    return stated_stages(name, text_of(dataset.attrs, "units"), options)


def _start(text: str) -> int:
    """datetime stops at microseconds, and a fast logger needs the rest."""
    digits = text.partition(".")[2].split("+")[0].split("-")[0].rstrip("Z")
    return nanoseconds(datetime.fromisoformat(text)) + int(digits[6:9].ljust(3, "0"))


READER = Reader(
    "MTH5",
    lambda _, head: head.startswith(b"\x89HDF\r\n"),
    _read,
    lambda found: list(_stations(found)),
    takes=("dipoles", "units"),
)
