"""Phoenix MTU-5A and V5-2000: a .TBL of settings, and a .TSn of the same name for each rate."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from ....core.recording.health import (
    AC_VOLTAGE,
    BATTERY,
    CONTACT_RESISTANCE,
    DC_OFFSET,
    SATELLITES,
    SATURATION,
    TEMPERATURE,
    Reading,
)
from ....core.recording.runs import CHANNELS, NOMINAL_AZIMUTH
from ....core.support.errors import InputError
from ...calibrations.phoenix import POLARITY
from ...support.faults import reading
from ..base import Found, Reader, files_in
from ..options import InputOptions
from ..responses import unconfirmed
from ..statements import (
    Header,
    Part,
    Sensor,
    Series,
    Stated,
    StatedSite,
    Statement,
    if_set,
    measured,
)
from .mtu5a_files import is_series, is_table, read_stretches, read_table
from .mtu5a_responses import FULL_SCALE, Calibration

_IDLE = (
    # The schedule, the box's state, and its tests before the recording.
    r"SGIN|[EH]GNC|V5SR|MTSR|L\dNS|SRL\d|MXSC|DDAT|TXPR|TBV[OI]|INIT|TDSP|RQST|MODE|DISK|XDOS|VER"
    r"|HW|CPUT|PMIT|SIT[NF]|ATYP|FILE|FNAM|FLEN|AQST|[SEHFL]TIM|ETMH|HSMP|[CEDS]PTH|SWRT|TOTL|NOBF"
    r"|SATR|STD[EH]|CAL[SR]|CCL[ST]|BAT\d|TEMP|TMAX|[GF]FPG|DSP|TCHN|[EHD][XYZ][AD]C|E[XY][PN]?R"
    r"|GNDR|MAXR|POTS|TST[VR]|INPR|PZLT|C[FC]M[NX]|HNOM|HAMP|CPHC|NUTC|NSAT|LFIX|TSYN|CLST|OCTR"
    r"|CMPY|ACD[CH]|E[XY]LN|[EH]GN|HATT|FSCV"  # the calibration reads these where it needs them
    r"|LPFR|LFRQ|TCMB|TALS|LCHP"  # filters that all channels share, so that they cancel
)
# MTU_utils, phx_files and mt-io reverse nothing, but none of them computes an impedance.
_SIGN_DOUBT = "an MTU-5A is taken to record -H, as an MTU-5C does. One source alone says so."


def _is_tbl(path: Path) -> bool:
    return path.suffix.upper() == ".TBL"


def _of_one_recording(one: Path, other: Path) -> bool:
    named = (one.parent, one.stem.lower()) == (other.parent, other.stem.lower())
    return named and bool(re.fullmatch(r"\.(TBL|TS[2-5])", other.suffix.upper()))


def _series_files(table: Path, found: Found) -> list[Path]:
    return [file for file in found.files if not _is_tbl(file) and _of_one_recording(table, file)]


def _tables(found: Found) -> list[Path]:
    """Those with samples. A site that was restarted has several."""
    if tables := [path for path in filter(_is_tbl, found.files) if _series_files(path, found)]:
        return tables
    old = any(file.suffix.upper() in (".TSL", ".TSH") for file in found.files)
    raise InputError(
        "its .TSL and .TSH files are not read. Convert them with the vendor's program."
        if old
        else "an MTU-5A recording needs a .TBL, and beside it a .TS2 to .TS5 of that name."
    )


def _with_samples(found: Found, _: InputOptions) -> list[Path]:
    return sorted({f for table in _tables(found) for f in (table, *_series_files(table, found))})


def _parts(found: Found, _: InputOptions) -> Iterator[Part[Header]]:
    for path in _tables(found):
        with reading(path, "Phoenix table"):
            table = Header(path.name, read_table(path), _IDLE)
            site = StatedSite(
                table.text("SITE") or path.stem,
                _degrees(table.text("LATG")),
                _degrees(table.text("LNGG")),
                table.number("ELEV"),
                declination=table.number("DECL"),
                keeper=table.text("SNUM"),
                operator=table.text("LOUT"),
                survey=table.text("SRVY"),
            )
            yield Part(path, site, table)


def _read(
    parts: Sequence[Part[Header]], found: Found, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    helping = [*files_in(options.calibration), *found.others]
    for part in parts:
        with reading(part.file, "Phoenix table"):
            if lacking := {"EGN", "HGN", "HATT", "FSCV", "CHHX"} - set(part.content):
                raise InputError(f"it lacks {', '.join(sorted(lacking))}; it may be cut short.")
            calibration = Calibration(part.file, part.content, helping, options, notes)
            for file in _series_files(part.file, found):
                yield from _read_file(file, calibration, notes)
            yield part.content


def _read_file(path: Path, calibration: Calibration, notes: list[str]) -> Iterator[Stated]:
    with reading(path, "Phoenix time series"):
        stretches = read_stretches(path, notes)
    table = calibration.settings
    if other := {stretch.box for stretch in stretches} - {0, table.get("SNUM")}:
        text = f"from box {min(other)}, but set up by the table of box {table.get('SNUM')}."
        yield Statement("site", path.name, text, warns=True)
    turns = {field: table.number(f"{field.upper()}AZM") or 0.0 for field in "eh"}
    for name in CHANNELS:
        column, coil = calibration.column(name), table.text(f"{name.upper()}SN")
        if not (own := [stretch for stretch in stretches if 0 <= column < stretch.channels]):
            continue
        if name == "hz" and not coil and not calibration.options.calibrates(name):
            text = "hz has no coil in the table, and is not used."
            yield Statement("channels", "", text, warns=name not in calibration.options.omit)
            continue
        level = name != "hz" and any(turns.values())
        # With the .cts alone Z is reversed, as from an MTU-5C: SyntheticTimeSeries.pas, which
        # writes these files, adds half a turn to E (EMWPJ/SyntheticMTTimeSeries).
        sensor = Sensor.named(
            name,
            azimuth=NOMINAL_AZIMUTH[name] + turns[name[0]] if level else None,
            calibration=partial(calibration.stages, name, int(path.suffix[-1])),
            signs=(POLARITY,) if name[0] == "h" else (),
            full_scale=FULL_SCALE - 1,
            serial=coil,
        )
        if name[0] == "h":
            yield unconfirmed(name, _SIGN_DOUBT)
        tested = _health(table, name.upper())
        for stretch in own:
            health = (*tested, *measured(SATURATION, stretch.saturated_fraction(column)))
            samples = stretch.samples(path, column)
            yield Series(sensor, float(stretch.rate), stretch.start_ns, samples, health=health)


def _health(table: Header, channel: str) -> tuple[Reading, ...]:
    """Volts and ohms, as in phx_files. The battery's millivolts are known by their size."""
    return (
        *if_set(CONTACT_RESISTANCE, table.get(f"{channel}R")),
        *if_set(DC_OFFSET, table.get(f"{channel}DC")),
        *if_set(AC_VOLTAGE, table.get(f"{channel}AC")),
        *if_set(SATELLITES, table.get("NSAT")),
        *if_set(BATTERY, table.get("BAT1"), scale=1e-3),
        *if_set(TEMPERATURE, table.get("TEMP")),
    )


def _degrees(text: str) -> float | None:
    """From degrees and minutes, as in 4100.388,N."""
    if not (found := re.fullmatch(r"(\d+)(\d\d\.\d*),([NSEW])", text)):
        return None
    return (int(found[1]) + float(found[2]) / 60) * (-1 if found[3] in "SW" else 1)


READER = Reader(
    "Phoenix MTU-5A",
    lambda path, head: (_is_tbl(path) and is_table(head)) or is_series(path, head),
    _parts,
    _read,
    uses_neighbours=True,
    companions=r"\.(clb|clc|cts|pfc)$",
    takes=("dipoles",),
    choose=_with_samples,
    siblings=_of_one_recording,
)
