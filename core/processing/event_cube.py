"""A site's event cube: the one way to a result, for the page, the commands and Python alike."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..checks.phrases import period_range
from ..checks.recording.diagnosis import diagnose
from ..cleaning.pilot import choose_treatments
from ..cleaning.treatment import Treatment
from ..estimators.vetting import SAMPLE_EVENTS, Vetted, Vetting, settle_standings, vet_at
from ..events.band_events import BandEvents, Events
from ..events.methods import AllEvents, Method
from ..events.reference import Pair, with_reference
from ..recipes.builtin import DEFAULT, builtin_recipe
from ..recipes.recipe import Recipe, Splice
from ..recording.site import Site, remote_channels
from ..selection.criteria.base import Criterion
from ..sounding.solution import Solution, Solutions
from ..sounding.transfer_function import TransferFunction
from ..spectra.bands import Band
from ..spectra.cubes import CubeMaker, Cubes, cubes_for_the_data, cubes_in_memory
from ..spectra.plan import CubePlan, plan_cubes, plan_partner
from ..spectra.windows import unexplained_power
from ..statistics.registry import statistic
from ..support.arrays import Mask
from ..support.cache import Cache
from ..support.errors import RecipeError, summary
from ..support.scheduling import Runner
from .chosen_by_z import without_choice_by_z
from .cube_trees import CubeTrees
from .event_tables import event_tables
from .final_curve import finish
from .given_selection import GivenSelection
from .left_out import Removal, Removed, removals_of
from .result import Result, assemble
from .solving import events_for, outputs_of, relevant_settings, solve_row

CACHED_STAGES = 4  # results of each stage that covers the whole site
MAX_CACHED_PARTNERS = 64
ADJACENT_EVENTS = 500
THREADED_EVENTS = 4000  # with fewer at every period, a second thread costs time
SOLUTION_BYTES = 2**27
BYTES_AN_EVENT = 300  # cross-spectra and statistics of one output
DEFAULT_RUNNER = Runner()


class EventCube:
    """A site's Fourier coefficients and cross-spectra, and what any recipe makes of them.

    Nothing is computed before it is needed. Each stage is then remembered by its inputs, so a
    change computes only what it touches. Threads may share it.
    """

    def __init__(
        self, site: Site, make_cubes: CubeMaker = cubes_in_memory, event_bytes: float = 0,
        recipe: Recipe | None = None, load: Callable[[Any], Recipe] = builtin_recipe,
    ) -> None:  # fmt: skip
        """`event_bytes` is the memory for periods' events, of which a single pass needs none.

        `recipe` gives the cleaning and spectra of the public methods, and `load` finds a recipe
        that they are given by name. The others take those of any recipe, as variants need.
        """
        self.site, self._recipe, self._load = site, recipe or builtin_recipe(DEFAULT), load
        self._make_cubes = make_cubes
        self._cubes, self._treatments, self._vettings, self._diagnoses, self._prepared = (
            Cache(CACHED_STAGES) for _ in range(5)
        )
        self._further_cubes = Cache(MAX_CACHED_PARTNERS)
        self._events = Cache(event_bytes, _bytes_of_events)
        self._solutions = Cache(SOLUTION_BYTES, lambda o: 2000 + 7 * len(o.selection.rejected_by))

    def __repr__(self) -> str:
        plan = self._plan()
        periods = [band.period for band in plan.bands]
        lines = {
            "channels": " ".join(self._trees().stations),
            "periods": period_range(periods[0], periods[-1]),
            "levels": ", ".join(plan.shapes),
        }
        return summary(f"EventCube {self.site.local.station.name}", lines)

    @property
    def coefficients(self) -> xr.DataTree:
        """By sample rate and level: calibrated Fourier coefficients (event, harmonic, channel)."""
        return self._trees().coefficients()

    @property
    def cross_spectra(self) -> xr.DataTree:
        """By sample rate and level: each [A B*] over (event, period, channel, conjugate)."""
        return self._trees().cross_spectra()

    def statistics(
        self, recipe: Recipe | str | Path | None = None, keep: xr.DataTree | None = None
    ) -> xr.DataTree:
        """Every statistic, `rejected_by` and the final `weight`, over (event, period, output).

        The arguments are those of `process`.
        """
        given = self._given(recipe)
        return self.event_tables(self._masked(self._on_own_spectra(given), keep))

    def process(
        self, recipe: Recipe | str | Path | None = None, keep: xr.DataTree | None = None
    ) -> TransferFunction:
        """Select events and estimate from them, without transforming the samples again.

        Args:
            recipe: Unset, the cube's own. The cube's cleaning and spectra replace its own.
            keep: A tree like the cube's, with a Boolean `keep` over any of event, period and
                output. The recipe's criteria work within the events that it keeps.
        """
        given = self._given(recipe)
        own = self._on_own_spectra(given)
        masked = self._masked(own, keep)
        curve, notes = self.result(masked).transfer_function, []
        if own != given:
            notes.append("The cleaning and the spectra are the cube's, and not the recipe's own.")
        notes += (rule.note for rule in masked.criteria if isinstance(rule, GivenSelection))
        return replace(curve, recipe=own.to_toml(), notes=(*notes, *curve.notes))

    def event_tables(self, recipe: Recipe, runner: Runner = DEFAULT_RUNNER) -> xr.DataTree:
        return event_tables(self, recipe, runner)

    def outputs(self, recipe: Recipe) -> tuple[str, ...]:
        return outputs_of(self.site, recipe)

    def cubes(self, recipe: Recipe, runner: Runner = DEFAULT_RUNNER) -> Cubes:
        def make() -> Cubes:
            plan = plan_cubes(self.site, recipe.cleaning, recipe.spectra)
            return cubes_for_the_data(plan, lambda plan: self._make_cubes(plan, runner))

        return self._cubes.get_or_compute((recipe.cleaning, recipe.spectra), make)

    def treatment(self, recipe: Recipe, rate: float, station: int = 0) -> Treatment:
        """How the runs of one of the recorded rates are cleaned. The local station is number 0."""
        stations = [[s.run for s in some] for some in self.cubes(recipe).plan.sources[rate]]
        pilot = partial(choose_treatments, stations, recipe.cleaning, unexplained_power)
        return self._treatments.get_or_compute((recipe.cleaning, rate), pilot)[station]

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
        return self._solutions_at(recipe, self._across_periods(recipe, runner), (output,), band)[0]

    def result(
        self, recipe: Recipe, runner: Runner = DEFAULT_RUNNER, masks: tuple[Removal, ...] = ()
    ) -> Result:
        """`masks` are those of a recipe that splices this one in. Verdicts follow them too."""
        recipe.require_few_splices()
        outputs = self.outputs(recipe)
        cubes = self.cubes(recipe, runner)
        if max(band.events for band in cubes.bands) < THREADED_EVENTS:
            runner = runner.one_thread()
        vetting = self.vetting(recipe, runner)
        solutions = self._all_solutions(recipe, runner)
        plain = without_choice_by_z(recipe, outputs)
        unchosen = self._all_solutions(plain, runner) if plain else None
        diagnosis = self._diagnoses.get_or_compute(
            _events_key(recipe), partial(diagnose, cubes, vetting, runner)
        )
        removed = Removed((*masks, *removals_of(recipe)), cubes.plan.rotation)
        result = assemble(cubes, recipe, outputs, solutions, diagnosis, vetting, removed, unchosen)
        masks = tuple(edit for edit in removed.removals if not isinstance(edit, Splice))
        return finish(result, partial(self.result, runner=runner, masks=masks))

    def _all_solutions(self, recipe: Recipe, runner: Runner) -> Solutions:
        outputs, bands = self.outputs(recipe), self.cubes(recipe, runner).bands
        at_band = partial(self._solutions_at, recipe, self._across_periods(recipe, runner), outputs)
        return {
            (band, output): solution
            for band, some in zip(bands, runner.map("Periods", at_band, bands), strict=True)
            for output, solution in zip(outputs, some, strict=True)
        }

    def _solutions_at(
        self, recipe: Recipe, prepared: Recipe, outputs: tuple[str, ...], band: Band
    ) -> list[Solution]:
        source = self.events_at(recipe, band, outputs)  # nothing is read while solutions are known
        key = _events_key(recipe), _rules_on_time(recipe), self.outputs(recipe), band

        def compute(output: str) -> Solution:
            return solve_row(next(e for e in source if e.output == output), prepared)

        return [
            self._solutions.get_or_compute(
                (key, output, relevant_settings(recipe, band.period, output)),
                partial(compute, output),
            )
            for output in outputs
        ]

    def _across_periods(self, recipe: Recipe, runner: Runner) -> Recipe:
        """With each of its methods as its step across periods leaves it."""
        outputs, rules = self.outputs(recipe), _rules_on_time(recipe)
        all_events = AllEvents(
            self.cubes(recipe, runner).bands,
            partial(self.events_at, recipe, outputs=outputs),
            partial(_in_chosen_time, recipe),
            runner,
        )

        def prepared(method: Method) -> Method:
            if not (method.looks_across_periods and getattr(method, "enabled", True)):
                return method
            key = _events_key(recipe), outputs, rules, method
            found = self._prepared.get_or_compute(key, partial(method.across_periods, all_events))
            if not isinstance(found, type(method)):
                raise RecipeError(f"{method.title}.across_periods must return self, or a copy.")
            return found

        methods = {"criteria": tuple(map(prepared, recipe.criteria))}
        return recipe.model_copy(update=methods | {"estimator": prepared(recipe.estimator)})

    def _given(self, recipe: Recipe | str | Path | None) -> Recipe:
        return (
            recipe if isinstance(recipe, Recipe) else self._load(recipe) if recipe else self._recipe
        )

    def _on_own_spectra(self, recipe: Recipe) -> Recipe:
        own = self._recipe
        return recipe.changed(cleaning=own.cleaning, spectra=own.spectra)

    def _masked(self, recipe: Recipe, keep: xr.DataTree | None) -> Recipe:
        if keep is None:
            return recipe
        if any(splice.enabled and splice.recipe for splice in recipe.splices):
            raise RecipeError(
                "keep cannot select the events of a splice's recipe. Remove that splice."
            )
        selection = GivenSelection.of(keep, self.cubes(recipe).plan, self.outputs(recipe))
        return recipe.changed(criteria=(*recipe.criteria, selection))

    def _plan(self) -> CubePlan:
        """Where a channel turns out to lack much data, the transform may add windows to it."""
        own = self._recipe
        known = self._cubes.get((own.cleaning, own.spectra))
        return known.plan if known else plan_cubes(self.site, own.cleaning, own.spectra)

    def _trees(self) -> CubeTrees:
        return CubeTrees(plan := self._plan(), partial(self._transformed, plan))

    def _transformed(self, plan: CubePlan, partner: int | None = None) -> Cubes:
        if partner is None and (cubes := self.cubes(self._recipe)).plan.token == plan.token:
            return cubes

        def make() -> Cubes:
            if partner is None:
                return self._make_cubes(plan, DEFAULT_RUNNER)
            treatments = {r: self.treatment(self._recipe, r, 1 + partner) for r in plan.sources}
            station = list(self.site.partners.values())[partner]
            return self._make_cubes(plan_partner(plan, station, treatments), DEFAULT_RUNNER)

        return self._further_cubes.get_or_compute((plan.token, partner), make)


def _events_key(recipe: Recipe) -> Hashable:
    return recipe.cleaning, recipe.spectra, recipe.takes_remote


def _rules_on_time(recipe: Recipe) -> tuple[Criterion, ...]:
    return tuple(c for c in recipe.criteria if c.excludes_time and c.enabled)


def _in_chosen_time(recipe: Recipe, events: Events) -> Mask:
    kept = np.ones(len(events), bool)
    for rule in _rules_on_time(recipe):
        if rule.holds_for(events.period, events.output):
            kept = rule.keep(events, kept)
    return kept


def _load(cubes: Cubes, vetting: Vetting, band: Band, most: int | None = None) -> BandEvents:
    shared = replace(BandEvents.load(cubes, band, most), measure=statistic)
    used = [names for names, remote in vetting.get(band, {}).items() if remote.is_used]
    return with_reference(shared, used) if used else shared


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
