"""The one way from a site and a recipe to a result, for the page, the commands and Python alike."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..auto.choice import Choice
from ..auto.choosing import Choices, choose
from ..checks.recording.diagnosis import diagnose
from ..cleaning.pilot import choose_treatments
from ..cleaning.treatment import Treatment
from ..estimators.vetting import SAMPLE_EVENTS, Vetted, Vetting, settle_standings, vet_at
from ..events.band_events import BandEvents, Events
from ..events.reference import Pair, with_reference
from ..recipes.recipe import Recipe
from ..recording.site import Site, remote_channels
from ..selection.criteria.base import Criterion
from ..selection.criteria.natural_signal import NaturalSignal
from ..sounding.solution import Solution
from ..spectra.absent_data import cubes_for_the_data
from ..spectra.bands import Band
from ..spectra.cubes import CubeMaker, Cubes, cubes_in_memory
from ..spectra.plan import plan_cubes
from ..spectra.unexplained_power import unexplained_power
from ..support.arrays import Mask
from ..support.cache import Cache
from ..support.scheduling import Runner
from .channel_roles import events_for, outputs_of
from .final_curve import finish
from .result import Result, assemble
from .solving import relevant_settings, solve_row

ADJACENT_EVENTS = 500
THREADED_EVENTS = 4000  # with fewer at every period, a second thread costs time
SOLUTION_BYTES = 2**27
BYTES_AN_EVENT = 300  # cross-spectra and statistics of one output
DEFAULT_RUNNER = Runner()


class Processor:
    """Each stage is remembered by its inputs, so a change recomputes only what it touches.

    `event_bytes` is the memory for periods' events; a single pass needs none. Threads may share it.
    """

    def __init__(
        self, site: Site, make_cubes: CubeMaker = cubes_in_memory, event_bytes: float = 0
    ) -> None:
        self.site = site
        self._make_cubes = make_cubes
        self._cubes = Cache(4)
        self._treatments = Cache(4)
        self._vettings = Cache(4)
        self._diagnoses = Cache(4)
        self._choices = Cache(4)
        self._events = Cache(event_bytes, _bytes_of_events)
        self._solutions = Cache(SOLUTION_BYTES, lambda o: 2000 + 3 * o.selection.rejected_by.nbytes)

    def outputs(self, recipe: Recipe) -> tuple[str, ...]:
        return outputs_of(self.site, recipe)

    def cubes(self, recipe: Recipe, runner: Runner = DEFAULT_RUNNER) -> Cubes:
        def make() -> Cubes:
            plan = plan_cubes(self.site, recipe.cleaning, recipe.spectra)
            return cubes_for_the_data(plan, lambda plan: self._make_cubes(plan, runner))

        return self._cubes.get_or_compute((recipe.cleaning, recipe.spectra), make)

    def treatment(self, recipe: Recipe, rate: float) -> Treatment:
        """How the local runs of one of the recorded rates are cleaned."""
        stations = [[s.run for s in some] for some in self.cubes(recipe).plan.sources[rate]]
        pilot = partial(choose_treatments, stations, recipe.cleaning, unexplained_power)
        return self._treatments.get_or_compute((recipe.cleaning, rate), pilot)[0]

    def events(self, recipe: Recipe, band: Band, output: str) -> Events:
        """`band` is one of `cubes(recipe).bands`."""
        return next(self.events_at(recipe, band, (output,)))

    def events_at(self, recipe: Recipe, band: Band, outputs: tuple[str, ...]) -> Iterator[Events]:
        """One output after another, from one reading of the cubes."""
        cubes = self.cubes(recipe)
        key, load = (_events_key(recipe), band), partial(_load, cubes, self.vetting(recipe))
        shared = self._events.get_or_compute(key, partial(load, band))
        for output in outputs:
            build = partial(_output_events, cubes, load, shared, recipe.takes_remote, output)
            yield self._events.get_or_compute((*key, output), build)

    def vetting(self, recipe: Recipe, runner: Runner = DEFAULT_RUNNER) -> Vetting:
        """How each remote stands at each period; empty if none is used."""
        remotes = [remote_channels(i) for i in range(len(self.site.remotes))]
        if not (remotes and recipe.takes_remote):
            return {}

        def compute() -> Vetting:
            cubes = self.cubes(recipe, runner)

            def vet(band: Band) -> dict[Pair, Vetted]:
                return vet_at(BandEvents.load(cubes, band, SAMPLE_EVENTS), remotes)

            found = runner.map("Remotes", vet, cubes.bands)
            return settle_standings(dict(zip(cubes.bands, found, strict=True)))

        return self._vettings.get_or_compute(_events_key(recipe), compute)

    def solution(
        self, recipe: Recipe, band: Band, output: str, runner: Runner = DEFAULT_RUNNER
    ) -> Solution:
        """One period alone, which is what a person waits for."""
        return self._solutions_at(recipe, self._auto(recipe, runner), (output,), band)[0]

    def result(self, recipe: Recipe, runner: Runner = DEFAULT_RUNNER) -> Result:
        recipe.require_few_splices()
        outputs = self.outputs(recipe)
        cubes = self.cubes(recipe, runner)
        if max(band.events for band in cubes.bands) < THREADED_EVENTS:
            runner = runner.one_thread()
        vetting = self.vetting(recipe, runner)
        at_band = partial(self._solutions_at, recipe, self._auto(recipe, runner), outputs)
        found = runner.map("Periods", at_band, cubes.bands)
        solutions = {
            (band, output): solution
            for band, some in zip(cubes.bands, found, strict=True)
            for output, solution in zip(outputs, some, strict=True)
        }
        diagnosis = self._diagnoses.get_or_compute(
            _events_key(recipe), partial(diagnose, cubes, vetting, runner)
        )
        result = assemble(cubes, recipe, outputs, solutions, diagnosis, vetting)
        return finish(result, partial(self.result, runner=runner))

    def _solutions_at(
        self, recipe: Recipe, choices: Choices, outputs: tuple[str, ...], band: Band
    ) -> list[Solution]:
        source = self.events_at(recipe, band, outputs)  # nothing is read while solutions are known
        key = _events_key(recipe), _rules_on_time(recipe), _by_dipoles(recipe)

        def compute(output: str, choice: Choice | None) -> Solution:
            return solve_row(next(e for e in source if e.output == output), recipe, choice)

        return [
            self._solutions.get_or_compute(
                (key, band, output, relevant_settings(recipe, band.period, output)),
                partial(
                    compute,
                    output,
                    choices.get((band, output)) if _uses_auto(recipe, band, output) else None,
                ),
            )
            for output in outputs
        ]

    def _auto(self, recipe: Recipe, runner: Runner) -> Choices:
        bands = self.cubes(recipe, runner).bands
        if not _natural_signals(recipe):
            return {}
        outputs, by_dipoles = self.outputs(recipe), _by_dipoles(recipe)
        events_at = partial(self.events_at, recipe, outputs=outputs)
        return self._choices.get_or_compute(
            (_events_key(recipe), outputs, _rules_on_time(recipe), by_dipoles),
            partial(choose, bands, events_at, partial(_in_chosen_time, recipe), runner, by_dipoles),
        )


def _events_key(recipe: Recipe) -> Hashable:
    return recipe.cleaning, recipe.spectra, recipe.takes_remote


def _natural_signals(recipe: Recipe) -> list[NaturalSignal]:
    return [c for c in recipe.criteria if isinstance(c, NaturalSignal) and c.enabled]


def _by_dipoles(recipe: Recipe) -> bool:
    return any(criterion.dipole_reference for criterion in _natural_signals(recipe))


def _rules_on_time(recipe: Recipe) -> tuple[Criterion, ...]:
    return tuple(c for c in recipe.criteria if c.excludes_time and c.enabled)


def _in_chosen_time(recipe: Recipe, events: Events) -> Mask:
    kept = np.ones(len(events), bool)
    for rule in _rules_on_time(recipe):
        if rule.holds_for(events.period, events.output):
            kept = rule.keep(events, kept)
    return kept


def _load(cubes: Cubes, vetting: Vetting, band: Band, most: int | None = None) -> BandEvents:
    shared = BandEvents.load(cubes, band, most)
    used = [names for names, remote in vetting.get(band, {}).items() if remote.is_used]
    return with_reference(shared, used) if used else shared


def _uses_auto(recipe: Recipe, band: Band, output: str) -> bool:
    return any(
        isinstance(c, NaturalSignal) and c.holds_for(band.period, output) for c in recipe.criteria
    )


def _output_events(
    cubes: Cubes, load: Callable[..., BandEvents], shared: BandEvents, use_remote: bool, output: str
) -> Events:
    adjacent = partial(_adjacent_events, cubes, load, shared, output, use_remote)
    siblings = partial(_output_events, cubes, load, shared, use_remote)
    return replace(events_for(shared, output, use_remote, adjacent), siblings=siblings)


def _adjacent_events(
    cubes: Cubes, load: Callable[..., BandEvents], shared: BandEvents, output: str, use_remote: bool
) -> Events:
    """A sample of the next shorter period; for the shortest, of the next longer one."""
    at = cubes.bands.index(shared.band)
    band = cubes.bands[at - 1 if at else min(1, len(cubes.bands) - 1)]
    sample = shared.cache.get_or_compute("adjacent", partial(load, band, ADJACENT_EVENTS))
    return sample.cache.get_or_compute(
        (output, use_remote), partial(events_for, sample, output, use_remote)
    )


def _bytes_of_events(events: Any) -> float:
    if isinstance(events, BandEvents):
        return float(events.coefficients.nbytes)
    return float(len(events) * BYTES_AN_EVENT)
