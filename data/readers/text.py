"""Recordings as text: one table, or a folder with a file for each channel or each run."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...core.recording.response import Response
from ...core.recording.runs import ArraySamples, Channel, Recording, Station
from ...core.support.arrays import Floats
from ...core.support.errors import InputError
from ..calibrations.sensors import dipole_stages, given_response
from ..support.faults import reading
from ..text.decode import looks_like_text
from ..text.header import Heading, find_headings, parse_heading
from ..text.units import conversion
from .base import Found, Reader
from .options import InputOptions, MissingOption, channel_named
from .samples import Piece, assemble_runs
from .timing import find_timing

if TYPE_CHECKING:
    from ..text.table import TextTable

FILL_VALUES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 88888, 99999, 99999.9, 99999.99, 999999)
_STATED_RATE = re.compile(
    r"\bsampl\w*[ _-]?(?:rate|freq\w*)\W*?(?:[(\[]hz[)\]])?[\s:=]*(\d+(?:[.,]\d+)?)\s*(hz\b|$)",
    re.I,
)


def _read(found: Found, options: InputOptions) -> Recording:
    in_folder = found.path.is_dir()
    responses = {path.resolve() for path in options.responses.values()}
    files = [file for file in found.files if file.resolve() not in responses]
    per_channel = [file for file in files if _channel_in_name(file)] if in_folder else []
    pieces: list[Piece] = []
    notes: list[str] = []
    timed = set()
    for file in per_channel or files:
        with reading(file, "table"):
            own = _channel_in_name(file) if per_channel else None
            some, has_times = _read_file(file, own, options, notes)
        if not has_times and {p.name for p in some} & {p.name for p in pieces}:
            raise InputError(
                f"{file} repeats a channel of another file, and no times say how they follow "
                "each other. Name one file, or put each station in a folder of its own."
            )
        pieces += some
        timed.add(has_times)
    if len(timed) > 1:
        raise InputError(
            "only some of its files have dates. Give all of them a time column, or none."
        )
    notes += _uncalibrated(pieces, options)
    return Recording(Station(found.name), assemble_runs(pieces), True in timed, tuple(notes))


def _uncalibrated(pieces: list[Piece], options: InputOptions) -> list[str]:
    """Where some channels need a response, one without was more likely forgotten than physical."""
    bare = sorted({piece.name for piece in pieces if not piece.channel.response.stages})
    for name in bare:
        if twin := next(
            (n for n in options.responses if n[0] == name[0] and "hz" not in (n, name)), None
        ):
            raise MissingOption(
                f"{twin} has a response and {name} has none. Give --response {name}=FILE too.",
                "responses",
            )
    if not (bare and options.responses):
        return []
    return [f"No response is given for {', '.join(bare)}: taken as nT or mV/km already."]


def _read_file(
    path: Path, own_channel: str | None, options: InputOptions, notes: list[str]
) -> tuple[list[Piece], bool]:
    from ..text import times
    from ..text.table import TextTable

    table = TextTable.read(path, single_column=own_channel is not None)
    notes += [f"{path.name}: {note}" for note in table.notes]
    headings = _headings(table, own_channel, options, notes)
    try:
        stamps = times.read_times(table, headings, options.date_order)
    except times.AmbiguousDates as error:
        raise MissingOption(str(error), "date_order") from None
    timing = find_timing(stamps[0], options.sample_rate, table.place) if stamps else None
    rate = timing.sample_rate if timing else options.sample_rate or _stated_rate(table)
    pieces = []
    for column, name in _channel_columns(headings):
        values, filled = _without_fill_values(table.numbers(column))
        if filled:
            notes.append(f"{path.name}: {name} has the fill value {filled}; it counts as missing.")
        response = _response(name, headings[column].unit, options)
        for start, samples in timing.stretches(values) if timing else [(0, values)]:
            pieces.append(Piece(name, rate, Channel(ArraySamples(samples), start, response)))
    return pieces, bool(stamps and stamps[1])


def _headings(
    table: "TextTable", own_channel: str | None, options: InputOptions, notes: list[str]
) -> list[Heading]:
    from ..text.times import is_time, stamped_columns

    found = find_headings(table.layout, lambda h: bool(channel_named(h.name)) or is_time(h))
    headings = list(found or [Heading()] * table.layout.width)
    stamped = stamped_columns(table)
    filled = [i for i in range(len(headings)) if any(row[i] for row in table.layout.sample)]
    free = [i for i in filled if i not in stamped and not is_time(headings[i])]
    named = any(channel_named(heading.name) for heading in headings)
    given = (own_channel,) if own_channel else options.channels
    if not given or (own_channel and named):
        if named:
            return headings
        raise MissingOption(
            f"no header names its {len(free)} columns. Name them in order, as in "
            "--channels hx,hy,hz,ex,ey.",
            "channels",
        )
    columns = next((some for some in (filled, free) if len(some) == len(given)), None)
    if columns is None:
        raise MissingOption(
            f"it has {len(filled)} columns, but {len(given)} are named ({','.join(given)}). "
            "Name each with --channels, and write - for one to skip.",
            "channels",
        )
    for column, text in zip(columns, given, strict=True):
        old, new = headings[column], parse_heading(text)
        if not (channel_named(new.name) or is_time(new) or text in ("-", "_", "skip")):
            raise MissingOption(
                f"--channels has '{text}'. Valid choices: hx, hy, hz, ex, ey, time, -.", "channels"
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
            raise MissingOption(
                f"{names.count(name)} columns are {name}. Say which to use with --channels, "
                "writing - for one to skip.",
                "channels",
            )
        if name:
            yield column, name


def _channel_in_name(path: Path) -> str | None:
    words = re.split(r"[^a-z0-9]+", path.name.lower())
    named = {channel_named(word) for word in words if word[-1:] in tuple("xyz123")} - {None}
    return named.pop() if len(named) == 1 else None


def _stated_rate(table: "TextTable") -> float:
    for line in table.layout.above:
        if stated := _STATED_RATE.search(line.rstrip(' \t;,"')):
            return float(stated[1].replace(",", "."))
    raise MissingOption(
        "it has no time column, so its sample rate is not known. Give --sample-rate HZ.",
        "sample_rate",
    )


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


def _response(name: str, unit: str, options: InputOptions) -> Response:
    if given := given_response(name, options.responses, units_out=unit or "recorded units"):
        return Response((given,))
    if metres := options.dipole(name):
        return Response(dipole_stages(name, metres, unit))
    try:
        return Response(conversion(unit, name) if unit else ())
    except InputError as error:
        raise MissingOption(str(error), "responses") from None


READER = Reader("text", lambda _, head: looks_like_text(head), _read)
