"""The filter chain of an MTH5 channel, as stages."""

import json
from typing import Any

import numpy as np

from ...core.recording.response import Delay, Fir, Gain, PolesZeros, Stage, Table
from ...core.support.errors import InputError
from ..text.units import conversion, in_physical_units
from .options import MissingOption

MOST_VALUES = 1_000_000


def text_of(attributes: Any, name: str) -> str:
    value = attributes.get(name, "")
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return "" if text.lower() == "none" else text


def stages_in_data(dataset: Any, filters: Any, name: str) -> tuple[Stage, ...]:
    """Those whose `applied` flag says that they are still in the samples, from nT or mV/km on."""
    unit = text_of(dataset.attrs, "units")
    listed = _listed(dataset.attrs)
    stages = [_stage(filters, key) for key, applied in listed if applied]
    first_unit = stages[0].units_in if stages else unit
    if in_physical_units(first_unit, name) is None:
        # Archives often leave a chain's units unsaid; its first stage then starts from the field.
        if stages and first_unit in ("", "unknown") and listed[0][1]:
            return tuple(stages)
        serial = text_of(dataset.attrs, "sensor.id") or "unknown"
        raise MissingOption(
            f"{dataset.name} is in '{unit}', and its applied filters do not lead there from a "
            f"field (sensor serial number {serial}). Give --response {name}=FILE.",
            "responses",
        )
    return (*conversion(first_unit, name), *stages)


def _listed(attributes: Any) -> list[tuple[str, bool]]:
    if "filters" in attributes:
        entries = [e.get("applied_filter", e) for e in _as_list(attributes["filters"])]
        ordered = sorted(entries, key=lambda entry: entry.get("stage") or 0)
        return [(entry["name"], bool(entry["applied"])) for entry in ordered]
    names = [n for n in _as_list(attributes.get("filter.name", [])) if n not in ("", "none")]
    flags = [
        str(flag).lower() in ("true", "1")
        for flag in _as_list(attributes.get("filter.applied", []))
    ]
    flags = flags * len(names) if len(flags) == 1 else flags
    if names and len(flags) != len(names):
        raise InputError(f"it lists {len(names)} filters with {len(flags)} applied flags.")
    return list(zip(names, flags, strict=False))


def _as_list(value: Any) -> list[Any]:
    if isinstance(value, bytes):
        value = value.decode()
    if isinstance(value, str):
        return (
            list(json.loads(value))
            if value.startswith("[")
            else value.replace(", ", ",").split(",")
        )
    return [v.decode() if isinstance(v, bytes) else v for v in np.atleast_1d(value).tolist()]


def _stage(filters: Any, key: str) -> Stage:
    wanted = key.lower().replace("/", " per ")
    kind, group = next(
        ((k, filters[k][n]) for k in filters for n in filters[k] if n.lower() == wanted), ("", None)
    )
    if group is None:
        raise InputError(f"the filter '{key}' is listed for a channel but is not in the archive.")
    attributes = group.attrs
    common: dict[str, Any] = {"name": key} | {
        u: text_of(attributes, u) for u in ("units_in", "units_out")
    }
    gain = float(attributes.get("gain", 1))
    match kind:
        case "coefficient":
            return Gain(factor=gain, **common)
        case "time_delay":
            return Delay(seconds=float(attributes["delay"]), **common)
        case "zpk":
            poles, zeros = (tuple(_complex(group, part).tolist()) for part in ("poles", "zeros"))
            factor = gain * float(attributes.get("normalization_factor", 1))
            return PolesZeros(poles=poles, zeros=zeros, factor=factor, **common)
        case "fap":
            table = _values(group["fap_table"])
            table = table[table["frequency"] > 0]
            values = gain * table["amplitude"] * np.exp(1j * table["phase"])  # stored in radians
            return Table.of(common.pop("name"), table["frequency"], values, **common)
        case "fir":
            rate, at = (
                float(attributes.get(n, 0))
                for n in ("decimation_input_sample_rate", "gain_frequency")
            )
            return fir_stage(
                _values(group["coefficients"]),
                text_of(attributes, "symmetry"),
                rate,
                gain,
                at,
                common,
            )
    raise InputError(f"the filter '{key}' is of the unknown kind '{kind}'.")


def fir_stage(
    half: Any,
    symmetry: str,
    rate: float,
    gain: float,
    gain_frequency: float,
    common: dict[str, Any],
) -> Fir:
    """As in StationXML: a symmetric filter lists its first half, and has `gain` at a frequency."""
    mirrored = {"EVEN": half[::-1], "ODD": half[-2::-1]}.get(symmetry.upper(), [])
    taps = np.concatenate([half, mirrored]).astype(float)
    size = abs(np.polyval(taps[::-1], np.exp(-2j * np.pi * gain_frequency / rate)))
    return Fir(coefficients=tuple((taps * gain / size).tolist()), sample_rate=rate, **common)


def _complex(group: Any, name: str) -> Any:
    values: Any = _values(group[name]) if name in group else np.empty(0)
    return values["real"] + 1j * values["imag"] if values.dtype.names else values.astype(complex)


def _values(dataset: Any) -> Any:
    if dataset.size > MOST_VALUES:
        raise InputError(f"the filter table {dataset.name} claims {dataset.size} values.")
    return dataset[()]
