"""Applying what the user said of a recording, alike for every format."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...core.recording.response import Gain
from ...core.recording.runs import PAIRS, Channel, Clock, Recording, azimuth, is_relaid
from ...core.support.errors import InputError, Message, Setting
from .base import Reader
from .options import InputOptions

BY_CHANNEL = ("responses", "azimuths", "gains", "units")
_OF_STATION = ("latitude", "longitude", "elevation", "declination")
_NOT_FOR_EVERY_FORMAT = ("channels", "dipoles", "units")


def corrected(recording: Recording, options: InputOptions) -> Recording:
    def changed(name: str, channel: Channel) -> Channel:
        for given, angle in options.azimuths.items():
            channel = replace(channel, azimuth=angle) if given == name else channel
        gains = [
            Gain(name="gain as given", factor=g) for n, g in options.gains.items() if n == name
        ]
        return replace(channel, response=channel.response.then(*gains))

    runs = tuple(
        replace(run, channels={name: changed(name, c) for name, c in run.channels.items()})
        for run in recording.runs
    )
    given: dict[Any, Any] = {name: getattr(options, name) for name in _OF_STATION} | {
        **options.header
    }
    station = replace(recording.station, **{k: v for k, v in given.items() if v is not None})
    if station.longitude is not None and station.longitude > 180:
        station = replace(station, longitude=station.longitude - 360)
    remote = recording.remote and corrected(recording.remote, _shared_with_remote(options))
    notes = (*recording.notes, *_overruled_layouts(recording, options))
    recording = replace(recording, station=station, runs=runs, remote=remote, notes=notes)
    for pair in options.swap:
        recording = recording.exchanged(*pair)
    recording = recording.without(options.omit)
    flips = set(options.flip) - set(options.omit)
    return recording.flipped(flips).on_true_time(Clock(options.clock_offset, options.clock_drift))


def _overruled_layouts(recording: Recording, options: InputOptions) -> Iterator[Message]:
    for name, angle in options.azimuths.items():
        if is_relaid(recording, name):
            yield Message(
                f"The files state that {name} was laid again in another direction, but ",
                *(Setting("azimuths", {name: angle}), " holds for every run."),
            )


def _shared_with_remote(options: InputOptions) -> InputOptions:
    """One in the same files has the same scale and the same time stamps."""
    shared = ("gains", "clock_offset", "clock_drift")
    return InputOptions(**{name: getattr(options, name) for name in shared})


def require_channels(recording: Recording, options: InputOptions) -> None:
    for option in BY_CHANNEL:
        if absent := set(getattr(options, option)) - {*recording.channels, *options.omit}:
            raise InputError(
                Setting(option),
                f" names {', '.join(sorted(absent))}, but the channels are "
                f"{', '.join(recording.channels)}.",
            )


def doubts(recording: Recording, reader: Reader[Any], options: InputOptions) -> Iterator[str]:
    """Options that had no effect, or perhaps not the one that was meant."""
    for option in _NOT_FOR_EVERY_FORMAT:
        if getattr(options, option) and option not in reader.takes:
            yield Message(
                Setting(option), f" is not used: {reader.name} files say that themselves."
            )
    given = options.sample_rate
    if given and not any(
        abs(rate / given - 1) < 1e-3 + abs(options.clock_drift) / 1e6
        for rate in recording.sample_rates
    ):
        rates = ", ".join(f"{rate:g}" for rate in recording.sample_rates)
        yield Message(Setting("sample_rate"), f" is not used: the files say {rates} Hz.")
    for pair in PAIRS:
        run = next((run for run in recording.runs if set(pair) <= set(run.channels)), None)
        if run and len(set(pair) & set(options.azimuths)) == 1:
            x, y = (azimuth(run, name) for name in pair)
            if abs((y - x) % 180 - 90) > 0.5:
                yield Message(
                    f"{pair[0]} is at {x:g} degrees and {pair[1]} at {y:g}, so they are taken as "
                    "not at right angles. If both were turned, give ",
                    Setting("azimuths"),
                    " for both.",
                )
