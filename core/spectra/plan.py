"""The layout of a site's event cubes, worked out before any sample is read."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..alignment.resampling import partner_runs_at
from ..cleaning.gaps import differences_extent
from ..cleaning.settings import Cleaning
from ..cleaning.treatment import Treatment
from ..recording.run_names import in_words
from ..recording.runs import CHANNELS, COILS, Recording, Run
from ..recording.site import Site
from ..sampling.grid import Extent
from ..support.arrays import Integers
from ..support.errors import InputError, Key, Message
from .band_choice import (
    PERIOD_RANGE,
    EventCounts,
    calibrated_bands,
    choose_bands,
    offered_bands,
    planned_counts,
)
from .bands import FEWEST_EVENTS, Band, Level, plan_levels, with_harmonics
from .calibration import Axes, sensor_frame
from .settings import Spectra

METHOD_VERSION = 4  # raise it when the same settings give other coefficients: it keys the cache


@dataclass(frozen=True)
class Source:
    """One run, the `columns` of the cubes that its `components` fill, and its windows by level."""

    run: Run
    axes: Axes
    components: tuple[str, ...]
    columns: slice
    windows: dict[Level, Extent]


@dataclass(frozen=True, eq=False)
class CubePlan:
    """`sources` holds, by sample rate, each station's runs; the local station's come first.

    `treatments` are by sample rate, if they are settled already.
    """

    site: Site
    cleaning: Cleaning
    spectra: Spectra
    bands: tuple[Band, ...]
    sources: dict[float, list[list[Source]]]
    window_numbers: dict[Level, Integers]
    rotation: float
    notes: tuple[str, ...]
    treatments: Mapping[float, Treatment] | None = None
    made_for: str = ""  # the token of the plan whose windows it has

    @property
    def token(self) -> str:
        parts = (METHOD_VERSION, self.site.token, self.cleaning, self.spectra, self.made_for)
        levels = sorted(map(repr, self.window_numbers))
        return hashlib.sha256(repr((parts, levels)).encode()).hexdigest()[:32]

    @property
    def shapes(self) -> dict[str, tuple[int, int, int]]:
        """(event, harmonic, channel) of each level, by its path."""
        return {
            level.path: (len(numbers), len(level.harmonics), len(self.site.channels))
            for level, numbers in self.window_numbers.items()
        }

    @property
    def nbytes(self) -> int:
        return sum(8 * int(np.prod(shape)) for shape in self.shapes.values())


def plan_cubes(
    site: Site, cleaning: Cleaning, spectra: Spectra, counted: EventCounts | None = None
) -> CubePlan:
    """`counted` are the events that were found to have data, if an earlier plan has been run."""
    local = site.local
    notes: list[str] = []
    rotation = sensor_frame(local) if spectra.axes == "sensors" else 0.0
    runs = _usable_runs(local, notes)
    local_turn = local.station.declination - rotation
    bands = _chosen_bands(site, runs, local_turn, spectra, counted or {}, notes)
    sources: dict[float, list[list[Source]]] = {}
    numbers = {}
    for rate in dict.fromkeys(band.level.recorded_rate for band in bands):
        levels = list(dict.fromkeys(b.level for b in bands if b.level.recorded_rate == rate))
        sources[rate] = [_sources(runs[rate], local_turn, local.channels, 0, levels)]
        for names, partner in site.partners.items():
            theirs = partner_runs_at(rate, partner, runs[rate])
            turn, column = partner.station.declination - rotation, site.channels.index(names[0])
            sources[rate].append(_sources(theirs, turn, ("hx", "hy"), column, levels))
        for level in levels:
            owned = [source.windows[level] for source in sources[rate][0]]
            numbers[level] = np.concatenate([np.arange(w.first, w.first + len(w)) for w in owned])
        notes += _layout_notes(rate, sources[rate][0])
    notes += [
        f"The runs at {rate:g} Hz have only hx and hy, and are left out."
        for rate, some in runs.items()
        if rate not in sources and all(set(run.channels) == set(COILS) for run in some)
    ]
    return CubePlan(site, cleaning, spectra, tuple(bands), sources, numbers, rotation, tuple(notes))


def plan_partner(
    plan: CubePlan, partner: Recording, treatments: Mapping[float, Treatment]
) -> CubePlan:
    """All channels of one of the site's other stations, in the windows of `plan`."""
    turn, sources = partner.station.declination - plan.rotation, {}
    for rate, (local, *_) in plan.sources.items():
        levels = [level for level in plan.window_numbers if level.recorded_rate == rate]
        if runs := partner_runs_at(rate, partner, [one.run for one in local], partner.channels):
            sources[rate] = [_sources(runs, turn, partner.channels, 0, levels)]
    site = Site(partner, only_spectra=True)
    return replace(plan, site=site, sources=sources, treatments=treatments, made_for=plan.token)


def _chosen_bands(
    site: Site, runs: dict[float, list[Run]], turn: float, spectra: Spectra, counted: EventCounts,
    notes: list[str],
) -> list[Band]:  # fmt: skip
    names = site.local.channels
    levels = {
        rate: plan_levels(rate, [differences_extent(run) for run in some], spectra)
        for rate, some in runs.items()
    }
    planned: dict[tuple[str, str], int] = {}
    for rate, some in runs.items():
        planned |= planned_counts(list(levels[rate]), some, turn, names)
    estimated = [] if site.base or site.only_spectra else [n for n in names if n not in COILS]

    def offered(
        outputs: Sequence[str], counts: EventCounts, periods_of: float | None
    ) -> list[Band]:
        each = (offered_bands(own, counts, outputs, spectra, periods_of) for own in levels.values())
        return [band for some in each for band in some]

    # With no data on any output, the coils give the periods at which the result says so.
    for outputs, counts in ((estimated, planned | dict(counted)), (names, planned)):
        if bands := offered(outputs, counts, None):
            break
    else:
        raise _too_short(site.local, spectra)

    def chosen(bands: list[Band], notes: list[str]) -> list[Band]:
        calibrated = calibrated_bands(bands, runs, counts, spectra, notes)
        return choose_bands(with_harmonics(calibrated, site.only_spectra), counts, spectra)

    said: list[str] = []
    bands = chosen(bands, said)
    if len(runs) > 1 and any(band.outputs and not band.primary for band in bands):
        # A period's outputs come from several rates, so all take the periods of the fullest one.
        fullest = max(runs, key=lambda r: (max(len(run.channels) for run in runs[r]), r))
        return chosen(offered(outputs, counts, fullest), notes)
    notes += said
    return bands


def _usable_runs(recording: Recording, notes: list[str]) -> dict[float, list[Run]]:
    runs: dict[float, list[Run]] = {}
    for run in sorted(recording.runs, key=lambda run: run.start_ns):
        if {"hx", "hy"} <= set(run.channels):
            ordered = {name: run.channels[name] for name in CHANNELS if name in run.channels}
            runs.setdefault(run.sample_rate, []).append(replace(run, channels=ordered))
    if left_out := len(recording.runs) - sum(map(len, runs.values())):
        notes.append(f"{left_out} of {len(recording.runs)} runs lack hx or hy and are left out.")
    if not runs:
        raise InputError(f"No run of {recording.station.name} has both hx and hy. Check the files.")
    return runs


def _sources(
    runs: Sequence[Run], turn: float, components: tuple[str, ...], column: int, levels: list[Level]
) -> list[Source]:
    sources = []
    taken: dict[Level, int] = {}  # where runs overlap, the earlier one gives the window
    for run in sorted(runs, key=lambda run: run.start_ns):
        windows, extent = {}, differences_extent(run)
        for level in levels:
            fitting = level.windows(extent)
            first = max(fitting.first, taken.get(level, fitting.first))
            windows[level] = Extent(first, fitting.stop)
            if len(windows[level]):
                taken[level] = fitting.stop
        columns = slice(column, column + len(components))
        sources.append(Source(run, Axes.of(run, turn), components, columns, windows))
    return sources


def _layout_notes(rate: float, sources: list[Source]) -> list[str]:
    notes = []
    runs = f"of {len(sources)} runs at {rate:g} Hz"
    if unused := sum(not any(map(len, source.windows.values())) for source in sources):
        notes.append(f"{unused} {runs} are too short for a window, or repeat another run's time.")
    for name in sources[0].components:
        if lacking := [source.run.name for source in sources if name not in source.run.channels]:
            which = f": {in_words(lacking)}" if all(lacking) else ""
            notes.append(f"{name} is missing from {len(lacking)} {runs}{which}.")
        if lone := sum(name in s.run.channels and name not in s.axes.shares for s in sources):
            notes.append(
                Message(
                    f"{name} cannot be turned to north without the other dipole in {lone} {runs}",
                    "; set ",
                    Key("spectra", "axes"),
                    ' = "sensors" to use it as it lies.',
                )
            )
    return notes


def _too_short(recording: Recording, spectra: Spectra) -> InputError:
    longest = max(len(differences_extent(run)) + 1 for run in recording.runs)
    hop = round(
        spectra.shortest_window * (1 - (0.5 if spectra.overlap is None else spectra.overlap))
    )
    needed = spectra.shortest_window + FEWEST_EVENTS * hop + 1
    if longest >= needed:
        return InputError(
            f"{recording.station.name} has no period between ",
            PERIOD_RANGE,
            ". Widen that range in the recipe.",
        )
    return InputError(
        f"{recording.station.name} is too short for one period: its longest run has {longest} "
        f"samples, and {needed} are needed. Use a longer recording, or a shorter ",
        Key("spectra", "window"),
        ".",
    )
