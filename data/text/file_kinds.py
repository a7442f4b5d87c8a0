"""Files that say at their top what they are, so that none is called a damaged something else."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from .decode import first_lines

HEAD_BYTES = 1024
MODEM_DATA = re.compile(
    r"^[ \t]*>[ \t]*(?:(?:Full|Off_Diagonal|T[EM]|Tzy)_\w+|Phase_Tensor|Rho_Phs_TM|\w+_Field)\s*>",
    re.IGNORECASE | re.MULTILINE,
)
EMI_CALIBRATION = re.compile(r"\A\W*Calibration by (?:EMI|3562A)", re.IGNORECASE)
STRATAGEM_SUFFIX = r"\.[56]0h"  # for the frequency of the mains that its filters are set to
STRATAGEM_FREQUENCIES = (5, 6.25, 7.5, 8.75, 10, 11.3)  # Hz; the first of each of its tables
_STRATAGEM_START = r"\A\s*5\.0+e\+0+ .*\n\s*6\.250+e\+0+ (?:.*\n){4}\s*1\.130+e\+0+1 "
_NOTHING = "(?!)"


@dataclass(frozen=True)
class FileKind:
    """`what` follows "is". `mark` is found in its first lines, or its name ends with `ending`."""

    what: str
    role: Literal["result", "calibration", "other"]
    mark: str = _NOTHING
    ending: str = _NOTHING
    advice: str = ""


_KINDS = (
    FileKind("an EDI file", "result", r"^\s*>\s*HEAD\b"),
    FileKind("an EMTF XML file", "result", r"<EM_TF\b"),
    FileKind("a z-file", "result", r"(TRANSFER FUNCTIONS|IMPEDANCE) IN MEASUREMENT COORD"),
    FileKind("a j-file", "result", r"^>\s*AZIMUTH\s*="),
    FileKind("a ModEM data file", "result", MODEM_DATA.pattern),
    FileKind("an EMI calibration", "calibration", EMI_CALIBRATION.pattern),
    FileKind("a Stratagem calibration", "calibration", _STRATAGEM_START, STRATAGEM_SUFFIX),
    FileKind(
        "a Phoenix calibration",
        "calibration",
        r'\A\s*\{[\s\S]*("cal_data"|"(sensor|receiver) calibration")',
    ),
    FileKind(
        "a time series that EMpower exported as JSON",
        "other",
        r'\A\s*\{[\s\S]*(file_type"?\s*:\s*"time[ _]?series|empower_version[\s\S]*sampling_freq)',
        r"\.ts\.json",
        "mtsift does not read that export: name the Phoenix recording's own folder.",
    ),
    FileKind(
        "an Occam2D or MARE2DEM file",
        "other",
        r"^\s*format\s*:\s*(occam|emdata|emresp|mare2dem)",
        advice="mtsift does not read those: name the EDI files that it was made from.",
    ),
    FileKind(
        "a resistivity model",
        "other",
        r"model written by ModEM|^[ \t]*(\d+[ \t]+){2,4}(LOGE|LOG10|LINEAR)[ \t]*$",
    ),
    FileKind("a ModEM covariance file", "other", r"This file defines model covariance"),
    FileKind("a map layer", "other", r'<(kml|gpx)\b|"type"\s*:\s*"FeatureCollection"'),
    FileKind(
        "a web page",
        "other",
        r"\A\s*<(!DOCTYPE html|html\b)",
        advice="If it was downloaded, fetch the raw file.",
    ),
    FileKind("an SQLite database", "other", r"\ASQLite format 3"),
)


def kind_of_file(path: Path, head: bytes) -> FileKind | None:
    text = "\n".join(first_lines(head[:HEAD_BYTES]))
    for kind in _KINDS:
        if re.search(f"(?im){kind.mark}", text) or re.search(f"(?i){kind.ending}$", path.name):
            return kind
    return None


def is_something_else(kind: FileKind, wanted: str, advice: str = "") -> str:
    """To follow the file's name. `advice` serves where the kind has none of its own."""
    return f" is {kind.what}, not {wanted}. {kind.advice or advice}".rstrip()
