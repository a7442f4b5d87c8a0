"""Event cubes: calibrated Fourier coefficients over (event, harmonic, channel), level by level."""

import threading
import uuid
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..cleaning.gaps import Tally
from ..cleaning.pilot import choose_treatments
from ..cleaning.sample_facts import FATES, SampleFacts
from ..cleaning.trains.rhythm import SourceFacts
from ..cleaning.treatment import Treatment
from ..sampling.grid import run_extent
from ..support.arrays import Complexes, Floats, Integers
from ..support.scheduling import Graph, Runner
from .band_choice import EventCounts
from .bands import Band, Level
from .cascade import CHUNK, ChunkSpectra, cascade_graph
from .plan import CubePlan, Source, plan_cubes
from .windows import unexplained_power

BESIDE_HARMONICS = 6  # on each side: about a band's width
ABSENT = ("missing", "flat", "interpolated")
MAX_ABSENT_FRACTION = 0.2  # of a channel's samples at one rate; less hardly changes the choice
COUNTED_EVENTS = 4096


@dataclass(frozen=True, eq=False)
class Cubes:
    """`arrays` has each level's (event, harmonic, channel) by its path, in NumPy or in dask."""

    plan: CubePlan
    arrays: Mapping[str, Any]
    facts: tuple[SampleFacts, ...]

    @property
    def bands(self) -> tuple[Band, ...]:
        return self.plan.bands

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(note for facts in self.facts for note in facts.notes)

    @property
    def sources(self) -> tuple[SourceFacts, ...]:
        """Of pulses and steps, at all sample rates."""
        return tuple(source for facts in self.facts for source in facts.sources)

    def coefficients(self, band: Band, step: int = 1) -> Complexes:
        """The band's (event, harmonic, channel), for every `step`-th event."""
        return self.read(band.level, np.s_[::step], band.columns)

    def beside(self, band: Band, step: int = 1) -> Complexes | None:
        """The same for the level's harmonics that are near the band, but do not leak into it."""
        harmonics = np.array(band.level.harmonics)
        gap = np.maximum(band.harmonics[0] - harmonics, harmonics - band.harmonics[-1])
        columns = np.flatnonzero((gap > 1) & (gap <= 1 + BESIDE_HARMONICS))
        return self.read(band.level, np.s_[::step], columns) if len(columns) else None

    def read(self, level: Level, events: slice, columns: slice | Integers) -> Complexes:
        some = self.arrays[level.path][events]
        chosen = some[:, columns] if isinstance(columns, slice) else np.take(some, columns, 1)
        # This is called from a task, which has its thread already.
        return (
            chosen
            if isinstance(chosen, np.ndarray)
            else np.asarray(chosen.compute(scheduler="synchronous"))
        )


CubeMaker = Callable[[CubePlan, Runner], Cubes]


def event_times(plan: CubePlan, level: Level) -> Floats:
    """The middle of each event, in seconds since 1970."""
    starts = plan.window_numbers[level] * level.hop
    return np.asarray((starts + level.window / 2) / level.sample_rate)


def cubes_in_memory(plan: CubePlan, runner: Runner, chunk_size: int = CHUNK) -> Cubes:
    arrays = {path: np.empty(shape, np.complex64) for path, shape in plan.shapes.items()}
    in_every_window = 0 if plan.made_for else len(plan.site.local.channels)
    for array in arrays.values():
        array[..., in_every_window:] = np.nan
    return Cubes(plan, arrays, fill_cubes(plan, arrays, runner, chunk_size))


def fill_cubes(
    plan: CubePlan, arrays: Mapping[str, Any], runner: Runner, chunk_size: int = CHUNK
) -> tuple[SampleFacts, ...]:
    """Write the coefficients into `arrays`, and return what was seen in the samples.

    Where another station has no data, its channels are not written: they must start as NaN.
    """
    graph: Graph = {}
    sinks: dict[Hashable, Callable[[ChunkSpectra], None]] = {}
    tallies: dict[float, Tally] = {rate: Counter() for rate in plan.sources}
    lock = threading.Lock()

    def store(source: Source, tally: Tally, spectra: ChunkSpectra) -> None:
        with lock:
            tally.update(spectra.tally)
        for level, windows, block in spectra.blocks:
            numbers, array = plan.window_numbers[level], arrays[level.path]
            rows = slice(*np.searchsorted(numbers, [windows.first, windows.stop]).tolist())
            if rows.stop - rows.start < len(windows):
                block = block[numbers[rows] - windows.first]
            # Tasks never share a place in memory, but they do share Zarr's chunks.
            with nullcontext() if isinstance(array, np.ndarray) else lock:
                array[rows, :, source.columns] = block

    treatments = _treatments(plan, runner)
    for rate, stations in plan.sources.items():
        for sources, treatment in zip(stations, treatments[rate], strict=True):
            tally = tallies[rate] if sources is stations[0] else Counter()
            for source in sources:
                part, keys = cascade_graph(source, treatment, plan.spectra.taper, chunk_size)
                graph |= part
                sinks |= dict.fromkeys(keys, partial(store, source, tally))
    runner.drain("Spectra", graph, sinks)
    return tuple(
        _facts(rate, stations[0], treatments[rate][0], tallies[rate])
        for rate, stations in plan.sources.items()
    )


def _treatments(plan: CubePlan, runner: Runner) -> dict[float, list[Treatment]]:
    if plan.treatments is not None:
        return {rate: [treatment] for rate, treatment in plan.treatments.items()}
    graph: Graph = {}
    chosen: dict[float, list[Treatment]] = {}
    sinks = {}
    for rate, stations in plan.sources.items():
        runs = [[source.run for source in sources] for sources in stations]
        key: Hashable = f"pilot-{uuid.uuid4().hex}"
        graph[key] = (partial(choose_treatments, runs, plan.cleaning, unexplained_power),)
        sinks[key] = partial(chosen.__setitem__, rate)
    runner.drain("Cleaning", graph, sinks)
    return chosen


def _facts(rate: float, sources: list[Source], treatment: Treatment, tally: Tally) -> SampleFacts:
    names = sources[0].components
    return SampleFacts(
        rate=rate,
        samples=sum(len(run_extent(source.run)) for source in sources),
        counts={fate: {n: tally[n, fate] for n in names if tally[n, fate]} for fate in FATES},
        removed_lines=tuple(treatment.notch.frequencies),
        sources=treatment.subtraction.facts(tally) if treatment.subtraction else (),
    )


def cubes_for_the_data(plan: CubePlan, make: Callable[[CubePlan], Cubes]) -> Cubes:
    """A plan takes each channel of a run as whole. Only its samples show that it is not."""
    cubes = make(plan)
    absent = (
        sum(facts.share(fate, name) for fate in ABSENT)
        for facts in cubes.facts
        for name in plan.site.local.channels
    )
    if max(absent) <= MAX_ABSENT_FRACTION:
        return cubes
    better = plan_cubes(plan.site, plan.cleaning, plan.spectra, _events_with_data(cubes))
    return replace(cubes, plan=better) if better.token == plan.token else make(better)


def _events_with_data(cubes: Cubes) -> EventCounts:
    names, counts = cubes.plan.site.local.channels, {}
    for level, band in {band.level: band for band in cubes.bands}.items():
        sample = cubes.coefficients(band, -(-band.events // COUNTED_EVENTS))
        known = {name: np.isfinite(sample[..., at]).any(axis=1) for at, name in enumerate(names)}
        for name in names:
            fraction = np.mean(known[name] & known["hx"] & known["hy"])
            counts[level.path, name] = round(fraction * band.events)
    return counts
