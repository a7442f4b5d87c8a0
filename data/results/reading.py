"""Finding a result file's format by its content."""

import re
from pathlib import Path

import numpy as np

from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import InputError
from ..support.faults import reading
from ..text.decode import LEGACY, decode_text, encoding_of
from .edi.read import read_edi
from .emtf_xml.read import read_xml
from .j_file.read import BLOCK, read_j_file
from .netcdf import read_netcdf
from .z_file.read import read_z_file

MOST_BYTES = 2**26
_READERS = (
    (re.compile(r"<EM_TF\b"), read_xml),
    (re.compile(r"^[ \t]*>[ \t]*HEAD\b", re.MULTILINE | re.IGNORECASE), read_edi),
    (re.compile(r"number of channels.*number of frequencies"), read_z_file),
    (BLOCK, read_j_file),
)


def read_result(path: str | Path) -> TransferFunction:
    """EDI, EMTF XML, a z-file, a j-file, or mtsift's netCDF, found by its content."""
    path = Path(path)
    with reading(path):
        if path.stat().st_size > MOST_BYTES:
            raise InputError("it is far larger than any transfer function. Is it a recording?")
        return parse_result(path.read_bytes(), path)


def parse_result(raw: bytes, path: Path) -> TransferFunction:
    """`path` only names it."""
    with reading(path, "result file"), np.errstate(all="ignore"):
        if raw.startswith(b"\x89HDF"):
            return read_netcdf(raw)
        if encoding_of(raw) in ("utf-8", LEGACY):  # Fortran pads a header's words with NUL bytes
            raw = raw.replace(b"\0", b" ")
        text = decode_text(raw, str(path))
        found = [(match.start(), read) for mark, read in _READERS if (match := mark.search(text))]
        if not found:
            raise InputError("it is not EDI, EMTF XML, a z-file, a j-file or mtsift's netCDF.")
        return min(found, key=lambda pair: pair[0])[1](text, path.stem)
