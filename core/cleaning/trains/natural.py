"""Whether pulses belong to the natural field: their E then follows their H by the background's Z.

Let u and v be their H and E, each in units of the background's spectra, and along the axes on which
those cohere, by c. Noise on H makes the background's Z too small, and noise on E its admittance.
So whatever obeys the earth has v = g u, with a real g between c and 1 / c.

Where c is low, almost anything passes. That is enough to spare irregular pulses, such as lightning.
A periodic train is spared only on the stricter test of `follows_impedance`, as pulsations are.
"""

from collections.abc import Sequence

import numpy as np

from ...support.arrays import Complexes, Floats
from .background import Background
from .clusters import is_crowded
from .fit import Fit
from .waveform import Pulses, Waveform

# Fractions of the energy. An error of 30 % in Z gives 0.02, and one of 15 % gives 0.005.
MAX_NON_MT_FRACTION, MAX_STACKED_NON_MT_FRACTION = 0.05, 0.005
MIN_ASSUMED_COHERENCE = 0.7  # for a stack: a poorer background allows no more than this one would
FREQUENCIES = np.linspace(0.02, 0.36, 18)  # cycles a sample, below a logger's filter
STACK_LAGS = np.arange(-64, 65)
STACK_FREQUENCIES = np.arange(2, 47) / 128  # close enough that no narrow packet falls between them
LOWEST_RESOLVED_FREQUENCY = 0.05  # below it, the taper and the autoregression blur Z
JUDGED_STRETCHES = 3


def contradicts_impedance(
    waveform: Waveform, fits: Sequence[Fit], trains: Sequence[Pulses], names: Sequence[str]
) -> bool:
    """Whether no Z that the backgrounds allow explains the waveform. Each fit has its train."""
    fractions = [
        _non_mt_fractions(waveform.table[:, 0], fit.background, names, FREQUENCIES, 0.0).sum()
        for fit in _busiest(fits, trains)
    ]
    return bool(np.median(np.nan_to_num(fractions)) > MAX_NON_MT_FRACTION)


def follows_impedance(fits: Sequence[Fit], trains: Sequence[Pulses], names: Sequence[str]) -> bool:
    """Whether the backgrounds' Z closely explains the stack of what the fits leave at the trains.

    Stacking is the same linear filter on every channel, so it keeps Z whatever the pulses' shapes.
    A fitted waveform does not, where it cuts a long wave packet short.
    """
    busiest = _busiest(fits, trains)
    if is_crowded(busiest):  # loud pulses would be the background, and so agree with it
        return False
    stack = np.zeros((len(names), len(STACK_LAGS)))
    for fit, pulses in zip(fits, trains, strict=True):
        at = np.round(pulses.times).astype(int)[:, None] + STACK_LAGS
        inside = (at[:, 0] >= 0) & (at[:, -1] < len(fit.level))
        stack += np.sign(pulses.sizes[inside]) @ fit.left[:, at[inside]]
    stack *= np.hanning(len(STACK_LAGS))
    weights = np.minimum(1, STACK_FREQUENCIES / LOWEST_RESOLVED_FREQUENCY) ** 2
    fractions = [
        weights
        @ _non_mt_fractions(stack, fit.background, names, STACK_FREQUENCIES, MIN_ASSUMED_COHERENCE)
        for fit in busiest
    ]
    return bool(np.median(fractions) < MAX_STACKED_NON_MT_FRACTION)


def _busiest(fits: Sequence[Fit], trains: Sequence[Pulses]) -> list[Fit]:
    order = np.argsort([-len(pulses) for pulses in trains])
    return [fits[at] for at in order[:JUDGED_STRETCHES] if len(trains[at])]


def _non_mt_fractions(
    differences: Floats, background: Background, names: Sequence[str], frequencies: Floats,
    least_coherence: float,
) -> Floats:  # fmt: skip
    """By frequency, what no such earth explains of (channel, sample), over its whole energy.

    NaN where the channels do not tell.
    """
    delays = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(differences.shape[1])))
    shape, spectra = delays @ differences.T, background.spectra(frequencies)
    live = np.array(names)[background.live]
    inputs, outputs, vertical = (
        [names.index(name) for name in group if name in live]
        for group in (("hx", "hy"), ("ex", "ey"), ("hz",))
    )
    outputs, vertical = (outputs, vertical) if outputs else (vertical, [])
    if not inputs or not outputs:
        return np.full(len(frequencies), np.nan)

    def to_unit(rows: list[int]) -> Complexes:
        power, axes = np.linalg.eigh(spectra[:, rows][:, :, rows])
        return np.asarray(_adjoint(axes) / np.sqrt(power.clip(1e-12 * power[:, -1:]))[..., None])

    h, e = to_unit(inputs), to_unit(outputs)
    e_axes, c, h_axes = np.linalg.svd(e @ spectra[:, outputs][:, :, inputs] @ _adjoint(h))
    u = (h_axes @ h @ shape[:, inputs, None])[..., 0]
    v = (_adjoint(e_axes) @ e @ shape[:, outputs, None])[..., 0]
    whole = np.sum(abs(u) ** 2, axis=1) + np.sum(abs(v) ** 2, axis=1)
    u, v = u[:, : c.shape[1]], v[:, : c.shape[1]]
    least = np.arctan(c.clip(least_coherence, 1))
    angles = np.linspace(least, np.pi / 2 - least, 33)  # g is their tangent
    missed = np.sum(np.min(abs(v * np.cos(angles) - u * np.sin(angles)) ** 2, axis=0), axis=1)
    total = whole.sum()
    for row in vertical:  # the tipper varies with the source, so only Hz's size is judged
        size = abs(shape[:, row]) / np.sqrt(spectra[:, row, row].real)
        missed += (size - np.sqrt(whole)).clip(0) ** 2
        total += np.sum(size**2)
    return np.asarray(missed / (total or np.nan))


def _adjoint(matrices: Complexes) -> Complexes:
    return matrices.conj().transpose(0, 2, 1)
