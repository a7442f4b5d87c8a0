"""Recordings as text: one table, or a folder with a file for each channel or each run."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....core.recording.response import Stage
from ....core.recording.runs import CHANNELS, ArraySamples
from ....core.support.arrays import Floats
from ....core.support.errors import InputError, Lack, Message, MissingOption, Setting, give, joined
from ...calibrations.sensors import dipole_stages
from ...support.faults import reading
from ...text.decode import looks_like_text
from ...text.file_kinds import kind_of_file
from ...text.header import Heading, find_headings, parse_heading
from ...text.layout import Layout, NoRows, find_layout
from ...text.units import in_volts, physical_unit
from ..base import Found, Reader, opening_lines
from ..missing_options import unknown_stage
from ..options import InputOptions, channel_named
from ..responses import stated_stages
from ..statements import Part, Sensor, Series, Stated, Statement
from ..timing import find_timings
from .text_labels import (
    Titles,
    channel_in_name,
    channels_in_names,
    stated_count,
    stated_rate,
    stated_units,
)

if TYPE_CHECKING:
    from ...text.table import TextTable

FILL_VALUES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 88888, 99999, 99999.9, 99999.99, 999999)
FEWEST_ROWS = 10  # in a folder, a shorter table with no times is a crew's list
_NO_RATE = Lack(
    "it has no time column, so its sample rate is not known.", give(Setting("sample_rate", ...))
)


class _Head(NamedTuple):
    own_channel: str | None
    titles: Titles


def _choose(found: Found, options: InputOptions) -> list[Path]:
    """The tables that hold channels; where some are named for their one channel, only those."""
    from ...calibrations.tables import is_response_table
    from ...text.times import stamped_columns

    responses = {path.resolve() for path in options.responses.values()}
    files = [file for file in found.files if file.resolve() not in responses]
    names = channels_in_names(files)
    single, several, short = list[Path](), list[Path](), set[Path]()
    for file in files:
        with reading(file):
            lines, own = opening_lines(file), names.get(file)
        try:
            layout = find_layout("\n".join(lines), single_column=bool(own))
        except NoRows:
            continue
        except InputError:  # a damaged table is reported, and not passed over
            (single if own else several).append(file)
            continue
        named = sum(map(_is_sensor, _found_headings(layout) or ()))
        if is_response_table(layout):
            continue
        if own and named < 2:
            single.append(file)
        elif named or (options.channels and layout.width >= len(options.channels)):
            several.append(file)
        if len(layout.sample) < FEWEST_ROWS and not stamped_columns(layout):
            short.add(file)
    if {*single, *several} - short:
        single, several = (
            [file for file in some if file not in short] for some in (single, several)
        )
    # With none, the longest file is the likeliest to be meant, and reading it says what it lacks.
    return single or several or sorted(files, key=lambda file: file.stat().st_size)[-1:]


def holds_samples(file: Path, surely: bool = False) -> bool:
    """A table that names a channel; or, less `surely`, a long one of numbers alone."""
    from ...calibrations.tables import is_response_table

    with reading(file):
        lines, own = opening_lines(file), channel_in_name(file)
    try:
        layout = find_layout("\n".join(lines), single_column=bool(own))
    except NoRows:
        return False
    except InputError:  # a damaged table is reported, and not passed over
        return bool(own) or not surely
    named = any(map(_is_sensor, _found_headings(layout) or ()))
    long = len(layout.sample) >= FEWEST_ROWS
    return (
        long
        and not is_response_table(layout)
        and bool(named or own or not (layout.above or surely))
    )


def _parts(found: Found, _: InputOptions) -> Iterator[Part[_Head]]:
    names = channels_in_names(found.files) if found.path.is_dir() else {}
    for file in found.files:
        layout = Layout(" ", 0, [], [])
        with reading(file, "table"), suppress(InputError):  # reading it says what is wrong
            layout = find_layout("\n".join(opening_lines(file)), single_column=file in names)
        titles = Titles(file.name, layout)
        yield Part(file, titles.site, _Head(names.get(file), titles))


def _read(
    parts: Sequence[Part[_Head]], found: Found, options: InputOptions, notes: list[str]
) -> list[Stated]:
    stated: list[Stated] = []
    seen = set[str]()
    for part in parts:
        with reading(part.file, "table"):
            own = list(_read_file(part.file, *part.content, options, notes))
        stated += own
        undated = {_plain(s.sensor.label) for s in own if isinstance(s, Series) and not s.dated}
        if undated & seen and not any(isinstance(item, Lack) for item in stated):
            raise InputError(
                part.file,
                " repeats a channel of another file, and no times say how they follow "
                "each other. Name one file, or put each station in a folder of its own.",
            )
        seen |= {_plain(item.sensor.label) for item in own if isinstance(item, Series)}
    return stated


def _read_file(
    path: Path, own_channel: str | None, titles: Titles, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    """It reads on past a Lack, to find the rest; the series then have no times."""
    from ...calibrations.tables import is_response_table
    from ...text import times
    from ...text.table import TextTable

    table = TextTable.read(path, single_column=own_channel is not None)
    if not (options.channels or own_channel) and is_response_table(table.layout):
        raise InputError(
            path,
            " is a sensor's response, not a recording. Name the recording, and give this as ",
            Setting("responses"),
            ".",
        )
    said, stated = list(table.notes), stated_rate(table.layout)
    try:
        headings = _headings(table, own_channel, options, notes)
        columns = list(_sensor_columns(headings, options))
    except MissingOption as error:
        yield from error.lacks
        headings, columns = _found_headings(table.layout) or [Heading()] * table.layout.width, []
    stamps, undecided = None, False
    try:
        stamps = times.read_times(
            table, headings, options.date_order, options.sample_rate or stated
        )
    except MissingOption as error:
        yield from error.lacks
        undecided = True
    except InputError:
        if columns:  # else it may only be that the columns are not named yet
            raise
        undecided = True
    timings = find_timings(stamps.times, options.sample_rate, table.place) if stamps else []
    timing = timings[0][1] if timings else None
    if not (rate := timing.sample_rate if timing else options.sample_rate or stated):
        yield from ([] if undecided else [_NO_RATE])
        rate = 1.0
    if len(timings) > 1:
        rates = ", then ".join(f"{own.sample_rate:g} Hz" for _, own in timings[:5])
        said.append(f"its times show that the sample rate changes: {rates}.")
    elif stated and abs(stated / rate - 1) > 1e-3:
        source: str | Setting = "its times" if timing else Setting("sample_rate")
        said.append(
            Message(f"its header says {stated:g} Hz, but {rate:g} Hz is used, from ", source, ".")
        )
    if stamps and stamps.guessed:
        said.append(
            f"its times have no unit and are taken as {stamps.guessed}, which gives {rate:g} Hz. "
            "If that is wrong, name the unit, as in time [ms]."
        )
    claimed, dated = stated_count(table.layout), bool(stamps and stamps.dated)
    claimed *= claimed > table.cells.height and not timing  # with times, a gap shows by itself
    for column, label in columns:
        values, filled = _without_fill_values(table.numbers(column))
        if filled:
            said.append(f"{label} has the fill value {filled}; it counts as missing.")
        numbers = _Numbers(
            headings[column].unit, table.layout, _look_like_counts(values),
            titles.number(f"{label} length") or titles.number(f"{label} dipole length"), options,
        )  # fmt: skip
        sensor = Sensor.named(
            label, azimuth=titles.number(f"{label} azimuth"), tilt=titles.number(f"{label} tilt"),
            unit=numbers.unit, calibration=numbers.stages,
        )  # fmt: skip
        stretches = [
            (own.sample_rate, start, samples)
            for rows, own in timings
            for start, samples in own.stretches(values[rows])
        ]
        for own_rate, start, samples in stretches or [(rate, 0, values)]:
            yield Series(
                sensor, own_rate, start, ArraySamples(samples), path.name, claimed, dated=dated
            )
    for column, heading in enumerate(headings):
        if heading.name and column not in dict(columns) and not times.is_time(heading):
            yield Statement("channels", heading.name, "not used, as no channel of MT.")
    for key in titles.header if not dated else ():
        if "start" in key.split():
            text = f"its {key} is not used; only a column of times dates a table."
            yield Statement("timing", path.name, text, warns=True)
    yield titles.header
    said += (own.note for _, own in timings)
    notes += [f"{path.name}: " + note for note in said if note]


@dataclass(frozen=True)
class _Numbers:
    """What is known of a column's numbers: its heading's unit, and its dipole's stated length."""

    unit: str
    layout: Layout
    are_whole: bool
    metres: float | None
    options: InputOptions

    def stages(self, name: str) -> Iterator[Stage | Statement]:
        options = self.options
        units = [self.unit] if self.unit else stated_units(self.layout, name)
        unit = units[0] if len(units) == 1 else ""
        if options.calibrates(name) and not (self.metres and name in options.gains):
            yield from stated_stages(name, unit, options)
        elif self.metres and name[0] == "e" and in_volts(unit := options.unit(name) or unit):
            yield from dipole_stages(name, self.metres, unit)
        elif (stages := stated_stages(name, unit, options)) or options.calibrates(name):
            yield from stages
        else:
            yield from self._taken_as_physical(name, units)
        if self.metres and not in_volts(options.unit(name) or unit):
            text = "its stated length is not used, as it is not said to be a voltage."
            yield Statement("units", name, text, warns=not unit)

    def _taken_as_physical(self, name: str, units: list[str]) -> Iterator[Stage | Statement]:
        """Where its twin needs a response, one was more likely forgotten."""

        def doubt(*text: str | Setting) -> Statement:
            return Statement("units", name, Message(*text), used=True, warns=True)

        options = self.options
        if twin := next(
            (n for n in options.responses if n[0] == name[0] and "hz" not in (n, name)), None
        ):
            cause = f"{twin} has a response and {name} has none."
            yield unknown_stage(cause, "Give ", Setting("responses", {name: ...}), " too.")
        elif options.responses or options.gains:
            yield doubt("no response or gain is given, so taken as nT or mV/km already.")
        if len(units) > 1:
            yield doubt(
                f"the titles give it in {' and in '.join(units)}, so it is taken as "
                f"{physical_unit(name)}. Say which with ",
                *(Setting("units", {name: ...}), "."),
            )
        if self.are_whole and len(units) != 1:
            yield doubt(
                "only whole numbers, which are taken as nT or mV/km. If they are a logger's "
                "counts, give ",
                joined(" or ", Setting("responses"), Setting("gains")),
                *("; if not, ", Setting("units"), "."),
            )


def _look_like_counts(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return len(known) >= 100 and bool(np.ptp(known) > 0 and (known == np.round(known)).all())


def _found_headings(layout: Layout) -> list[Heading] | None:
    from ...text.times import is_time

    return find_headings(layout, lambda h: _is_sensor(h) or is_time(h))


def _headings(
    table: "TextTable", own_channel: str | None, options: InputOptions, notes: list[str]
) -> list[Heading]:
    from ...text.times import is_time, stamped_columns

    headings = list(_found_headings(table.layout) or [Heading()] * table.layout.width)
    stamped, filled = stamped_columns(table.layout), table.layout.filled
    free = [i for i in filled if i not in stamped and not is_time(headings[i])]
    named = any(map(_is_sensor, headings))
    given = (own_channel,) if own_channel else options.channels
    if not given or (own_channel and named):
        if named:
            return headings
        raise _unnamed(
            f"no header names its {len(free)} columns.",
            "Name them in order, as in ",
            Setting("channels", CHANNELS),
            ".",
        )
    columns = next((some for some in (filled, free) if len(some) == len(given)), None)
    if columns is None:
        raise _unnamed(
            f"it has {len(filled)} columns, but {len(given)} are named ({','.join(given)}).",
            "Name each with ",
            Setting("channels"),
            ", and write - for one to skip.",
        )
    for column, text in zip(columns, given, strict=True):
        old, new = headings[column], parse_heading(text)
        if not (_is_sensor(new) or is_time(new) or text in ("-", "_", "skip")):
            raise _unnamed(
                f"no column can be '{text}'.",
                "Valid choices for ",
                Setting("channels"),
                ": hx, hy, hz, ex, ey, time, -; hrx and hry for a remote.",
            )
        if channel_named(old.name) not in (None, channel_named(new.name)):
            notes.append(
                f"{table.path.name}: the column '{old.name}' is read as '{text}', as asked."
            )
        name = new.name if own_channel else channel_named(new.name) or new.name  # e1 means ex
        headings[column] = Heading(
            name if _is_sensor(new) or is_time(new) else "", new.unit or old.unit
        )
    return headings


def _sensor_columns(headings: list[Heading], options: InputOptions) -> Iterator[tuple[int, str]]:
    chosen = {label.lower() for label in options.use.values()}
    names = [_plain(h.name) if _is_sensor(h) or h.name in chosen else "" for h in headings]
    for column, name in enumerate(names):
        if name and names.count(name) > 1:
            raise _unnamed(
                f"{names.count(name)} columns are {name}.",
                "Say which to use with ",
                Setting("channels"),
                ", writing - for one to skip.",
            )
        if name:
            yield column, headings[column].name


def _is_sensor(heading: Heading) -> bool:
    return bool(Sensor.named(heading.name).field)


def _plain(label: str) -> str:
    """The same for bx and hx."""
    sensor = Sensor.named(label)
    if sensor.remote:
        return f"hr{sensor.axis}"
    return sensor.field + sensor.axis if sensor.axis else label


def _unnamed(cause: str, *advice: str | Setting) -> MissingOption:
    return MissingOption(Lack(cause, Message(*advice)))


def _without_fill_values(values: Floats) -> tuple[Floats, str]:
    """A run of nines is a fill value where it lies outside all the other values, or repeats."""
    size = abs(values)
    if not np.nanmax(size, initial=0) >= min(FILL_VALUES):
        return values, ""
    suspect = np.isin(size, FILL_VALUES) | (size >= 1e30)
    rest = values[~suspect & np.isfinite(values)]
    outside = (values < rest.min(initial=np.inf)) | (values > rest.max(initial=-np.inf))
    repeated = (values[2:] == values[1:-1]) & (values[2:] == values[:-2]) & suspect[2:]
    fills = np.unique([*values[suspect & outside], *values[2:][repeated]])
    return np.where(np.isin(values, fills), np.nan, values), ", ".join(f"{f:g}" for f in fills[:3])


READER = Reader(
    "text",
    lambda path, head: looks_like_text(head) and not kind_of_file(path, head),
    _parts,
    _read,
    takes=("channels", "dipoles", "units"),
    choose=_choose,
)
