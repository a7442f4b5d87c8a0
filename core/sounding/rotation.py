"""Turning a transfer function's axes, with its errors and verdicts.

A turned element is a sum of the old ones, Z' = R Z R^T, and each of them counts by its weight w.
One that is masked, missing or has no usable signal may be off by some bound b, which its error bar
does not show. One cause may put them all off together, so the new variance is

    the variance, turned + sum(|w| b)^2

and the new verdict follows from it. A turn by one degree gives Zxy the weight 0.0003 in Zyx.

What a person has decided goes along. No verdict follows from an error floor, nor from the error of
an accepted value. A phase without its resistivity is kept where it hardly depends on that.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
import xarray as xr

from ..events.elements import element_name, main_input
from ..support.arrays import Complexes, Floats, Mask
from ..support.errors import InputError
from . import by_hand
from .finding import DOUBTFUL, GOOD, NO_SIGNAL, WORST_LAST
from .precision import (
    DOUBTFUL_ERROR,
    DOUBTFUL_MISS,
    TIPPER_SCALE,
    by_error,
    element_sizes,
    with_row_verdicts,
)

TWIN = {"ex": "ey", "ey": "ex", "hx": "hy", "hy": "hx"}
# The size that an unknown element may have, over that of a known main element or of a large tipper.
# Three is a decade between the two resistivities.
MAIN_BOUND, DIAGONAL_BOUND, TIPPER_BOUND = 3.0, 1.5, 2.0
NEIGHBOUR_BOUND = 2.0  # over the size that it has at the nearest periods, if that is more
# Of a new element's size: so much from doubtful elements may move it by half of what good allows.
DOUBTFUL_SHARE = DOUBTFUL_ERROR / 2 / DOUBTFUL_MISS
MOST_UNKNOWN = 1 / 3  # of a new element's size; with more, it would be a guess and no measurement
MIN_FLOOR_GAIN = 1.02  # of a new element's variance; less is no floor worth a mention


def rotate(data: xr.Dataset, degrees: Floats) -> xr.Dataset:
    """Each (period, output) row this much further east; `rotation` is left to the caller.

    The errors of different outputs count as independent; those within a row do not.
    """
    if not degrees.any():
        return data
    new = _rotated(data, degrees)
    if by_hand.is_phase_only(data).any():
        new = _with_kept_phases(new, data, degrees)
    return rows_from(new, data, degrees % 360 == 0)


def _rotated(data: xr.Dataset, degrees: Floats) -> xr.Dataset:
    outputs = list(map(str, data["output"].values))
    mix, turn = _turns(outputs, degrees)
    weights = _weights(mix, turn)
    value, variance = data["value"].values, data["variance"].values
    missing = ~np.isfinite(value)
    bad = missing | (data["element_verdict"].values == NO_SIGNAL)
    known, sound = np.where(missing, 0, value), np.where(bad, 0, value)

    bounds = _size_bounds(outputs, data["period"].values, np.where(bad, np.nan, abs(value)))
    spoiling = _terms(weights, np.where(bad, abs(known) + bounds, 0))
    unknown = spoiling.sum(axis=(3, 4))
    sizes = _sizes(outputs, _sums(weights, sound), unknown)
    lost = unknown > MOST_UNKNOWN * sizes

    old_sizes = element_sizes(outputs, sound)
    no_bar = ~missing & np.isnan(variance)  # as other programs' files have them
    variance = np.where(missing, 0, np.where(no_bar, old_sizes**2, variance))
    cross = np.where((missing | no_bar).any(axis=2), 0, np.nan_to_num(data["covariance"].values))
    by_floors = np.where(missing, 0, np.nan_to_num(variance - by_hand.of(data, by_hand.UNFLOORED)))
    variance, cross = _covariance(mix, turn, variance, cross)
    variance = variance + np.where(lost, 0, unknown) ** 2
    variance[_sums(abs(weights), no_bar) > MOST_UNKNOWN] = np.nan
    unfloored = (variance - _sums(weights**2, by_floors)).clip(min=0)
    gone = lost & (_sums(abs(weights), missing) > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.sqrt(unfloored) / sizes
        doubting = _terms(weights, old_sizes * (data["element_verdict"].values == DOUBTFUL))
        accepting = _terms(weights, np.where(by_hand.is_accepted(data), abs(known), 0))
        shares = [terms / sizes[..., None, None] for terms in (spoiling, doubting, accepting)]
    verdicts, reasons, accepted = _verdicts(data, weights, errors, lost, *shares)

    heaviest_row = abs(mix).argmax(axis=2)
    turned = {
        "value": np.where(gone, complex(np.nan, np.nan), _sums(weights, known)),
        "variance": np.where(gone, np.nan, variance),
        "covariance": np.where(gone.any(axis=2), 0, cross),
        **with_row_verdicts(outputs, verdicts, reasons),
        **{
            name: np.take_along_axis(data[name].values, heaviest_row, 1)
            for name in ("coherence", "events", "kept")
        },
    }
    if by_hand.ACCEPTED in data:
        data = by_hand.forgotten(data, np.ones(value.shape, bool))
        turned[by_hand.ACCEPTED] = accepted
        is_floored = variance > MIN_FLOOR_GAIN * unfloored
        turned[by_hand.UNFLOORED] = np.where(is_floored, unfloored, np.nan)
    return data.assign({name: (data[name].dims, values) for name, values in turned.items()})


def _with_kept_phases(new: xr.Dataset, old: xr.Dataset, degrees: Floats) -> xr.Dataset:
    """An element that is lost for want of a rejected resistivity may still have a phase.

    Each rejected |Z| may be off by MAIN_BOUND either way. How far that moves the new phase is added
    to its error, and counts for its verdict.
    """
    outputs = list(map(str, old["output"].values))
    weights = _weights(*_turns(outputs, degrees))
    restored = by_hand.with_rejected_sizes(old)
    whole, values = _rotated(restored, degrees), np.nan_to_num(restored["value"].values)
    lone, nominal = by_hand.is_phase_only(old), _sums(weights, values)
    varied, sway = lone.any(axis=0), np.zeros(values.shape)
    for corner in product((1 / MAIN_BOUND, MAIN_BOUND), repeat=int(varied.sum())):
        factors = np.ones(varied.shape)
        factors[varied] = corner
        moved = _sums(weights, np.where(lone, factors, 1) * values)
        sway = np.maximum(sway, abs(np.angle(moved * nominal.conj())))
    verdicts, dims = whole["element_verdict"].values, whole["value"].dims
    has_phase = np.isfinite(whole["value"].values) & (verdicts != NO_SIGNAL) & (sway < MOST_UNKNOWN)
    is_firm = sway <= DOUBTFUL_ERROR
    whole = whole.assign(
        accepted=whole[by_hand.ACCEPTED] & is_firm,
        variance=whole["variance"] + abs(sway * nominal) ** 2,
        element_verdict=(dims, np.where(is_firm, verdicts, DOUBTFUL)),
    )
    return by_hand.with_phases_of(new, whole, has_phase & np.isnan(new["value"].values))


def rows_from(data: xr.Dataset, other: xr.Dataset, where: Mask) -> xr.Dataset:
    """`data`, but with the other's (period, output) rows where it is true."""
    taken = {
        name: (own.dims, np.where(where.T, other.variables[name].values.T, own.values.T).T)
        for name, own in of_rows(data).items()
    }
    return data.assign(taken) if where.any() else data


def of_rows(data: xr.Dataset) -> dict[str, xr.Variable]:
    """The variables over period and output."""
    return {str(n): v for n, v in data.variables.items() if v.dims[:2] == ("period", "output")}


def _turns(outputs: Sequence[str], degrees: Floats) -> tuple[Floats, Floats]:
    """(period, new output, output) and (period, new output, new input, input)."""
    angle = np.radians(degrees)
    cos, sin = np.cos(angle).round(15), np.sin(angle).round(15)
    mix = np.tile(np.eye(len(outputs)), (len(degrees), 1, 1))
    for at, output in enumerate(outputs):
        if (twin := TWIN.get(output)) is None:
            continue
        mix[:, at, at] = cos[:, at]
        if twin in outputs:
            mix[:, at, outputs.index(twin)] = sin[:, at] * (1 if output[1] == "x" else -1)
        elif sin[:, at].any():
            raise InputError(f"Turning the axes needs both {' and '.join(sorted([output, twin]))}.")
    return mix, np.moveaxis(np.array([[cos, sin], [-sin, cos]]), (0, 1), (2, 3))


def _weights(mix: Floats, turn: Floats) -> Floats:
    """(period, new output, new input, output, input)."""
    return np.asarray(np.einsum("poq,poij->poiqj", mix, turn))


def _terms(weights: Floats, sizes: Floats) -> Floats:
    """|w| times each old element's size; a weight of zero takes nothing, even of infinity."""
    return abs(weights) * np.where(weights != 0, sizes[:, None, None], 0)


def _sums(weights: Floats, values: np.ndarray) -> np.ndarray:
    # The order of the sum, and so its last bit, would depend on the layout in memory.
    return np.asarray(np.einsum("poiqj,pqj->poi", weights, np.ascontiguousarray(values)))


def _covariance(
    mix: Floats, turn: Floats, variance: Floats, cross: Complexes
) -> tuple[Floats, Complexes]:
    variance = variance.clip(max=1e300)  # so that a weight of zero takes nothing
    rows = np.array([[variance[..., 0], cross], [cross.conj(), variance[..., 1]]], order="C")
    turned = np.einsum("poq,poia,pojb,abpq->poij", mix**2, turn, turn, rows)
    return turned.diagonal(axis1=2, axis2=3).real.clip(min=0), turned[..., 0, 1]


def _size_bounds(outputs: Sequence[str], periods: Floats, sizes: Floats) -> Floats:
    """How large each true element may be, from the `sizes` of the usable ones; NaN for others."""
    mains = {name: sizes[:, at, main_input(name)] for at, name in enumerate(outputs)}
    bounds = np.empty(sizes.shape)
    for at, column in np.ndindex(sizes.shape[1:]):
        name = outputs[at]
        own, twin = mains[name], mains.get(TWIN.get(name, ""), np.full(len(periods), np.nan))
        if name == "hz":
            measure, usual = np.full(len(periods), TIPPER_SCALE), TIPPER_BOUND
        elif column == main_input(name):
            measure, usual = twin, MAIN_BOUND
        else:
            measure, usual = np.where(np.isnan(own), twin, own), DIAGONAL_BOUND
        seen = np.isfinite(sizes[:, at, column]) & (measure > 0)
        ratios = sizes[seen, at, column] / measure[seen]
        nearby = np.interp(np.log(periods), np.log(periods[seen]), ratios) if seen.any() else 0
        bounds[:, at, column] = measure * np.maximum(usual, NEIGHBOUR_BOUND * nearby)
    return np.where(bounds > 0, bounds, np.inf)


def _sizes(outputs: Sequence[str], sound: Complexes, unknown: Floats) -> Floats:
    """Of the new elements, from the usable old ones alone, since a wild value would pass for a
    sharp one. A diagonal element whose neighbour is lost is measured by the other row's."""
    sizes = element_sizes(outputs, sound)
    for at, name in enumerate(outputs):
        if (twin := TWIN.get(name, "")) in outputs:
            main, other = main_input(name), sizes[:, outputs.index(twin), main_input(twin)]
            lost = unknown[:, at, main] > MOST_UNKNOWN * sizes[:, at, main]
            sizes[lost, at, 1 - main] = np.maximum(sizes[lost, at, 1 - main], other[lost])
    return sizes


def _verdicts(
    data: xr.Dataset, weights: Floats, errors: Floats, lost: Mask, spoiling: Floats,
    doubting: Floats, accepting: Floats,
) -> tuple[np.ndarray, np.ndarray, Mask]:  # fmt: skip
    """With their reasons, and which elements are accepted ones.

    The last three are the shares of each new element that bad, doubtful and accepted old ones
    have. Another program's result, which has no verdicts, gets none.
    """
    outputs, shape = data["output"].values, errors.shape
    old, why = data["element_verdict"].values, data["element_reason"].values
    own, spoiler, doubter, accepter = (
        np.stack(np.divmod(np.nan_to_num(terms).reshape(*shape, -1).argmax(axis=3), 2), -1)
        for terms in (abs(weights), np.minimum(spoiling, 1e300 * abs(weights)), doubting, accepting)
    )
    spoilt, doubted, vouched = (terms.sum(axis=(3, 4)) for terms in (spoiling, doubting, accepting))
    was_accepted, accepted = by_hand.is_accepted(data), np.zeros(shape, bool)
    verdicts, reasons = np.full((2, *shape), "", object)

    def reason_from(at: tuple[int, ...], source: np.ndarray) -> str:
        reason = str(why[at[0], *source]) or "it is missing"
        name = element_name(outputs[source[0]], source[1])
        return reason if (source == own[at]).all() else f"the turn mixes in {name}: {reason}"

    for at in np.ndindex(shape):
        verdict, reason = old[at[0], *own[at]], why[at[0], *own[at]]
        if lost[at] and (verdict or old[at[0], *spoiler[at]]):
            verdict, reason = NO_SIGNAL, reason_from(at, spoiler[at])
        elif verdict:
            found = [(GOOD, reason if verdict == GOOD else "")]
            is_accepted = was_accepted[at[0], *own[at]]
            if vouched[at] > DOUBTFUL_SHARE and not is_accepted:
                found = [(GOOD, reason_from(at, accepter[at]))]
            if doubted[at] > DOUBTFUL_SHARE:
                found.append((DOUBTFUL, reason_from(at, doubter[at])))
            error = float(spoilt[at] if is_accepted else errors[at])
            rating, words = by_error(error)
            by_bad = spoilt[at] ** 2 > error**2 / 2
            found += [(rating, reason_from(at, spoiler[at]) if by_bad else words)]
            verdict, reason = max(found, key=lambda pair: WORST_LAST.index(pair[0]))
            accepted[at] = is_accepted and verdict == GOOD
        verdicts[at], reasons[at] = verdict, reason
    return verdicts, reasons, accepted
