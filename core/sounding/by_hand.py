"""What a person has decided of single values: accepted, given an error floor, or kept as a phase.

A result with such decisions has the variables of `BLANKS` over (period, output, input). Where only
a phase is kept, `value` is missing as if it were masked. So a program that knows nothing of this
can never take the rejected resistivity for a sound one.
"""

from typing import Any

import numpy as np
import xarray as xr

from ..events.elements import phase_error
from ..support.arrays import Floats, Mask
from .finding import GOOD, NO_SIGNAL
from .precision import element_sizes, with_row_verdicts

ACCEPTED = "accepted"
UNFLOORED = "unfloored_variance"  # what the verdict goes by, where a floor has raised the variance
PHASE, PHASE_ERROR, PHASE_VERDICT = "kept_phase", "kept_phase_error", "kept_phase_verdict"
REJECTED_SIZE = "rejected_size"  # |Z|, only to tell how far a rotation may move a kept phase
_NO_PHASE: dict[str, Any] = {
    PHASE: np.nan, PHASE_ERROR: np.nan, PHASE_VERDICT: "", REJECTED_SIZE: np.nan
}  # fmt: skip
BLANKS = {ACCEPTED: False, UNFLOORED: np.nan} | _NO_PHASE
_MISSING = complex(np.nan, np.nan)


def of(data: xr.Dataset, name: str) -> np.ndarray:
    """One of `BLANKS`, also for a result that has none of them."""
    if name in data:
        return np.asarray(data[name].values)
    return np.full(data["value"].shape, BLANKS[name])


def has_number(data: xr.Dataset) -> Mask:
    """Also if that is only a phase."""
    return np.asarray(np.isfinite(data["value"].values) | np.isfinite(of(data, PHASE)))


def is_accepted(data: xr.Dataset) -> Mask:
    return of(data, ACCEPTED) & has_number(data)


def is_floored(data: xr.Dataset) -> Mask:
    return np.asarray(np.isfinite(of(data, UNFLOORED)) & has_number(data))


def is_phase_only(data: xr.Dataset) -> Mask:
    return np.asarray(np.isfinite(of(data, PHASE)) & np.isnan(data["value"].values))


def is_decided(data: xr.Dataset) -> Mask:
    return is_accepted(data) | is_floored(data) | is_phase_only(data)


def counts(data: xr.Dataset) -> tuple[int, int, int]:
    """How many values are accepted, have a raised error, and are kept as a phase only."""
    return int(is_accepted(data).sum()), int(is_floored(data).sum()), int(is_phase_only(data).sum())


def with_variables(data: xr.Dataset) -> xr.Dataset:
    return data.assign({name: (data["value"].dims, of(data, name)) for name in BLANKS})


def accepted(data: xr.Dataset, cells: Mask, why: str) -> xr.Dataset:
    """`why` is empty or starts with a colon, here and below."""
    cells = cells & has_number(data) & ~of(data, ACCEPTED)
    lone = is_phase_only(data)
    verdicts = np.where(lone, of(data, PHASE_VERDICT), data["element_verdict"].values)
    reasons = data["element_reason"].values.astype(object)
    for at in zip(*np.nonzero(cells), strict=True):
        was = f"the automatic verdict was {verdicts[at] or 'none'}"
        if lone[at]:
            reasons[at] += f"; the phase is accepted by hand{why}; {was}"
        else:
            because = f" ({reasons[at]})" if reasons[at] else ""
            reasons[at] = f"accepted by hand{why}; {was}{because}"
    data = _put(data, cells & lone, **{PHASE_VERDICT: GOOD})
    data = _put(data, cells & ~lone, element_verdict=GOOD)
    return _put(data, cells, element_reason=reasons, **{ACCEPTED: True})


def floored(data: xr.Dataset, cells: Mask, why: str, percent: float) -> xr.Dataset:
    """A value with no error gets the floor."""
    outputs, value = list(map(str, data["output"].values)), data["value"].values
    is_impedance = np.char.startswith(outputs, "e")[:, None]
    least = (percent / 100 * np.where(is_impedance, element_sizes(outputs, value), 1)) ** 2
    variance, least_degrees = data["variance"].values, phase_error(1, percent / 100)
    raised = cells & np.isfinite(value) & ~(variance >= least)
    lone = cells & is_phase_only(data) & ~(of(data, PHASE_ERROR) >= least_degrees)
    before = np.where(lone, _phase_variance(data), variance)
    words = f"error floor of {percent:g} % set by hand{why}"
    reasons = data["element_reason"].values.astype(object)
    for at in zip(*np.nonzero(raised | lone), strict=True):
        if words not in reasons[at]:
            reasons[at] = f"{reasons[at]}; {words}".removeprefix("; ")
    data = _put(_put(data, raised, variance=least), lone, **{PHASE_ERROR: least_degrees})
    unfloored = np.fmin(of(data, UNFLOORED), np.nan_to_num(before))
    return _put(data, raised | lone, element_reason=reasons, **{UNFLOORED: unfloored})


def phase_only(data: xr.Dataset, cells: Mask, why: str) -> xr.Dataset:
    """A value with no usable signal has no phase to keep, and loses its number."""
    value, verdicts = data["value"].values, data["element_verdict"].values
    cells = cells & np.isfinite(value)
    before = data["element_reason"].values.astype(object)
    reasons = f"resistivity rejected by hand{why}" + np.where(before == "", "", "; " + before)
    data = with_phases_of(data, data, cells & (verdicts != NO_SIGNAL))
    data = _put(
        data, cells, value=_MISSING, variance=np.nan, element_verdict=NO_SIGNAL,
        element_reason=reasons,
    )  # fmt: skip
    return data.assign(covariance=data["covariance"].where(~cells.any(axis=2), 0))


def forgotten(data: xr.Dataset, cells: Mask) -> xr.Dataset:
    """Without any decision on these cells."""
    return _put(data, cells, **BLANKS) if ACCEPTED in data else data


def with_phases_of(data: xr.Dataset, whole: xr.Dataset, cells: Mask) -> xr.Dataset:
    """`data`, keeping in these cells the phases of the values of `whole`."""
    value = whole["value"].values
    with np.errstate(divide="ignore", invalid="ignore"):
        degrees = phase_error(value, np.sqrt(whole["variance"].values))
    kept = {
        PHASE: np.angle(value, deg=True),
        PHASE_ERROR: degrees,
        PHASE_VERDICT: whole["element_verdict"].values,
        REJECTED_SIZE: abs(value),
        ACCEPTED: of(whole, ACCEPTED),
        UNFLOORED: of(whole, UNFLOORED),
    }
    return _put(data, cells, **kept)


def with_rejected_sizes(data: xr.Dataset, factor: Floats | float = 1.0) -> xr.Dataset:
    """With the kept phases as whole values again, their sizes times `factor`. Not for export."""
    size = of(data, REJECTED_SIZE) * factor
    return _put(
        data, is_phase_only(data) & np.isfinite(size), variance=_phase_variance(data),
        value=size * np.exp(1j * np.radians(of(data, PHASE))),
        element_verdict=of(data, PHASE_VERDICT),
    )  # fmt: skip


def with_signs(data: xr.Dataset, signs: np.ndarray) -> xr.Dataset:
    """The kept phases after their (output, input) elements are multiplied by 1 or -1."""
    if PHASE not in data:
        return data
    return _put(data, signs < 0, **{PHASE: data[PHASE].values % 360 - 180})


def phase_verdicts(data: xr.Dataset) -> np.ndarray:
    """(period, output, input): each element's verdict, or that of its kept phase."""
    return np.where(is_phase_only(data), of(data, PHASE_VERDICT), data["element_verdict"].values)


def verdict_words(data: xr.Dataset) -> np.ndarray:
    """(period, output, input): each element's verdict, or such as "phase only, good"."""
    kept = np.char.rstrip(np.char.add("phase only, ", phase_verdicts(data).astype(str)), ", ")
    return np.where(is_phase_only(data), kept, data["element_verdict"].values)


def _phase_variance(data: xr.Dataset) -> Floats:
    return np.asarray((of(data, REJECTED_SIZE) * np.sin(np.radians(of(data, PHASE_ERROR)))) ** 2)


def _put(data: xr.Dataset, cells: Mask, **values: Any) -> xr.Dataset:
    """The rows' verdicts and reasons follow those of their elements."""
    data = with_variables(data)
    new = {name: np.where(cells, value, data[name].values) for name, value in values.items()}
    if PHASE_VERDICT in new:
        new[PHASE_VERDICT] = new[PHASE_VERDICT].astype(str)
    words = ("element_verdict", "element_reason")
    if not new.keys().isdisjoint(words):
        outputs = list(map(str, data["output"].values))
        new |= with_row_verdicts(outputs, *(new.get(name, data[name].values) for name in words))
    return data.assign({name: (data[name].dims, value) for name, value in new.items()})
