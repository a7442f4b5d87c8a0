"""USGS ASCII: a header of keys, a table of channels, and a column for each channel.

The keys are those of mt-io's usgs_ascii/header.py. The units are those in the comments of the
USGS's own MATLAB converters: E in mV/km, and H in nT from a NIMS but uncalibrated from coils.
NIMS_asc_converter.m (dwfeucht/MT_data_release) only scales the counts, so the filters are still in.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from ....core.recording.runs import CHANNELS, ArraySamples, nanoseconds
from ....core.support.errors import InputError
from ...calibrations import nims
from ...support.faults import reading
from ...text.decode import first_lines, read_text
from ...text.header import find_headings
from ..base import Found, Reader, opening_lines
from ..options import InputOptions
from ..responses import Calibration, stated_stages, unconfirmed
from ..statements import Header, Part, Sensor, Series, Stated, StatedSite, Statement
from ..statements.kinds import frame_named
from . import nims_responses

Headers = tuple[Header, dict[str, Header]]  # the file's, and each channel's by its name


def _parts(found: Found, _: InputOptions) -> Iterator[Part[Headers]]:
    for path in found.files:
        with reading(path, "USGS ASCII file"):
            keys, channels = _headers(path.name, "\n".join(opening_lines(path)))
            site = StatedSite(
                keys.text("SiteID"),
                keys.number("SiteLatitude"),
                keys.number("SiteLongitude"),
                keys.number("SiteElevation"),
                frame_named(keys.text("CoordinateSystem")),
                keys.number("Declination"),
                survey=keys.text("SurveyID"),
            )
            yield Part(path, site, (keys, channels))


def _headers(source: str, text: str) -> Headers:
    header, *marked = text.split("DataSet:", 1)
    header = _between_blanks(header)
    if not (marked and (listed := re.search(r"ChnNum.*", header))):
        raise InputError("its header lacks the line ChnNum or DataSet:, so it may be cut short.")
    header = re.sub(r"(?i)Channel +coordinates +relative +to", "CoordinateSystem:", header)
    pairs = [line.strip().partition(":") for line in header.split("\n")]
    titles, rows = listed[0].split(), [key.split() for key, colon, _ in pairs if not colon]
    channels = {
        row[1].lower(): Header(row[1].lower(), dict(zip(titles, row, strict=True)), "Chn(Num|ID)")
        for row in rows
        if len(row) == len(titles) > 1 and row != titles
    }
    keys = {key.strip(): value for key, colon, value in pairs if colon}
    return Header(source, keys, "RunID|Nchan|ChnSettings"), channels


def _read(
    parts: Sequence[Part[Headers]], found: Found, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    for part in parts:
        with reading(part.file, "USGS ASCII file"):
            yield from _read_file(part.file, *part.content, options, notes)


def _read_file(
    path: Path, keys: Header, channels: dict[str, Header], options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    from ...text.table import TextTable

    header, rows = read_text(path).split("DataSet:", 1)
    # The header is blanked and not cut off, so that messages count lines rightly.
    table = TextTable.parse(path, "\n" * header.count("\n") + rows)
    notes += [f"{path.name}: {note}" for note in table.notes]
    rate, start = float(keys["AcqSmpFreq"]), _time(keys["AcqStartTime"])
    claimed, held = int(keys.text("AcqNumSmp") or 0), table.cells.height
    if stop := keys.text("AcqStopTime"):
        off = (_time(stop) - start) / 1e9 - held / rate
        if abs(off) > 1 + 1 / rate and claimed in (0, held):
            text = (
                f"its AcqStopTime is {off:+.0f} s from where its rows end, and is not used. If "
                "rows are missing inside it, the later ones have wrong times."
            )
            yield Statement("timing", path.name, text, warns=True)
    if not (headings := find_headings(table.layout, lambda h: bool(Sensor.named(h.name).field))):
        raise InputError("no line after DataSet: names its columns.")
    flag, box = keys.number("MissingDataFlag"), _nims_box(channels, rate)
    for column, heading in enumerate(headings):
        if heading.name:
            own = channels.get(heading.name, Header(heading.name, {}))
            values = table.numbers(column)
            samples = ArraySamples(np.where(values == flag, np.nan, values))
            sensor = _sensor(heading.name, own, rate, box, options)
            yield Series(sensor, rate, start, samples, path.name, claimed)
            if own.number("Dipole_Length"):
                yield Statement("units", heading.name, "its length is not needed: it is in mV/km.")
            yield own
    yield keys


def _nims_box(channels: dict[str, Header], rate: float) -> str:
    """Empty for other loggers. E has the box's serial number, and H the magnetometer's."""
    if rate > nims.RATE or any("RespFile" in header for header in channels.values()):
        return ""
    serials = (channels[name].text("InstrumentID") for name in sorted(channels))
    return next((s for s in serials if nims.is_serial(s) or nims.NAME in s.upper()), "")


def _sensor(name: str, header: Header, rate: float, box: str, options: InputOptions) -> Sensor:
    named, serial = Sensor.named(name), header.text("InstrumentID")
    is_broadband = "RespFile" in header or rate > nims.RATE
    unit = "the coil's own units" if named.field == "h" and is_broadband else ""
    socket = named.field + (named.axis or named.usual)

    def stages(channel: str) -> Calibration:
        yield from stated_stages(channel, unit, options)
        if channel in options.responses:
            return
        if box and socket in CHANNELS:
            yield from nims_responses.filters(socket, box, rate, channel)
            text = "the filters of a NIMS are taken to be still in it, by one source alone."
        else:
            text = "it is taken to hold no filter of its logger or sensor, which no source tells."
        yield unconfirmed(channel, text)

    azimuth = header.number("Azimuth")
    return Sensor.named(name, azimuth=azimuth, unit=unit, calibration=stages, serial=serial)


def _time(text: str) -> int:
    return nanoseconds(datetime.fromisoformat(text.strip().removesuffix("UTC").strip()))


def _between_blanks(header: str) -> str:
    """A spreadsheet puts its own delimiter there, and with semicolons, decimal commas."""
    header = header.replace('"', "")
    if "ChnNum;" in header:
        return header.replace(",", ".").replace(";", " ")
    return header.replace(",", " ")


def _recognizes(path: Path, head: bytes) -> bool:
    return any(line.lstrip('"').startswith("SurveyID:") for line in first_lines(head)[:3])


READER = Reader("USGS ASCII", _recognizes, _parts, _read, takes=("dipoles", "units"))
