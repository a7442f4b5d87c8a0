"""Phoenix MTU-5C calibrations: a coil's .scal or its JSON export, and a receiver's .rxcal.

The vendor does not publish the binary layouts. That of .scal was checked against its JSON export.
That of .rxcal accounts for every byte of a genuine file, and gives the filters that it should.
"""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...core.recording.response import Gain, PolesZeros, Table
from ...core.support.arrays import Complexes, Floats
from ...core.support.errors import InputError
from .measured import from_polar

SCAL_TYPE, RXCAL_TYPE = 5, 6
POLARITY = Gain(name="Phoenix coils record -H", factor=-1.0, units_in="nT", units_out="nT")
MILLIVOLTS = Gain(name="receiver", factor=1e-3, units_in="mV", units_out="V")
# After the file's header, each channel has a header with its tag and number of tables, and each
# table a header that ends in its number of records.
_HEADER, _CHANNEL_HEADER, _TABLE_HEADER = 256, 72, 12
_COUNT_AT, _RECORDS_AT = 0x153, 0x154
_RECORD = np.dtype({"names": ["f", "z"], "formats": ["<f4", "<c8"], "itemsize": 32})


def is_scal(raw: bytes) -> bool:
    return len(raw) > _RECORDS_AT and raw[0] == SCAL_TYPE and raw[2:4] == b"\x00\x01"


def read_scal(raw: bytes) -> tuple[Floats, Complexes]:
    records = np.frombuffer(raw, _RECORD, raw[_COUNT_AT], _RECORDS_AT)
    return records["f"].astype(float), records["z"].astype(complex)


def read_json(text: str) -> tuple[Floats, Complexes]:
    table = json.loads(text)["cal_data"][0]["chan_data"][0]
    phase = np.radians(table["phs_deg"])
    return np.array(table["freq_Hz"], float), from_polar(np.array(table["magnitude"], float), phase)


def low_pass(corner: float) -> PolesZeros:
    """A channel's analogue filter. The tables of an .rxcal show it to be of second order."""
    return PolesZeros.low_pass(f"nominal low-pass at {corner:g} Hz", corner, order=2)


def read_rxcal(raw: bytes) -> dict[str, list[tuple[Floats, Complexes]]]:
    """By a channel's tag, a table for each of its low-pass settings."""
    if raw[0] != RXCAL_TYPE:
        raise InputError("it is not a receiver's calibration.")
    channels: dict[str, list[tuple[Floats, Complexes]]] = {}
    at = _HEADER
    for _ in range(raw[_HEADER - 2]):
        tables = channels[raw[at + 30 : at + 32].decode()] = []
        at += _CHANNEL_HEADER
        for _ in range(raw[at - 1]):
            at += _TABLE_HEADER
            records = np.frombuffer(raw, _RECORD, raw[at - 1], at)
            tables.append((records["f"].astype(float), records["z"].astype(complex)))
            at += records.nbytes
    if at != len(raw):
        raise InputError("its layout is not one that mtsift knows.")
    return channels


def channel_mismatch(raw: bytes, tag: str, corner: float, name: str) -> Table:
    """How one channel differs from the mean of the receiver's, at one low-pass setting.

    What the channels share cancels in Z. It includes a time shift that turns the phase many times
    between two rows, and so could not be interpolated.
    """
    tables = {
        channel: min(settings, key=lambda table: abs(np.log(table[0].max() / corner)))
        for channel, settings in read_rxcal(raw).items()
    }
    frequency, own = tables[tag]
    alike = [values for known, values in tables.values() if np.array_equal(known, frequency)]
    ratio = own / np.mean(alike, axis=0)
    if not (abs(ratio - 1) < 0.2).all():
        raise InputError(f"{tag} is far from the other channels: the calibration must have failed.")
    ends = [abs(ratio[frequency.argmin()]), ratio[frequency.argmax()]]
    return Table.of(name, np.append(frequency, [1e-9, 1e6]), np.append(ratio, ends))


def find_file(
    serial: str, files: Sequence[Path], endings: tuple[str, ...] = (".scal", ".json")
) -> Path | None:
    """They are named for the instrument's serial number and the time, so the last is the newest."""
    return max(
        (
            file
            for file in files
            if file.name.split(".")[0].split("_")[0].lstrip("0") == serial
            and file.name.lower().endswith(endings)
        ),
        key=lambda file: file.name.upper(),
        default=None,
    )
