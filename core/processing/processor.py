"""The one way from a site and a recipe to a result, for the page, the commands and Python alike."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

from ..auto.choice import Choice
from ..auto.choosing import Choices, choose
from ..events.band_events import BandEvents, Events
from ..recipes.recipe import Recipe
from ..recording.site import Site
from ..selection.criteria.natural_signal import NaturalSignal
from ..sounding.solution import Solution
from ..spectra.bands import Band
from ..spectra.cubes import CubeMaker, Cubes, cubes_in_memory
from ..spectra.plan import plan_cubes
from ..support.cache import Cache
from ..support.scheduling import Runner
from .channel_roles import events_for, outputs_of
from .result import Result, assemble
from .solving import relevant_settings, solve_row

ADJACENT_EVENTS = 500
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
        self._choices = Cache(4)
        self._events = Cache(event_bytes, _bytes_of_events)
        self._solutions = Cache(SOLUTION_BYTES, lambda o: 2000 + 2 * o.selection.rejected_by.nbytes)

    def outputs(self, recipe: Recipe) -> tuple[str, ...]:
        return outputs_of(self.site, recipe)

    def cubes(self, recipe: Recipe, runner: Runner = DEFAULT_RUNNER) -> Cubes:
        def make() -> Cubes:
            return self._make_cubes(plan_cubes(self.site, recipe.cleaning, recipe.spectra), runner)

        return self._cubes.get_or_compute((recipe.cleaning, recipe.spectra), make)

    def events(self, recipe: Recipe, band: Band, output: str) -> Events:
        """`band` is one of `cubes(recipe).bands`."""
        return next(self.events_at(recipe, band, (output,)))

    def events_at(self, recipe: Recipe, band: Band, outputs: tuple[str, ...]) -> Iterator[Events]:
        """One output after another, from one reading of the cubes."""
        cubes = self.cubes(recipe)
        key = (recipe.cleaning, recipe.spectra, band)
        shared = self._events.get_or_compute(key, partial(BandEvents.load, cubes, band))
        for output in outputs:
            adjacent = partial(_adjacent_events, cubes, shared, output, recipe.use_remote)
            build = partial(events_for, shared, output, recipe.use_remote, adjacent)
            yield self._events.get_or_compute((*key, output, recipe.use_remote), build)

    def solution(
        self, recipe: Recipe, band: Band, output: str, runner: Runner = DEFAULT_RUNNER
    ) -> Solution:
        """One period alone, which is what a person waits for."""
        return self._solutions_at(recipe, self._auto(recipe, runner), (output,), band)[0]

    def result(self, recipe: Recipe, runner: Runner = DEFAULT_RUNNER) -> Result:
        outputs = self.outputs(recipe)
        cubes = self.cubes(recipe, runner)
        at_band = partial(self._solutions_at, recipe, self._auto(recipe, runner), outputs)
        found = runner.map("Periods", at_band, cubes.bands)
        solutions = {
            (band, output): solution
            for band, some in zip(cubes.bands, found, strict=True)
            for output, solution in zip(outputs, some, strict=True)
        }
        return assemble(cubes, recipe, outputs, solutions)

    def _solutions_at(
        self, recipe: Recipe, choices: Choices, outputs: tuple[str, ...], band: Band
    ) -> list[Solution]:
        source = self.events_at(recipe, band, outputs)  # nothing is read while solutions are known

        def compute(output: str, choice: Choice | None) -> Solution:
            return solve_row(next(e for e in source if e.output == output), recipe, choice)

        return [
            self._solutions.get_or_compute(
                (_events_key(recipe), band, output, relevant_settings(recipe, band.period, output)),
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
        if not any(isinstance(c, NaturalSignal) and c.enabled for c in recipe.criteria):
            return {}
        outputs = self.outputs(recipe)
        events_at = partial(self.events_at, recipe, outputs=outputs)
        return self._choices.get_or_compute(
            (_events_key(recipe), outputs), partial(choose, bands, events_at, runner)
        )


def _events_key(recipe: Recipe) -> Hashable:
    return recipe.cleaning, recipe.spectra, recipe.use_remote


def _uses_auto(recipe: Recipe, band: Band, output: str) -> bool:
    return any(
        isinstance(c, NaturalSignal) and c.holds_for(band.period, output) for c in recipe.criteria
    )


def _adjacent_events(cubes: Cubes, shared: BandEvents, output: str, use_remote: bool) -> Events:
    """A sample of the next shorter period; for the shortest, of the next longer one."""
    at = cubes.bands.index(shared.band)
    band = cubes.bands[at - 1 if at else min(1, len(cubes.bands) - 1)]
    sample = shared.cache.get_or_compute(
        "adjacent", partial(BandEvents.load, cubes, band, ADJACENT_EVENTS)
    )
    return sample.cache.get_or_compute(
        (output, use_remote), partial(events_for, sample, output, use_remote)
    )


def _bytes_of_events(events: Any) -> float:
    if isinstance(events, BandEvents):
        return float(events.coefficients.nbytes)
    return float(len(events) * BYTES_AN_EVENT)
