"""The outside recordings, and how far a result is from their references."""

from functools import cache

import mtsift
import numpy as np

CHANNELS = ("hx", "hy", "hz", "ex", "ey")


def _place(folder, site):
    field = folder / "field"
    if site.startswith("ST"):
        return field / "stuart", f"{site}.txt", f"reference_{site}.csv"
    if site.startswith("BP"):
        return field / "adelaide", f"{site}.csv", None
    if site.startswith("test"):
        return field / "emtf-halfspace", f"{site}.asc", "reference.csv"
    if site == "d05":
        return field / "emi-d05", "d05.txt", "reference.csv"
    if site == "musanda":
        return field / "musanda", "11041_2026-01-30-223614", "reference_sound.csv"
    return field / "uk-storms", site, f"reference_{site}.csv"


@cache
def real_site(folder, site, calibrated=True):
    home, name, _ = _place(folder, site)
    options = {
        "adelaide": {"responses": dict.fromkeys(("hx", "hy"), home / "coil.csv")},
        "emtf-halfspace": {"sample_rate": 1, "channels": CHANNELS},
        "emi-d05": {
            "sample_rate": 2,
            "responses": {name: home / f"{name}.csv" for name in CHANNELS if calibrated},
        },
        "musanda": {"calibration": home / "calibration"},
    }
    return mtsift.open_recording(home / name, **options.get(home.name, {}))


def reference_values(folder, site):
    """Periods, and (period, xy yx)."""
    home, _, name = _place(folder, site)
    table = np.genfromtxt(home / name, delimiter=",", names=True)
    values = [table[f"z{part}_re"] + 1j * table[f"z{part}_im"] for part in ("xy", "yx")]
    return table["period_s"], np.transpose(values)


def over_reference(curve, folder, site):
    """For each of the reference's values; NaN where the curve has none within half an octave."""
    periods, theirs = reference_values(folder, site)
    ratios = np.full(theirs.shape, np.nan, complex)
    for i, ours in enumerate(curve.impedance.values[:, [0, 1], [1, 0]].T):
        known = curve.period[np.isfinite(ours)]
        if len(known):
            level = np.interp(np.log(periods), np.log(known), ours[np.isfinite(ours)] * known**0.5)
            near = abs(np.log2(periods[:, None] / known)).min(axis=1) <= 0.5
            near &= np.isfinite(theirs[:, i])
            ratios[near, i] = level[near] / periods[near] ** 0.5 / theirs[near, i]
    return ratios[np.isfinite(theirs)]
