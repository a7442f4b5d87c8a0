"""The geoelectric strike, from the phase tensor's axes."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats
from .phase_tensor import phase_tensor
from .transfer_function import TransferFunction

# A split of the principal phases has a direction if it is above this, and above twice its error.
LEAST_SPLIT = 3.0  # degrees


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
