"""The filter chain of an MTH5 channel, as stages."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....core.recording.response import Delay, Fir, Gain, PolesZeros, Stage, Table
from ....core.recording.runs import Samples
from ....core.support.errors import InputError, Lack, MissingOption, Setting, give
from ...calibrations import phoenix
from ...calibrations.measured import from_polar
from ...text.units import conversion, in_physical_units, in_volts
from .hdf5 import opened

MOST_VALUES = 1_000_000
_UNSAID = ("", "unknown")
Filters = Callable[[str], Stage | None]


class Chain(NamedTuple):
    """What a channel says of its numbers. `listed` has each filter's name and `applied` flag."""

    unit: str
    listed: list[tuple[str, bool]]
    serial: str
    samples: Samples


def filters_in(path: Path, survey: str) -> Filters:
    """By name. Each is read once, though hundreds of runs list it."""

    @cache
    def named(key: str) -> Stage | None:
        with opened(path) as file:
            return _stage(file[survey].get("Filters", {}), key)

    return named


def _text_of(attributes: Any, name: str) -> str:
    value = attributes.get(name, "")
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return "" if text.lower() == "none" else text


def stages_in_data(
    channel: Chain, filters: Filters, name: str, notes: list[str]
) -> tuple[Stage, ...]:
    """Those that are still in the samples, from nT or mV/km on.

    The `applied` flags should tell, but mth5 0.6.9 itself writes them both ways round. So they are
    believed only where they lead from a field to the channel's units.
    """
    unit, listed = channel.unit, channel.listed
    # ChannelDataset.channel_response passes over a name that has no filter, such as a board's.
    known = {key: stage for key, _ in listed if (stage := filters(key))}
    absent = [key for key, applied in listed if applied and key not in known]
    if "v_to_mv" in known and in_volts(unit) == 1:
        return _from_phoenix(list(known.values()), [key for key, _ in listed], channel, name)
    applied = [known[key] for key, flag in listed if flag and key in known]
    if absent:
        notes.append(f"The archive lacks the filters {', '.join(absent)}; they are taken as 1.")
    if in_physical_units(unit, name) and _ends_in_signal(applied, name) and not _is_counts(channel):
        # ChannelTS.remove_instrument_response changes the units, leaves the flags, and by default
        # does not remove delays.
        notes.append(
            "The samples are in field units, so their filters are taken as removed already, "
            "except for delays, although they are marked as applied."
        )
        return (*conversion(unit, name), *(s for s in applied if isinstance(s, Delay)))
    chains = [applied]
    if not in_physical_units(unit, name):  # `applied` is false by default, and in older imports
        chains.append(list(known.values()))
    led = [(chain, first) for chain in chains if (first := _field_unit(chain, unit, name))]
    whole = [(chain, first) for chain, first in led if _reaches(chain, unit)]
    for chain, first in whole or ([] if absent else led):
        if chain is not applied:
            notes.append("Filters marked as not applied are undone too: the units need them.")
        elif not whole:
            notes.append(f"The filters of {name} do not end in its units, '{unit}'. Check them.")
        return (*conversion(first, name), *chain)
    # Archives often leave a chain's units unsaid; its first stage then starts from the field.
    if applied and applied[0].units_in in _UNSAID and listed[0][1] and not absent:
        return tuple(applied)
    raise _uncalibrated(channel, name, absent)


def _uncalibrated(channel: Chain, name: str, absent: Sequence[str]) -> MissingOption:
    serial = channel.serial or "unknown"
    lacking = f" The archive lacks {', '.join(absent)}." if absent else ""
    cause = (
        f"{name} is in '{channel.unit}', and its filters do not lead "
        f"there from a field (sensor serial number {serial}).{lacking}"
    )
    return MissingOption(Lack(cause, give(Setting("responses", {name: ...}))))


def _field_unit(chain: Sequence[Stage], unit: str, name: str) -> str | None:
    """Where the chain begins, in whatever order it is listed, if that is a unit of the field."""
    made = {stage.units_out for stage in chain if stage.units_out != stage.units_in}
    starts = [stage.units_in for stage in chain if stage.units_in not in made]
    first = [stage.units_in for stage in chain[:1]] or [unit]
    return next((start for start in (*starts, *first) if in_physical_units(start, name)), None)


def _reaches(chain: Sequence[Stage], unit: str) -> bool:
    def kind(text: str) -> object:
        sizes = (in_volts(text), in_physical_units(text, "hx"), in_physical_units(text, "ex"))
        return sizes if any(sizes) else "counts"

    ends = [stage.units_out for stage in chain] or [unit]
    return unit in _UNSAID or any(end in _UNSAID or kind(end) == kind(unit) for end in ends)


def _ends_in_signal(chain: Sequence[Stage], name: str) -> bool:
    """In volts or counts, and not in a unit of the field."""
    ends = [stage.units_out for stage in chain if stage.units_out not in _UNSAID]
    return bool(ends) and not in_physical_units(ends[-1], name)


def _is_counts(channel: Chain) -> bool:
    count = len(channel.samples)
    middle = channel.samples.read(count // 2, min(count, count // 2 + 1000))
    return bool(middle.any() and (middle == np.round(middle)).all())


def _from_phoenix(
    stages: Sequence[Stage], keys: Sequence[str], channel: Chain, name: str
) -> tuple[Stage, ...]:
    """mt-io's Phoenix reader labels each step backwards, and leaves out the coils' sign.

    See get_channel_response in its phoenix/readers/base.py. Its receiver tables may cover only the
    top of the band, so the nominal filter stands for them.
    """
    sensors = [
        replace(stage, units_in=stage.units_out, units_out=stage.units_in)
        for stage in stages
        if in_physical_units(stage.units_out, name)
    ]
    if not sensors:
        raise _uncalibrated(channel, name, ())
    corner = re.search(r"_(\d+)hz_lowpass", " ".join(keys))
    return (
        *([phoenix.POLARITY] if name[0] == "h" else []),
        sensors[-1],
        phoenix.MILLIVOLTS,
        *([phoenix.low_pass(float(corner[1]))] if corner else []),
    )


def listed_filters(attributes: Any) -> list[tuple[str, bool]]:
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


def _stage(filters: Any, key: str) -> Stage | None:
    wanted = key.lower().replace("/", " per ")
    kind, group = next(
        ((k, filters[k][n]) for k in filters for n in filters[k] if n.lower() == wanted), ("", None)
    )
    if group is None:
        return None
    attributes = group.attrs
    common: dict[str, Any] = {"name": key} | {
        u: _text_of(attributes, u) for u in ("units_in", "units_out")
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
            values = gain * from_polar(table["amplitude"], table["phase"])  # stored in radians
            return Table.of(common.pop("name"), table["frequency"], values, **common)
        case "fir":
            rate, at = (
                float(attributes.get(n, 0))
                for n in ("decimation_input_sample_rate", "gain_frequency")
            )
            return _fir_stage(
                _values(group["coefficients"]),
                _text_of(attributes, "symmetry"),
                rate,
                gain,
                at,
                common,
            )
    raise InputError(f"the filter '{key}' is of the unknown kind '{kind}'.")


def _fir_stage(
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
