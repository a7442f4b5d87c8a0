"""Recordings as text: one table, or a folder with a file for each channel or each run."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ....core.recording.response import Response
from ....core.recording.runs import CHANNELS, ArraySamples, Channel, Recording, Station
from ....core.support.arrays import Floats
from ....core.support.errors import InputError, Lack, MissingOption
from ....core.support.messages import Message, Setting, give, joined
from ...support.faults import reading
from ...text.decode import first_lines, looks_like_text
from ...text.header import Heading, find_headings, parse_heading
from ...text.layout import Layout, NoRows, find_layout
from ...text.units import physical_unit
from ..base import Found, Reader
from ..lacks import lacks_in, unknown_stage
from ..options import InputOptions, channel_named
from ..responses import stated_stages
from ..samples import Piece, assemble_runs
from ..timing import find_timing
from .text_titles import stated_count, stated_rate, stated_units

if TYPE_CHECKING:
    from ...text.table import TextTable

FILL_VALUES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 88888, 99999, 99999.9, 99999.99, 999999)
SNIFFED_BYTES = 2**16
FEWEST_ROWS = 10  # in a folder, a shorter table with no times is a crew's list
_NO_RATE = Lack(
    "it has no time column, so its sample rate is not known.", give(Setting("sample_rate", ...))
)


def _choose(found: Found, options: InputOptions) -> list[Path]:
    """The tables that hold channels; where some are named for their one channel, only those."""
    from ...calibrations.tables import is_response_table
    from ...text.times import stamped_columns

    responses = {path.resolve() for path in options.responses.values()}
    files = [file for file in found.files if file.resolve() not in responses]
    single, several, short = list[Path](), list[Path](), set[Path]()
    for file in files:
        with reading(file), file.open("rb") as stream:
            head = stream.read(SNIFFED_BYTES)
        lines = first_lines(head)[: -1 if len(head) == SNIFFED_BYTES else None]
        own = _channel_in_name(file)
        try:
            layout = find_layout("\n".join(lines), single_column=bool(own))
        except NoRows:
            continue
        except InputError:  # a damaged table is reported, and not passed over
            (single if own else several).append(file)
            continue
        named = sum(bool(channel_named(h.name)) for h in _found_headings(layout) or ())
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

    with reading(file), file.open("rb") as stream:
        head = stream.read(SNIFFED_BYTES)
    own = _channel_in_name(file)
    try:
        layout = find_layout("\n".join(first_lines(head)[:-1]), single_column=bool(own))
    except NoRows:
        return False
    except InputError:  # a damaged table is reported, and not passed over
        return bool(own) or not surely
    named = any(channel_named(heading.name) for heading in _found_headings(layout) or ())
    long = len(layout.sample) >= FEWEST_ROWS
    return (
        long
        and not is_response_table(layout)
        and bool(named or own or not (layout.above or surely))
    )


def _read(found: Found, options: InputOptions) -> Recording:
    pieces: list[Piece] = []
    notes: list[str] = []
    lacks: list[Lack] = []
    timed = set()
    for file in found.files:
        with reading(file, "table"):
            own = _channel_in_name(file) if found.path.is_dir() else None
            some, has_times = _read_file(file, own, options, notes, lacks)
        if not (has_times or lacks) and {p.name for p in some} & {p.name for p in pieces}:
            raise InputError(
                file,
                " repeats a channel of another file, and no times say how they follow "
                "each other. Name one file, or put each station in a folder of its own.",
            )
        pieces += some
        timed.add(has_times)
    pieces = _with_forgotten_responses(pieces, options, notes)
    if lacks:
        raise MissingOption(*lacks, *lacks_in((piece.name, piece.channel) for piece in pieces))
    if len(timed) > 1:
        raise InputError(
            "only some of its files have dates. Give all of them a time column, or none."
        )
    runs = assemble_runs(pieces, notes)
    return Recording(Station(found.name), runs, True in timed, tuple(notes))


def _with_forgotten_responses(
    pieces: list[Piece], options: InputOptions, notes: list[str]
) -> list[Piece]:
    """Where some channels need a response, one without was more likely forgotten than physical."""
    bare = sorted(
        {p.name for p in pieces if not (p.channel.response.stages or options.calibrates(p.name))}
    )
    forgotten = {}
    for name in bare:
        if twin := next(
            (n for n in options.responses if n[0] == name[0] and "hz" not in (n, name)), None
        ):
            cause = f"{twin} has a response and {name} has none."
            stage = unknown_stage(cause, "Give ", Setting("responses", {name: ...}), " too.")
            forgotten[name] = Response((stage,))
    physical = ", ".join(name for name in bare if name not in forgotten)
    if physical and (options.responses or options.gains):
        notes.append(f"No response or gain is given for {physical}: taken as nT or mV/km already.")
    return [
        replace(p, channel=replace(p.channel, response=forgotten.get(p.name, p.channel.response)))
        for p in pieces
    ]


def _read_file(
    path: Path, own_channel: str | None, options: InputOptions, notes: list[str], lacks: list[Lack]
) -> tuple[list[Piece], bool]:
    """It reads on past what it adds to `lacks`, to find the rest; the pieces then have no times."""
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
        columns = list(_channel_columns(headings))
    except MissingOption as error:
        lacks += error.lacks
        headings, columns = _found_headings(table.layout) or [Heading()] * table.layout.width, []
    stamps, undecided = None, False
    try:
        stamps = times.read_times(
            table, headings, options.date_order, options.sample_rate or stated
        )
    except MissingOption as error:
        lacks += error.lacks
        undecided = True
    except InputError:
        if columns:  # else it may only be that the columns are not named yet
            raise
        undecided = True
    timing = find_timing(stamps.times, options.sample_rate, table.place) if stamps else None
    if not (rate := timing.sample_rate if timing else options.sample_rate or stated):
        lacks += [_NO_RATE] * (not undecided)
        rate = 1.0
    if stated and abs(stated / rate - 1) > 1e-3:
        source: str | Setting = "its times" if timing else Setting("sample_rate")
        said.append(
            Message(f"its header says {stated:g} Hz, but {rate:g} Hz is used, from ", source, ".")
        )
    if stamps and stamps.guessed:
        said.append(
            f"its times have no unit and are taken as {stamps.guessed}, which gives {rate:g} Hz. "
            "If that is wrong, name the unit, as in time [ms]."
        )
    if (claimed := stated_count(table.layout)) > table.cells.height:
        said.append(f"it claims {claimed} samples but holds {table.cells.height}; those are used.")
    pieces, counts = [], []
    for column, name in columns:
        values, filled = _without_fill_values(table.numbers(column))
        if filled:
            said.append(f"{name} has the fill value {filled}; it counts as missing.")
        unit = headings[column].unit or _unit_in_titles(table.layout, name, options, said)
        if not (unit or options.calibrates(name)) and _look_like_counts(values):
            counts.append(name)
        response = Response(stated_stages(name, unit, options))
        for start, samples in timing.stretches(values) if timing else [(0, values)]:
            pieces.append(Piece(name, rate, Channel(ArraySamples(samples), start, response)))
    if counts:
        said.append(
            Message(
                f"{', '.join(counts)} hold only whole numbers, and are taken as nT or mV/km. If "
                "they are a logger's counts, give ",
                joined(" or ", Setting("responses"), Setting("gains")),
                "; if not, ",
                Setting("units"),
                ".",
            )
        )
    notes += [f"{path.name}: " + note for note in (*said, timing.note if timing else "") if note]
    return pieces, bool(stamps and stamps.dated)


def _unit_in_titles(layout: Layout, name: str, options: InputOptions, said: list[str]) -> str:
    units = stated_units(layout, name)
    if len(units) > 1 and not options.calibrates(name):
        said.append(
            Message(
                f"its titles give {name} in {' and in '.join(units)}, so it is taken as "
                f"{physical_unit(name)}. Say which with ",
                Setting("units", {name: ...}),
                ".",
            )
        )
    return units[0] if len(units) == 1 else ""


def _look_like_counts(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return len(known) >= 100 and bool(np.ptp(known) > 0 and (known == np.round(known)).all())


def _found_headings(layout: Layout) -> list[Heading] | None:
    from ...text.times import is_time

    return find_headings(layout, lambda h: bool(channel_named(h.name)) or is_time(h))


def _headings(
    table: "TextTable", own_channel: str | None, options: InputOptions, notes: list[str]
) -> list[Heading]:
    from ...text.times import is_time, stamped_columns

    headings = list(_found_headings(table.layout) or [Heading()] * table.layout.width)
    stamped, filled = stamped_columns(table.layout), table.layout.filled
    free = [i for i in filled if i not in stamped and not is_time(headings[i])]
    named = any(channel_named(heading.name) for heading in headings)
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
        if not (channel_named(new.name) or is_time(new) or text in ("-", "_", "skip")):
            raise _unnamed(
                f"no column can be '{text}'.",
                "Valid choices for ",
                Setting("channels"),
                ": hx, hy, hz, ex, ey, time, -.",
            )
        if channel_named(old.name) not in (None, channel_named(new.name)):
            notes.append(
                f"{table.path.name}: the column '{old.name}' is read as '{text}', as asked."
            )
        headings[column] = Heading(new.name, new.unit or old.unit)
    return headings


def _channel_columns(headings: list[Heading]) -> Iterator[tuple[int, str]]:
    names = [channel_named(heading.name) for heading in headings]
    for column, name in enumerate(names):
        if name and names.count(name) > 1:
            raise _unnamed(
                f"{names.count(name)} columns are {name}.",
                "Say which to use with ",
                Setting("channels"),
                ", writing - for one to skip.",
            )
        if name:
            yield column, name


def _unnamed(cause: str, *advice: str | Setting) -> MissingOption:
    return MissingOption(Lack(cause, Message(*advice)))


def _channel_in_name(path: Path) -> str | None:
    words = re.split(r"[^a-z0-9]+", path.name.lower())
    named = {channel_named(word) for word in words if word[-1:] in tuple("xyz123")} - {None}
    return named.pop() if len(named) == 1 else None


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
    lambda _, head: looks_like_text(head),
    _read,
    takes=("channels", "dipoles", "units"),
    choose=_choose,
)
