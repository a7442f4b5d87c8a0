"""Egbert's z-files: .zss, .zrr and .zmm."""

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ....core.sounding.transfer_function import OUTPUTS, TransferFunction
from ....core.support.arrays import Complexes
from ....core.support.errors import InputError
from ..conventions import NO_WEIGHT
from ..header import Header
from ..rows import MISSING_FROM, Rows, numbers
from ..sensor_axes import to_right_angles

LONGEST_COMMENT = 500
_CHANNEL = re.compile(r"^[ \t]*+\d++[ \t]++(-?[\d.]++)[ \t]*+(-?[\d.]++)[ \t]++(\S.*)", re.M)
_PARTS = re.compile(
    r"(?i)Transfer Functions|Inverse Coherent Signal Power Matrix|Residual Covar\w*"
)


@dataclass(frozen=True)
class _Channel:
    label: str
    kind: str
    azimuth: float


def read_z_file(text: str, name: str) -> TransferFunction:
    head, *sections = re.split(r"period\s*:", text)
    stated = re.search(r"number of channels\s*(\d+)\s*number of frequencies\s*(\d+)", head)
    # A comment after the last period may speak of a period too.
    while stated and len(sections) > max(int(stated[2]), 1) and not _is_period(sections[-1]):
        sections[-2:] = ["period:".join(sections[-2:])]
    if not stated or int(stated[2]) != len(sections):
        raise InputError(f"it has {len(sections)} periods, not as many as its header says.")
    header = _header(head, name)
    channels = [_channel(header, *line) for line in _CHANNEL.findall(head, stated.end())]
    if len(channels) != int(stated[1]):
        raise InputError(f"it lists {len(channels)} channels, and its header says {stated[1]}.")
    inputs, outputs = channels[:2], channels[2:]
    if sorted(channel.kind for channel in inputs) != ["hx", "hy"]:
        raise InputError("its first two channels, the inputs, are not Hx and Hy.")
    sections[-1], comment = _split_comment(sections[-1], len(outputs))
    if comment:
        header.note(f"The file ends with a comment: {comment[:LONGEST_COMMENT]}")
    rows = Rows(np.array([float(section.split()[0]) for section in sections]), header)
    values, signal, residual = (
        np.array(part) for part in zip(*(_parts(s, len(outputs)) for s in sections), strict=True)
    )
    shares = np.where(signal[:, [0, 2]].real >= 0, signal[:, [0, 2]].real, np.nan)
    # Both matrices are lower triangles, row by row.
    powers = residual[:, [i * (i + 3) // 2 for i in range(len(outputs))]].real
    electric = powers[:, [channel.kind[:1] == "e" for channel in outputs]]
    least = electric.min(axis=1, initial=np.inf, where=electric > 0, keepdims=True)
    read: dict[str, _Channel] = {}
    for i, channel in enumerate(outputs):
        if channel.kind in OUTPUTS and read.setdefault(channel.kind, channel) is channel:
            power = powers[:, [i]]
            has_weight = power < MISSING_FROM
            if header.is_ours and channel.kind != "hz":
                has_weight &= power < NO_WEIGHT / 2 * least
            variance = np.where(has_weight, power * shares, np.inf)
            covariance = power[:, 0] * signal[:, 1].conj()
            value = values[:, 2 * i : 2 * i + 2]
            if header.is_ours:  # no estimate is exactly 0
                value = np.where((value == 0) & (variance > 0), np.nan, value)
            rows.put(channel.kind, value, variance, covariance)
    header.not_read("channels", (c.label for c in outputs if read.get(c.kind) is not c))
    if inputs[0].kind == "hy":
        rows.mix_inputs(np.eye(2)[::-1])
        inputs.reverse()
    azimuths = {kind: channel.azimuth for kind, channel in read.items()}
    x = to_right_angles(rows, header, [channel.azimuth for channel in inputs], azimuths)
    return rows.result(x + header.station.declination)


def _header(head: str, name: str) -> Header:
    header = Header(name, head)
    named = re.search(r"(?m)^(?:[ \t]*+station\s*+:)?(.*+)\n\s*+coordinate", head)
    header.describe(name=named[1] if named else "")
    header.is_ours = ", mtsift " in head
    if where := re.search(r"(?m)^\s*+coordinates?(.*?)(?:declination(.*))?$", head):
        # A hemisphere's letter may stand apart, and a wide longitude may touch the latitude.
        place = re.fullmatch(
            r"(\S*?\d[^\s-]*(?: [NSEW](?= +[-+.\d]))?) *(.+)", " ".join(where[1].split())
        )
        if place:
            header.place(place[1], place[2])
        elif where[1].strip():
            header.not_used("place", where[1].strip(), "it is no latitude and longitude")
        header.declination(where[2] or "")
    return header


def _channel(header: Header, azimuth: str, tilt: str, words: str) -> _Channel:
    """After the station's code comes its name, which may go on: Hx, HxS01, Ex2."""
    label = next((w for w in reversed(words.split()) if re.match(r"(?i)[hbe][xyz]", w)), "")
    header.tilt(label, tilt)
    return _Channel(label or words.strip(), label[:2].lower().replace("b", "h"), float(azimuth))


def _is_period(section: str) -> bool:
    return len(_PARTS.findall(section)) >= 3


def _split_comment(section: str, outputs: int) -> tuple[str, str]:
    """The last period ends with its last residual. EMTF may count the comment's lines above it."""
    if len(titles := list(islice(_PARTS.finditer(section), 3))) < 3:
        return section, ""
    start, wanted = titles[2].end(), outputs * (outputs + 1)
    lines = section[start:].split("\n")
    for at, line in enumerate(lines, 1):
        if (wanted := wanted - len(numbers(line))) <= 0:
            rest = "\n".join(lines[at:])
            if re.match(r"\s*([-+]?\d*\.\d+([eE][-+]?\d+)?[ \t]*){2}", rest):  # more residuals
                break
            comment = re.sub(r"\A\s*\d+[ \t]*(\n|\Z)", "", rest)
            return section[:start] + "\n".join(lines[:at]), " ".join(comment.split())
    return section, ""


def _parts(section: str, outputs: int) -> list[Complexes]:
    """The values, the inputs' matrix and the residuals'."""
    _, *texts = _PARTS.split(section)
    if len(texts) != 3:
        raise InputError(f"its period {section.split()[0][:20]} is cut short.")
    parts = [numbers(text) for text in texts]
    if [len(part) for part in parts] != [4 * outputs, 6, outputs * (outputs + 1)]:
        raise InputError(f"its period {section.split()[0][:20]} has too few or too many numbers.")
    return [part.view(complex) for part in parts]
