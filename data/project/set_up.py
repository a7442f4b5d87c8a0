"""A station with another set-up, as a value. `Project.set_up` stores it."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

from ...core.recording.runs import CHANNELS, Channel
from ...core.sounding.finding import Remedy
from ..readers.options import checked_options
from ..store.database import ProjectError
from ..store.records import StationEntry
from ..store.sources import Source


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


def as_partner(station: StationEntry) -> Source:
    """Its files with today's set-up, to serve another station, and named as in the project."""
    return with_option(station.source, "station", station.source.options.station or station.name)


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
