"""Egbert's z-file, in the layout of z_write.f90 in EMTF-FCU."""

from collections.abc import Iterable, Iterator

import numpy as np

from ....core.sounding.transfer_function import TransferFunction
from ....core.support.errors import OutputError, Setting
from ....core.support.version import VERSION
from ...support.safe_text import escaped, plain_identifier
from ..conventions import factored
from ..decisions import in_short


def render_z_file(result: TransferFunction) -> bytes:
    """The format has no mark for a missing value, so one is 0, as EMTF-FCU writes it.

    An empty period is left out.
    """
    outputs: list[str] = [name for name in ("hz", "ex", "ey") if name in result.outputs]
    value, variance, covariance = (
        result.rows(*outputs, variable=name).values for name in ("value", "variance", "covariance")
    )
    filled = np.flatnonzero(np.isfinite(value).any(axis=(1, 2)))
    if not len(filled):
        raise OutputError(
            "There is no usable value to write in a z-file. Try ",
            Setting("keep_unusable", True),
            ".",
        )
    lines = [*_head(result, outputs, len(filled))]
    for at in filled:
        signal, residual = factored(outputs, variance[at], covariance[at])
        rate, kept = (
            np.nan_to_num(result.data[n].values[at]).max() for n in ("sample_rate", "kept")
        )
        lines += [
            f"period : {result.period[at]:14.7E}    decimation level   0    "
            "freq. band from    0 to    0",
            f"number of data point {kept:6d} sampling freq. {rate:.7g} Hz",
            " Transfer Functions",
            *map(_row, value[at]),
            " Inverse Coherent Signal Power Matrix",
            *(_row(row[: i + 1]) for i, row in enumerate(signal)),
            " Residual Covariance",
            *(_row(row[: i + 1]) for i, row in enumerate(np.diag(residual))),
        ]
    return "\n".join([*lines, ""]).encode("ascii")


def _head(result: TransferFunction, outputs: list[str], count: int) -> Iterator[str]:
    station, name = result.station, plain_identifier(result.station.name)
    yield " TRANSFER FUNCTIONS IN MEASUREMENT COORDINATES"
    yield " ********* WITH FULL ERROR COVARIANCE ********"
    borrowed = "".join(
        f", {escaped(f.title)}" for f in result.findings if f.kind == "borrowed-field"
    )
    method = "Remote Reference" if result.remote else "Single Site"
    yield "; ".join(filter(None, [f"{method}, mtsift {VERSION}{borrowed}", in_short(result)]))
    yield f"station    :{name}"
    # The azimuths below are from true north already. EMTF-FCU starts to read in column 13.
    place = f"{station.latitude or 0:9.5f} {station.longitude or 0:9.5f}"
    yield f"coordinate  {place} declination     0.00"
    yield f"number of channels {len(outputs) + 2:3d}   number of frequencies{count:4d}"
    yield " orientations and tilts of each channel "
    for number, channel in enumerate(("hx", "hy", *outputs), 1):
        azimuth = result.x_azimuth + 90 * (channel[1] == "y")
        yield f"{number:5d} {azimuth:8.2f}     0.00 {name[:3]:<3}  {channel.capitalize()}"
    yield ""


def _row(values: Iterable[complex]) -> str:
    parts = ((v.real, v.imag) if np.isfinite(v) else (0, 0) for v in values)
    return "".join(f"{part:15.6E}" for pair in parts for part in pair)
