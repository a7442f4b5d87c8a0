"""From the processed curve to the one that is exported: rotation, splices, then edits of values."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from ..recipes.recipe import (
    VALUE_EDITS,
    Element,
    ErrorFloor,
    PhaseOnly,
    Recipe,
    Splice,
    ValueEdit,
    ValueMask,
)
from ..sounding import by_hand, unturned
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
    final = _edited(curve, recipe, own_axes)
    return replace(
        result,
        transfer_function=replace(final, notes=(*final.notes, *filter(None, [final.cost_of_turn]))),
        overlap=overlap and _edited(overlap, recipe, own_axes),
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


def _edited(curve: TransferFunction, recipe: Recipe, own_axes: float) -> TransferFunction:
    """A masked number itself goes, so that nothing can accept it, and no export bring it back."""
    edits = [edit for name in VALUE_EDITS for edit in getattr(recipe, name) if edit.enabled]
    data, notes, shown_floors = curve.data, [], []
    # Those in the processed axes first: they need no turn, and so cost the other elements nothing.
    for edit in sorted(edits, key=lambda edit: edit.azimuth not in (None, own_axes)):
        within = np.array([edit.spans(period) for period in curve.period])
        cells = within[:, None, None] & _elements(curve.outputs, edit)
        if not cells.any():
            continue
        why = f": {' '.join(edit.note.split())}" if edit.note.strip() else ""
        meant = own_axes if edit.azimuth is None else edit.azimuth
        notes.append(f"{edit.describe()}{why.rstrip('.')}.")
        if isinstance(edit, ValueMask):
            data = unturned.masked(data, cells, meant, MASKED + why)
            continue
        change = _change(edit, why.rstrip("."))
        data = unturned.edited(data, cells, meant, change, isinstance(edit, PhaseOnly))
        if isinstance(edit, ErrorFloor):
            is_whole = ~unturned.splits_tensor(curve.outputs, cells)[..., None]
            shown_floors.append(partial(change, cells=cells & is_whole))
    for floor in shown_floors:  # that of a whole tensor also holds in the axes that are exported
        data = unturned.edited_as_shown(data, floor)
    return replace(curve, data=data, notes=(*curve.notes, *notes))


def _change(edit: ValueEdit, why: str) -> Callable[..., xr.Dataset]:
    if isinstance(edit, ErrorFloor):
        return partial(by_hand.floored, why=why, percent=edit.percent)
    return partial(by_hand.phase_only if isinstance(edit, PhaseOnly) else by_hand.accepted, why=why)


def _elements(outputs: Sequence[str], edit: ValueEdit) -> Mask:
    """(output, input), in the edit's own axes."""
    if edit.elements is None and not isinstance(edit, PhaseOnly):
        return np.ones((len(outputs), 2), bool)  # the inter-station function too
    return element_cells(outputs, edit.named_elements)


def element_cells(outputs: Sequence[str], elements: Sequence[Element]) -> Mask:
    """(output, input)."""
    cells = {(_ROWS[name[0]], name[1]) for name in elements}
    return np.array([[(output, column) in cells for column in "xy"] for output in outputs])
