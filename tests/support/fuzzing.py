"""Damaging sound files at random, for each parser that mtsift has of its own."""

import csv
import json
import re
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from random import Random
from zipfile import ZipFile

import mtsift
import numpy as np
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.support.errors import MtsiftError
from mtsift.data.calibrations import zonge
from mtsift.data.calibrations.sensors import read_response
from mtsift.data.readers import InputOptions, open_recording
from mtsift.data.readers.description import describe
from mtsift.data.readers.site_files import SiteFiles
from mtsift.data.recipe_files import read_recipe
from mtsift.data.sheet.number_formats import shown
from mtsift.data.sheet.reading import Sheet
from mtsift.data.sheet.workbook import render_workbook
from mtsift.data.support.faults import reading
from mtsift.data.synthetic.earth import Earth
from mtsift.data.text import angles
from openpyxl import Workbook

from . import logger_files as files
from . import logger_physics, other_results

FREQUENCIES = np.geomspace(1e-3, 100, 7)
# A gap in a table's times is filled with NaN, so a file may give more samples than it has bytes.
SAMPLES_A_BYTE = 8
_WORDS = (
    b"0", b"-1", b"nan", b"inf", b"1e308", b"1e-320", b"99999999999999999999", b"2147483648", b"",
    b"null", b"[]", b"{}", b'"x"', b'"', b",", b";", b"\n", b"\0", b"\xff\xfe", b"9" * 5000,
    b" " * 5000, b"[" * 3000,
)  # fmt: skip
_FIELDS = (
    b"\0" * 8, b"\xff" * 4, b"\xff\xff\xff\x7f", b"\1\0", b"\x80",
    *(struct.pack(form, value) for form in ("<f", "<d") for value in (np.nan, np.inf, 1e-38, 1e38)),
)  # fmt: skip


@dataclass(frozen=True)
class Specimen:
    """Sound files in `folder`. `use` reads them, and all that is read lazily too."""

    folder: Path
    use: Callable[[], object]

    def survives(self) -> bool:
        """False if it is refused. Any other error is raised."""
        try:
            self.use()
        except MtsiftError as error:
            assert str(self.folder) in str(error), f"no file is named in: {error}"
            return False
        return True

    @contextmanager
    def damaged(self, seed: int) -> Iterator[None]:
        chance = Random(seed)
        path = chance.choice(sorted(filter(Path.is_file, self.folder.rglob("*"))))
        content = sound = path.read_bytes()
        for _ in range(chance.choice((1, 1, 2, 5))):
            content = _mutated(content, chance)
        path.write_bytes(content)
        try:
            yield
        finally:
            path.write_bytes(sound)


def _mutated(content: bytes, chance: Random) -> bytes:
    # Headers hold the counts and offsets, so half of the damage goes there.
    at = chance.randrange(min(len(content), chance.choice((256, 2**30))) + 1)
    number = re.compile(rb"[-+\d.e]*\d").search(content, at)
    match chance.randrange(7):
        case 0:
            return content[:at]
        case 1:
            return content[:at] + content[at + chance.randrange(1, 200) :]
        case 2:
            return content[:at] + content[max(0, at - chance.randrange(1, 400)) :]
        case 3:
            return content[:at] + chance.choice(_WORDS) + content[at:]
        case 4 if number:
            return content[: number.start()] + chance.choice(_WORDS) + content[number.end() :]
    new = chance.choice((chance.choice(_FIELDS), chance.randbytes(1)))
    return content[:at] + new + content[at + len(new) :]


def _recording(write, **options):
    def make(folder):
        path = write(folder, files.random_fields(400))

        def use():
            recording = open_recording(path, InputOptions(**options))
            size = sum(file.stat().st_size for file in folder.rglob("*"))
            for run in recording.runs:
                assert 0 < run.sample_rate < np.inf
                for channel in run.channels.values():
                    count = len(channel.samples)
                    assert count <= SAMPLES_A_BYTE * size
                    assert len(channel.samples.read(0, count)) == count
                    with np.errstate(all="ignore"):
                        channel.response.at(FREQUENCIES)
            return describe(recording), recording.token

        return Specimen(folder, use)

    return make


def _file(name, content, read):
    def make(folder):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return Specimen(folder, lambda: read(folder / name))

    return make


def _calibration(content):
    def read(path):
        stage = read_response(path, "hx", "mV", True)
        with np.errstate(all="ignore"):
            return stage.at(FREQUENCIES)

    return _file("coil", content, read)


def _z3d_head(folder):
    settings = "A/D Gain = 2\nCh.Factor = 9.536743e-10\nChannelGain = 1\nAttenChannelsMask = 0x80"
    path = files.write_z3d(folder, {}, "Hx", settings, logger_physics.zen_coil_rows())

    def use():
        with reading(path, "logger file"):
            board, coil = (read(path.read_bytes()) for read in (zonge.read_board, zonge.read_coil))
        assert 0 < board.stage.factor < np.inf
        with np.errstate(all="ignore"):
            return coil and coil.at(FREQUENCIES)

    return Specimen(folder, use)


def _result(suffix):
    def make(folder):
        truth, path = Earth().transfer_function(FREQUENCIES), folder / f"site{suffix}"
        mtsift.write_result(replace(truth, notes=("A note.",)), path)
        return Specimen(folder, lambda: mtsift.read_result(path).rotated(0).apparent_resistivity)

    return make


def _write_counted_text(folder, fields):
    rows = (f"{i * 0.25};{x};{y}".replace(".", ",") for i, x, y, *_ in _numbered(fields))
    lines = ["Site 12", "sample rate: 4 Hz", "time [s];hx [pT];hy", *rows]
    (folder / "site.csv").write_text("\n".join(lines))
    return folder


def _numbered(fields):
    return zip(range(len(fields["hx"])), *fields.values(), strict=True)


def _write_phoenix_bursts(folder, fields):
    files.write_phoenix(folder, fields)
    for index in range(5):
        bursts = (struct.pack("<II24x", files.START_SECOND + s, 25) + bytes(100) for s in (20, 80))
        content = files.phoenix_header(index, 2400) + b"".join(bursts)
        (folder / f"{index}/a.td_2400").write_bytes(content)
    gains = dict.fromkeys(files.PHOENIX_TAGS.values(), 1.0)
    (folder / "1_0.rxcal").write_bytes(files.rxcal_bytes(gains))
    return folder


def _write_masked_atss(folder, fields):
    header = next(files.write_atss(folder, fields).glob("*THx*.json"))
    header.with_suffix(".atmm").write_bytes(struct.pack("<4Q", 5, 9, 100, 120))
    return folder


def _write_mtu5a_with_cts(folder, fields):
    files.write_cts(files.write_mtu5a(folder, fields) / "1234A.cts")
    for file in folder.glob("*.CL?"):
        file.unlink()
    return folder


def _sheet(path):
    return Sheet.read(path).stations(SiteFiles(Path(), InputOptions()), [])


def _workbook(folder):
    """Its parts lie unpacked, since damage to a packed part only fails the checksum."""
    book = Workbook()
    for row in csv.reader(_SHEET.splitlines()):
        book.active.append(
            [float(cell) if cell[-1:].isdigit() and "-" in cell else cell for cell in row]
        )
    book.active["J2"] = "=1+1"
    book.active["E5"].number_format = '0.0" W"'
    book.active.row_dimensions[5].hidden = book.active.column_dimensions["B"].hidden = True
    book.active.merge_cells("G4:G5")
    book.save(path := folder / "sheet.xlsx")
    with ZipFile(path) as packed:
        packed.extractall(folder, [name for name in packed.namelist() if "theme" not in name])
    path.unlink()

    def use():
        parts = sorted(filter(Path.is_file, folder.rglob("*")))
        try:
            with ZipFile(path, "w") as packed:
                for part in parts:
                    packed.write(part, part.relative_to(folder))
            return _sheet(path)
        finally:
            path.unlink()

    return Specimen(folder, use)


def _other_result(text):
    return _file("site", text, lambda path: mtsift.read_result(path).phase)


def _archived_result(folder):
    stated = {"software.name": "aurora", "runs_processed": "a"}
    path = other_results.write_archived(folder / "a.h5", {"S1": other_results.Z}, stated, _SKEWED)
    return Specimen(folder, lambda: mtsift.read_result(path).phase)


def _shown(path):
    """Any format shows something. What is then no latitude is refused, as in a sheet."""
    texts = [
        shown(value, form)
        for form in path.read_text("utf-8", "replace").split("\n")
        for value in (-1.25, 0, "30", timedelta(hours=30.25))
    ]
    with reading(path):
        return [angles.latitude(text) for text in texts]


_FORMATS = """[<0]0.0" S";[Red]00.0#\\N;General;@
[h]°mm'ss.0\\";[$-409]-[hh]:mm;0
#,##0.00_);\\-# ?/?;0.0E+00"""
_SHEET = """Field sheet
SiteName,Lat,Lon,,Ex,,Declination,Remote,Ey reversed
,deg,deg,,Length (m),Azimuth
A,30 15 S,70.5,W,50 m,N15W,-9.5,B,yes
B,-30.3,70.6,W,"48,5",345,,,no
"""
_SKEWED = (10, 100, 190, 110)
_ROWS = "".join(f"{f:e} {0.2 / (1 + f):e} {90 / (1 + f):e}\n" for f in FREQUENCIES)
_OF_LIBRARIES = ("mth5", "miniseed")
SPECIMENS = {
    **{
        kind: _recording(write, **files.OPTIONS.get(kind, {}))
        for kind, write in files.WRITERS.items()
        if kind not in _OF_LIBRARIES
    },
    "counted-text": _recording(_write_counted_text),
    "phoenix-bursts": _recording(_write_phoenix_bursts),
    "masked-atss": _recording(_write_masked_atss),
    "mtu5a-cts": _recording(_write_mtu5a_with_cts),
    "z3d-head": _z3d_head,
    "table": _calibration(f"static gain = 2\nfrequency_hz amplitude phase_deg\n{_ROWS}"),
    "metronix-text": _calibration(f"Chopper On\n{_ROWS}Chopper Off\n{_ROWS}"),
    "metronix-json": _calibration(json.dumps({"f": [1, 2, 4], "a": [9] * 3, "p": [0] * 3})),
    "emi": _calibration(files.emi_rsp()),
    "stratagem": _calibration(files.stratagem_table(lambda f: 1j * f / (6 + 1j * f))),
    "scal": _calibration(files.scal_bytes(FREQUENCIES, FREQUENCIES + 1j)),
    "clc": _calibration(files.mtu5a_calibration([1.0], 0.2, b"coil")),
    **{suffix[1:]: _result(suffix) for suffix in (".edi", ".xml", ".zss", ".j")},
    "spectra": _file("site.edi", files.spectra_edi(), mtsift.read_result),
    "other-edi": _other_result(
        other_results.edi(azimuths=_SKEWED, sign="-", head="ACQDATE=03/04/26 ELEV=9 UNITS=FT")
    ),
    "other-xml": _other_result(other_results.xml(azimuths=_SKEWED, site="<End>2020-01-02</End>")),
    "other-z": _other_result(other_results.z_file(azimuths=_SKEWED, latitude="10:30S")),
    "other-j": _other_result(other_results.j_file() + "RXY\n1\n4 20 53 21 19 54 52 1 1\n"),
    "commented-z": _other_result(other_results.z_file() + "1\nThe last period: single site.\n"),
    "modem": _other_result(
        other_results.modem(angles="10 95 20 130", sign="-")
        + other_results.modem_block("Full_Vertical_Components", {"TX": "0.1 0.2 0.03"})
        + other_results.modem_block("Off_Diagonal_Rho_Phase", {"RHOXY": "9 1 10 95 20 130"})
    ),
    "mth5-result": _archived_result,
    "number-formats": _file("formats.txt", _FORMATS, _shown),
    "sheet": _file("sheet.csv", _SHEET, _sheet),
    "xlsx": _file("sheet.xlsx", render_workbook([["site", "lat"], ["A", 1.5]]), _sheet),
    "xlsx-parts": _workbook,
    "recipe": _file("mine.toml", builtin_recipe("platz").to_toml(), read_recipe),
}
