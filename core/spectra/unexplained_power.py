"""The measure by which one cleaning is better than another."""

from collections.abc import Sequence

import numpy as np

from ..sampling.grid import Extent
from ..sampling.series import Series
from ..support.arrays import Floats
from .bands import Level
from .windows import fourier_coefficients


def unexplained_power(stretches: Sequence[Series], names: list[str]) -> Floats:
    """For each level, the mean logarithm of what H leaves of the outputs, window by window."""
    inputs = [names.index("hx"), names.index("hy")]
    outputs = [names.index(name) for name in ("ex", "ey") if name in names] or [names.index("hz")]
    level = Level(1.0, 0, 128, 128, range(16, 32))
    means = []
    for _ in range(8):
        found = []
        for series in stretches:
            windows = level.windows(series.extent)
            windows = Extent(windows.first, min(windows.stop, windows.first + 32))
            if len(windows):
                found.append(fourier_coefficients(series, level, windows, "hann"))
        if not found:
            break
        # Half an octave at a time, so that the change of Z with period is not taken for noise.
        raw = np.concatenate(found, axis=1).reshape(len(names), -1, 8).transpose(1, 2, 0)
        basis = np.linalg.qr(np.nan_to_num(raw[..., inputs]))[0]
        left = raw[..., outputs] - basis @ (basis.conj().transpose(0, 2, 1) @ raw[..., outputs])
        power = np.sum(abs(left).astype(float) ** 2, axis=1)
        means.append(np.log(power[power > 0]).mean() if (power > 0).any() else np.nan)
        stretches = [series.halved() for series in stretches if len(series.extent) > 256]
    return np.array(means)
