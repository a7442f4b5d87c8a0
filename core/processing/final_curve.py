"""From the processed curve to the one that is exported: rotation, then splices, then masks."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..recipes.recipe import Recipe, Splice, ValueMask
from ..sounding import unturned
from ..sounding.finding import as_note
from ..sounding.transfer_function import TransferFunction
from ..support.arrays import Mask
from ..support.errors import RecipeError
from .result import Result

MASKED = "masked by hand"
_ROWS = {"x": "ex", "y": "ey", "z": "hz"}


def finish(result: Result, process: Callable[[Recipe], Result]) -> Result:
    """`process` gives the same site's result for a splice's recipe."""
    recipe, processed = result.recipe, result.transfer_function
    own_axes = processed.x_azimuth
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
    final = _masked(curve, masks, own_axes)
    return replace(
        result,
        transfer_function=replace(final, notes=(*final.notes, *filter(None, [final.cost_of_turn]))),
        overlap=overlap and _masked(overlap, masks, own_axes),
        processed=processed,
        unmasked=curve,
    )


def _turned(curve: TransferFunction, azimuth: float) -> TransferFunction:
    """With no note on its cost, which is known only after the splices and masks."""
    return replace(curve, data=unturned.turned_to(curve.data, azimuth))


def _spliced(
    curve: TransferFunction, splice: Splice, source: TransferFunction,
    overlap: TransferFunction | None,
) -> TransferFunction:  # fmt: skip
    offered = source.data
    if splice.sample_rate:
        offered = unturned.joined([offered, *([overlap.data] if overlap else [])])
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
        data=unturned.joined([rest, taken]),
        notes=(*curve.notes, *map(as_note, more), f"{splice.describe()}."),
        findings=(*curve.findings, *more),
        remote=curve.remote or source.remote,
    )


def _masked(
    curve: TransferFunction, masks: Sequence[ValueMask], own_axes: float
) -> TransferFunction:
    """The numbers themselves go, so that no option of an export can bring them back."""
    data, notes = curve.data, []
    # Those in the processed axes first: they need no turn, and so cost the other elements nothing.
    for mask in sorted(masks, key=lambda mask: mask.azimuth not in (None, own_axes)):
        within = np.array([mask.spans(period) for period in curve.period])
        cells = within[:, None, None] & _elements(curve.outputs, mask)
        if cells.any():
            why = f": {' '.join(mask.note.split())}" if mask.note.strip() else ""
            meant = own_axes if mask.azimuth is None else mask.azimuth
            data = unturned.masked(data, cells, meant, MASKED + why)
            notes.append(f"{mask.describe()}{why.rstrip('.')}.")
    return replace(curve, data=data, notes=(*curve.notes, *notes))


def _elements(outputs: Sequence[str], mask: ValueMask) -> Mask:
    """(output, input), in the mask's own axes."""
    if mask.elements is None:
        return np.ones((len(outputs), 2), bool)
    cells = {(_ROWS[row], column) for row, column in map(tuple, mask.elements)}
    return np.array([[(output, column) in cells for column in "xy"] for output in outputs])
