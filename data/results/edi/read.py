"""EDI files: impedances, cross-spectra, or only resistivity and phase."""

import re
from itertools import takewhile

import numpy as np

from ....core.events.cross_spectra import solve
from ....core.sounding.transfer_function import TransferFunction
from ....core.support.arrays import Complexes, Floats
from ....core.support.errors import InputError
from ..conventions import impedance_unit, unit_by_resistivity
from ..rows import MISSING_FROM, Rows, from_resistivity
from .head import Block, Head, first_named, split_blocks

# What follows from the impedance and the tipper, and is computed anew.
_DERIVED = re.compile(r"RHO.*|PHS.*|[ZT](ROT.*|STRIKE|SKEW|ELLIP)|TIP(MAG|PHS).*|IND(MAG|ANG).*")


def read_edi(text: str, name: str) -> TransferFunction:
    blocks = split_blocks(text)
    head = Head(blocks, name)
    if not first_named(blocks, "END").name:
        if not ("//" in blocks[-1].text and len(blocks[-1].values)):
            raise InputError("it has no >END, so it is cut short. Copy it again from its source.")
        head.header.note(
            f"It has no >END after >{blocks[-1].name}. If it was cut short, later blocks are lost."
        )
    section, *data = _data_section(blocks, head)
    if first_named(data, "FREQ").name:
        rows, rotation = _Columns(data, head).read()
    else:
        spectra = [block for block in data if block.name == "SPECTRA"]
        rows = from_spectra(blocks, section, spectra, head)
        rotation = np.array([block.number("ROTSPEC") for block in spectra], float)
    if np.isnan(rotation).all():
        rotation[:] = head.from_sensors_axes(rows)
    return rows.result(np.nan_to_num(rotation, nan=head.x_as_measured) + head.north)


def _data_section(blocks: list[Block], head: Head) -> list[Block]:
    """The first of impedances, or else of spectra, with its blocks. Others are named."""
    starts = [at for at, block in enumerate(blocks) if at == 0 or block.name.endswith("SECT")]
    sections = [
        [blocks[at], *takewhile(lambda block: not block.name.endswith("SECT"), blocks[at + 1 :])]
        for at in starts[:1000]
    ]
    filled = [
        one for kind in ("FREQ", "SPECTRA") for one in sections if first_named(one, kind).name
    ]
    if not filled:
        raise InputError("it holds no impedance and no tipper.")
    others = (one[0] for one in sections[1:] if one is not filled[0])
    head.header.not_read("sections", (f"{b.name[1:]} {b.option('SECTID')}".strip() for b in others))
    return filled[0]


class _Columns:
    """The blocks that have a value for each frequency."""

    def __init__(self, blocks: list[Block], head: Head) -> None:
        self._blocks, self._head, self._header = blocks, head, head.header
        self._used = {"END", "INFO", "=DEFINEMEAS", "HMEAS", "EMEAS"}
        frequency = self._unmarked(self._block("FREQ").values)
        self._listed = np.isfinite(frequency) & (frequency != 0)
        if lacking := (~self._listed).sum():
            self._header.note(f"{lacking} rows of the file have no frequency, and are left out.")
        self._period = 1 / frequency[self._listed]

    def read(self) -> tuple[Rows, Floats]:
        """And the azimuth of x, which is NaN where the values are as they were measured."""
        rows, unit = Rows(self._period, self._header), self._unit()
        for output in ("ex", "ey"):
            elements = [self._impedance(output, f"{output[1].upper()}{to}", unit) for to in "XY"]
            value, variance = map(np.column_stack, zip(*elements, strict=True))
            rows.put(output, value, variance, unit=unit)
        tippers = [self._complex(name) for name in ("TX", "TY")]
        value, variance = map(np.column_stack, zip(*tippers, strict=True))
        rows.put("hz", value, variance)
        rotation = self._to_one_rotation(rows)
        names = (block.name for block in self._blocks if block.name not in self._used)
        self._header.not_read("blocks", (name for name in names if not _DERIVED.fullmatch(name)))
        return rows, rotation

    def _unit(self) -> float:
        """The resistivities beside an impedance show its unit better than a header does."""
        stated = self._block("ZXYR", "ZYXR").option("UNITS")
        if stated and not impedance_unit(stated):
            raise InputError(f"its impedance is in '{stated[:40]}', which is no known unit.")
        shown = unit_by_resistivity(self._complex("ZXY")[0], self._column("RHOXY"), self._period)
        said = impedance_unit(stated) or self._head.unit
        if shown and shown != (said or 1):
            self._header.note(
                f"The file's resistivities show that its impedance is in units of {shown:.4g} "
                "(mV/km)/nT, and it is read so."
            )
        return shown or said or 1.0

    def _impedance(self, output: str, element: str, unit: float) -> tuple[Complexes, Floats]:
        if self._block(f"Z{element}R").name:
            return self._complex(f"Z{element}")
        resistivity, phase = self._column(f"RHO{element}"), self._column(f"PHS{element}")
        if rejected := (resistivity < 0).sum():
            self._header.note(f"{rejected} values of RHO{element} are negative, and are left out.")
        value = from_resistivity(self._period, resistivity, phase, output) / unit
        # Programs disagree on what RHO.ERR is; the phase's error is always in degrees.
        degrees = np.fmin(
            self._column(f"PHS{element}.ERR"), self._column(f"PHS{element}.VAR") ** 0.5
        )
        return value, (abs(value) * np.sin(np.radians(np.minimum(degrees, 90)))) ** 2

    def _complex(self, name: str) -> tuple[Complexes, Floats]:
        """With the variance of the whole, which may be given for its two parts or as an error."""
        real, imaginary = (self._column(f"{name}{part}", f"{name}{part}.EXP") for part in "RI")
        if (whole := self._block(f"{name}.VAR", f"{name}VAR.EXP", f"{name}VAR")).name:
            # FCU writes 0 with the mark as its variance for a value that it lacks.
            variance = self._column(whole.name)
            variance[np.isnan(variance)] = np.inf
            self._used |= {f"{name}R.VAR", f"{name}I.VAR", f"{name}.ERR"}
        elif self._block(f"{name}.ERR").name:
            variance = self._column(f"{name}.ERR") ** 2
        else:
            variance = self._column(f"{name}R.VAR") + self._column(f"{name}I.VAR")
        return real + 1j * imaginary, variance

    def _to_one_rotation(self, rows: Rows) -> Floats:
        impedance = self._block("ZXYR", "ZYXR", "RHOXY", "RHOYX")
        usual = ("RHOROT", "ZROT") if impedance.name.startswith("RHO") else ("ZROT", "RHOROT")
        of_impedance = self._rotation(impedance, usual, np.full(len(self._period), np.nan))
        tipper = self._block("TXR", "TXR.EXP")
        of_tipper = self._rotation(tipper, ("TROT", "TROT.EXP"), of_impedance)
        if not impedance.name:
            return of_tipper
        wanted, has = np.nan_to_num([of_impedance, of_tipper], nan=self._head.x_as_measured)
        cos, sin = (part(np.radians(wanted - has)).round(15) for part in (np.cos, np.sin))
        rows.mix_inputs(np.moveaxis(np.array([[cos, sin], [-sin, cos]]), -1, 0), ["hz"])
        return of_impedance

    def _rotation(self, block: Block, usual: tuple[str, ...], otherwise: Floats) -> Floats:
        """ROT= is a number, NORTH, NONE or a block (EMTF-FCU, edi_read.f90, read_edi_data)."""
        said = "".join(block.option("ROT").upper().split()[:1])
        if said == "NORTH" or re.match(r"[-+.\d]", said):
            return np.full(len(self._period), 0.0 if said == "NORTH" else float(said))
        if (angles := self._block(said, *usual)).name:
            stated = self._column(angles.name)
            known = stated[np.isfinite(stated)]
            if len(known) and (known == known[0]).all():
                return np.full(len(stated), known[0])
            if (np.isnan(stated) & np.isfinite(self._column(block.name))).any():
                self._header.note(f"Where >{angles.name} is empty, x is taken as along Hx.")
            return stated
        if said not in ("", "NONE"):
            self._header.not_used(f"rotation of >{block.name}", said, "it has no such block")
        return np.full(len(self._period), np.nan) if said == "NONE" else otherwise

    def _block(self, *names: str) -> Block:
        block = first_named(self._blocks, *names)
        twins = (other for other in self._blocks if other.name == block.name)
        if any(not np.array_equal(b.values, block.values, equal_nan=True) for b in twins):
            raise InputError(f"it has >{block.name} twice, with different values. Remove one.")
        self._used.add(block.name)
        return block

    def _column(self, *names: str) -> Floats:
        if not (block := self._block(*names)).name:
            return np.full(len(self._period), np.nan)
        if len(block.values) != len(self._listed):
            raise InputError(f">{block.name} does not have one value for each frequency.")
        # An angle of 0 is no mark, even where EMPTY is 0.
        is_angle = "ROT" in block.name and self._head.empty == 0
        values = block.values if is_angle else self._unmarked(block.values)
        return np.compress(self._listed, values)

    def _unmarked(self, values: Floats) -> Floats:
        marked = (abs(values) >= MISSING_FROM) | np.isclose(values, self._head.empty, atol=0)
        return np.where(marked, np.nan, values)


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
