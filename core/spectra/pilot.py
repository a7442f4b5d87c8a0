"""Deciding from a few stretches of a recording how all of it is cleaned."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..recording.runs import Run
from ..support.arrays import Floats
from .bands import Level
from .grid import Extent
from .lines import Notch, find_lines, notch_length
from .series import Series, Treatment, differences_extent, read_series
from .settings import Cleaning
from .windows import fourier_coefficients

STRETCH = 2**15
STRETCHES = 8
WORTHWHILE = 0.15  # a change in the logarithm of the unexplained power that is more than chance


def choose_treatments(stations: Sequence[Sequence[Run]], settings: Cleaning) -> list[Treatment]:
    """One for each station's runs of one sample rate; the local station is the first."""
    rate = stations[0][0].sample_rate
    length = notch_length(rate, max(len(differences_extent(run)) for run in stations[0]))
    plain = Treatment(settings.changed(fill_gaps=0), Notch(rate, length))

    def notched(local: Treatment) -> Treatment:
        """One notch for all stations, or it would show in the inter-station transfer function."""
        bins: frozenset[int] = frozenset()
        for runs in filter(None, stations if settings.notch != "off" else ()):
            treatment = local if runs is stations[0] else plain
            samples = [
                read_series(*at, treatment)[0].values for at in pilot_stretches(runs, length)
            ]
            bins |= find_lines(samples, rate, length, settings).bins
        return Treatment(settings, Notch(rate, length, bins), settings.despike)

    treatment = notched(plain)
    if settings.despike != "auto":
        return [treatment] * len(stations)
    # Regular pulses, as from a fence, look like a comb of lines, but a notch only smears them.
    if treatment.notch.bins and (mode := _best_despiking(stations[0], plain)) != "off":
        treatment = notched(replace(plain, despike=mode))
        mode = _best_despiking(stations[0], treatment) if treatment.notch.bins else mode
    else:
        mode = _best_despiking(stations[0], treatment)
    local = replace(treatment, despike=mode)
    return [local] + [replace(treatment, despike="off")] * (len(stations) - 1)


def pilot_stretches(runs: Sequence[Run], shortest: int = 0) -> list[tuple[Run, Extent]]:
    """Evenly spread over the runs that have all the channels."""
    fullest = max((tuple(run.channels) for run in runs), key=len)
    size = max(STRETCH, shortest)
    places = [
        (run, Extent(at, at + size) & extent)
        for run in runs
        if tuple(run.channels) == fullest
        for extent in [differences_extent(run)]
        for at in range(extent.first, max(extent.first + 1, extent.stop - size // 2), size)
    ]
    return [places[i] for i in np.unique(np.linspace(0, len(places) - 1, STRETCHES).astype(int))]


def _best_despiking(runs: Sequence[Run], treatment: Treatment) -> str:
    """The mode that leaves least of E unexplained by H.

    Lightning makes spikes too, and they are the best signal there is. Removing those leaves
    tails that no longer fit the earth, so the unexplained power rises, and they are left alone.
    """
    places = pilot_stretches(runs)
    names = list(places[0][0].channels)
    if not {"hx", "hy"} < set(names):
        return "off"

    def read(mode: str) -> tuple[list[Series], int]:
        pairs = [read_series(*place, replace(treatment, despike=mode)) for place in places]
        replaced = sum(tally[name, "replaced"] for _, tally in pairs for name in names)
        return [series for series, _ in pairs], replaced

    thorough, replaced = read("spikes-and-steps")
    if replaced <= 4:
        return "off"
    best, least = "off", _unexplained(read("off")[0], names)
    for mode in ("spikes", "pulses", "spikes-and-steps"):
        stretches = thorough if mode == "spikes-and-steps" else read(mode)[0]
        left = _unexplained(stretches, names)
        change = (left - least)[np.isfinite(left - least)]
        # A step that was no step harms ever longer periods, so there no level may lose.
        allowed = WORTHWHILE if mode == "spikes-and-steps" else np.inf
        if len(change) and change.mean() < -WORTHWHILE / 2 and change.max() < allowed:
            best, least = mode, left
    return best


def _unexplained(stretches: Sequence[Series], names: list[str]) -> Floats:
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
