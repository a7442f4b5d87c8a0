"""Egbert's z-files: .zss, .zrr and .zmm."""

import re
from dataclasses import replace

import numpy as np

from ....core.recording.runs import Station
from ....core.sounding.transfer_function import TransferFunction
from ....core.support.errors import InputError
from ..rows import Rows, numbers

_CHANNEL = re.compile(r"^\s*\d+\s+(-?[\d.]+)\s+-?[\d.]+\s+.*?\b([HE][xyz])\s*$", re.I | re.M)
_PARTS = re.compile(r"Transfer Functions|Inverse Coherent Signal Power Matrix|Residual Covar\w*")


def read_z_file(text: str, name: str) -> TransferFunction:
    head, *sections = re.split(r"period\s*:", text)
    stated = re.search(r"number of frequencies\s*(\d+)", head)
    if not stated or int(stated[1]) != len(sections):
        raise InputError(f"it has {len(sections)} periods, not as many as its header says.")
    channels = [(kind.lower(), float(azimuth)) for azimuth, kind in _CHANNEL.findall(head)]
    outputs, azimuths = [kind for kind, _ in channels[2:]], dict(reversed(channels))
    rows = Rows(np.array([float(section.split()[0]) for section in sections]))
    parts = [[numbers(part).view(complex) for part in _PARTS.split(s)[1:]] for s in sections]
    values, signal, residual = (np.array(part) for part in zip(*parts, strict=True))
    for i, output in enumerate(outputs):
        for column in range(2):
            # Both matrices are lower triangles, row by row.
            variance = residual[:, i * (i + 3) // 2].real * signal[:, 2 * column].real
            rows.put(output, column, values[:, 2 * i + column], variance)
    where = re.search(r"coordinate\s+(\S+)\s+(\S+)\s+declination\s+(\S+)", head)
    latitude, longitude, declination = map(float, where.groups()) if where else (0, 0, 0)
    named = re.search(r"(?<!\S)(?:station\s*+:)?(\S++)[ \t]*+\n\s*+coordinate", head)
    result = rows.result(
        Station(named[1].lstrip(":") if named else name, latitude, (longitude + 180) % 360 - 180),
        azimuths["hx"] + declination,
    )
    offsets = [
        (azimuths[n] - azimuths["hx"] - 90 * (n[1] == "y") + 180) % 360 - 180
        for n in azimuths
        if n != "hz"
    ]
    if max(map(abs, offsets)) > 0.5:
        note = (
            "Its channels are not at right angles along Hx; the values are as they were measured."
        )
        return replace(result, notes=(note,))
    return result
