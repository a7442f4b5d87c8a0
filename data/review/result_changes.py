"""How a result differs from the one that was approved."""

import numpy as np

from ...core.events.elements import element_name
from ...core.sounding.transfer_function import TransferFunction
from ..survey.deployments import Place

# Of an error bar. Rounding on another machine moves a value by less, and no reader could see it.
UNSEEN = 0.01
ROUNDING = 1e-5  # of a row's size, for values that have next to no error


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
    counts = {
        "error bars that differ": both & other_error,
        "values that are no longer usable": np.isfinite(a) & ~both,
        "values that have become usable": np.isfinite(b) & ~both,
        "verdicts that differ": verdicts[0] != verdicts[1],
    }
    return changes + [f"{what}: {which.sum()}" for what, which in counts.items() if which.any()]


def _periods(result: TransferFunction) -> str:
    return f"{len(result.period)} from {result.period[0]:.4g} to {result.period[-1]:.4g} s"
