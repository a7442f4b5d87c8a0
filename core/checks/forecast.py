"""What a longer recording, or one with a remote, would make of the error of Zxy or Zyx.

A variance is a lasting bias b, which the estimator names, and a rest that falls with the time:

    variance(k times as long) = b + (variance - b) / k.

That holds if the hours to come are like those that were recorded. The natural field waxes and
wanes, and so does cultural noise, so they may count for more or for less.
"""

import numpy as np

from ..events.elements import main_input
from ..support.arrays import Floats
from .curve.row_curve import RowCurve
from .signal_and_noise import SignalAndNoise

# An hour to come may be worth this many of those recorded, or as many times less. It is 9 dB, by
# which the natural field's power scatters over time at real sites.
ACTIVITY_FACTOR = 8.0


def error_after(curve: RowCurve, extension: float) -> Floats:
    """The relative error once `extension` times the recording's length has been added to it."""
    lasting, falling = _variances(curve)
    return np.asarray(np.sqrt(lasting + falling / (1 + extension)))


def error_range_after(curve: RowCurve, extension: float) -> tuple[Floats, Floats]:
    """After active hours, whose stronger signal lessens a bias too, and after quiet ones."""
    active = curve.main_error / np.sqrt(1 + extension * ACTIVITY_FACTOR)
    return active, error_after(curve, extension / ACTIVITY_FACTOR)


def extension_for(curve: RowCurve, error: float) -> Floats:
    """The inverse of `error_after`: 0 where the error is reached, and infinite where none does."""
    lasting, falling = _variances(curve)
    with np.errstate(all="ignore"):
        needed = np.maximum(falling / (error**2 - lasting) - 1, 0)
    return np.where(lasting < error**2, needed, np.inf)


def extension_range_for(curve: RowCurve, error: float) -> tuple[Floats, Floats]:
    """The inverse of `error_range_after`."""
    active = np.maximum((curve.main_error / error) ** 2 - 1, 0) / ACTIVITY_FACTOR
    return active, extension_for(curve, error) * ACTIVITY_FACTOR


def length_with_remote(powers: SignalAndNoise, error: float) -> Floats:
    """In lengths of this recording: what a quiet remote needs for this relative error.

    Its variance is (N_E + N_H) / (n P) for n independent values.
    """
    noise = powers.dipole_noise.estimate + powers.coil_noise.estimate
    with np.errstate(all="ignore"):
        length = noise / (powers.values * powers.signal.estimate * error**2)
    return np.where(powers.signal.is_measured, length, np.inf)


def _variances(curve: RowCurve) -> tuple[Floats, Floats]:
    """Relative ones: the part that lasts, and the part that falls."""
    main = main_input(curve.output)
    bias = np.array([solution.estimate.lasting_bias[main] for solution in curve.solutions])
    with np.errstate(all="ignore"):
        lasting = np.minimum(bias / abs(curve.main) ** 2, curve.main_error**2)
        return lasting, curve.main_error**2 - lasting
