"""What a result rests on besides its recipe, and how that or the result itself has changed."""

import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ...core.events.elements import element_name
from ...core.sounding import by_hand
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.version import VERSION
from ..store.records import StationEntry
from ..store.sources import Source
from ..survey.deployments import Place

Inputs = dict[str, Any]
PARTNERS = {"remotes": "remote", "magnetic": "magnetic station"}
_DATA = Path(__file__).parents[1]
# What lies between a file and a summary of its result.
_FOLDERS = (
    _DATA.parent / "core",
    *(_DATA / n for n in ("readers", "calibrations", "text", "results", "survey")),
)
# Of an error bar. Rounding on another machine moves a value by less, and no reader could see it.
UNSEEN = 0.01
ROUNDING = 1e-5  # of a row's size, for values that have next to no error


def inputs_of(station: StationEntry) -> Inputs:
    """As plain values, and without paths, so that moving the files changes nothing."""
    return {
        "data": _recording(station.source),
        "remotes": [_recording(remote) for remote in station.remotes],
        "magnetic": [_recording(station.magnetic)] if station.magnetic else [],
    }


def input_changes(old: Inputs, new: Inputs) -> list[str]:
    """Each in words; none if the two give the same result."""
    changes = list(_recording_changes("", old["data"], new["data"]))
    for key, role in PARTNERS.items():
        if len(old[key]) != len(new[key]):
            names = [", ".join(r["name"] for r in each[key]) or "none" for each in (old, new)]
            changes.append(f"{role}: {names[0]} to {names[1]}")
        else:
            for before, after in zip(old[key], new[key], strict=True):
                changes += _recording_changes(f"the {role}'s ", before, after)
    return changes


def set_up_words(recording: Inputs) -> list[str]:
    """Without the place, which is told apart."""
    given = (pair for pair in recording["set-up"].items() if pair[0] not in Place.model_fields)
    return [f"{_label(name)} {worded(value)}" for name, value in given]


def worded(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{k} {worded(v)}" for k, v in value.items() if v is not None)
    if isinstance(value, list):
        return ", ".join(map(worded, value))
    return "unset" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _recording(source: Source) -> Inputs:
    # The fingerprint covers what the response files hold.
    options = source.options.model_dump(
        mode="json", exclude_defaults=True, exclude={"responses", "calibration"}
    )
    return {
        "name": source.path.name,
        "fingerprint": source.fingerprint,
        "set-up": options,
        "responses": {name: file.name for name, file in source.options.responses.items()},
        "calibration": source.options.calibration and source.options.calibration.name,
    }


def _recording_changes(whose: str, old: Inputs, new: Inputs) -> Iterator[str]:
    if old["fingerprint"] != new["fingerprint"]:
        names = f"{old['name']} to {new['name']}" if old["name"] != new["name"] else "other content"
        yield f"{whose}raw data or responses: {names}"
    elif list(old["responses"]) != list(new["responses"]):
        yield f"{whose}responses: {worded(old['responses'])} to {worded(new['responses'])}"
    if bool(old["calibration"]) != bool(new["calibration"]):
        yield f"{whose}calibrations: {worded(old['calibration'])} to {worded(new['calibration'])}"
    for name in old["set-up"] | new["set-up"]:
        before, after = old["set-up"].get(name), new["set-up"].get(name)
        if before != after:
            yield f"{whose}{_label(name)}: {worded(before)} to {worded(after)}"


def _label(option: str) -> str:
    return {"flip": "reversed channels"}.get(option, option.replace("_", " "))


@cache
def program_token() -> str:
    """Changes with anything that could give other numbers. It only says when to compute again."""
    digest = hashlib.sha256(repr([VERSION, *map(version, ("numpy", "scipy"))]).encode())
    for folder in _FOLDERS:
        for file in sorted(folder.rglob("*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def result_changes(old: TransferFunction, new: TransferFunction) -> list[str]:
    """Each in words; none if an export of the one would pass for that of the other."""
    changes = []
    if (before := Place.of(old.station)) != (after := Place.of(new.station)):
        places = [place.describe() if place else "none" for place in (before, after)]
        changes.append(f"the place was {places[0]} and is {places[1]}")
    if old.outputs != new.outputs:
        names = [", ".join(map(str.capitalize, result.outputs)) for result in (old, new)]
        changes.append(f"the outputs were {names[0]} and are {names[1]}")
    ours, theirs = np.nonzero(np.isclose(old.period[:, None], new.period, rtol=1e-6, atol=0))
    if not len(old.period) == len(new.period) == len(ours):
        changes.append(f"the periods were {_periods(old)} and are {_periods(new)}")
    outputs = [name for name in old.outputs if name in new.outputs]
    first, second = (
        TransferFunction(result.station, result.data.isel(period=at).sel(output=outputs))
        for result, at in ((old, ours), (new, theirs))
    )
    if not np.allclose(first.data["rotation"].values, second.data["rotation"].values):
        changes.append("the axes are turned")
    return changes + _value_changes(first, second)


def _value_changes(old: TransferFunction, new: TransferFunction) -> list[str]:
    """Of two results with the same periods and outputs, in what they would export."""
    a, b = (result.usable().data["value"].values for result in (old, new))
    error, new_error = (np.sqrt(result.data["variance"].values) for result in (old, new))
    both = np.isfinite(a) & np.isfinite(b)
    size = np.sqrt(np.nansum(abs(a) ** 2, axis=-1, keepdims=True))
    slack = np.fmax(UNSEEN * error, ROUNDING * size)
    moved = both & (abs(b - a) > slack)
    changes = []
    if moved.any():
        with np.errstate(divide="ignore", invalid="ignore"):
            shift = np.where(moved, np.nan_to_num(abs(b - a) / error), -1)
        at = np.unravel_index(shift.argmax(), shift.shape)
        element = element_name(old.outputs[at[1]], int(at[2]))
        changes.append(
            f"{moved.sum()} of {both.sum()} values differ, most of all {element} at "
            f"{old.period[at[0]]:.3g} s, by {shift[at]:.3g} times its error"
            + (f" ({abs(b[at] / a[at] - 1):.1%})" if a[at] else "")
        )
    other_error = (abs(new_error - error) > slack) | (np.isnan(error) != np.isnan(new_error))
    verdicts = [result.data["element_verdict"].values for result in (old, new)]
    phases = [by_hand.of(result.data, by_hand.PHASE) for result in (old, new)]
    turn = np.radians(abs((phases[1] - phases[0] + 180) % 360 - 180))
    phase_slack = np.fmax(UNSEEN * np.radians(by_hand.of(old.data, by_hand.PHASE_ERROR)), ROUNDING)
    other_phase = (turn > phase_slack) | (np.isnan(phases[0]) != np.isnan(phases[1]))
    counts = {
        "error bars that differ": both & other_error,
        "values that are no longer usable": np.isfinite(a) & ~both,
        "values that have become usable": np.isfinite(b) & ~both,
        "phases without a resistivity that differ": other_phase,
        "verdicts that differ": verdicts[0] != verdicts[1],
    }
    return changes + [f"{what}: {which.sum()}" for what, which in counts.items() if which.any()]


def _periods(result: TransferFunction) -> str:
    return f"{len(result.period)} from {result.period[0]:.4g} to {result.period[-1]:.4g} s"
