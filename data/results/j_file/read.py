"""Jones's j-files, as BIRRP writes them."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from ....core.events.resistivity import apparent_resistivity
from ....core.recording.runs import Station
from ....core.sounding.transfer_function import TransferFunction
from ....core.support.arrays import Floats
from ....core.support.errors import InputError
from ..rows import Rows, from_resistivity, numbers
from .write import MISSING

BLOCK = re.compile(r"^[ \t]*([ZRT])([XYZ])([XY])\b(.*)\n\s*(\d+)[ \t]*$", re.MULTILINE)
_ROW = re.compile(r"\S.*")
OHM = 1 / (4e-4 * np.pi)  # in (mV/km)/nT


def read_j_file(text: str, name: str) -> TransferFunction:
    tables, in_ohms = {}, False
    for block in BLOCK.finditer(text):
        lines = [row[0] for row in islice(_ROW.finditer(text, block.end()), int(block[5]))]
        if len(lines) < int(block[5]):
            raise InputError(f"its block {''.join(block.groups()[:3])} is cut short.")
        if not lines:
            continue
        table = np.array([numbers(line) for line in lines])
        table = table[table[:, 0] != MISSING]
        table[:, 0] = np.where(table[:, 0] < 0, -1 / table[:, 0], table[:, 0])  # negative: in Hz
        tables["".join(block.groups()[:3])] = np.where(table == MISSING, np.nan, table)
        in_ohms |= block[1] == "Z" and "SI" in block[4].replace(".", "").upper()
    rows = Rows(np.unique(np.concatenate([table[:, 0] for table in tables.values()])))

    def column(key: str, at: int) -> Floats:
        values = np.full(len(rows.period), np.nan)
        values[np.searchsorted(rows.period, tables[key][:, 0])] = tables[key][:, at]
        return values

    factor = OHM if in_ohms else 1.0
    if in_ohms and {"ZXY", "RXY"} <= set(tables):
        # BIRRP writes S.I. over field units; its resistivities show which they are.
        field = apparent_resistivity(np.hypot(column("ZXY", 1), column("ZXY", 2)), rows.period)
        factor = 1.0 if np.nanmedian(abs(column("RXY", 1)) / field) < OHM else OHM
    for key in tables:
        output, at = "hz" if key[1] == "Z" else f"e{key[1].lower()}", "XY".index(key[2])
        if key[0] != "R":
            scale = factor if key[0] == "Z" else 1.0
            rows.put(
                output,
                at,
                np.asarray(scale * (column(key, 1) + 1j * column(key, 2))),
                (scale * column(key, 3)) ** 2,
            )
        elif f"Z{key[1:]}" not in tables:
            value = from_resistivity(rows.period, column(key, 1), column(key, 2), output)
            spread = np.radians(column(key, 5) - column(key, 6)) / 2
            rows.put(output, at, value, (abs(value) * np.sin(spread)) ** 2)
    stated = dict(re.findall(r"^>(\w+)[ \t]*=[ \t]*(\S+)", text, re.MULTILINE))
    latitude, longitude, elevation = (
        float(stated[key]) if key in stated else None
        for key in ("LATITUDE", "LONGITUDE", "ELEVATION")
    )
    named = re.search(r"^[ \t]*([^#>\s]\S*)", text, re.MULTILINE)
    station = Station(named[1] if named else name, latitude, longitude, elevation)
    comments = "\n".join(re.findall(r"(?m)^#(.*)", text))
    result = rows.result(station, float(stated.get("AZIMUTH", 0)), comments)
    notes = list(result.notes)
    # Nothing marks a j-file's end, but its blocks come in whole sets.
    sets = {key[0] for key in tables}
    wanted = {
        kind + element
        for kind in sets
        for element in (
            ("ZX", "ZY") if kind == "T" else ("XY", "YX", *["YY"] * (f"{kind}XX" in tables))
        )
    }
    if lacking := sorted(wanted - set(tables)):
        notes.append(f"It has no {', '.join(lacking)}, so it may be cut short.")
    if (
        not result.recipe
        and np.nansum(np.sin(2 * np.angle(result.impedance.values[:, [0, 1], [1, 0]]))) < 0
    ):
        notes.append(
            "A j-file does not state its time dependence, and these phases suggest exp(-iwt). "
            "They are shown as written."
        )
    return replace(result, notes=tuple(notes))
