"""Accepted values, error floors and kept phases in result files: what each format makes of them."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from ...core.sounding import by_hand
from ...core.sounding.finding import Rating
from ...core.sounding.transfer_function import INPUTS, TransferFunction
from ...core.support.errors import counted

SAME_PERIOD = 1e-5  # relative; a remark has seven digits
SAME_AZIMUTH = 0.01  # degrees; EMTF XML has three decimals

_NO_VERDICTS = "look like any good value, with their own errors; only {} has the reason"
_FLOORS = "are written as the values' errors; only {} says that they are floors"
# By suffix: what becomes of accepted values, of error floors, and of phases that are kept alone.
_FATES = {
    ".edi": (
        _NO_VERDICTS.format("INFO"),
        _FLOORS.format("INFO"),
        "are in the PHS blocks, with RHO and Z as EMPTY. A program that reads only Z lacks them",
    ),
    ".xml": (
        _NO_VERDICTS.format("Notes"),
        _FLOORS.format("Notes"),
        "are only in Notes. Z cannot hold a phase alone, so these elements are left out",
    ),
    ".j": (
        _NO_VERDICTS.format("a comment"),
        _FLOORS.format("a comment"),
        "are in the R blocks, with resistivity and Z as -999. A program that reads only Z lacks "
        "them",
    ),
    ".zmm": (
        "look like any good value; the file has no place for the reason",
        "are exact for Zxy and Zyx, and approximate for the others; the file does not mark them",
        "are lost. These elements are written as missing ones, which is as 0",
    ),
}


class _Cell(BaseModel, allow_inf_nan=False):
    """One element's variables of `by_hand`, and the axes that they hold in."""

    period: float = Field(gt=0)
    output: str
    input: str
    azimuth: float
    accepted: bool = False
    unfloored_variance: float | None = Field(None, ge=0)
    kept_phase: float | None = Field(None, ge=-180, le=180)
    kept_phase_error: float | None = Field(None, ge=0, le=90)
    kept_phase_verdict: Rating | None = None
    rejected_size: float | None = Field(None, ge=0)


def fates(result: TransferFunction, suffix: str) -> list[str]:
    """A sentence for each kind of decision that the result has, unless the format holds it all."""
    kinds = ("Accepted values", "Errors raised to a floor", "Phases without a resistivity")
    listed = zip(kinds, by_hand.counts(result.data), _FATES.get(suffix, ()), strict=False)
    return [f"{kind} ({count}) {fate}." for kind, count, fate in listed if count]


def in_short(result: TransferFunction) -> str:
    """For a format with one line of free text, and no place for a phase alone."""
    accepted, floored, phases = by_hand.counts(result.data)
    parts = {
        f"{accepted} accepted": accepted,
        f"{counted(floored, 'error')} floored": floored,
        f"{counted(phases, 'phase')} lost": phases,
    }
    listed = ", ".join(words for words, count in parts.items() if count)
    return listed and f"by hand: {listed}"


def as_remarks(result: TransferFunction) -> Iterator[str]:
    """One for each element with a decision, from which `with_remarked` restores it."""
    data = result.data
    for at in zip(*np.nonzero(by_hand.is_decided(data)), strict=True):
        cell = {
            "period": result.period[at[0]],
            "output": result.outputs[at[1]],
            "input": INPUTS[at[2]],
            "azimuth": float(data["rotation"].values[at[0]]),
        }
        for name in by_hand.BLANKS:
            value = data[name].values[at]
            if np.isfinite(value) if isinstance(value, float) else value:
                cell[name] = np.asarray(value).item()
        rounded = {k: float(f"{v:.7g}") if isinstance(v, float) else v for k, v in cell.items()}
        yield json.dumps(rounded)


def with_remarked(result: TransferFunction, remarks: Iterable[str]) -> TransferFunction:
    """A remark is passed over if another program has mangled it, or has rotated the values."""
    cells = []
    for text in remarks:
        with suppress(ValidationError):
            cells.append(_Cell.model_validate_json(text))
    if not cells:
        return result
    data = result.data
    found = {name: by_hand.of(data, name).astype(object) for name in by_hand.BLANKS}
    for cell in cells:
        at = int(abs(result.period - cell.period).argmin())
        if (
            abs(result.period[at] / cell.period - 1) < SAME_PERIOD
            and abs(data["rotation"].values[at] - cell.azimuth) < SAME_AZIMUTH
            and cell.output in result.outputs
            and cell.input in INPUTS
        ):
            place = at, result.outputs.index(cell.output), INPUTS.index(cell.input)
            for name, value in cell.model_dump(include=set(found), exclude_none=True).items():
                found[name][place] = value
    dims = data["value"].dims
    variables = {n: (dims, found[n].astype(type(blank))) for n, blank in by_hand.BLANKS.items()}
    return replace(result, data=data.assign(variables))
