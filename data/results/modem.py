"""ModEM's data files, as `read_Z_list` in its DataIO.f90 reads them. `survey.modem` writes them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial

import numpy as np

from ...core.sounding import by_hand
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.arrays import Complexes, Floats
from ...core.support.errors import InputError
from .conventions import impedance_unit
from .header import Header
from .rows import Rows, from_resistivity
from .sensor_axes import LEAST_APART, SLACK, apart

SAME_PERIOD = 1e-4  # relative; blocks may be written with different numbers of digits
SAME_STATION = 100  # m
NO_ERROR_FROM = 1e8  # ModEM's own mark is 1e13 (V/m)/T, which is 1e10 (mV/km)/nT
_OUTPUTS = ("ex", "ey", "hz")
_OFF_DIAGONAL = {"XY": (0, 1), "YX": (1, 0)}
# By type of data: each component's row and column. In two dimensions, x is the strike.
_COMPONENTS = {
    "full_impedance": {"ZXX": (0, 0), "ZXY": (0, 1), "ZYX": (1, 0), "ZYY": (1, 1)},
    "off_diagonal_impedance": {f"Z{name}": at for name, at in _OFF_DIAGONAL.items()},
    "full_vertical_components": {"TX": (2, 0), "TY": (2, 1)},
    "off_diagonal_rho_phase": {
        part + name: at for part in ("RHO", "PHS") for name, at in _OFF_DIAGONAL.items()
    },
    "te_impedance": {"TE": (0, 1)},
    "tm_impedance": {"TM": (1, 0)},
    "tzy_impedance": {"TY": (2, 1)},
}
_HEAD_LINES = 6  # type, sign, unit, orientation, origin, and the counts of periods and stations

_Line = tuple[int, list[str]]  # its number, and its words


@dataclass
class _Block:
    source: str
    head: list[str] = field(default_factory=list)
    lines: list[_Line] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.head[0].lower()

    @property
    def is_read(self) -> bool:
        return self.source == "MT" and self.kind in _COMPONENTS

    @property
    def is_conjugate(self) -> bool:
        """As ModEM decides it."""
        return bool(re.search("[-−]", self.head[1]))

    @property
    def unit(self) -> float:
        if not self.kind.endswith("impedance") or self.kind == "tzy_impedance":
            return 1.0
        if not (size := impedance_unit(self.head[2])):
            raise InputError(f"its impedance is in '{self.head[2][:40]}', which is no known unit.")
        return size


@dataclass(frozen=True)
class _Datum:
    """In our unit and sign. `azimuths` are those of Hx, Hy, Ex and Ey."""

    line: int
    period: float
    place: tuple[str, str]
    position: tuple[float, ...]
    component: str
    element: tuple[int, int]
    value: complex
    error: float
    azimuths: tuple[float, ...]


@lru_cache(maxsize=1)  # each station of a survey asks for the same file
def modem_stations(text: str) -> Mapping[str, Callable[[], TransferFunction]]:
    """By their codes. A fault in one station's lines does not stop the others."""
    blocks = list(_blocks(text))
    lines: dict[str, list[tuple[_Block, _Line]]] = defaultdict(list)
    for block in (block for block in blocks if block.is_read):
        for line in block.lines:
            if len(line[1]) < 10:
                raise InputError(f"line {line[0]} has too few columns; it may be cut short.")
            lines[line[1][1]].append((block, line))
    if not lines:
        kinds = ", ".join(dict.fromkeys(block.head[0][:40] for block in blocks))
        raise InputError(f"it is a ModEM data file with no impedance and no tipper ({kinds}).")
    _require_whole_last_line(text, blocks[-1].lines)
    notes = tuple(_file_notes(blocks))
    return {code: partial(_result, code, own, notes) for code, own in lines.items()}


def _blocks(text: str) -> Iterator[_Block]:
    blocks: list[_Block] = []
    source = "MT"
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line[0] == "#":
            continue
        if re.match(r"\+\s*[A-Za-z]", line):  # the kind of source, above the type of data
            source = line[1:].strip().upper()
        elif line[0] == ">":
            if not blocks or len(blocks[-1].head) == _HEAD_LINES:
                blocks.append(_Block(source))
                source = "MT"
            blocks[-1].head.append(line[1:].strip())
        elif blocks and len(blocks[-1].head) < _HEAD_LINES:
            raise InputError(f"the header above line {number} lacks one of its six lines with >.")
        elif blocks:
            blocks[-1].lines.append((number, line.split()))
    if blocks and len(blocks[-1].head) < _HEAD_LINES:
        raise InputError("it ends within a header, so it is cut short.")
    return iter(blocks)


def _require_whole_last_line(text: str, lines: Sequence[_Line]) -> None:
    """An error of 6.1e-02 that is cut to 6.1e-0 is still a number."""
    if len(lines) > 1 and not text[-1].isspace():
        before, last = (words[-1].lower() for _, words in lines[-2:])
        if "e" in before and len(last) < len(before):
            raise InputError("its last line is cut short. Copy it again from its source.")


def _file_notes(blocks: Sequence[_Block]) -> Iterator[str]:
    if unread := [block.head[0][:40] for block in blocks if not block.is_read]:
        yield f"These data of the file are not used: {', '.join(dict.fromkeys(unread))}."
    for block in (block for block in blocks if block.is_read):
        stated = int(block.head[5].split()[1])
        if (found := len({words[1] for _, words in block.lines})) < stated:
            yield (
                f"The file's {block.head[0]} has {found} of the {stated} stations that its header "
                "allows for. If it was cut short, the others are lost."
            )


def _datum(block: _Block, line: _Line) -> _Datum:
    number, (period, _, latitude, longitude, *position, component) = line[0], line[1][:8]
    if (element := _COMPONENTS[block.kind].get(component := component.upper())) is None:
        raise InputError(f"line {number}: '{component[:20]}' is no component of {block.head[0]}.")
    orientation = _number(block.head[3].split()[0], number)
    values = [_number(word, number) for word in line[1][8:]]
    if component.startswith(("RHO", "PHS")):
        sign = -1 if block.is_conjugate and component.startswith("PHS") else 1
        values[:1] = [sign * values[0], 0]
    if not 3 <= len(values) <= 7:
        raise InputError(f"line {number} has {len(line[1])} columns, too few or too many.")
    real, imaginary, error, *angles = values
    value = complex(real, -imaginary if block.is_conjugate else imaginary)
    return _Datum(
        number, _number(period, number), (latitude, longitude),
        tuple(_number(word, number) for word in position), component, element,
        value * block.unit, error * block.unit,
        tuple(orientation + angle for angle in _azimuths(angles)),
    )  # fmt: skip


def _number(word: str, line: int) -> float:
    try:
        return float(word.lower().replace("d", "e").replace("−", "-"))
    except ValueError:
        raise InputError(f"line {line}, or its header: '{word[:40]}' is not a number.") from None


def _azimuths(angles: Sequence[float]) -> tuple[float, ...]:
    """Up to four may follow the error. Beside resistivities, ModEM writes Ex before Hy."""
    if len(angles) == 4 and apart(*angles[:2]) < LEAST_APART:
        angles = [angles[at] for at in (0, 2, 1, 3)]
    stated = dict(zip(("hx", "hy", "ex", "ey"), angles, strict=False))
    hx = stated.get("hx", 0.0)
    ex = stated.get("ex", hx)
    return hx, stated.get("hy", hx + 90), ex, stated.get("ey", ex + 90)


def _result(
    code: str, lines: Sequence[tuple[_Block, _Line]], notes: Sequence[str]
) -> TransferFunction:
    data, header = [_datum(*line) for line in lines], Header(code)
    _describe(header, data)
    header.time_sign = 1
    if any(block.is_conjugate for block, _ in lines):
        header.note("The file is for exp(-iwt). Its values are conjugated, for exp(+iwt).")
    if any(datum.component in ("TE", "TM") for datum in data):
        header.note("The file's TE and TM are taken as xy and yx.")
    header.notes += notes
    stated = np.unique([datum.period for datum in data])
    rows = Rows(stated[np.r_[True, stated[1:] > stated[:-1] * (1 + SAME_PERIOD)]], header)
    by_cell: dict[tuple[str, int], _Datum] = {}
    for datum in data:
        cell = datum.component, int(np.searchsorted(rows.period, datum.period, "right")) - 1
        first = by_cell.setdefault(cell, datum)
        if first is not datum and (first.value, first.error) != (datum.value, datum.error):
            raise InputError(f"lines {first.line} and {datum.line} give two values for one datum.")
    value, error = _values(by_cell, rows.period)
    _drop_marked_errors(value, error, header)
    rows.expected |= {_OUTPUTS[d.element[0]] for d in data if d.component.startswith("PHS")}
    for at, output in enumerate(_OUTPUTS):
        rows.put(output, value[:, at], np.where(error[:, at] > 0, error[:, at] ** 2, np.nan))
    return _with_lone_phases(rows.result(_to_right_angles(rows, by_cell, header)), by_cell)


def _with_lone_phases(
    result: TransferFunction, by_cell: Mapping[tuple[str, int], _Datum]
) -> TransferFunction:
    """Those with neither a resistivity nor an impedance beside them, in the result's own axes."""
    data = result.data
    phase, error = np.full((2, *data["value"].shape), np.nan)
    for (component, at), datum in by_cell.items():
        (row, column), x = datum.element, data["rotation"].values[at]
        off = (np.array(datum.azimuths) - x - [0, 90, 0, 90] + 180) % 360 - 180
        is_phase = component.startswith("PHS") and 0 < datum.error <= 90
        if is_phase and _OUTPUTS[row] in result.outputs and (abs(off) <= SLACK).all():
            place = at, result.outputs.index(_OUTPUTS[row]), column
            phase[place], error[place] = datum.value.real, datum.error
    lone = np.isfinite(phase) & np.isnan(data["value"].values)
    if not lone.any():
        return result
    for at, output in enumerate(result.outputs):  # as with a resistivity, yx may be folded
        direction = from_resistivity(result.period[:, None], np.ones(1), phase[:, at], output)
        phase[:, at] = np.angle(direction, deg=True)
    kept = {by_hand.PHASE: phase, by_hand.PHASE_ERROR: error}
    variables = {n: (data["value"].dims, np.where(lone, v, np.nan)) for n, v in kept.items()}
    note = f"{lone.sum()} phases of the file have no resistivity, and are kept without one."
    data = by_hand.with_variables(data).assign(variables)
    return replace(result, data=data, notes=(*result.notes, note))


def _describe(header: Header, data: Sequence[_Datum]) -> None:
    first = data[0]
    for datum in data:
        if np.hypot(*np.subtract(datum.position, first.position)[:2]) > SAME_STATION:
            raise InputError(
                f"lines {first.line} and {datum.line} have {header.station.name} at two places. "
                "Give each station a code of its own."
            )
    header.place(*first.place)
    if header.station.latitude is None and any(first.position[:2]):
        header.note("The file's X and Y are not used as coordinates: it states no projection.")
    if depth := first.position[2]:
        header.not_used("Z", f"{depth:g} m", "it is a depth in the model, and no elevation")


def _values(by_cell: Mapping[tuple[str, int], _Datum], period: Floats) -> tuple[Complexes, Floats]:
    """Over (period, output, input). Resistivity and phase serve where there is no impedance."""
    value = np.full((3, len(period), len(_OUTPUTS), 2), complex(np.nan, np.nan))
    error = np.full(value.shape, np.nan)
    for (component, at), datum in by_cell.items():
        index = ({"RHO": 1, "PHS": 2}.get(component[:3], 0), at, *datum.element)
        value[index], error[index] = datum.value, datum.error
    for row, column in _OFF_DIAGONAL.values():
        (z, resistivity, phase), (z_error, _, degrees) = (
            a[..., row, column] for a in (value, error)
        )
        lacking = np.isnan(z)
        z[lacking] = from_resistivity(period, resistivity.real, phase.real, _OUTPUTS[row])[lacking]
        spread = abs(z) * np.sin(np.radians(np.minimum(degrees, 90)))
        z_error[lacking] = np.where(degrees >= NO_ERROR_FROM, degrees, spread)[lacking]
    return value[0], error[0]


def _drop_marked_errors(value: Complexes, error: Floats, header: Header) -> None:
    """A model's response has the mark for every error. Among data, it switches a value off."""
    marked = error >= NO_ERROR_FROM
    if not (error < NO_ERROR_FROM).any():
        header.note("The file gives no errors, as for the response of a model.")
    else:
        header.note(
            "The file's errors are an inversion's, and may hold an error floor. Each is taken as "
            "the root of the complex value's variance."
        )
        if marked.any():
            header.note(f"{marked.sum()} values have an error that switches them off: left out.")
            value[marked] = np.nan
    error[marked] = np.nan


def _to_right_angles(
    rows: Rows, by_cell: Mapping[tuple[str, int], _Datum], header: Header
) -> Floats:
    """The azimuth of x for each period: that of the impedance's Hx, or else the tipper's."""
    azimuths = np.full((2, len(rows.period), 4), np.nan)  # of the impedance, and of the tipper
    for (_, at), datum in by_cell.items():
        own = azimuths[datum.element[0] // 2, at]
        if not np.isfinite(datum.azimuths).all() or (abs(own - datum.azimuths) > SLACK).any():
            raise InputError(f"line {datum.line} has other azimuths than the rest of its period.")
        own[:] = datum.azimuths
    azimuths = np.where(np.isnan(azimuths), azimuths[::-1], azimuths)
    x = azimuths[0, :, 0]
    off = (azimuths - x[:, None] - [0, 90, 0, 90] + 180) % 360 - 180
    if (abs(off) > SLACK).any():
        angle = np.radians(off + np.array([0, 90, 0, 90]))
        directions = np.stack([np.cos(angle), np.sin(angle)], axis=-1).round(12)
        pairs = directions[0, :, :2], directions[0, :, 2:], directions[1, :, :2]
        if (abs(np.linalg.det(np.array(pairs))) < np.sin(np.radians(LEAST_APART))).any():
            raise InputError(f"its azimuths put two sensors of {header.station.name} in line.")
        rows.mix_inputs(pairs[0].swapaxes(1, 2), ("ex", "ey"))
        rows.mix_outputs(("ex", "ey"), np.linalg.inv(pairs[1]).round(12))
        rows.mix_inputs(pairs[2].swapaxes(1, 2), ("hz",))
        header.note("The file's azimuths differ. Its values are rotated to axes along Hx.")
    return x
