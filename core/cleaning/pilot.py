"""Deciding from a few stretches of a recording how all of it is cleaned."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace

import numpy as np

from ..recording.runs import Run
from ..sampling.grid import Extent
from ..sampling.series import Series
from .gaps import differences_extent
from .lines import Notch, find_lines, notch_length
from .settings import Cleaning
from .trains.choosing import choose_subtraction
from .treatment import MIN_CLEANING_GAIN, Treatment, Unexplained, despiked, read_series

STRETCH = 2**15
STRETCHES = 8


def choose_treatments(
    stations: Sequence[Sequence[Run]], settings: Cleaning, unexplained: Unexplained
) -> list[Treatment]:
    """One for each station's runs of one sample rate; the local station is the first."""
    rate = stations[0][0].sample_rate
    length = notch_length(rate, max(len(differences_extent(run)) for run in stations[0]))
    untreated = plain = Treatment(settings.changed(fill_gaps=0), Notch(rate, length))
    if settings.subtract == "auto":
        subtraction = choose_subtraction(stations[0], plain.notch, settings, unexplained)
        plain = replace(plain, subtraction=subtraction)

    def notched(local: Treatment) -> Treatment:
        """One notch for all stations, or it would show in the inter-station transfer function."""
        bins: frozenset[int] = frozenset()
        for runs in filter(None, stations if settings.notch != "off" else ()):
            treatment = local if runs is stations[0] else untreated
            samples = [
                read_series(*at, treatment)[0].values for at in pilot_stretches(runs, length)
            ]
            bins |= find_lines(samples, rate, length, settings).bins
        return Treatment(settings, Notch(rate, length, bins), settings.despike, plain.subtraction)

    treatment = notched(plain)
    if settings.despike != "auto":
        return [treatment] + [replace(treatment, subtraction=None)] * (len(stations) - 1)
    # Regular pulses, as from a fence, look like a comb of lines, but a notch only smears them.
    combed = treatment.notch.bins and _leaves_pulses(plain)
    if combed and (mode := _best_despiking(stations[0], plain, unexplained)) != "off":
        treatment = notched(replace(plain, despike=mode))
        mode = (
            _best_despiking(stations[0], treatment, unexplained) if treatment.notch.bins else mode
        )
    else:
        mode = _best_despiking(stations[0], treatment, unexplained)
    local = replace(treatment, despike=mode)
    return [local] + [replace(treatment, despike="off", subtraction=None)] * (len(stations) - 1)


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


def _leaves_pulses(treatment: Treatment) -> bool:
    """A source that is spared must get the despiking that it has with no subtraction at all."""
    owners = treatment.subtraction.owners if treatment.subtraction else ()
    return treatment.settings.subtract == "off" or not all(one.subtracted for one in owners)


def _best_despiking(runs: Sequence[Run], treatment: Treatment, unexplained: Unexplained) -> str:
    """The mode that leaves least of E unexplained by H.

    Lightning makes spikes too, and they are the best signal there is. Removing those leaves
    tails that no longer fit the earth, so the unexplained power rises, and they are left alone.
    """
    places = pilot_stretches(runs)
    names = list(places[0][0].channels)
    if not {"hx", "hy"} < set(names):
        return "off"

    modes = ["spikes", "pulses", "spikes-and-steps"]
    if not _leaves_pulses(treatment):  # subtracting takes pulses off, and keeps the field
        modes.remove("pulses")
    bare = replace(treatment, settings=treatment.settings.changed(fill_gaps=0), despike="off")
    reach = max(replace(treatment, despike=mode).reach for mode in modes) - bare.reach
    wide = [read_series(run, extent.widened(reach, reach), bare)[0] for run, extent in places]

    def read(mode: str) -> tuple[list[Series], int]:
        tried, stretches, replaced = replace(treatment, despike=mode), [], 0
        for series, (_, extent) in zip(wide, places, strict=True):
            if tried.uses_model:
                series, counts = despiked(deepcopy(series), tried, extent)
                replaced += sum(counts)
            stretches.append(series.cut(extent))
        return stretches, replaced

    thorough, replaced = read("spikes-and-steps")
    if replaced <= 4:
        return "off"
    best, least = "off", unexplained(read("off")[0], names)
    for mode in modes:
        stretches = thorough if mode == "spikes-and-steps" else read(mode)[0]
        left = unexplained(stretches, names)
        change = (left - least)[np.isfinite(left - least)]
        # A step that was no step harms ever longer periods, so there no level may lose.
        allowed = MIN_CLEANING_GAIN if mode == "spikes-and-steps" else np.inf
        if len(change) and change.mean() < -MIN_CLEANING_GAIN / 2 and change.max() < allowed:
            best, least = mode, left
    return best
