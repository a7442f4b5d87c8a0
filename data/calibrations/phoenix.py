"""Phoenix coil calibrations, in mV/nT: binary .scal files and their JSON export."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...core.support.arrays import Complexes, Floats

SCAL_TYPE = 5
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
    return np.array(table["freq_Hz"], float), table["magnitude"] * np.exp(1j * phase)


def find_file(serial: str, files: Sequence[Path]) -> Path | None:
    """They are named for the coil's serial number and the time, so the last is the newest."""
    return max(
        (
            file
            for file in files
            if file.name.split(".")[0].split("_")[0].lstrip("0") == serial
            and file.name.lower().endswith((".scal", ".json"))
        ),
        key=lambda file: file.name.upper(),
        default=None,
    )
