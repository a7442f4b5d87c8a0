"""Whether a waveform could be the natural field's, as lightning and a storm's onset are.

Let u and v be its H and E, each in units of the background's spectra, and along the axes on which
those cohere, by c. Noise on H makes the background's Z too small, and noise on E its admittance.
So whatever obeys the earth has v = g u, with a real g between c and 1 / c.
"""

from collections.abc import Sequence

import numpy as np

from ...support.arrays import Complexes
from .background import Background
from .waveform import Waveform

FREQUENCIES = np.linspace(0.02, 0.36, 18)  # cycles a sample, below a logger's filter


def unearthly_share(waveform: Waveform, background: Background, names: Sequence[str]) -> float:
    """The share of the waveform's energy that no such earth explains."""
    table = waveform.table[:, 0].T
    shape = np.exp(-2j * np.pi * np.outer(FREQUENCIES, np.arange(len(table)))) @ table
    spectra = background.spectra(FREQUENCIES)
    live = np.array(names)[background.live]
    inputs, outputs, vertical = (
        [names.index(name) for name in group if name in live]
        for group in (("hx", "hy"), ("ex", "ey"), ("hz",))
    )
    outputs, vertical = (outputs, vertical) if outputs else (vertical, [])
    if not inputs or not outputs:
        return 0.0

    def to_unit(rows: list[int]) -> Complexes:
        power, axes = np.linalg.eigh(spectra[:, rows][:, :, rows])
        return np.asarray(_adjoint(axes) / np.sqrt(power.clip(1e-12 * power[:, -1:]))[..., None])

    h, e = to_unit(inputs), to_unit(outputs)
    e_axes, c, h_axes = np.linalg.svd(e @ spectra[:, outputs][:, :, inputs] @ _adjoint(h))
    u = (h_axes @ h @ shape[:, inputs, None])[..., 0]
    v = (_adjoint(e_axes) @ e @ shape[:, outputs, None])[..., 0]
    whole = np.sum(abs(u) ** 2, axis=1) + np.sum(abs(v) ** 2, axis=1)
    u, v = u[:, : c.shape[1]], v[:, : c.shape[1]]
    least = np.arctan(c.clip(0, 1))
    angles = np.linspace(least, np.pi / 2 - least, 33)  # g is their tangent
    missed = np.sum(np.min(abs(v * np.cos(angles) - u * np.sin(angles)) ** 2, axis=0))
    total = whole.sum()
    for row in vertical:  # the tipper varies with the source, so only Hz's size is judged
        size = abs(shape[:, row]) / np.sqrt(spectra[:, row, row].real)
        missed += np.sum((size - np.sqrt(whole)).clip(0) ** 2)
        total += np.sum(size**2)
    return float(missed / total) if total > 0 else 0.0


def _adjoint(matrices: Complexes) -> Complexes:
    return matrices.conj().transpose(0, 2, 1)
