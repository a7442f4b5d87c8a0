"""The phase tensor (Caldwell, Bibby and Brown 2004) and induction arrows."""

import numpy as np
import xarray as xr

from .transfer_function import TransferFunction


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
