"""The SEG's EDI format, in its impedance form."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from ....core.recording.runs import CHANNELS
from ....core.sounding.by_hand import is_phase_only
from ....core.sounding.transfer_function import INPUTS, TransferFunction
from ....core.support.arrays import Floats
from ....core.support.version import VERSION, VERSION_DATE
from ...support.safe_text import plain_identifier
from ..conventions import recorded
from ..remarks import TIME_DEPENDENCE, reference_method, remarks
from ..rows import MISSING

HALF_DIPOLE = 50.0  # m; only the direction counts, as E is per kilometre already


def render_edi(result: TransferFunction, identifier: str = "") -> bytes:
    """Without an `identifier`, the station's is made from its name."""
    identifier = identifier or plain_identifier(result.station.name)
    head = [*_head(result, identifier), *_info(result), *_measurements(result, identifier)]
    return "\n".join([*head, *_blocks(result), ">END", ""]).encode("ascii")


def _head(result: TransferFunction, identifier: str) -> Iterator[str]:
    """The standard's dates have two digits for the year, and EMTF-FCU reads only two."""
    station, (start, end) = result.station, recorded(result)
    yield ">HEAD"
    yield f'  DATAID="{identifier}"'
    yield f'  ACQBY="{_header_text(station.operator) or "unknown"}"'
    for key, text in (("PROSPECT", station.survey), ("LOC", station.location)):
        if text:
            yield f'  {key}="{_header_text(text)}"'
    yield '  FILEBY="mtsift"'
    for key, day in (("ACQDATE", start), ("ENDDATE", end), ("FILEDATE", datetime.now(UTC))):
        yield f"  {key}={day:%m/%d/%y}"
    if station.latitude is not None and station.longitude is not None:
        yield f"  LAT={_angle(station.latitude)}"
        yield f"  LONG={_angle(station.longitude)}"
    if station.elevation is not None:
        yield f"  ELEV={station.elevation:.2f}"
    yield '  STDVERS="SEG 1.0"'
    yield f'  PROGVERS="mtsift {VERSION}"'
    yield f"  PROGDATE={VERSION_DATE:%m/%d/%y}"
    yield f"  EMPTY={_cell(MISSING).strip()}"  # EMTF-FCU compares it with the cells as text


def _info(result: TransferFunction) -> Iterator[str]:
    lines = [f"SIGNCONVENTION={TIME_DEPENDENCE}"]
    if result.remote:  # under the keys that EMTF-FCU writes and reads
        lines += [
            f"REMOTEREF={reference_method(result)}",
            f"REMOTESITE={plain_identifier(result.remote)}",
        ]
    lines += remarks(result, ".edi")
    # EMTF-FCU looks for MAXINFO on the next line, and counts on up to the next section's title.
    yield f"\n>INFO\n  MAXINFO={max(999, len(lines) + 2)}"
    yield from (f"  {line}" for line in lines)


def _measurements(result: TransferFunction, identifier: str) -> Iterator[str]:
    """EMTF-FCU crashes on fewer than five sensors. The section names those that there were."""
    station = result.station
    numbers = {name: f"{1001 + i}.001" for i, name in enumerate(CHANNELS)}
    yield "\n>=DEFINEMEAS"
    yield f"  MAXCHAN={len(numbers)}\n  MAXRUN=999\n  MAXMEAS={len(numbers)}"
    yield "  UNITS=M\n  REFTYPE=CART"
    yield f"  REFLAT={_angle(station.latitude or 0)}\n  REFLONG={_angle(station.longitude or 0)}"
    yield f"  REFELEV={station.elevation or 0:.2f}\n"
    for name, number in numbers.items():
        start = f"MEAS ID={number} CHTYPE={name.upper()}"
        if name[0] == "h":
            yield f">H{start} X=0.0 Y=0.0 Z=0.0 AZM={90.0 * (name == 'hy')}"
        else:
            x, y = (HALF_DIPOLE, 0.0) if name == "ex" else (0.0, HALF_DIPOLE)
            yield f">E{start} X={0 - x} Y={0 - y} Z=0.0 X2={x} Y2={y} Z2=0.0"
    yield "\n>=MTSECT"
    yield f'  SECTID="{identifier}"\n  NFREQ={len(result.period)}'
    present = (name for name in CHANNELS if name in (*INPUTS, *result.outputs))
    yield from (f"  {name.upper()}={numbers[name]}" for name in present)


def _blocks(result: TransferFunction) -> Iterator[str]:
    rotation = result.data["rotation"].values
    yield _block("FREQ ORDER=DEC", 1 / result.period)
    yield _block("ZROT", rotation)
    variance = result.rows("ex", "ey", "hz", variable="variance").values
    for (row, column), name in np.ndenumerate([["ZXX", "ZXY"], ["ZYX", "ZYY"]]):
        value = result.impedance.values[:, row, column]
        yield _block(f"{name}R ROT=ZROT", value.real)
        yield _block(f"{name}I ROT=ZROT", np.where(np.isnan(value), np.nan, value.imag))
        yield _block(f"{name}.VAR ROT=ZROT", variance[:, row, column])
    if is_phase_only(result.data).any():
        yield from _resistivities_and_phases(result)
    if "hz" in result.outputs:
        yield _block("TROT", rotation)
        for column, label in enumerate(("TX", "TY")):
            value = result.tipper.values[:, column]
            yield _block(f"{label}R.EXP ROT=TROT", value.real)
            yield _block(f"{label}I.EXP ROT=TROT", np.where(np.isnan(value), np.nan, value.imag))
            yield _block(f"{label}VAR.EXP ROT=TROT", variance[:, 2, column])


def _resistivities_and_phases(result: TransferFunction) -> Iterator[str]:
    """These follow from Z, but only they can hold a phase without its resistivity."""
    curves = {
        "RHO{}": result.apparent_resistivity,
        "RHO{}.ERR": result.apparent_resistivity_error,
        "PHS{}": result.phase,
        "PHS{}.ERR": result.phase_error,
    }
    yield _block("RHOROT", result.data["rotation"].values)
    for (row, column), name in np.ndenumerate([["XX", "XY"], ["YX", "YY"]]):
        for title, curve in curves.items():
            yield _block(f"{title.format(name)} ROT=RHOROT", curve.values[:, row, column])


def _block(title: str, values: Floats) -> str:
    cells = list(map(_cell, values))
    rows = ("".join(cells[i : i + 5]) for i in range(0, len(cells), 5))
    return "\n".join([f"\n>{title} // {len(cells)}", *rows])


def _cell(value: float) -> str:
    return f"{value if np.isfinite(value) else MISSING:15.7E}"


def _header_text(text: str) -> str:
    """The remarks keep it whole; here it must be plain enough for any reader."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return " ".join(re.sub(r"[^\w.,()/&' -]", " ", letters).split())


def _angle(degrees: float) -> str:
    if -1 < degrees < 0:  # many readers take -0:30:00 for +0.5
        return f"{degrees:.7f}"
    minutes, milliseconds = divmod(round(abs(degrees) * 3_600_000), 60_000)
    sign = "-" if degrees < 0 else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02d}:{milliseconds / 1000:06.3f}"
