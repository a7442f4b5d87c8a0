"""A recording in words."""

import numpy as np

from ...core.recording.health import Reading
from ...core.recording.response import Response
from ...core.recording.run_names import in_words
from ...core.recording.runs import CHANNELS, Recording, Run, azimuth, format_time
from ...core.support.errors import Message, counted, joined, parts_of
from ..text.units import physical_unit
from .missing_options import lacks_of

LISTED_RUNS = 8
SCANNED_SAMPLES = 2**22
UNCONFIRMED = "The calibration is unconfirmed"


def describe(recording: Recording) -> Message:
    station = recording.station
    lines = [f"Station {station.name}"]
    if station.latitude is not None and station.longitude is not None:
        height = "" if station.elevation is None else f", {station.elevation:.0f} m"
        lines.append(f"  at {station.latitude:.5f}, {station.longitude:.5f}{height}")
    lines.append(f"  declination {station.declination:g} degrees")
    if not recording.has_times:
        lines.append("  no dates in the files: times count from 1970-01-01")
    for rate in recording.sample_rates:
        runs = sorted(
            (r for r in recording.runs if r.sample_rate == rate), key=lambda r: r.start_ns
        )
        total = sum(run.end_ns - run.start_ns for run in runs)
        lines += ["", f"{rate:.10g} Hz: {counted(len(runs), 'run')}, {_duration(total)}"]
        lines += _runs(runs)
    lines += ["", "Channels", *_channels(recording)]
    if of_logger := [reading for reading in recording.health if not reading.channel]:
        lines += ["", "Logger's health", *(f"  {_reading(reading)}" for reading in of_logger)]
    quiet = [s for s in recording.statements if not s.warns and s.topic != "unconfirmed"]
    for title, own in (
        (UNCONFIRMED, _unconfirmed_in(recording)),
        ("Also stated, and used", [s.message for s in quiet if s.used]),
        ("Stated, and not used", [s.message for s in quiet if not s.used]),
    ):
        lines += ["", title, *("  " + message for message in own)] if own else []
    notes = [note for note in recording.notes if note not in _unconfirmed_in(recording)]
    lines += ["", *("Note: " + note for note in notes)] if notes else []
    if lacks := lacks_of(recording):
        lines += ["", "Missing, before it can be processed", *("  " + x.message for x in lacks)]
    return joined("\n", *map(_printable, lines))


def _unconfirmed_in(recording: Recording) -> list[Message]:
    """What its calibration takes from one source alone, or from sources that disagree."""
    return [s.message for s in recording.statements if s.topic == "unconfirmed"]


def _printable(line: str) -> Message:
    return Message(
        *(
            "".join(c if c.isprintable() else "?" for c in part) if isinstance(part, str) else part
            for part in parts_of(line)
        )
    )


def _runs(runs: list[Run]) -> list[str]:
    lines = []
    for before, run in zip([None, *runs], runs[:LISTED_RUNS], strict=False):
        if before and run.start_ns > before.end_ns:
            lines.append(f"    gap of {_duration(run.start_ns - before.end_ns)}")
        longest = max(len(channel.samples) for channel in run.channels.values())
        names = " ".join(name for name in CHANNELS if name in run.channels)
        span = f"{format_time(run.start_ns)} to {format_time(run.end_ns)}"
        lines.append(f"  {span}  {longest} samples  {names}  {run.name}".rstrip())
        if longest <= SCANNED_SAMPLES:
            missing = {
                name: longest
                - np.count_nonzero(~np.isnan(channel.samples.read(0, len(channel.samples))))
                for name, channel in run.channels.items()
            }
            if listed := ", ".join(
                f"{count} of {name}" for name, count in missing.items() if count
            ):
                lines.append(f"    missing samples: {listed}")
    if len(runs) > LISTED_RUNS:
        lines.append(f"  and {len(runs) - LISTED_RUNS} more, until {format_time(runs[-1].end_ns)}")
    return lines


def _channels(recording: Recording) -> list[str]:
    lines = []
    for name in recording.channels:
        setups: dict[tuple[float, str, Response], list[str]] = {}
        for run in (run for run in recording.runs if name in run.channels):
            setup = (azimuth(run, name), run.channels[name].sensor, run.channels[name].response)
            setups.setdefault(setup, []).append(run.name)
        for (angle, sensor, response), runs in setups.items():
            parts = ["down" if name == "hz" else f"azimuth {angle:g} degrees"]
            if sensor:
                parts.append(f"sensor {sensor}")
            if len(setups) > 1 and all(runs):
                parts.append(f"in {in_words(runs)}")
            lines.append(f"  {name}: {', '.join(parts)}")
            for stage in response.stages:
                units = f" ({stage.units_in} to {stage.units_out})" if stage.units_in else ""
                lines.append(f"    {stage.name}: {stage.summary()}{units}")
            if not response.stages:
                lines.append(f"    taken as {physical_unit(name)}")
        if readings := [_reading(r) for r in recording.health if r.channel == name]:
            lines.append(f"    health: {', '.join(readings)}")
    return lines


def _reading(reading: Reading) -> str:
    mark = f" (unusual: {reading.warning})" if reading.warning else ""
    return f"{reading.quantity.name} {reading.words}{mark}"


def _duration(time_ns: int) -> str:
    seconds = time_ns / 1e9
    size, unit = next(
        (s, u)
        for s, u in ((86400, "days"), (3600, "h"), (60, "min"), (1, "s"))
        if seconds >= 2 * s or s == 1
    )
    return f"{seconds / size:.3g} {unit}"
