"""Tapered windows, their Fourier coefficients, and the power in them that H does not explain."""

from collections.abc import Sequence

import numpy as np

from ..cleaning.gaps import bridged_windows
from ..sampling.grid import Extent
from ..sampling.series import Series, taper
from ..support.arrays import Complexes, Floats
from ..support.kernel import summing_kernel
from .bands import Level

BATCH_SAMPLES = 2**17  # transformed at a time, so that they stay in the processor's cache


def fourier_coefficients(
    series: Series, level: Level, windows: Extent, taper_name: str
) -> Complexes:
    """(channel, window, harmonic), uncalibrated; NaN for a window that touches a gap."""
    shape = taper(taper_name, level.window)
    values = np.ascontiguousarray(series.values)
    batch = max(1, BATCH_SAMPLES // level.window // len(values))
    result = np.empty((len(values), len(windows), len(level.harmonics)), np.complex64)
    offset = windows.first * level.hop - series.extent.first
    for first in range(0, len(windows), batch):
        tapered = np.empty(
            (len(values), min(batch, len(windows) - first), level.window), np.float32
        )
        _detrend_and_taper(values, offset + first * level.hop, level.hop, shape, tapered)
        spectra = np.fft.rfft(tapered, norm="forward")
        result[:, first : first + batch] = spectra[
            ..., level.harmonics.start : level.harmonics.stop
        ]
    if series.bridged is not None:
        starts = np.arange(windows.first, windows.stop) * level.hop
        result[bridged_windows(series.bridged, series.extent, starts, level.window)] = np.nan
    return result


def density_scale(level: Level, taper_name: str) -> float:
    """Makes a coefficient's square a one-sided power density."""
    shape = taper(taper_name, level.window)
    return float(level.window * np.sqrt(2 / (level.sample_rate * np.sum(shape**2))))


def correlation(level: Level, taper_name: str, harmonics: int, windows_apart: int) -> Floats:
    """The squared correlation of white noise between harmonics, within or between windows."""
    shape = taper(taper_name, level.window)
    shift = min(level.window, windows_apart * level.hop)
    shared = np.fft.fft(shape[shift:] * shape[: level.window - shift], level.window)
    return np.asarray(abs(shared[:harmonics] / np.sum(shape**2)) ** 2)


@summing_kernel
def _detrend_and_taper(channels: Floats, first: int, hop: int, shape: Floats, out: Floats) -> None:
    length = len(shape)
    ramp = np.empty(length)
    for i in range(length):
        ramp[i] = i - (length - 1) / 2
    spread = length * (length**2 - 1) / 12
    for channel in range(len(channels)):
        for w in range(out.shape[1]):
            window, row = channels[channel, first + w * hop :], out[channel, w]
            total = moment = 0.0
            for i in range(length):
                total += window[i]
                moment += window[i] * ramp[i]
            mean, slope = total / length, moment / spread
            for i in range(length):
                row[i] = (window[i] - mean - slope * ramp[i]) * shape[i]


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
