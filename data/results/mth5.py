"""The transfer functions in an MTH5 archive, as mth5's TransferFunctionGroup stores them."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...core.sounding.transfer_function import INPUTS, OUTPUTS, TransferFunction
from ...core.support.arrays import Complexes
from ...core.support.errors import InputError
from ..readers.archived_results import stations_of, transfer_functions_of
from ..text import angles
from .conventions import impedance_unit
from .header import Header, given
from .rows import Rows
from .sensor_axes import SLACK, apart, to_right_angles

MOST_VALUES = 10**6
# Each with an `_error` beside it, which is a standard deviation.
_ESTIMATES = ("transfer_function", "impedance", "tipper")
_FACTORS = ("inverse_signal_power", "residual_covariance")
# The other names of mt-metadata's channel nomenclatures.
_CHANNELS = {
    **{"bx": "hx", "by": "hy", "bz": "hz", "h1": "hx", "h2": "hy", "h3": "hz"},
    **{"e1": "ex", "e2": "ey", "e3": "ex", "e4": "ey"},
}


def transfer_functions(file: Any) -> dict[str, Any]:
    """Their groups, by station. The survey and its own name are added where they tell it apart."""
    stations = list(stations_of(file))
    count = Counter(map(_name, stations))
    found = {}
    for station in stations:
        name, own = _name(station), transfer_functions_of(station)
        if count[name] > 1:
            name = f"{_name(station.parent.parent)}/{name}"
        for group in own:
            found[f"{name}/{_name(group)}" if len(own) > 1 else name] = group
    return found


def digest(group: Any) -> str:
    """Of one transfer function, whatever else is added to the archive."""
    found = hashlib.sha256()
    for key in sorted(group):
        found.update(_array(group[key]).tobytes())
    for node in (group, group.parent.parent):
        stated = sorted(key for key in node.attrs if key != "hdf5_reference")
        found.update("".join(_text(node, key) for key in stated).encode(errors="replace"))
    return found.hexdigest()


def read_transfer_function(group: Any, name: str) -> TransferFunction:
    header = _header(group, name.rpartition("/")[2])
    rows = Rows(_array(group["period"]).astype(float).ravel(), header)
    stated = _text(group, "units")
    if not (unit := impedance_unit(stated or "field")):
        raise InputError(f"its impedance is in '{stated[:40]}', which is no known unit.")
    signal = _matrices(group, _FACTORS[0], INPUTS, INPUTS)
    for output in OUTPUTS:
        for key in _ESTIMATES:
            value = _matrices(group, key, [output], INPUTS)[:, 0]
            if not np.nan_to_num(value).any():  # mt-metadata fills what it lacks with 0
                continue
            error = _matrices(group, f"{key}_error", [output], INPUTS)[:, 0].real
            errors = _matrices(group, _FACTORS[1], [output], [output]).real * signal
            shared = errors[:, [0, 1], [0, 1]].real
            variance = np.where(error > 0, error**2, np.where(shared > 0, shared, np.nan))
            covariance = errors[:, 0, 1] * np.sqrt(variance.prod(axis=1) / shared.prod(axis=1))
            rows.put(output, value, variance, covariance, unit if output[0] == "e" else 1.0)
            break
    known = {"period", *_FACTORS, *_ESTIMATES, *(f"{key}_error" for key in _ESTIMATES)}
    header.not_read("data", (key for key in group if key not in known))
    return rows.result(_rotation(group, rows, header))


def _header(group: Any, name: str) -> Header:
    header, station = Header(name), group.parent.parent
    survey = _text(station.parent.parent, "id")
    header.describe(
        operator=_text(station, "acquired_by.author") or _text(station, "acquired_by.name"),
        survey="" if survey in ("0", "unknown_survey") else survey,
        location=_text(station, "geographic_name"),
        remote=", ".join(_listed(group, "remote_references")),
    )
    header.place(*(_text(station, f"location.{key}") for key in ("latitude", "longitude", "datum")))
    if (elevation := _text(station, "location.elevation")).strip("0."):  # 0 stands for none
        header.elevation(elevation)
    start, end = (_text(station, f"time_period.{key}") for key in ("start", "end"))
    header.dates(start, end)
    header.time_dependence(_text(group, "sign_convention"))
    return header


def _rotation(group: Any, rows: Rows, header: Header) -> float:
    """mth5 keeps the angle of an EMTF XML, and drops an EDI's. Aurora does not rotate."""
    station = group.parent.parent
    east = header.declination(_text(station, "location.declination.value"))
    stated = _text(station, "orientation.angle_to_geographic_north")
    angle = header.angle("orientation", stated, angles.azimuth)
    azimuths = dict(_azimuths(group, header))
    x = azimuths.pop("hx", 0.0)
    by_aurora = "aurora" in _text(group, "software.name").lower()
    if _text(station, "orientation.value") == "sitelayout" or (by_aurora and not angle):
        x = to_right_angles(rows, header, (x, azimuths.pop("hy", x + 90)), azimuths)
    elif angle is not None:
        return angle
    else:
        sensor = f", though Hx lay at {x:g} degrees" if apart(x, 0) > SLACK else ""
        header.note(
            f"The file states no rotation, so x is taken as north{sensor}. MTH5 does not keep "
            "an EDI's rotation: if the result came from a rotated one, read that."
        )
        x = 0.0
    frames = _text(station, "orientation.reference_frame"), _text(group, "coordinate_system")
    return x + header.north("magnetic" in " ".join(frames).lower(), east)


def _azimuths(group: Any, header: Header) -> Iterator[tuple[str, float]]:
    """Of the horizontal sensors in the first run that was processed."""
    station = group.parent.parent
    runs = [station[run] for run in _listed(group, "runs_processed") if run in station]
    for key, channel in runs[0].items() if runs else ():
        name, stated = _CHANNELS.get(key, key), _text(channel, "measurement_azimuth")
        if name in ("hx", "hy", "ex", "ey"):
            azimuth = header.angle(f"azimuth of {name.capitalize()}", stated, angles.azimuth)
            if azimuth is not None:
                yield name, azimuth


def _matrices(group: Any, key: str, outputs: Sequence[str], inputs: Sequence[str]) -> Complexes:
    """Over (period, output, input), with NaN for what it lacks."""
    count = group["period"].size
    found = np.full((count, len(outputs), len(inputs)), complex(np.nan, np.nan))
    if key not in group or group[key].shape == (1, 1, 1):  # mth5's empty estimate
        return found
    values = _array(group[key])
    rows, columns = (
        [_CHANNELS.get(name, name) for name in map(str.lower, _listed(group[key], side))]
        for side in ("output_channels", "input_channels")
    )
    if values.shape != (count, len(rows), len(columns)):
        raise InputError(f"{group[key].name} does not fit its periods and its channels' names.")
    for row, column in np.ndindex(found.shape[1:]):
        if outputs[row] in rows and inputs[column] in columns:
            found[:, row, column] = values[
                :, rows.index(outputs[row]), columns.index(inputs[column])
            ]
    return found


def _array(dataset: Any) -> np.ndarray:
    if dataset.size > MOST_VALUES or dataset.dtype.kind not in "fciu":
        raise InputError(f"{dataset.name} is too large for a transfer function, or no numbers.")
    return np.asarray(dataset[()])


def _name(node: Any) -> str:
    return str(node.name.rpartition("/")[2])


def _text(node: Any, key: str) -> str:
    value = node.attrs.get(key, "")
    if isinstance(value, np.ndarray):
        value = ",".join(value.astype(str).ravel())
    return given(value.decode(errors="replace") if isinstance(value, bytes) else str(value))


def _listed(node: Any, key: str) -> list[str]:
    """Versions of mth5 write a list as JSON, as an array, or with commas."""
    names = (name.strip("\"' ") for name in re.split(r"[\[\],]", _text(node, key)))
    return list(filter(given, names))
