"""A survey as a ModEM data file, in the list format that `read_Z_list` in its DataIO.f90 reads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from pydantic import Field

from ...core.sounding.precision import DOUBTFUL_MISS
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.arrays import Floats
from ...core.support.errors import InputError, OutputError
from ...core.support.settings import PeriodRange
from ...core.support.version import VERSION
from ..support.safe_text import plain_identifier
from .common_periods import common_periods
from .deployments import Place
from .inversion_data import InversionData, counted_reasons
from .names import without_shared_words
from .projection import Projection

LONGEST_CODE = 12  # ModEM cuts a longer one, which could make two stations one
NOTED_CONVERGENCE = 1.0  # degrees
_COLUMNS = "# Period(s) Code GG_Lat GG_Lon X(m) Y(m) Z(m) Component Real Imag Error"
_PHASES = "Off_Diagonal_Rho_Phase"
_BLOCKS = (
    (
        "Full_Impedance",
        "[mV/km]/[nT]",
        {"ZXX": (0, 0), "ZXY": (0, 1), "ZYX": (1, 0), "ZYY": (1, 1)},
    ),
    ("Full_Vertical_Components", "[]", {"TX": (2, 0), "TY": (2, 1)}),
    (_PHASES, "[]", {"PHSXY": (0, 1), "PHSYX": (1, 0)}),
)


class ModemSettings(PeriodRange):
    periods_per_decade: float | None = Field(
        None, gt=0, le=30, description="Unset, the periods that most stations have."
    )
    impedance_floor: float = Field(
        5.0, gt=0, le=100, description="The least error, in percent of the root of |Zxy Zyx|."
    )
    tipper_floor: float = Field(0.03, gt=0, le=1, description="The least error of the tipper.")
    time_dependence: Literal["exp(+iwt)", "exp(-iwt)"] = Field(
        "exp(+iwt)", description="The file states it, and ModEM reads either."
    )
    doubtful_values: bool = Field(True, description="Write them too, with a wide error.")
    topography: bool = Field(
        False, description="Z is the depth below sea level, for a model with relief; otherwise 0."
    )


@dataclass(frozen=True)
class ModemFile:
    """`codes`, `positions` (north, east and down, in metres) and `data` are by station name."""

    content: bytes
    codes: dict[str, str]
    positions: dict[str, tuple[float, float, float]]
    notes: tuple[str, ...]
    data: dict[str, InversionData] = field(compare=False)


@dataclass(frozen=True, eq=False)
class _Station:
    name: str
    place: Place
    data: InversionData


def render_modem(results: Sequence[TransferFunction], settings: ModemSettings) -> ModemFile:
    """With x north. A station that cannot be written is left out, and the notes say why."""
    notes: list[str] = []
    ready = list(_placed_and_turned(results, settings, notes))
    if not ready:
        raise OutputError(" ".join(["No station can be written for ModEM.", *notes]))
    periods = common_periods([r.period for r, _ in ready], settings.periods_per_decade)
    periods = periods[[settings.spans(period) for period in periods]]
    stations = []
    for result, place in ready:
        data = InversionData.of(
            result, periods, impedance_floor=settings.impedance_floor / 100,
            tipper_floor=settings.tipper_floor, doubtful_values=settings.doubtful_values,
        )  # fmt: skip
        if data.written:
            stations.append(_Station(result.station.name, place, data))
        else:
            why = f": {counted_reasons(data.left_out)}" if data.left_out else ""
            notes.append(
                f"{result.station.name} is left out: it has no value at these periods{why}."
            )
    if not stations:
        raise OutputError("No station has a usable value at the periods asked for ModEM.")

    places, names = [s.place for s in stations], [s.name for s in stations]
    projection = Projection.around(places)
    if (turn := abs(projection.convergence(places)).max()) > NOTED_CONVERGENCE:
        notes.append(f"The grid's north is up to {turn:.1f} degrees from the data's true north.")
    positions = {
        s.name: (north, east, 0.0 - (s.place.elevation or 0) * settings.topography)
        for s, (east, north) in zip(stations, projection.metres(places).tolist(), strict=True)
    }
    if not np.isfinite(list(positions.values())).all():
        raise OutputError("The stations are too far apart for one ModEM grid. Check their places.")
    notes += [*_shared_places(positions), *_changes(stations)]
    codes = dict(zip(names, station_codes(names), strict=True))
    lines = _lines(stations, periods, codes, positions, projection, settings)
    content = "\n".join([*lines, ""]).encode("ascii")
    return ModemFile(content, codes, positions, tuple(notes), {s.name: s.data for s in stations})


def station_codes(names: Sequence[str]) -> list[str]:
    """Short, plain and distinct. Long names first lose the words that they all begin with."""
    plain = [plain_identifier(name).replace("-", "_") for name in names]
    if max(map(len, plain)) > LONGEST_CODE:
        plain = without_shared_words(plain)
    codes: list[str] = []
    for wanted in plain:
        endings = ("", *(f"_{number}" for number in range(2, len(plain) + 2)))
        tried = (wanted[: LONGEST_CODE - len(ending)] + ending for ending in endings)
        taken = {code.lower() for code in codes}
        codes.append(next(code for code in tried if code.lower() not in taken))
    return codes


def _placed_and_turned(
    results: Sequence[TransferFunction], settings: ModemSettings, notes: list[str]
) -> Iterator[tuple[TransferFunction, Place]]:
    for result in results:
        name, place = result.station.name, Place.of(result.station)
        if place is None:
            notes.append(f"{name} is left out: it has no coordinates.")
        elif settings.topography and place.elevation is None:
            notes.append(f"{name} is left out: it has no elevation.")
        else:
            try:
                north = result.rotated(0)  # from its unturned numbers, if it has them
            except InputError as error:
                notes.append(f"{name} is left out, since its x is not north. {error}")
                continue
            if north.cost_of_turn:
                notes.append(f"{name}: {north.cost_of_turn}")
            yield north, place


def _changes(stations: Sequence[_Station]) -> Iterator[str]:
    left_out = [reason for station in stations for reason in station.data.left_out]
    widened = [reason for station in stations for reason in station.data.widened]
    written = sum(station.data.written for station in stations)
    if left_out:
        yield (
            f"Left out, {len(left_out)} of {written + len(left_out)} values: "
            f"{counted_reasons(left_out)}."
        )
    if widened:
        yield (
            f"Doubtful, and so given an error of {DOUBTFUL_MISS:.0%} of their size, {len(widened)} "
            f"of the {written} values written: {counted_reasons(widened)}."
        )
    if accepted := sum(station.data.accepted for station in stations):
        yield (
            f"Accepted by hand, {accepted} of the values written. They have their own errors, or "
            "the floor; the file has no place for the reasons."
        )
    if floored := sum(station.data.floored for station in stations):
        yield f"Given an error floor by hand, {floored} of the values written."
    if phases := sum(np.isfinite(station.data.phases).sum() for station in stations):
        yield (
            f"Phases without a resistivity, {phases} of the values written. They are in a block "
            f"{_PHASES}, with PHSYX in the third quadrant for exp(+iwt). Older versions of ModEM "
            "expect 180 degrees more there; check the first misfit."
        )


def _shared_places(positions: dict[str, tuple[float, float, float]]) -> Iterator[str]:
    first: dict[tuple[int, int], str] = {}
    for name, (north, east, _) in positions.items():
        if (other := first.setdefault((round(north), round(east)), name)) != name:
            yield f"{name} and {other} are at the same place."


def _lines(
    stations: Sequence[_Station], periods: Floats, codes: dict[str, str],
    positions: dict[str, tuple[float, float, float]], origin: Projection, settings: ModemSettings,
) -> Iterator[str]:  # fmt: skip
    sign = -1 if settings.time_dependence == "exp(-iwt)" else 1
    for kind, unit, components in _BLOCKS:
        is_phase = kind == _PHASES
        cells = [
            (station, at, label, (at, *element))
            for station in stations
            for at in range(len(periods))
            for label, element in components.items()
            if np.isfinite((station.data.phases if is_phase else station.data.values)[at, *element])
        ]
        if not cells:
            continue
        floor = settings.tipper_floor if "TX" in components else f"{settings.impedance_floor:g} %"
        yield (
            f"# mtsift {VERSION}; error floor {floor}; X north and Y east in transverse "
            "Mercator (WGS 84; scale 1) about the origin below"
        )
        yield _COLUMNS.replace("Real Imag", "Value") if is_phase else _COLUMNS
        yield f"> {kind}"
        yield f"> exp({settings.time_dependence[4]}i\\omega t)"
        yield f"> {unit}"
        yield "> 0.00"
        yield f"> {origin.latitude:.6f} {origin.longitude:.6f}"
        yield f"> {len({cell[1] for cell in cells})} {len({cell[0].name for cell in cells})}"
        for station, at, label, index in cells:
            place, data = station.place, station.data
            if is_phase:
                numbers = f"{sign * data.phases[index]:14.6E} {data.phase_errors[index]:13.6E}"
            else:
                value, error = data.values[index], data.errors[index]
                numbers = f"{value.real:14.6E} {sign * value.imag:14.6E} {error:13.6E}"
            north, east, down = positions[station.name]
            yield (
                f"{periods[at]:.6E} {codes[station.name]:12} {place.latitude:10.6f} "
                f"{place.longitude:11.6f} {north:12.3f} {east:12.3f} {down:10.3f} {label:3} "
                f"{numbers}"
            )
