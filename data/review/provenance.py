"""What a station's result rests on besides its recipe, and how that has changed."""

from collections.abc import Iterator
from typing import Any

from ..store.records import StationEntry
from ..store.sources import Source
from ..survey.deployments import Place

Inputs = dict[str, Any]
PARTNERS = {"remotes": "remote", "magnetic": "magnetic station"}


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
