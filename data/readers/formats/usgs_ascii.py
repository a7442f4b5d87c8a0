"""USGS ASCII: a header of keys, a table of channels, and a column for each channel.

The keys are those of mt-io's usgs_ascii/header.py. The units are those in the comments of the
USGS's own MATLAB converters: E in mV/km, and H in nT from a NIMS but uncalibrated from coils.
"""

import re
from datetime import datetime
from pathlib import Path

import numpy as np

from ....core.recording.response import Response
from ....core.recording.runs import ArraySamples, Channel, Recording, Station, nanoseconds
from ....core.support.errors import InputError
from ....core.support.messages import Message, Setting
from ...support.faults import reading
from ...text.decode import first_lines, read_text
from ...text.header import find_headings
from ..base import Found, Reader
from ..options import InputOptions, channel_named
from ..responses import stated_stages
from ..samples import Piece, assemble_runs, unset_y_azimuths

FASTEST_FLUXGATE = 8.0  # Hz, the rate of a NIMS


def _read(found: Found, options: InputOptions) -> Recording:
    pieces, notes, station = [], list[str](), Station(found.name)
    for path in found.files:
        with reading(path, "USGS ASCII file"):
            station, some = _read_file(path, options, notes)
        pieces += some
    return Recording(station, assemble_runs(unset_y_azimuths(pieces), notes), notes=tuple(notes))


def _read_file(path: Path, options: InputOptions, notes: list[str]) -> tuple[Station, list[Piece]]:
    from ...text.table import TextTable

    header, *marked = read_text(path).split("DataSet:", 1)
    header = _between_blanks(header)
    if not (marked and (listed := re.search(r"ChnNum.*", header))):
        raise InputError("its header lacks the line ChnNum or DataSet:, so it may be cut short.")
    lines = [line.strip() for line in header.split("\n") if line.strip()]
    keys = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
    titles = listed[0].split()
    rows = [line.split() for line in lines if ":" not in line]
    azimuths = {
        channel_named(row[1]): float(row[titles.index("Azimuth")])
        for row in rows
        if len(row) == len(titles) and channel_named(row[1])
    }
    # The header is blanked and not cut off, so that messages count lines rightly.
    table = TextTable.parse(path, "\n" * header.count("\n") + marked[0])
    notes += [f"{path.name}: {note}" for note in table.notes]
    if table.cells.height < (claimed := int(keys.get("AcqNumSmp") or 0)):
        notes.append(f"{path.name} claims {claimed} samples but holds {table.cells.height}.")
    rate = float(keys["AcqSmpFreq"])
    start = nanoseconds(datetime.fromisoformat(keys["AcqStartTime"].removesuffix("UTC").strip()))
    from_coils = "RespFile" in titles or rate > FASTEST_FLUXGATE
    if not (headings := find_headings(table.layout, lambda h: bool(channel_named(h.name)))):
        raise InputError("no line after DataSet: names its columns.")
    pieces = []
    for column, heading in enumerate(headings):
        if name := channel_named(heading.name):
            values = table.numbers(column)
            values = np.where(values == float(keys.get("MissingDataFlag") or "nan"), np.nan, values)
            unit = "the coil's own units" if from_coils and name[0] == "h" else ""
            response = Response(stated_stages(name, unit, options))
            channel = Channel(ArraySamples(values), start, response, azimuths.get(name))
            pieces.append(Piece(name, rate, channel))
    if "geomagnetic" in header.lower() and options.declination is None:
        notes.append(
            Message(
                "The azimuths are from magnetic north. Give ",
                Setting("declination"),
                " for true axes.",
            )
        )
    place = [float(keys.get(f"Site{key}") or 0) for key in ("Latitude", "Longitude", "Elevation")]
    return Station(keys.get("SiteID") or path.stem, *place), pieces


def _between_blanks(header: str) -> str:
    """A spreadsheet puts its own delimiter there, and with semicolons, decimal commas."""
    header = header.replace('"', "")
    if "ChnNum;" in header:
        return header.replace(",", ".").replace(";", " ")
    return header.replace(",", " ")


def _recognizes(path: Path, head: bytes) -> bool:
    return any(line.lstrip('"').startswith("SurveyID:") for line in first_lines(head)[:3])


READER = Reader("USGS ASCII", _recognizes, _read, takes=("dipoles", "units"))
