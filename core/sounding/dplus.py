"""Whether resistivity and phase could come from one earth. It never replaces the data."""

import numpy as np
import xarray as xr

from ..events.elements import apparent_resistivity
from ..support.arrays import Complexes, Floats
from .transfer_function import TransferFunction

ERROR_FLOOR = 0.01  # of |Z|; without it, a real site's 3-D detail would count as inconsistency
POLES_A_DECADE = 12
FEWEST_PERIODS = 4
MODES = {"xy": (0, 1), "yx": (1, 0)}


def check_consistency(result: TransferFunction) -> xr.Dataset:
    """Over (period, mode): the D+ fit, its `residual` in errors, and the resistivity from phase.

    `misfit` is each mode's root mean square residual; near 1 or below, a layered earth fits.
    """
    usable, period = result.usable(), result.period
    fitted = np.full((len(period), len(MODES)), complex(np.nan, np.nan))
    residual, from_phase = np.full(fitted.shape, np.nan), np.full(fitted.shape, np.nan)
    misfit = np.full(len(MODES), np.nan)
    for mode, (row, column) in enumerate(MODES.values()):
        z = usable.impedance.values[:, row, column]
        known = np.isfinite(z) & (z != 0)
        if np.count_nonzero(known) < FEWEST_PERIODS:
            continue
        z = z[known]
        error = np.fmax(usable.impedance_error.values[known, row, column], ERROR_FLOOR * abs(z))
        sign = np.sign(np.median((z.real + z.imag) / abs(z))) or 1
        fitted[known, mode] = sign * fit_dplus(period[known], sign * z, error)
        residual[known, mode] = abs(z - fitted[known, mode]) / error
        misfit[mode] = np.sqrt(np.mean(residual[known, mode] ** 2))
        size = size_from_phase(period[known], sign * z)
        from_phase[known, mode] = apparent_resistivity(size, period[known])
    dims = ("period", "mode")
    variables = {
        "resistivity": (dims, apparent_resistivity(fitted, period[:, None])),
        "phase": (dims, np.angle(fitted, deg=True)),
        "residual": (dims, residual),
        "resistivity_from_phase": (dims, from_phase),
        "misfit": ("mode", misfit),
    }
    return xr.Dataset(variables, {"period": period, "mode": list(MODES)})


def fit_dplus(period: Floats, z: Complexes, error: Floats) -> Complexes:
    """The best fit that any layered earth gives: Z = iw (a + sum of b / (pole + iw)), a, b >= 0."""
    from scipy.optimize import lsq_linear, nnls

    s = 2j * np.pi / period
    low, high = np.log10(abs(s).min()) - 2, np.log10(abs(s).max()) + 2
    poles = np.append(0, np.logspace(low, high, int(POLES_A_DECADE * (high - low))))
    terms = np.column_stack([s, s[:, None] / (poles + s[:, None])]) / error[:, None]
    terms /= np.linalg.norm(terms, axis=0)
    wanted = z / error
    system = np.vstack([terms.real, terms.imag]), np.append(wanted.real, wanted.imag)
    try:
        shares, _ = nnls(*system, maxiter=100_000)
    except RuntimeError:  # that of SciPy 1.13 can cycle among poles that are nearly alike
        shares = lsq_linear(*system, bounds=(0, np.inf), method="bvls").x
    return np.asarray(terms @ shares * error)


def size_from_phase(period: Floats, z: Complexes) -> Floats:
    """|Z| by the dispersion relation (Sutarno and Vozoff 1991), at the data's median level."""
    count, margin = 1024, 12.0
    logs = np.linspace(np.log(period[0]) - margin, np.log(period[-1]) + margin, count)
    phase = np.interp(logs, np.log(period), np.unwrap(np.angle(z)))
    # Phase is the slope of ln|Z| smoothed by Bode's kernel. Undoing that sharpens noise too, so
    # what is finer than the spacing of the periods is left as it is.
    mirrored = np.concatenate([phase, phase[::-1]])
    wavenumber = 2 * np.pi * np.fft.rfftfreq(2 * count, logs[1] - logs[0])
    argument = np.clip(np.pi * wavenumber / 2, 1e-9, 4.0)
    slope = np.fft.irfft(np.fft.rfft(mirrored) * argument / np.tanh(argument))[:count] * 2 / np.pi
    curve = np.interp(np.log(period), logs, -(np.cumsum(slope) - slope / 2) * (logs[1] - logs[0]))
    return np.asarray(np.exp(curve + np.median(np.log(abs(z)) - curve)))
