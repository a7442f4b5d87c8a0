"""Turning a transfer function's axes, with its errors."""

import numpy as np
import xarray as xr

from ..support.errors import InputError

PAIRS = (("ex", "ey"), ("hx", "hy"))
_WORST_LAST = ("", "good", "doubtful", "no usable signal")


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

    # An output that is mixed from two is as doubtful as the worse of them.
    rank = np.vectorize(_WORST_LAST.index)(data["verdict"].values) + 1.0
    worst = np.argmax((mix != 0) * (rank[:, None] + 0.5 * np.eye(len(outputs))), axis=2)
    details = {
        name: np.take_along_axis(data[name].values, worst, 1)
        for name in ("verdict", "reason", "coherence", "events", "kept")
    }
    turned = details | {
        "value": value,
        "variance": covariance[..., [0, 3]].real,
        "covariance": covariance[..., 1],
        "rotation": np.full(len(angle), float(azimuth)),
    }
    return data.assign({name: (data[name].dims, values) for name, values in turned.items()})


def _mixed(shares: np.ndarray, values: np.ndarray) -> np.ndarray:
    """shares @ values for each period, where a share of zero takes nothing, not even a NaN."""
    terms = shares[..., None] * values[:, None]
    return np.asarray(np.where(shares[..., None] != 0, terms, 0).sum(axis=2))
