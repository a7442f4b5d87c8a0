"""The phase tensor (Caldwell, Bibby and Brown 2004), the strike, and induction arrows."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ..support.arrays import Floats
from .transfer_function import TransferFunction

# A split of the principal phases has a direction if it is above this, and above twice its error.
LEAST_SPLIT = 3.0  # degrees


def phase_tensor(result: TransferFunction) -> xr.Dataset:
    """Its principal phases, skew, and the azimuth of its long axis, all in degrees."""
    z = result.impedance.values
    (a, b), (c, d) = np.moveaxis(z.real, 0, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        inverse = np.moveaxis(np.array([[d, -b], [-c, a]]) / (a * d - b * c), -1, 0)
    (xx, xy), (yx, yy) = np.moveaxis(inverse @ z.imag, 0, -1)
    spread, mean = np.hypot(xx - yy, xy + yx) / 2, np.hypot(xx + yy, xy - yx) / 2
    alpha, beta = np.arctan2(xy + yx, xx - yy) / 2, np.arctan2(xy - yx, xx + yy) / 2
    azimuth = np.degrees(alpha - beta) + result.data["rotation"].values
    angles = {
        "phi_max": np.degrees(np.arctan(mean + spread)),
        "phi_min": np.degrees(np.arctan(mean - spread)),
        "skew": np.degrees(beta),
        "azimuth": (azimuth + 90) % 180 - 90,
    }
    return xr.Dataset({k: ("period", v) for k, v in angles.items()}, {"period": result.period})


def induction_arrows(result: TransferFunction) -> xr.Dataset:
    """Complex `north` and `east` parts, after Wiese: real arrows point away from conductors."""
    x, y = result.tipper.values.T
    angle = np.radians(result.data["rotation"].values)
    parts = {
        "north": x * np.cos(angle) - y * np.sin(angle),
        "east": x * np.sin(angle) + y * np.cos(angle),
    }
    return xr.Dataset({k: ("period", v) for k, v in parts.items()}, {"period": result.period})


@dataclass(frozen=True, eq=False)
class Strike:
    """In degrees east of north, from -45 to 45: a strike is known only to within 90 degrees.

    `by_period` is NaN where the tensor is a circle. `spread` is the circular standard deviation.
    """

    by_period: Floats
    mean: float
    spread: float


def strike(result: TransferFunction) -> Strike:
    """The mean is that of four times the azimuth, weighted by the split of the phases."""
    usable = result.usable()
    tensor = phase_tensor(usable)
    split = (tensor["phi_max"] - tensor["phi_min"]).values
    error = np.hypot(*np.nan_to_num(usable.phase_error.values[:, [0, 1], [1, 0]]).T)
    known = split > np.maximum(LEAST_SPLIT, 2 * error)
    angles = np.where(known, (tensor["azimuth"].values + 45) % 90 - 45, np.nan)
    if not known.any():
        return Strike(angles, np.nan, np.nan)
    resultant = np.average(np.exp(4j * np.radians(angles[known])), weights=split[known])
    spread = np.sqrt(abs(2 * np.log(max(abs(resultant), 1e-9))))
    return Strike(angles, float(np.angle(resultant, deg=True) / 4), float(np.degrees(spread) / 4))
