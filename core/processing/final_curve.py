"""From the processed curve to the one that is exported: rotation, then splices, then masks."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from ..recipes.masks import ValueMask
from ..recipes.recipe import Recipe, Splice
from ..sounding.finding import NO_SIGNAL, WORST_LAST
from ..sounding.precision import leading_element
from ..sounding.transfer_function import TransferFunction
from ..sounding.wording import as_note
from ..support.arrays import Mask
from ..support.errors import RecipeError
from .result import Result

MASKED = "masked by hand"
_ROWS = {"x": "ex", "y": "ey", "z": "hz"}


def finish(result: Result, process: Callable[[Recipe], Result]) -> Result:
    """`process` gives the same site's result for a splice's recipe."""
    recipe, processed = result.recipe, result.transfer_function
    own_axes = float(processed.data["rotation"].values[0])
    azimuth = own_axes if recipe.rotation is None else recipe.rotation
    turned = _turned(processed, azimuth)
    overlap = result.overlap and _turned(result.overlap, azimuth)
    curve = turned
    for splice in (splice for splice in recipe.splices if splice.enabled):
        sources = turned, overlap
        if splice.recipe:
            other = process(splice.recipe.changed(rotation=azimuth))
            sources = other.transfer_function, other.overlap
        curve = _spliced(curve, splice, *sources)
    masks = [mask for mask in recipe.masks if mask.enabled]
    return replace(
        result,
        transfer_function=_masked(curve, masks, own_axes),
        overlap=overlap and _masked(overlap, masks, own_axes),
        processed=processed,
        unmasked=curve,
    )


def _turned(curve: TransferFunction, azimuth: float) -> TransferFunction:
    return curve if (curve.data["rotation"].values == azimuth).all() else curve.rotated(azimuth)


def _spliced(
    curve: TransferFunction, splice: Splice, source: TransferFunction,
    overlap: TransferFunction | None,
) -> TransferFunction:  # fmt: skip
    offered = source.data
    if splice.sample_rate:
        offered = _joined([offered, *([overlap.data] if overlap else [])])
        same_rate = np.isclose(offered["sample_rate"].values, splice.sample_rate, rtol=1e-3)
        offered = offered.isel(period=same_rate)
    taken = offered.isel(period=[splice.spans(period) for period in offered["period"].values])
    if not taken.sizes["period"]:
        raise RecipeError(f"{splice.describe()}: it has no period there. Remove that splice.")
    if source.outputs != curve.outputs:
        raise RecipeError(f"{splice.describe()}: it has other outputs. Remove that splice.")
    rest = curve.data.isel(period=[not splice.spans(period) for period in curve.period])
    known = {(finding.kind, finding.channels, finding.station) for finding in curve.findings}
    more = [f for f in source.findings if (f.kind, f.channels, f.station) not in known]
    return replace(
        curve,
        data=_joined([rest, taken]),
        notes=(*curve.notes, *map(as_note, more), f"{splice.describe()}."),
        findings=(*curve.findings, *more),
        remote=curve.remote or source.remote,
    )


def _joined(parts: Sequence[xr.Dataset]) -> xr.Dataset:
    return xr.concat(parts, "period", data_vars="all").sortby("period")


def _masked(
    curve: TransferFunction, masks: Sequence[ValueMask], own_axes: float
) -> TransferFunction:
    """The numbers themselves go, so that no option of an export can bring them back."""
    if not masks:
        return curve
    data = curve.data
    gone = np.zeros(data["value"].shape, bool)
    reasons, notes = data["element_reason"].values.astype(object), []
    for mask in masks:
        within = np.array([mask.spans(period) for period in curve.period])
        cells = within[:, None, None] & _elements(curve, mask, own_axes)
        why = f": {' '.join(mask.note.split())}" if mask.note.strip() else ""
        gone |= cells
        reasons[cells] = MASKED + why
        notes += [f"{mask.describe()}{why.rstrip('.')}."] * bool(cells.any())
    verdicts = np.where(gone, NO_SIGNAL, data["element_verdict"].values)
    leading = leading_element(curve.outputs, np.vectorize(WORST_LAST.index)(verdicts))
    changed = {
        "value": np.where(gone, complex(np.nan, np.nan), data["value"].values),
        "variance": np.where(gone, np.nan, data["variance"].values),
        "covariance": np.where(gone.any(axis=2), 0, data["covariance"].values),
        "element_verdict": verdicts,
        "element_reason": reasons.astype(str),
        "verdict": np.take_along_axis(verdicts, leading, 2)[..., 0],
        "reason": np.take_along_axis(reasons, leading, 2)[..., 0].astype(str),
    }
    data = data.assign({name: (data[name].dims, values) for name, values in changed.items()})
    return replace(curve, data=data, notes=(*curve.notes, *notes))


def _elements(curve: TransferFunction, mask: ValueMask, own_axes: float) -> Mask:
    """(output, input): those of the curve that hold any part of the mask's elements."""
    if mask.elements is None:
        return np.ones((len(curve.outputs), 2), bool)
    meant = own_axes if mask.azimuth is None else mask.azimuth
    angle = np.radians(curve.data["rotation"].values[0] - meant)
    cos, sin = abs(np.cos(angle)) > 1e-9, abs(np.sin(angle)) > 1e-9
    mixed_into = {"x": "x" * int(cos) + "y" * int(sin), "y": "y" * int(cos) + "x" * int(sin)}
    cells = {
        (_ROWS[row], column)
        for name in mask.elements
        for row in mixed_into.get(name[0], "z")
        for column in mixed_into[name[1]]
    }
    return np.array([[(output, column) in cells for column in "xy"] for output in curve.outputs])
