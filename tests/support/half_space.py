"""Fields over 100 ohm-m with Tx = +0.30, made without mtsift's own simulation."""

import numpy as np

from .known_earth import curve_of

SAMPLES = 2**13


def half_space_fields(rate=1.0):
    frequency = np.fft.rfftfreq(SAMPLES, 1 / rate)
    hx, hy = np.fft.rfft(np.random.default_rng(1).normal(0, 5, (2, SAMPLES)))
    z = np.sqrt(500j * frequency)
    spectra = {"hx": hx, "hy": hy, "hz": 0.3 * hx, "ex": z * hy, "ey": -z * hx}
    return {name: np.fft.irfft(values) for name, values in spectra.items()}


def turned(fields, degrees):
    """As sensors record them whose x lies this far east of north."""
    fields = dict(fields)
    for x, y in (("hx", "hy"), ("ex", "ey")):
        along = (fields[x] + 1j * fields[y]) * np.exp(-1j * np.radians(degrees))
        fields[x], fields[y] = along.real, along.imag
    return fields


def assert_half_space(recording, **processing):
    """A band's width and its few events scatter single values by some percent."""
    curve = curve_of(recording, **processing)
    resistivity = curve.apparent_resistivity.values[:, [0, 1], [1, 0]]
    phase = curve.phase.values[:, [0, 1], [1, 0]] - [45, -135]
    np.testing.assert_allclose(np.median(resistivity, axis=0), 100, rtol=0.02)
    np.testing.assert_allclose(resistivity, 100, rtol=0.15)
    assert abs(np.median(phase)) < 0.3 and abs(phase).max() < 3
    np.testing.assert_allclose(np.median(curve.rows("hz").values.real, 0), [[0.3, 0]], atol=0.005)
    return curve
