"""Turning a transfer function's axes, with its errors."""

import numpy as np
import xarray as xr

from ..support.errors import InputError
from .finding import WORST_LAST
from .precision import by_error, leading_element, relative_errors

PAIRS = (("ex", "ey"), ("hx", "hy"))


def rotate(data: xr.Dataset, azimuth: float) -> xr.Dataset:
    """The errors of different outputs count as independent; those within a row do not."""
    angle = np.radians(azimuth - data["rotation"].values)
    cos, sin = np.cos(angle).round(15), np.sin(angle).round(15)
    turn = np.moveaxis(np.array([[cos, sin], [-sin, cos]]), -1, 0)
    outputs = list(data["output"].values)
    mix = np.tile(np.eye(len(outputs)), (len(angle), 1, 1))
    for pair in PAIRS:
        at = np.array([outputs.index(name) for name in pair if name in outputs], int)
        if len(at) == 1 and sin.any():
            raise InputError(f"Turning the axes needs both {' and '.join(pair)}.")
        mix[:, at[:, None], at] = turn[:, : len(at), : len(at)]

    variance, cross = data["variance"].values, data["covariance"].values
    covariance = np.stack(
        [np.stack([variance[..., 0], cross], -1), np.stack([cross.conj(), variance[..., 1]], -1)],
        -2,
    )
    inputs = np.einsum("pia,pjb->pijab", turn, turn).reshape(-1, 4, 4)
    covariance = _mixed(
        mix**2, _mixed(inputs, covariance.reshape(*cross.shape, 4).swapaxes(1, 2)).swapaxes(1, 2)
    )
    value = _mixed(mix, _mixed(turn, data["value"].values.swapaxes(1, 2)).swapaxes(1, 2))

    # An output that is mixed from two has the details of the more doubtful.
    worst = np.argmax(
        (mix != 0) * (_ranks(data["verdict"])[:, None] + 0.5 * np.eye(len(outputs))), 2
    )
    details = {
        name: np.take_along_axis(data[name].values, worst, 1)
        for name in ("coherence", "events", "kept")
    }
    errors = relative_errors(outputs, value, covariance[..., [0, 3]].real)
    turned = (
        details
        | _verdicts(data, np.einsum("pab,pcd->pacbd", mix, turn), errors)
        | {
            "value": value,
            "variance": covariance[..., [0, 3]].real,
            "covariance": covariance[..., 1],
            "rotation": np.full(len(angle), float(azimuth)),
        }
    )
    return data.assign({name: (data[name].dims, values) for name, values in turned.items()})


def _verdicts(data: xr.Dataset, shares: np.ndarray, errors: np.ndarray) -> dict[str, np.ndarray]:
    """An element is as doubtful as the worst that it is mixed from, or as its new error makes it.

    `shares` is (period, new output, new input, output, input).
    """
    shape = errors.shape
    ranks = _ranks(data["element_verdict"]).reshape(len(errors), 1, -1)
    shares = abs(shares.reshape(len(errors), ranks.size // len(errors), -1))
    worst = np.argmax((shares > 0) * (ranks + 0.5 * shares), axis=2)
    verdict, reason = (
        np.take_along_axis(data[name].values.reshape(worst.shape), worst, 1).astype(object)
        for name in ("element_verdict", "element_reason")
    )
    for at, error in np.ndenumerate(errors.reshape(worst.shape)):
        rating, why = by_error(error)
        if verdict[at] and WORST_LAST.index(rating) > WORST_LAST.index(verdict[at]):
            verdict[at], reason[at] = rating, why
    verdict, reason = verdict.reshape(shape).astype(str), reason.reshape(shape).astype(str)
    leading = leading_element(list(data["output"].values), _ranks(verdict))
    return {
        "element_verdict": verdict,
        "element_reason": reason,
        "verdict": np.take_along_axis(verdict, leading, 2)[..., 0],
        "reason": np.take_along_axis(reason, leading, 2)[..., 0],
    }


def _ranks(verdicts: xr.DataArray | np.ndarray) -> np.ndarray:
    return np.asarray(np.vectorize(WORST_LAST.index)(np.asarray(verdicts)) + 1.0)


def _mixed(shares: np.ndarray, values: np.ndarray) -> np.ndarray:
    """shares @ values for each period, where a share of zero takes nothing, not even a NaN."""
    terms = shares[..., None] * values[:, None]
    return np.asarray(np.where(shares[..., None] != 0, terms, 0).sum(axis=2))
