"""EDI files: impedances, cross-spectra, or only resistivity and phase."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ....core.events.cross_spectra import solve
from ....core.recording.runs import Station
from ....core.sounding.transfer_function import TransferFunction
from ....core.support.arrays import Floats
from ....core.support.errors import InputError
from ..rows import Rows, from_resistivity, numbers

_ELEMENTS = {"XX": ("ex", 0), "XY": ("ex", 1), "YX": ("ey", 0), "YY": ("ey", 1)}


@dataclass(frozen=True)
class _Block:
    name: str
    text: str

    def option(self, name: str) -> str:
        found = re.search(rf'\b{name}[ \t]*=[ \t]*("[^"\n]*"|[^\s/]*)', self.text, re.IGNORECASE)
        return found[1].strip('"') if found else ""

    def angle(self, name: str) -> str:
        """As `option`, but Fortran pads the parts of -29: 8: 5 with blanks."""
        found = re.search(
            rf'(?i)\b{name}[ \t]*=[ \t"]*([-+]? *[\d.]+(e[-+]?\d+)?( *: *[\d.]+)*)', self.text
        )
        return found[1].replace(" ", "") if found else ""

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
    # A comment is >!…!, which some programs write without the >.
    text = re.sub(r"(?m)^[ \t]*>?!.*$", "", text)
    parts = re.split(r"^[ \t]*>[ \t]*([=\w.]+)", text, flags=re.M)
    blocks = [_Block(n.upper(), body) for n, body in zip(parts[1::2], parts[2::2], strict=True)]
    named = {block.name: block for block in blocks}
    head, layout = named["HEAD"], named.get("=DEFINEMEAS", _Block("", ""))
    place = [
        _angle(
            head.angle(key)
            or (layout.angle(f"REF{key}").strip("0:.") and layout.angle(f"REF{key}"))
        )
        for key in ("LAT", "LONG?", "ELEV")
    ]
    station = Station(head.option("DATAID") or name, place[0], place[1], place[2])
    coils = (b for b in blocks if b.name == "HMEAS" and b.option("CHTYPE").upper() == "HX")
    as_measured = float(next((coil.option("AZM") for coil in coils), "") or 0)
    if "FREQ" not in named and "SPECTRA" in named:
        rows, rotation = _from_spectra(blocks, named["=SPECTRASECT"], as_measured)
    else:
        rows, rotation = _from_blocks(named, float(head.option("EMPTY") or 1e32), as_measured)
    result = rows.result(station, rotation, named["INFO"].text if "INFO" in named else "")
    if "END" in named:
        return result
    if not ("//" in blocks[-1].text and len(blocks[-1].values)):
        raise InputError("it has no >END, so it is cut short. Copy it again from its source.")
    note = f"It has no >END after >{blocks[-1].name}. If it was cut short, later blocks are lost."
    return replace(result, notes=(*result.notes, note))


def _from_blocks(named: dict[str, _Block], empty: float, as_measured: float) -> tuple[Rows, Floats]:
    rows = Rows(1 / named["FREQ"].values)

    def first(*names: str) -> _Block | None:
        return next((named[name] for name in names if name in named), None)

    def column(*names: str) -> Floats:
        block = first(*names)
        values = np.full(len(rows.period), np.nan) if block is None else block.values
        return np.where(np.isclose(values, empty), np.nan, values)

    def rotation(block: _Block | None, usual: tuple[str, ...], otherwise: Floats) -> Floats:
        """ROT= is a number, NORTH, NONE or a block (EMTF-FCU, edi_read.f90, read_edi_data)."""
        said = block.option("ROT").upper() if block else ""
        if said == "NORTH" or re.match(r"[-+.\d]", said):
            return np.full(len(rows.period), 0.0 if said == "NORTH" else float(said))
        if first(said, *usual):
            return np.nan_to_num(column(said, *usual))
        return measured if said == "NONE" else otherwise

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
    measured = np.full(len(rows.period), as_measured)
    impedance, tipper = first("ZXYR", "ZYXR", "RHOXY", "RHOYX"), first("TXR.EXP", "TXR")
    of_impedance = rotation(impedance, ("ZROT", "RHOROT"), measured)
    of_tipper = rotation(tipper, ("TROT", "TROT.EXP"), of_impedance)
    if impedance is None:
        return rows, of_tipper
    rows.turn_inputs("hz", of_impedance - of_tipper)
    return rows, of_impedance


def _from_spectra(blocks: list[_Block], section: _Block, as_measured: float) -> tuple[Rows, Floats]:
    kinds = {
        float(b.option("ID")): b.option("CHTYPE").lower() for b in blocks if b.name[1:] == "MEAS"
    }
    names = [kinds[number] for number in section.values]
    inputs = [names.index("hx"), names.index("hy")]
    # A reference is marked as remote, or is a second channel of its kind.
    others = [[i for i, n in enumerate(names) if re.fullmatch(f"(r+h?|h){a}", n)][-1] for a in "xy"]
    if others == inputs and names.count("ex") == names.count("ey") == 2:
        # Some programs type the remote coils as EX and EY, after the station's own dipoles.
        others = [names.index(name, names.index(name) + 1) for name in ("ex", "ey")]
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
    return rows, np.array([float(block.option("ROTSPEC") or as_measured) for block in spectra])


def _angle(text: str) -> float | None:
    if not text:
        return None
    size: float = sum(abs(float(part)) / 60**i for i, part in enumerate(text.split(":")))
    return -size if text.startswith("-") else size
