"""EDI files: impedances, cross-spectra, or only resistivity and phase."""

import re
from dataclasses import dataclass

import numpy as np

from ...core.events.cross_spectra import solve
from ...core.recording.runs import Station
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.arrays import Floats
from ...core.support.errors import InputError
from .rows import Rows, from_resistivity, numbers

_ELEMENTS = {"XX": ("ex", 0), "XY": ("ex", 1), "YX": ("ey", 0), "YY": ("ey", 1)}


@dataclass(frozen=True)
class _Block:
    name: str
    text: str

    def option(self, name: str) -> str:
        found = re.search(rf'\b{name}[ \t]*=[ \t]*("[^"\n]*"|[^\s/]*)', self.text, re.IGNORECASE)
        return found[1].strip('"') if found else ""

    @property
    def values(self) -> Floats:
        """Those after `// count`, or without that, those below the lines of options."""
        if "//" not in self.text:
            lines = self.text.split("\n")[1:]
            return numbers(" ".join(line for line in lines if "=" not in line))
        stated, rest = self.text.partition("//")[2].split(maxsplit=1)
        values = numbers(rest)
        if len(values) != int(stated):
            raise InputError(
                f">{self.name} says {stated} values and has {len(values)}; it may be cut short."
            )
        return values


def read_edi(text: str, name: str) -> TransferFunction:
    parts = re.split(r"^[ \t]*>[ \t]*([=\w.]+)", re.sub(r"(?m)^[ \t]*>!.*$", "", text), flags=re.M)
    blocks = [_Block(n.upper(), body) for n, body in zip(parts[1::2], parts[2::2], strict=True)]
    named = {block.name: block for block in blocks}
    if "END" not in named:
        raise InputError("it has no >END, so it is cut short. Copy it again from its source.")
    head, layout = named["HEAD"], named.get("=DEFINEMEAS", _Block("", ""))
    place = [
        _angle(
            head.option(key)
            or (layout.option(f"REF{key}").strip("0:.") and layout.option(f"REF{key}"))
        )
        for key in ("LAT", "LONG?", "ELEV")
    ]
    station = Station(head.option("DATAID") or name, place[0], place[1], place[2])
    if "FREQ" not in named and "SPECTRA" in named:
        rows, rotation = _from_spectra(blocks, named["=SPECTRASECT"])
    else:
        rows, rotation = _from_blocks(named, float(head.option("EMPTY") or 1e32))
    return rows.result(station, rotation, named["INFO"].text if "INFO" in named else "")


def _from_blocks(named: dict[str, _Block], empty: float) -> tuple[Rows, Floats]:
    rows = Rows(1 / named["FREQ"].values)

    def column(*names: str) -> Floats:
        block = next((named[name] for name in names if name in named), None)
        values = np.full(len(rows.period), np.nan) if block is None else block.values
        return np.where(np.isclose(values, empty), np.nan, values)

    for element, (output, at) in _ELEMENTS.items():
        if f"Z{element}R" in named:
            value = column(f"Z{element}R") + 1j * column(f"Z{element}I")
            rows.put(output, at, value, column(f"Z{element}.VAR"))
        elif f"RHO{element}" in named:
            value = from_resistivity(
                rows.period, column(f"RHO{element}"), column(f"PHS{element}"), output
            )
            # Programs disagree on what RHO.ERR is; the phase's error is always in degrees.
            error = abs(value) * np.sin(np.radians(np.minimum(column(f"PHS{element}.ERR"), 90)))
            rows.put(output, at, value, error**2)
    for at, t in enumerate(("TX", "TY")):
        value = column(f"{t}R.EXP", f"{t}R") + 1j * column(f"{t}I.EXP", f"{t}I")
        rows.put("hz", at, value, column(f"{t}VAR.EXP", f"{t}.VAR", f"{t}VAR"))
    return rows, column("ZROT", "RHOROT", "TROT", "TROT.EXP")


def _from_spectra(blocks: list[_Block], section: _Block) -> tuple[Rows, Floats]:
    kinds = {
        float(b.option("ID")): b.option("CHTYPE").lower() for b in blocks if b.name[1:] == "MEAS"
    }
    names = [kinds[number] for number in section.values]
    inputs = [names.index("hx"), names.index("hy")]
    # A reference is marked as remote, or is a second channel of its kind.
    others = [[i for i, n in enumerate(names) if re.fullmatch(f"(r+h?|h){a}", n)][-1] for a in "xy"]
    spectra = [block for block in blocks if block.name == "SPECTRA"]
    rows = Rows(1 / np.array([float(block.option("FREQ")) for block in spectra]))
    packed = np.array([block.values.reshape(len(names), len(names)) for block in spectra])
    # Real parts lie below the diagonal, and imaginary parts above it.
    real, imaginary = np.tril(packed), np.triu(packed, 1)
    cross = real + np.tril(real, -1).swapaxes(1, 2) + 1j * (imaginary.swapaxes(1, 2) - imaginary)
    averaged = np.array([float(block.option("AVGT") or "nan") for block in spectra])
    for output in {"ex", "ey", "hz"} & set(names):
        at = np.array([names.index(output), *inputs, *others])
        matrix = cross[:, at[:, None], at]
        row = solve(matrix)
        mix = np.column_stack([np.ones(len(row)), -row])
        left = np.einsum("pa,pab,pb->p", mix, matrix[:, :3, :3], mix.conj()).real
        inverse = np.linalg.pinv(np.nan_to_num(matrix[:, 1:3, 3:]))
        spread = np.einsum("pai,pab,pbi->pi", inverse.conj(), matrix[:, 3:, 3:], inverse).real
        for column in range(2):
            rows.put(output, column, row[:, column], left * spread[:, column] / averaged)
    return rows, np.array([float(block.option("ROTSPEC") or 0) for block in spectra])


def _angle(text: str) -> float | None:
    if not text:
        return None
    size: float = sum(abs(float(part)) / 60**i for i, part in enumerate(text.split(":")))
    return -size if text.startswith("-") else size
