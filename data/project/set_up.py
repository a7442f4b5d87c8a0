"""A station with another set-up, as a value. `Project.set_up` stores it."""

import os
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...core.recording.runs import CHANNELS, Channel
from ...core.sounding.finding import Remedy
from ...core.support.errors import InputError, Lack, MissingOption, Setting, give
from ..readers.opening import list_stations, open_uncalibrated
from ..readers.options import checked_options
from ..results import read_result
from ..store.database import ProjectError
from ..store.records import StationEntry
from ..store.result_files import ResultFile
from ..store.sources import Source
from ..survey.deployments import Place


def with_option(source: Source, name: str, value: Any, key: str = "") -> Source:
    """`key` picks one entry of a table, such as a channel. None takes the value away."""
    options = source.options.model_dump(exclude_defaults=True)
    if key:
        value = {k: v for k, v in (options.get(name, {}) | {key: value}).items() if v is not None}
    options = {k: v for k, v in (options | {name: value}).items() if v is not None}
    return replace(source, options=checked_options(**options))


def with_polarity(source: Source, channel: str, flip: bool) -> Source:
    flipped = set(source.options.flip) - {channel} | ({channel} if flip else set())
    return with_option(source, "flip", sorted(flipped))


def with_sensor(source: Source, channel: str, label: str) -> Source:
    """`label` is the files' own name of it. With none, the channel is left out."""
    omitted = set(source.options.omit) - {channel} | (set() if label else {channel})
    use = {
        name: other
        for name, other in source.options.use.items()
        if name != channel and other != label
    }
    chosen = use | ({channel: label} if label not in ("", channel) else {})
    return with_option(with_option(source, "omit", sorted(omitted)), "use", chosen)


def columns_of(source: Source) -> dict[str, str]:
    """For each sensor, what the files call the column that holds its samples."""
    columns = {name: name for name in CHANNELS}
    for one, other in source.options.swap:
        columns[one], columns[other] = columns[other], columns[one]
    return columns


def with_column(source: Source, channel: str, column: str) -> Source:
    """The sensor that had this column gets the one that is set free."""
    wanted = columns_of(source)
    other = next(name for name in wanted if wanted[name] == column)
    wanted[channel], wanted[other] = column, wanted[channel]
    columns, swaps = {name: name for name in CHANNELS}, []
    for name in CHANNELS:  # the fewest swaps that lead there
        if (holder := next(n for n in columns if columns[n] == wanted[name])) != name:
            columns[name], columns[holder] = columns[holder], columns[name]
            swaps.append((name, holder))
    return with_option(source, "swap", swaps)


def dipole_length(channel: Channel) -> float | None:
    """In metres, as the channel's response names it."""
    names = (re.fullmatch(r"dipole of (\S+) m", stage.name) for stage in channel.response.stages)
    return next((float(name[1]) for name in names if name), None)


def require_both_coordinates(before: Source, wanted: Source) -> None:
    """A latitude waits for its longitude, and the reverse, unless the files state the other."""
    given = {name: getattr(wanted.options, name) for name in ("latitude", "longitude")}
    lacking = [name for name, value in given.items() if value is None]
    if len(lacking) != 1 or all(getattr(before.options, n) == v for n, v in given.items()):
        return
    if isinstance(wanted, ResultFile):
        stated = read_result(wanted.path).station
    else:
        options = wanted.options.changed(latitude=None, longitude=None)
        stated = open_uncalibrated(wanted.path, options).station
    if Place.of(stated) is None:
        cause = "The files have no coordinates, so it takes both a latitude and a longitude."
        raise MissingOption(Lack(cause, give(Setting(lacking[0], ...))))


def same_data(one: Source, other: Source) -> bool:
    """Whether they are one station's recording or result, whatever their names and set-ups."""
    is_copy = bool(one.fingerprint) and one.fingerprint == other.fingerprint
    if one.path.name != other.path.name or not (is_copy or _same_path(one.path, other.path)):
        return False
    if isinstance(one, ResultFile) and isinstance(other, ResultFile):
        return one.chosen() == other.chosen()
    # The option chooses among an archive's stations. Anywhere else it is only a name.
    names = {one.options.station, other.options.station}
    if len(names) == 1 or None in names or not one.has_samples:
        return True
    return not _has_several_stations(one.path, one.fingerprint)


def _same_path(one: Path, other: Path) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)


@lru_cache(maxsize=1024)
def _has_several_stations(path: Path, _fingerprint: str) -> bool:
    try:
        return len(list_stations(path)) > 1
    except InputError:  # only their names can tell them apart
        return True


def as_partner(station: StationEntry) -> Source:
    """Its files with today's set-up, to serve another station, and named as in the project."""
    source = station.source
    if source.options.station != station.name:
        named = with_option(source, "station", station.name)
        # An archive's station keeps its name, by which it is found.
        with suppress(InputError):
            if not _has_several_stations(source.path, source.fingerprint):
                open_uncalibrated(named.path, named.options)
                return named
    return source


def with_remote(station: StationEntry, remote: Source) -> StationEntry:
    if any(same_data(remote, other) for other in station.remotes):
        raise ProjectError(f"These data are a remote of {station.name} already.")
    return replace(station, remotes=(*station.remotes, remote))


def with_remedy(station: StationEntry, remedy: Remedy) -> StationEntry:
    def mended(source: Source) -> Source:
        return replace(source, options=source.options.updated(remedy.setup))

    if not remedy.station:
        return replace(station, source=mended(station.source))
    seen = Counter[str]()
    for at, remote in enumerate(station.remotes):
        seen[name := remote.open().station.name] += 1
        if remedy.station == (name if seen[name] == 1 else f"{name} ({seen[name]})"):
            remotes = (*station.remotes[:at], mended(remote), *station.remotes[at + 1 :])
            return replace(station, remotes=remotes)
    if station.magnetic and station.magnetic.open().station.name == remedy.station:
        return replace(station, magnetic=mended(station.magnetic))
    raise ProjectError(f"{remedy.station} is no longer a remote of {station.name}.")
