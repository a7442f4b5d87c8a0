"""Jones's j-files, also as BIRRP writes them."""

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ....core.sounding.transfer_function import TransferFunction
from ....core.support.arrays import Complexes, Floats, Mask
from ....core.support.errors import InputError
from ...text import angles
from ..conventions import impedance_unit, unit_by_resistivity
from ..header import Header
from ..rows import Rows, from_resistivity, numbers
from .write import MISSING

BLOCK = re.compile(
    r"^[ \t]*+([ZRTSQC](?:[XYZ][XY]|TE|TM|AV|DE))\b(.*+)\n\s*+(\d++)[ \t]*+$",
    re.MULTILINE | re.IGNORECASE,
)
_ROW = re.compile(r"\S.*")
_READ = re.compile(r"[ZR][XY][XY]|TZ[XY]")
_MODES = {"TE": "XY", "TM": "YX"}
_SAME_PERIOD = 1e-4  # blocks may round one period differently
# Z and T: period, real, imaginary, error, weight. R: period, resistivity, phase, the upper and
# lower bounds of each, and the weight of each.
_WIDTH = 9


@dataclass(frozen=True)
class _Table:
    rows: Floats
    unit: str


def read_j_file(text: str, name: str) -> TransferFunction:
    stated = {k.upper(): v for k, v in re.findall(r"(?m)^[ \t]*>(\w+)[ \t]*=(.*)", text)}
    first = re.search(r"(?m)^[ \t]*([^#>\s].*)", text)
    title = "" if not first or BLOCK.match(text, first.start()) else first[1].strip()
    # Geotools writes the azimuth after the station's name.
    turned = re.fullmatch(r"(\S+)\s\s+([-+]?\d+\.?\d*)", title)
    header = _header(text, name, turned[1] if turned else title, stated)
    tables = _tables(text, header)
    listed = np.sort(np.concatenate([table.rows[:, 0] for table in tables.values()]))
    rows = Rows(listed[np.diff(listed, prepend=-np.inf) > _SAME_PERIOD * listed], header)
    blocks = {key: _at_periods(table.rows, rows.period) for key, table in tables.items()}
    unit, rejected = _unit(tables, blocks, rows.period, header), 0
    for output, axis in (("ex", "X"), ("ey", "Y"), ("hz", "Z")):
        size = 1.0 if output == "hz" else unit
        elements = [_element(blocks, output, axis + to, rows.period, size) for to in "XY"]
        value, variance, marked = map(np.column_stack, zip(*elements, strict=True))
        rejected += marked.sum()
        rows.put(output, np.where(marked, np.nan, value), variance, unit=size)
    if rejected and not header.is_ours:  # mtsift rejects only resistivities, and remarks on that
        header.note(f"The file marks {rejected} values as rejected, and they are left out.")
    _note_lacking(set(tables), header)
    azimuth = stated.get("AZIMUTH", "").strip() or (turned[2] if turned else "")
    return rows.result(header.angle("azimuth", azimuth, angles.azimuth) or 0.0)


def _header(text: str, name: str, title: str, stated: dict[str, str]) -> Header:
    comments = "\n".join(re.findall(r"(?m)^[ \t]*#(.*)", text))
    header = Header(name, comments)
    header.describe(name=title or stated.get("STATION", ""))
    known = ("LATITUDE", "LONGITUDE", "ELEVATION", "AZIMUTH", "STATION")
    latitude, longitude, elevation, *_ = (stated.get(key, "").strip() for key in known)
    header.place(latitude, longitude)
    header.elevation(elevation)
    header.not_read(
        "entries", (k for k, value in stated.items() if k not in known and value.strip())
    )
    for span in header.remarks("recorded")[:1]:
        header.dates(*span.partition(" to ")[::2])
    for turn in re.findall(r"theta1= *(\S+) +theta2= *(\S+) +phi= *(\S+)", comments):
        if list(numbers(" ".join(turn))) != [0, 90, 0]:
            header.not_used("BIRRP angles", " ".join(turn), "x is taken from >AZIMUTH alone")
    return header


def _tables(text: str, header: Header) -> dict[str, _Table]:
    tables: dict[str, _Table] = {}
    end = 0
    while block := BLOCK.search(text, end):
        key, count = block[1].upper(), int(block[3])
        lines = list(islice(_ROW.finditer(text, block.end()), count))
        if len(lines) < count:
            raise InputError(f"its block {key} is cut short.")
        end = lines[-1].end() if lines else block.end()
        if key in tables:
            raise InputError(f"it has the block {key} twice. Give each station a file of its own.")
        if lines:
            tables[key] = _Table(_table(key, [line[0] for line in lines]), block[2].strip())
    if not any(key[1:] in _MODES.values() for key in tables) and any(
        key[1:] in _MODES for key in tables
    ):
        tables = {key[0] + _MODES.get(key[1:], key[1:]): table for key, table in tables.items()}
        header.note("The file's TE and TM are taken as xy and yx.")
    header.not_read("blocks", (key for key in tables if not _READ.fullmatch(key)))
    if not (tables := {key: table for key, table in tables.items() if _READ.fullmatch(key)}):
        raise InputError("it holds no impedance and no tipper.")
    return tables


def _table(key: str, lines: list[str]) -> Floats:
    rows = [numbers(line) for line in lines]
    if len({len(row) for row in rows}) > 1 or len(rows[0]) < 3:
        raise InputError(f"a row of its block {key} is cut short.")
    table = np.full((len(rows), _WIDTH), np.nan)
    table[:, : len(rows[0])] = np.array(rows)[:, :_WIDTH]
    table[table == MISSING] = np.nan
    table = table[np.isfinite(table[:, 0])]
    table[:, 0] = np.where(table[:, 0] < 0, -1 / table[:, 0], table[:, 0])  # negative: in Hz
    return np.asarray(table)


def _at_periods(table: Floats, period: Floats) -> Floats:
    spread = np.full((len(period), _WIDTH), np.nan)
    spread[np.searchsorted(period, table[:, 0], "right") - 1] = table
    return spread


def _unit(
    tables: dict[str, _Table], blocks: dict[str, Floats], period: Floats, header: Header
) -> float:
    """BIRRP writes S.I. over field units, so the resistivities beside them count first."""
    for element in ("XY", "YX"):
        z, rho = blocks.get(f"Z{element}"), blocks.get(f"R{element}")
        if z is None or rho is None:
            continue
        if unit := unit_by_resistivity(z[:, 1] + 1j * z[:, 2], rho[:, 1], period):
            return unit
    sizes = set()
    for stated in {table.unit for key, table in tables.items() if key[0] == "Z"} - {""}:
        size = impedance_unit(stated) or impedance_unit(stated.split()[0])
        if not size:
            raise InputError(f"its impedance is in '{stated[:40]}', which is no known unit.")
        sizes.add(size)
    if len(sizes) > 1:
        raise InputError("the elements of its impedance are in different units.")
    if not sizes and any(key[0] == "Z" for key in tables):
        header.note("The file does not state the unit of its impedance. (mV/km)/nT is taken.")
    return sizes.pop() if sizes else 1.0


def _element(
    blocks: dict[str, Floats], output: str, element: str, period: Floats, unit: float
) -> tuple[Complexes, Floats, Mask]:
    """The value and variance in `unit`, and whether a negative weight or resistivity rejects it."""
    nothing = np.full((len(period), _WIDTH), np.nan)
    key = ("T" if output == "hz" else "Z") + element
    own, rho = blocks.get(key, nothing), blocks.get(f"R{element}", nothing)
    rejected = (own[:, 4] < 0) | (rho[:, [1, 7, 8]] < 0).any(axis=1)
    if key in blocks:
        return own[:, 1] + 1j * own[:, 2], own[:, 3] * abs(own[:, 3]), rejected
    phase = np.where(rejected, np.nan, rho[:, 2])
    value = from_resistivity(period, rho[:, 1], phase, output) / unit
    spread = np.radians(np.minimum(abs(rho[:, 5] - rho[:, 6]) / 2, 90))
    return value, (abs(value) * np.sin(spread)) ** 2, rejected


def _note_lacking(keys: set[str], header: Header) -> None:
    """Nothing marks a j-file's end, but its blocks come in whole sets."""
    wanted = {
        kind + element
        for kind in {key[0] for key in keys}
        for element in (
            ("ZX", "ZY") if kind == "T" else ("XY", "YX", *(["YY"] if f"{kind}XX" in keys else []))
        )
    }
    if lacking := sorted(wanted - keys):
        header.note(f"It has no {', '.join(lacking)}, so it may be cut short.")
