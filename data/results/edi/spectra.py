"""An EDI file's cross-spectra, solved for the impedance and the tipper."""

import re

import numpy as np

from ....core.events.cross_spectra import solve
from ..rows import MISSING_FROM, Rows
from .blocks import Block
from .head import Head


def from_spectra(sensors: list[Block], section: Block, spectra: list[Block], head: Head) -> Rows:
    header = head.header
    kinds = {b.number("ID"): b.option("CHTYPE").lower() for b in sensors if b.name[1:] == "MEAS"}
    names = [kinds[number] for number in section.values]
    inputs = [names.index("hx"), names.index("hy")]
    # A reference is marked as remote, or is a second channel of its kind.
    others = [[i for i, n in enumerate(names) if re.fullmatch(f"(r+h?|h){a}", n)][-1] for a in "xy"]
    if others == inputs and names.count("ex") == names.count("ey") == 2:
        # Some programs type the remote coils as EX and EY, after the station's own dipoles.
        others = [names.index(name, names.index(name) + 1) for name in ("ex", "ey")]
    outputs = {name: names.index(name) for name in ("ex", "ey", "hz") if name in names}
    used = {*inputs, *others, *outputs.values()}
    header.not_read(
        "channels", (f"{n.upper()} ({i + 1})" for i, n in enumerate(names) if i not in used)
    )
    rows = Rows(1 / np.array([block.number("FREQ") for block in spectra], float), header)
    packed = np.array([block.values.reshape(len(names), len(names)) for block in spectra])
    # A mark of 0 cannot be told from a part that is 0.
    marked = (abs(packed) >= MISSING_FROM) | np.isclose(packed, head.empty or np.nan, atol=0)
    packed = np.where(marked, np.nan, packed)
    # Real parts lie below the diagonal, and imaginary parts above it.
    real, imaginary = np.tril(packed), np.triu(packed, 1)
    cross = real + np.tril(real, -1).swapaxes(1, 2) + 1j * (imaginary.swapaxes(1, 2) - imaginary)
    averaged = np.array([block.number("AVGT") for block in spectra], float)
    for output, channel in outputs.items():
        at = np.array([channel, *inputs, *others])
        matrix = cross[:, at[:, None], at]
        whole = np.isfinite(matrix).all(axis=(1, 2))
        matrix = np.where(whole[:, None, None], matrix, 0)
        row = np.where(whole[:, None], solve(matrix), np.nan)
        mix = np.column_stack([np.ones(len(row)), -row])
        left = np.einsum("pa,pab,pb->p", mix, matrix[:, :3, :3], mix.conj()).real
        inverse = np.linalg.pinv(matrix[:, 1:3, 3:])
        spread = np.einsum("pai,pab,pbj->pji", inverse.conj(), matrix[:, 3:, 3:], inverse)
        errors = spread * (abs(left) / averaged)[:, None, None]
        unit = 1.0 if output == "hz" else head.unit or 1.0
        rows.put(output, row, errors[:, [0, 1], [0, 1]].real, errors[:, 0, 1], unit)
    return rows
