"""A selection that a user made with xarray, as a criterion."""

import hashlib
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import xarray as xr
from pydantic import PrivateAttr

from ..events.band_events import Events
from ..selection.criteria.base import Criterion
from ..spectra.bands import Band, Level
from ..spectra.plan import CubePlan
from ..support.arrays import Mask, nearest_period
from ..support.errors import InputError
from ..support.settings import PERIOD_SLACK, unknown
from .cube_trees import time_coordinate
from .event_tables import DIMS

NOT_REPEATED = (
    "Events were selected by a mask given in Python, so the recipe alone does not repeat this "
    "result."
)


class GivenSelection(Criterion):
    """It acts first, and holds however few events it leaves. `digest` tells two apart."""

    title = "Mask"
    excludes_time = True
    digest: str
    note: str
    _masks: dict[tuple[Level, float, str], Mask] = PrivateAttr()

    @classmethod
    def of(cls, tree: xr.DataTree, plan: CubePlan, outputs: Sequence[str]) -> Self:
        """What the tree has no level, period or output for is all kept."""
        if not isinstance(tree, xr.DataTree):
            raise InputError(
                "keep must be a DataTree by level, as the cube's are, and not a "
                f"{type(tree).__name__}. Use xarray.DataTree.from_dict."
            )
        nodes = {n.path.strip("/"): n.dataset["keep"] for n in tree.subtree if "keep" in n}
        levels = {level.path: level for level in plan.window_numbers}
        if not nodes:
            raise InputError("keep has no variable named 'keep' at any level. Give it that name.")
        within = {path: (path, path.partition("/")[0], "") for path in levels}  # its rate, the root
        if strange := nodes.keys() - {node for own in within.values() for node in own}:
            raise InputError(f"keep: {unknown('level', min(strange), levels)}")
        masks, digest, passed_over = {}, hashlib.sha256(), set()
        for path, level in levels.items():
            bands = [band for band in plan.bands if band.level == level]
            node = next((node for node in within[path] if node in nodes), None)
            mask = None if node is None else _checked(nodes[node], plan, bands, outputs)
            for band, output in ((band, output) for band in bands for output in outputs):
                if mask is None or (own := _of_cell(mask, band, output)) is None:
                    passed_over.add((band, output))
                    continue
                masks[level, band.period, output] = own
                digest.update(repr((path, band.period, output)).encode() + own.tobytes())
        note = NOT_REPEATED
        if passed_over:
            cells = len(plan.bands) * len(outputs)
            note += f" It covers {cells - len(passed_over)} of {cells} periods and outputs."
        made = cls(digest=digest.hexdigest(), note=note)
        made._masks = masks
        return made

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GivenSelection) and other.digest == self.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def keep(self, events: Events, kept: Mask) -> Mask:
        own = self._masks.get((events.shared.band.level, events.period, events.output))
        return kept if own is None else kept & own


def _checked(
    mask: xr.DataArray, plan: CubePlan, bands: Sequence[Band], outputs: Sequence[str]
) -> xr.DataArray:
    where, time = f"keep, at {bands[0].level.path},", time_coordinate(plan, bands[0].level)
    if mask.dtype != bool:
        raise InputError(f"{where} holds {mask.dtype}, and must hold True or False.")
    if others := [str(dim) for dim in mask.dims if dim not in DIMS]:
        raise InputError(
            f"{where} may have the axes event, period and output, but has {others[0]} too. "
            f"Select one, or use .all({others[0]!r})."
        )
    if "event" in mask.dims:
        has_other_times = "time" in mask.coords and not np.array_equal(mask["time"], time)
        if mask.sizes["event"] != len(time) or has_other_times:
            raise InputError(
                f"{where} has other events than the cube's {len(time)}. Make it from this cube, "
                "and drop or sort none."
            )
    known: dict[str, list[Any]] = {
        "period": [band.period for band in bands],
        "output": list(outputs),
    }
    for dim in (dim for dim in known if dim in mask.dims):
        if dim not in mask.coords and mask.sizes[dim] == len(known[dim]):
            mask = mask.assign_coords({dim: known[dim]})
        for label in mask[dim].values.tolist():
            is_known = (
                label in outputs if dim == "output" else _place(known[dim], label) is not None
            )
            if not is_known:
                raise InputError(f"{where} has the {dim} {label}, which that level does not have.")
    return mask.compute()


def _of_cell(mask: xr.DataArray, band: Band, output: str) -> Mask | None:
    if "period" in mask.dims:
        if (at := _place(mask["period"].values, band.period)) is None:
            return None
        mask = mask.isel(period=at)
    if "output" in mask.dims:
        if output not in mask["output"].values:
            return None
        mask = mask.sel(output=output)
    return np.array(np.broadcast_to(mask.values, band.events))


def _place(periods: Any, period: float) -> int | None:
    at = nearest_period(periods, period) if period > 0 and len(periods) else None
    return at if at is not None and abs(periods[at] / period - 1) < PERIOD_SLACK - 1 else None
