"""Jones's j-file, in the layout that BIRRP writes and mt-metadata reads."""

from collections.abc import Iterator

import numpy as np

from ....core.events.elements import apparent_resistivity
from ....core.sounding.transfer_function import TransferFunction
from ....core.support.arrays import Floats
from ...support.safe_text import plain_identifier
from ..remarks import remarks

MISSING = -999
_ELEMENTS = {"XX": (0, 0), "XY": (0, 1), "YX": (1, 0), "YY": (1, 1)}


def render_j_file(result: TransferFunction) -> bytes:
    station = result.station
    stated = {
        "LATITUDE": station.latitude,
        "LONGITUDE": station.longitude,
        "ELEVATION": station.elevation,
        "AZIMUTH": result.x_azimuth,
    }
    rate = np.nan_to_num(result.data["sample_rate"].values).max()
    lines = [
        # mt-metadata needs an = on the first line that holds "lat", "lon" or "elev", and fails
        # without BIRRP's sample interval (_validate_j_file and station_metadata in its jfile.py).
        "# latitude, longitude and elevation: datum=WGS84",
        f"# deltat={1 / rate if rate else np.nan:.7g}",
        # It takes what stands around an = in any later comment for a setting of BIRRP's.
        *(f"# {line.replace('=', '%3D')}" for line in remarks(result, ".j")),
        *(f">{key:<10}= {value:.7f}" for key, value in stated.items() if value is not None),
        plain_identifier(station.name),
        *_blocks(result),
    ]
    return "\n".join([*lines, ""]).encode("ascii")


def _blocks(result: TransferFunction) -> Iterator[str]:
    """mt-metadata stops reading at the first resistivity block, so those come last."""
    period, weight = result.period, np.ones(len(result.period))
    value = result.rows("ex", "ey", "hz").values
    error = result.rows("ex", "ey", "hz", variable="variance").values ** 0.5
    complex_blocks = {f"Z{name} field units (mV/km/nT)": at for name, at in _ELEMENTS.items()}
    if "hz" in result.outputs:
        complex_blocks |= {"TZX": (2, 0), "TZY": (2, 1)}
    for title, (row, column) in complex_blocks.items():
        own = value[:, row, column]
        imaginary = np.where(np.isnan(own), np.nan, own.imag)
        yield from _block(title, period, own.real, imaginary, error[:, row, column], weight)
    curves = (result.apparent_resistivity, result.phase, result.impedance_error, result.phase_error)
    for name, (row, column) in _ELEMENTS.items():
        rho, phase, spread, angle = (curve.values[:, row, column] for curve in curves)
        size = abs(value[:, row, column])
        upper, lower = (
            apparent_resistivity(np.maximum(0, size + sign * spread), period) for sign in (1, -1)
        )
        bounds = (upper, lower, phase + angle, phase - angle)
        # A negative weight rejects the resistivity, and leaves the phase its own.
        of_rho = np.where(np.isnan(rho) & np.isfinite(phase), -weight, weight)
        yield from _block(f"R{name}", period, rho, phase, *bounds, of_rho, weight)


def _block(title: str, *columns: Floats) -> Iterator[str]:
    yield f"{title}\n{len(columns[0])}"
    for row in np.where(np.isfinite(columns), columns, MISSING).T:
        yield "".join(f"{value:16.7E}" for value in row)
