"""Metronix ADU: a station's channel files, with their sensors' calibrations."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from ....core.recording.response import Stage
from ....core.support.errors import Message, Setting
from ...calibrations import metronix as coils
from ...calibrations.metronix import FASTEST_LF, board_stages, generation, is_board_filter
from ...calibrations.sensors import dipole_stages, given_response, read_response
from ...support.faults import reading
from ...text.units import conversion, in_physical_units
from ..base import Found, Reader, files_in
from ..missing_options import unknown_coil, unknown_dipole
from ..options import InputOptions
from ..statements import Part, Series, Stated, Statement
from .metronix_files import ChannelFile, CoilRows, RunXml, is_ats, read_ats, read_atss


def _recognizes(path: Path, head: bytes) -> bool:
    # An .atss is bare numbers: only the name and the JSON say what it is.
    return path.suffix.lower() == ".atss" or is_ats(head)


def _parts(found: Found, _: InputOptions) -> Iterator[Part[ChannelFile]]:
    for path in found.files:
        with reading(path, "Metronix file"):
            read = read_atss if path.suffix.lower() == ".atss" else read_ats
            yield read(path, found.others)


def _read(
    parts: Sequence[Part[ChannelFile]], found: Found, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    xml_in = cache(partial(RunXml, found.others, notes))
    files = [_with_xml(part.content, xml_in) for part in parts]
    # A run that lost its XML has the coil of another run, or of its copy as .atss.
    spare = {_coil(file): file.table for file in files if file.table and file.serial}
    given = cache(partial(files_in, options.calibration))
    sockets = {(file.series.sensor.label, file.socket) for file in files}
    longest: dict[object, int] = {}
    for file in files:
        longest[_run(file)] = max(longest.get(_run(file), 0), len(file.series.samples))
    for file in files:
        sensor = file.series.sensor
        # An .atss states no length, but has that of its run's other channels.
        claimed = file.series.claimed or longest[_run(file)]
        twice = sum(label == sensor.label for label, _ in sockets) > 1
        chain = _Chain(file, spare.get(_coil(file)), given(), found.others, options)
        sensor = replace(
            sensor,
            label=f"{sensor.label}.{file.socket}" if twice else sensor.label,
            calibration=chain.stages,
            signs=(coils.POLARITY,) if sensor.field == "e" else (),
            serial=f"{file.model} {file.serial or ''}".strip(),
        )
        yield from (
            replace(file.series, sensor=sensor, source=file.path.name, claimed=claimed),
            *file.stated,
        )
    yield from _unlike_gains(files)


def _run(file: ChannelFile) -> tuple[object, ...]:
    return file.path.parent, file.path.suffix, file.series.start_ns, file.series.sample_rate


def _coil(file: ChannelFile) -> tuple[object, ...]:
    return *re.findall(r"\d\d", file.model), file.serial, file.chopper


def _with_xml(file: ChannelFile, xml_in: Callable[[Path], RunXml]) -> ChannelFile:
    if file.path.suffix.lower() == ".atss":
        return file
    xml, series = xml_in(file.path.parent), file.series
    table = xml.table(file.serial, file.chopper) if series.sensor.field == "h" else None
    return replace(file, series=replace(series, health=series.health + xml.health), table=table)


def _unlike_gains(files: Sequence[ChannelFile]) -> Iterator[Statement]:
    """calibration.md has this pole only where the gain is not 1, and cal_synthetic.h always."""
    adu07 = [file for file in files if generation(file.system) == 7]
    if len({f.gain > 1 for f in adu07 if 512 <= f.series.sample_rate <= FASTEST_LF}) > 1:
        text = (
            "Only some channels of this ADU-07 were amplified. That may delay them by 1.4 degrees "
            "for each 100 Hz, which is not corrected."
        )
        yield Statement("filters", "", text, warns=True)


@dataclass(frozen=True)
class _Chain:
    """From the field to one file's numbers. `given` and `beside` are the files that may help."""

    file: ChannelFile
    spare_table: CoilRows | None
    given: Sequence[Path]
    beside: Sequence[Path]
    options: InputOptions

    def stages(self, name: str) -> Iterator[Stage | Statement]:
        file = self.file
        with reading(file.path, "Metronix file"):
            yield from self._sensor(name)
            yield from self._board(name, file.series)
        yield from file.logger

    def _sensor(self, name: str) -> Iterator[Stage | Statement]:
        file, unit, metres = self.file, self.file.series.sensor.unit, self.options.dipole(name)
        if given := given_response(name, self.options.responses, unit, file.chopper):
            yield given
        elif in_physical_units(unit, name):
            yield from conversion(unit, name)
            if metres:
                text = Message(Setting("dipoles"), f" is not used: it is in {unit} already.")
                yield Statement("units", name, text, warns=True)
        elif name[0] == "h":
            yield self._coil(name)
        elif metres := metres or file.dipole:
            yield from dipole_stages(name, metres, unit)
        else:
            yield unknown_dipole(name)

    def _coil(self, name: str) -> Stage:
        file, table = self.file, partial(coils.CoilTable.of, units_in="nT", units_out="mV")
        path = coils.find_file(file.model, file.serial, file.chopper, self.given)
        if not path and file.table:
            return table("the run's own calibration", *file.table)
        if path := path or coils.find_file(file.model, file.serial, file.chopper, self.beside):
            return read_response(path, name, "mV", file.chopper)
        if self.spare_table:
            return table("the same coil's calibration in another file", *self.spare_table)
        coil = f"{file.model} serial number {file.serial}, chopper {('off', 'on')[file.chopper]}"
        return coils.fluxgate(file.model) or unknown_coil(name, coil, "the coil's file")

    def _board(self, name: str, series: Series) -> Iterator[Stage | Statement]:
        file = self.file
        stages = board_stages(name, series.sample_rate, file.system, file.filters, file.resistance)
        yield from stages
        for word in file.filters:
            if not is_board_filter(word):
                text = f"the filter {word} is not known, and is not undone."
                yield Statement("filters", name, text, warns=True)
            elif not (word.startswith("ADB-") or any(word in s.name.upper() for s in stages)):
                text = f"{word} is not undone: it is out of the signal's path, or above the band."
                yield Statement("filters", name, text)


READER = Reader(
    "Metronix",
    _recognizes,
    _parts,
    _read,
    uses_neighbours=True,
    companions=r"\.(json|xml|kml|atmm|cal)$|^(mfs|mtx|shft|fgs)",
    takes=("dipoles",),
)
