"""Metronix ADU: a station's channel files, with their sensors' calibrations."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ....core.recording.response import Response, Stage
from ....core.recording.runs import CHANNELS, NOMINAL_AZIMUTH, Recording, Station
from ....core.support.errors import InputError
from ....core.support.messages import Message, Setting
from ...calibrations import metronix as coils
from ...calibrations.metronix_boards import FASTEST_LF, generation
from ...calibrations.sensors import dipole_stages, given_response, read_response
from ...support.faults import reading
from ...text.units import conversion, in_physical_units
from ..base import Found, Reader
from ..files import files_in
from ..lacks import unknown_coil, unknown_dipole
from ..options import InputOptions
from ..responses import POINTS_UP
from ..samples import Piece, assemble_runs, unset_y_azimuths
from .metronix_files import ChannelFile, is_ats, read_ats, read_atss

SAME_PLACE = 0.002  # degrees


def _recognizes(path: Path, head: bytes) -> bool:
    # An .atss is bare numbers: only the name and the JSON say what it is.
    return path.suffix.lower() == ".atss" or is_ats(head)


def _read(found: Found, options: InputOptions) -> Recording:
    notes: list[str] = []
    files = []
    for path in found.files:
        with reading(path, "Metronix file"):
            read = read_atss if path.suffix.lower() == ".atss" else read_ats
            file = read(path, found.others, notes)
        if file.piece.name in CHANNELS:
            files.append(file)
        else:
            notes.append(f"The channel {file.piece.name} is not used.")
    if not files:
        raise InputError(f"it holds none of {', '.join(CHANNELS)}.")
    station, calibrations = _station(files), files_in(options.calibration)
    pieces = unset_y_azimuths(
        [_calibrated(f, options, calibrations, found.others) for f in _sharing_tables(files)]
    )
    notes += _doubts(files, options)
    named = replace(station, name=station.name or found.name)
    return Recording(named, assemble_runs(pieces, notes), notes=tuple(notes))


def _station(files: Sequence[ChannelFile]) -> Station:
    station = next((f.station for f in files if f.station.latitude), files[0].station)
    for file in files:
        here, there = (
            np.array([s.latitude or 0, s.longitude or 0]) for s in (station, file.station)
        )
        if there.any() and abs(here - there).max() > SAME_PLACE:
            raise InputError("its files come from several places. Name one station's folder.")
    return station


def _sharing_tables(files: Sequence[ChannelFile]) -> Iterator[ChannelFile]:
    """A run that lost its XML has the coil of another run, or of its copy as .atss."""

    def coil(file: ChannelFile) -> tuple[object, ...]:
        return *re.findall(r"\d\d", file.sensor), file.serial, file.chopper

    tables = {coil(file): file.table for file in files if file.table and file.serial}
    return (replace(file, spare_table=tables.get(coil(file))) for file in files)


def _doubts(files: Sequence[ChannelFile], options: InputOptions) -> Iterator[str]:
    for file in files:
        if options.dipole(name := file.piece.name) and in_physical_units(file.unit, name):
            yield Message(
                Setting("dipoles"), f" is not used for {name}, which is in {file.unit} already."
            )
    azimuths = {file.piece.name: file.piece.channel.azimuth for file in files}
    if (turn := azimuths.get("ex")) and azimuths.get("hx", 0) is None and not options.azimuths:
        yield Message(
            f"ex lies at {turn:g} degrees, but the coils have no positions and are taken to lie "
            f"north and east. If they were turned too, give ",
            Setting("azimuths", {"hx": turn, "hy": turn + NOMINAL_AZIMUTH["hy"]}),
            ".",
        )
    # calibration.md has this pole only where the gain is not 1, and cal_synthetic.h always.
    fast = [
        f for f in files if generation(f.system) == 7 and 512 <= f.piece.sample_rate <= FASTEST_LF
    ]
    if len({file.gain > 1 for file in fast}) > 1:
        yield (
            "Only some channels of this ADU-07 were amplified. That may delay them by 1.4 degrees "
            "for each 100 Hz, which is not corrected."
        )


def _calibrated(
    file: ChannelFile, options: InputOptions, calibrations: Sequence[Path], others: Sequence[Path]
) -> Piece:
    channel = file.piece.channel
    stages = (
        *[POINTS_UP] * file.upward,
        *_sensor_stages(file, options, calibrations, others),
        *channel.response.stages,
    )
    sensor = f"{file.sensor} {file.serial or ''}".strip()
    return replace(file.piece, channel=replace(channel, response=Response(stages), sensor=sensor))


def _sensor_stages(
    file: ChannelFile, options: InputOptions, calibrations: Sequence[Path], others: Sequence[Path]
) -> tuple[Stage, ...]:
    name = file.piece.name
    if given := given_response(name, options.responses, file.unit, file.chopper):
        return (given,)
    if in_physical_units(file.unit, name):
        return conversion(file.unit, name)
    if name[0] == "e":
        if metres := options.dipole(name) or file.dipole:
            return dipole_stages(name, metres, file.unit)
        return (unknown_dipole(name),)
    path = coils.find_file(file.sensor, file.serial, file.chopper, calibrations)
    if not path and file.table:
        title = "the run's own calibration"
        return (coils.CoilTable.of(title, *file.table, units_in="nT", units_out="mV"),)
    if path := path or coils.find_file(file.sensor, file.serial, file.chopper, others):
        return (read_response(path, name, "mV", file.chopper),)
    if file.spare_table:
        title = "the same coil's calibration in another file"
        return (coils.CoilTable.of(title, *file.spare_table, units_in="nT", units_out="mV"),)
    if nominal := coils.fluxgate(file.sensor):
        return (nominal,)
    coil = f"{file.sensor} serial number {file.serial}, chopper {'on' if file.chopper else 'off'}"
    return (unknown_coil(name, coil, "the coil's file"),)


READER = Reader(
    "Metronix",
    _recognizes,
    _read,
    uses_neighbours=True,
    companions=r"\.(json|xml|kml|atmm|cal)$|^(mfs|mtx|shft|fgs)",
    takes=("dipoles",),
)
