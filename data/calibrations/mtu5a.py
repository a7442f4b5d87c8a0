"""Calibrations of the Phoenix MTU-5A and V5-2000: .CLC of a coil, .CLB of a box, .cts of both.

The binary layout is that of `ReadCLB`, `ReadCLC` and `TCLRecordHelper.Read` in PhoenixB.pas
(EMWPJ/SyntheticMTTimeSeries). The vendor does not publish it, so what its numbers mean was found
by comparing a coil's and a box's file with the .cts that the vendor's SysCal made from them.
"""

import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.support.arrays import Complexes, Floats
from ...core.support.errors import InputError

HEADER = 132
_NOMINAL_AT = 0x54  # HNOM, in mV/nT
# `measured` is `smooth` times a first-order high-pass at `corner` Hz.
_CHANNEL = np.dtype([("measured", "<c8"), ("error", "<f4"), ("corner", "<f4"), ("smooth", "<c8")])
LOWEST = 1e-6  # Hz


@dataclass(frozen=True)
class SystemResponse:
    """A .cts of box, coils and dipoles: shares of full scale for each V/m and each T.

    The columns and units are those of `read_cts` in tviti/phx_files, which cites the vendor's
    SysCal User Guide 1.1. `values` is (frequency, channel); level n is that of the .TSn file.
    """

    box: int
    frequency: Floats
    level: Floats
    values: Complexes


def is_coil_file(raw: bytes) -> bool:
    return len(raw) > HEADER and raw[10:14] == b"\x01\0\x84\0" and raw[0x40] != 0


def read_coil(raw: bytes) -> tuple[Floats, Complexes]:
    """In mV/nT. Below the lowest measurement it follows the coil's corner, as SysCal's does."""
    records = _records(raw)
    known, first = np.unique(records["frequency"].astype(float), return_index=True)
    coil = records["channels"][first, 0]
    corner, (nominal,) = float(coil["corner"][0]), struct.unpack_from("<d", raw, _NOMINAL_AT)

    def high_pass(frequency: Floats) -> Complexes:
        return np.asarray(1j * frequency / (corner + 1j * frequency))

    if not np.allclose(coil["smooth"] * high_pass(known), coil["measured"], rtol=0.02, atol=0):
        raise InputError("its layout is not one that mtsift knows. Make a .cts with SysCal.")
    frequency = np.geomspace(LOWEST, known[-1], 400)
    smooth = np.log(abs(coil["smooth"])) + 1j * np.unwrap(np.angle(coil["smooth"]))
    return frequency, nominal * np.exp(np.interp(frequency, known, smooth)) * high_pass(frequency)


def read_box(raw: bytes) -> Floats:
    """Each channel's gain over the first one's. What the channels share cancels in Z."""
    records = _records(raw)
    gains = abs(records["channels"]["smooth"][records["frequency"].argmin()]).astype(float)
    if not (abs(gains - 1) < 0.2).all():
        raise InputError("its channels' gains are far from 1: the calibration must have failed.")
    return np.asarray(gains / gains[0])


def read_cts(path: Path, text: str) -> SystemResponse | None:
    """None for one of the box alone."""
    from ..text.table import TextTable

    stated = re.search(r"\d:\d\d:\d\d\W+(\d+)\W+([01])\W+(\d+)\b.*", text)
    if not stated:
        raise InputError("it lacks SysCal's first line, with the date and the box's number.")
    if stated[2] == "0":
        return None
    table = TextTable.parse(path, text[stated.end() :])
    frequency, level, *parts = map(table.numbers, range(2 + 2 * int(stated[3])))
    values = np.array(parts[::2]).T + 1j * np.array(parts[1::2]).T
    return SystemResponse(int(stated[1]), frequency, level, values)


def _records(raw: bytes) -> Any:
    count = raw[10]
    record = np.dtype(
        [
            ("level", "<i2"),
            ("frequency", "<f4"),
            ("harmonic", "<i2"),
            ("channels", _CHANNEL, (count,)),
        ]
    )
    if (len(raw) - HEADER) % record.itemsize or len(raw) <= HEADER + record.itemsize:
        raise InputError("it is cut short. Copy it again from its source.")
    return np.frombuffer(raw, record, offset=HEADER)
