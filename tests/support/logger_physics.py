"""A half-space as each logger records it, written from the sources and without mtsift's stages."""

import numpy as np

from . import logger_files as files
from .half_space import half_space_fields

NIMS_DELAYS = {"hx": 0.2455, "hy": 0.2365, "hz": 0.2275, "ex": 0.1525, "ey": 0.1525}
HP200_DELAYS = {"hx": -0.0055, "hy": -0.0145, "hz": -0.0235, "ex": 0.1525, "ey": 0.0275}
# In rad/s, as bezpy lists them.
NIMS_POLES = {
    "h": [-6.28319 + 10.8825j, -6.28319 - 10.8825j, -12.5664],
    "e": [-3.88301 + 11.9519j, -3.88301 - 11.9519j, -10.1662 + 7.38651j, -10.1662 - 7.38651j,
          -12.5664],
}  # fmt: skip
ZEN_FREQUENCIES = np.sort([factor * 2.0**k for factor in (6, 8) for k in range(-13, 11)])


def recorded(rate, response):
    """`response` takes a channel's name and frequencies in Hz."""
    fields = half_space_fields(rate)
    frequency = np.fft.rfftfreq(len(fields["hx"]), 1 / rate)
    return {
        name: np.fft.irfft(np.fft.rfft(values) * response(name, frequency))
        for name, values in fields.items()
    }


def coil(frequency, corner):
    return 1j * frequency / (corner + 1j * frequency)


def nims_filters(name, frequency, high_pass=6000, delays=NIMS_DELAYS):
    s, poles = 2j * np.pi * frequency, NIMS_POLES[name[0]]
    response = np.prod([pole / (pole - s) for pole in poles], axis=0)
    if name[0] == "e" and high_pass:
        response = response * s / (s + 1 / high_pass)
    return response * np.exp(-s * delays[name])


def nims_half_space(folder, **header):
    """Its dipoles are 80 m long, whatever the header says."""

    def response(name, frequency):
        return nims_filters(name, frequency) * (100 if name[0] == "h" else -0.08 / 2.441412e-6)

    # A weaker field, so that E fits in 24 bits.
    counts = np.array(list(recorded(8, response).values())) * 0.3
    return files.write_nims(folder, counts, "000.0,E", **header) / "DATA.BIN"


def zen_coil_rows():
    values = 100 * coil(ZEN_FREQUENCIES, 0.25)
    return np.column_stack([ZEN_FREQUENCIES, abs(values), 1000 * np.angle(values)])


def zen_half_space(folder, gain=1, rows=None):
    def response(name, frequency):
        millivolts = 100 * coil(frequency, 0.25) if name[0] == "h" else 0.08
        return millivolts * 1e-3 * gain * 2**31 / 2.048 / 100  # the field is a hundredth

    rows = zen_coil_rows() if rows is None else rows
    for name, counts in recorded(256, response).items():
        seconds = dict(enumerate(counts.round().reshape(-1, 256)))
        table = rows if name[0] == "h" else ()
        files.write_z3d(folder, seconds, name.title(), f"A/D Gain = {gain}", table)
    return folder


def lemi423_half_space(folder, sensitivity=1):
    """Returns the options: its coils' table is beside its folder, normalized or in mV/nT."""
    known = np.geomspace(1e-4, 1e3, 57)
    values = sensitivity * coil(known, 0.1)
    rows = np.column_stack([known, abs(values), np.angle(values, deg=True)])
    np.savetxt(table := folder.parent / "l120.rsp", rows, header="B\nfreq amp phas", comments="")
    folder.mkdir()
    fields = recorded(250, lambda name, f: 0.1 * (coil(f, 0.1) if name[0] == "h" else 1))
    files.write_lemi423(folder, fields, 250)
    dipoles = {"ex": files.DIPOLE, "ey": files.DIPOLE}
    return {"responses": dict.fromkeys(files.SERIALS, table), "dipoles": dipoles}
