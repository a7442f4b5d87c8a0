"""Phoenix MTU-5A and V5-2000: a .TBL of settings, and a .TSn of the same name for each rate."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ....core.recording.runs import CHANNELS, NOMINAL_AZIMUTH, Channel, Recording, Station
from ....core.support.errors import InputError
from ....core.support.messages import Message, Setting
from ...support.faults import reading
from ..base import Found, Reader, choose_station
from ..files import files_in
from ..options import InputOptions
from ..samples import Piece, assemble_runs
from .mtu5a_files import is_series, is_table, read_stretches, read_table
from .mtu5a_responses import FULL_SCALE, Calibration


def _is_tbl(path: Path) -> bool:
    return path.suffix.upper() == ".TBL"


def _of_one_recording(one: Path, other: Path) -> bool:
    named = (one.parent, one.stem.lower()) == (other.parent, other.stem.lower())
    return named and bool(re.fullmatch(r"\.(TBL|TS[2-5])", other.suffix.upper()))


def _series(table: Path, found: Found) -> list[Path]:
    return [file for file in found.files if not _is_tbl(file) and _of_one_recording(table, file)]


def _stations(found: Found) -> dict[str, list[Path]]:
    """Each site's tables. One that was restarted has several; so has a name that was left set."""
    sites: dict[str, list[Path]] = {}
    places: dict[str, Any] = {}
    for path in filter(_is_tbl, found.files):
        if _series(path, found):
            with reading(path, "Phoenix table"):
                table = read_table(path)
            name = str(table.get("SITE") or path.stem)
            place = [
                table.get("SNUM"),
                *(str(table.get(k)).split(",")[0][:-2] for k in ("LATG", "LNGG")),
            ]
            name = name if places.setdefault(name, place) == place else path.stem
            sites.setdefault(name, []).append(path)
    if not sites:
        old = any(file.suffix.upper() in (".TSL", ".TSH") for file in found.files)
        raise InputError(
            "its .TSL and .TSH files are not read. Convert them with the vendor's program."
            if old
            else "an MTU-5A recording needs a .TBL, and beside it a .TS2 to .TS5 of that name."
        )
    return sites


def _with_samples(found: Found, _: InputOptions) -> list[Path]:
    used = {f for own in _stations(found).values() for t in own for f in (t, *_series(t, found))}
    return sorted(used)


def _read(found: Found, options: InputOptions) -> Recording:
    sites = _stations(found)
    name = choose_station(list(sites), options.station if len(sites) > 1 else None)
    pieces, notes, station = list[Piece](), list[str](), Station(name)
    helping = [*files_in(options.calibration), *found.others]
    for path in sites[name]:
        with reading(path, "Phoenix table"):
            table = read_table(path)
            if lacking := {"EGN", "HGN", "HATT", "FSCV", "CHHX"} - set(table):
                raise InputError(f"it lacks {', '.join(sorted(lacking))}; it may be cut short.")
            latitude, longitude = (_degrees(str(table.get(key))) for key in ("LATG", "LNGG"))
            station = Station(name, latitude, longitude, float(table.get("ELEV", 0)))
            if table.get("DECL") and options.declination is None:
                notes.append(
                    Message(
                        f"{path.name} has a declination of {table['DECL']:g} degrees, which is not "
                        "added. If its azimuths are from magnetic north, give ",
                        Setting("declination", float(table["DECL"])),
                        ".",
                    )
                )
            calibration = Calibration(path.stem, table, helping, options, notes)
            for file in _series(path, found):
                pieces += _pieces(file, calibration, notes)
    return Recording(station, assemble_runs(pieces, notes), notes=tuple(notes))


def _pieces(path: Path, calibration: Calibration, notes: list[str]) -> Iterator[Piece]:
    with reading(path, "Phoenix time series"):
        stretches = read_stretches(path, notes)
    table = calibration.settings
    for name in CHANNELS:
        column = calibration.column(name)
        if not (own := [stretch for stretch in stretches if 0 <= column < stretch.channels]):
            continue
        coil = str(table.get(f"{name.upper()}SN", ""))
        if name == "hz" and not coil and not calibration.options.calibrates(name):
            notes.append("hz has no coil in the table, and is not used.")
            continue
        response = calibration.response(name, int(path.suffix[-1]))
        azimuth = NOMINAL_AZIMUTH[name] + float(table.get(f"{name[0].upper()}AZM", 0)) * (
            name != "hz"
        )
        for stretch in own:
            samples = stretch.samples(path, column)
            channel = Channel(samples, stretch.start_ns, response, azimuth, FULL_SCALE - 1, coil)
            yield Piece(name, float(stretch.rate), channel)


def _degrees(text: str) -> float | None:
    """From degrees and minutes, as in 4100.388,N."""
    if not (found := re.fullmatch(r"(\d+)(\d\d\.\d*),([NSEW])", text)):
        return None
    return (int(found[1]) + float(found[2]) / 60) * (-1 if found[3] in "SW" else 1)


READER = Reader(
    "Phoenix MTU-5A",
    lambda path, head: (_is_tbl(path) and is_table(head)) or is_series(path, head),
    _read,
    lambda found: list(_stations(found)),
    uses_neighbours=True,
    companions=r"\.(clb|clc|cts|pfc)$",
    takes=("dipoles",),
    choose=_with_samples,
    siblings=_of_one_recording,
)
