"""The numbers from before a turn, which a turned result keeps so that no loss is for good.

Each variable over the outputs has a twin, `unturned_value` and so on, in the axes that
`unturned_rotation` (period, output) gives. Being variables, they follow every selection of periods,
and netCDF and so an approval store them. `turned_checksum` tells whether the turned numbers are
still those that came from them: where a program has changed these, its own are the ones to turn.
"""

import zlib
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from ..support.arrays import Floats, Mask
from . import by_hand
from .finding import DOUBTFUL, NO_SIGNAL
from .precision import with_row_verdicts
from .rotation import TWIN, of_rows, rotate, rows_from

PREFIX, AXES, CHECKSUM = "unturned_", "unturned_rotation", "turned_checksum"
ROWS = ("period", "output")


def turned_to(data: xr.Dataset, azimuth: float) -> xr.Dataset:
    if (data["rotation"].values == azimuth).all():
        return data
    return _shown(*_before_turn(data), np.full(data.sizes["period"], float(azimuth)))


def masked(data: xr.Dataset, cells: Mask, azimuth: float, reason: str) -> xr.Dataset:
    """Without these (period, output, input) cells of the axes at `azimuth`.

    No masked number may be kept. Where a mask takes part of a tensor, its axes therefore become
    the ones that this tensor is kept in.
    """
    source, axes = _before_turn(data)
    outputs = list(map(str, data["output"].values))
    lone = np.array([o in TWIN and TWIN[o] not in outputs for o in outputs]) & (axes != azimuth)
    cells = cells | (lone & cells.any(axis=2))[..., None]  # one dipole cannot be turned
    new_axes = np.where(splits_tensor(outputs, cells), azimuth, axes)
    source = by_hand.forgotten(rotate(source, new_axes - axes), cells)
    changed = with_row_verdicts(
        outputs,
        np.where(cells, NO_SIGNAL, source["element_verdict"].values),
        np.where(cells, reason, source["element_reason"].values),
    )
    changed["covariance"] = np.where(cells.any(axis=2), 0, source["covariance"].values)
    source = source.assign({name: (source[name].dims, new) for name, new in changed.items()})
    return _shown(_blanked(source, cells), new_axes, data["rotation"].values)


def edited(
    data: xr.Dataset, cells: Mask, azimuth: float, edit: Callable[[xr.Dataset, Mask], xr.Dataset],
    needs_axes: bool,
) -> xr.Dataset:  # fmt: skip
    """With `edit` done to these cells of the axes at `azimuth`.

    As with a mask, a tensor is then kept in those axes if the cells are only a part of it; and also
    if the edit `needs_axes`, as it means something else in others.
    """
    source, axes = _before_turn(data)
    moves = splits_tensor(list(map(str, data["output"].values)), cells)
    new_axes = np.where(moves | (needs_axes & cells.any(axis=2)), azimuth, axes)
    return _shown(edit(rotate(source, new_axes - axes), cells), new_axes, data["rotation"].values)


def edited_as_shown(data: xr.Dataset, edit: Callable[[xr.Dataset], xr.Dataset]) -> xr.Dataset:
    """Another turn still starts from the unturned numbers, which `edit` leaves alone."""
    return _keeping(edit(data), *_before_turn(data)) if AXES in data else edit(data)


def splits_tensor(outputs: Sequence[str], cells: Mask) -> Mask:
    """(period, output): whether the cells are part of this row's tensor, and not all of it."""
    twins = [outputs.index(TWIN[o] if TWIN.get(o) in outputs else o) for o in outputs]
    tensor = np.concatenate([cells, cells[:, twins]], axis=2)
    return np.asarray(tensor.any(axis=2) & ~tensor.all(axis=2))


def without_unusable(data: xr.Dataset) -> xr.Dataset:
    for prefix in ("", PREFIX) if AXES in data else ("",):
        data = _blanked(data, data[f"{prefix}element_verdict"].values == NO_SIGNAL, prefix)
    return data


def joined(parts: Sequence[xr.Dataset]) -> xr.Dataset:
    """The periods of them all, in order."""
    if any(by_hand.ACCEPTED in part for part in parts):
        parts = list(map(by_hand.with_variables, parts))
    if any(AXES in part for part in parts):
        parts = [_keeping(part, *_before_turn(part)) for part in parts]
    return xr.concat(parts, "period", data_vars="all").sortby("period")


def cost(data: xr.Dataset) -> str:
    """What the turn has taken, in words; empty if nothing."""
    if AXES not in data:
        return ""
    (usable, good), (still_usable, still_good) = _counts(data, PREFIX), _counts(data, "")
    losses = [
        f"{now} {what} values of {before}"
        for what, before, now in (("usable", usable, still_usable), ("good", good, still_good))
        if now < before
    ]
    if PREFIX + by_hand.PHASE in data:
        before, now = (int(data[prefix + by_hand.PHASE].count()) for prefix in (PREFIX, ""))
        if now < before:
            losses.append(f"{now} of {before} phases that are kept without their resistivity")
    if not losses:
        return ""
    return (
        f"Turning x to {data['rotation'].values[0]:g}° leaves {' and '.join(losses)}, since it "
        "mixes worse elements into better ones."
    )


def _counts(data: xr.Dataset, prefix: str) -> tuple[int, int]:
    verdicts = data[f"{prefix}element_verdict"].values
    usable = np.isfinite(data[f"{prefix}value"].values) & (verdicts != NO_SIGNAL)
    return int(usable.sum()), int((usable & (verdicts != DOUBTFUL)).sum())


def _before_turn(data: xr.Dataset) -> tuple[xr.Dataset, Floats]:
    """The numbers to turn, and the azimuth of each (period, output) row's x."""
    own = data.drop_vars([name for name in data if str(name).startswith((PREFIX, CHECKSUM))])
    axes = np.repeat(data["rotation"].values[:, None], data.sizes["output"], axis=1)
    if AXES not in data:
        return own, axes
    kept = own.assign({n: data.variables.get(PREFIX + n, v) for n, v in of_rows(own).items()})
    edited = (_checksums(data) != data[CHECKSUM].values).any(axis=1, keepdims=True)
    return rows_from(kept, own, edited), np.where(edited, axes, data[AXES].values)


def _shown(source: xr.Dataset, axes: Floats, azimuths: Floats) -> xr.Dataset:
    degrees = azimuths[:, None] - axes
    data = rotate(source, degrees).assign(rotation=("period", azimuths))
    return _keeping(data, source, axes) if degrees.any() else data


def _keeping(data: xr.Dataset, source: xr.Dataset, axes: Floats) -> xr.Dataset:
    kept = {PREFIX + name: variable for name, variable in of_rows(source).items()}
    return data.assign(kept).assign({AXES: (ROWS, axes), CHECKSUM: (ROWS, _checksums(data))})


def _blanked(data: xr.Dataset, cells: Mask, prefix: str = "") -> xr.Dataset:
    blanks = {f"{prefix}value": complex(np.nan, np.nan), f"{prefix}variance": np.nan}
    return data.assign(
        {n: (data[n].dims, np.where(cells, nan, data[n].values)) for n, nan in blanks.items()}
    )


def _checksums(data: xr.Dataset) -> np.ndarray:
    """(period, output): of the usable numbers, their axes, and which of them are doubtful."""
    value, verdicts = data["value"].values, data["element_verdict"].values
    axes = np.broadcast_to(data["rotation"].values[:, None, None], value.shape)
    numbers = np.stack([value.real, value.imag, data["variance"], verdicts == DOUBTFUL, axes], -1)
    usable = np.isfinite(value) & (verdicts != NO_SIGNAL)
    # Adding zero makes -0 into 0, as storing it may.
    numbers = (np.where(usable[..., None], np.nan_to_num(numbers, nan=-1), -1) + 0.0).astype("<f8")
    sums = [zlib.crc32(row.tobytes()) for rows in numbers for row in rows]
    return np.array(sums, np.int64).reshape(value.shape[:2])
