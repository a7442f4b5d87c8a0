"""The automatic criterion: one solution for every period and output of a site."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr

from ..estimators.steady_noise.ensemble import Ensemble, row_sizes
from ..estimators.steady_noise.fitting import FEWEST_EVENTS
from ..events.band_events import Events
from ..events.methods import AllEvents
from ..recording.runs import ELECTRIC
from ..selection.criteria.base import Advice, Context, Criterion, Judgement
from ..spectra.bands import Band
from ..support.arrays import Complexes, Floats, Integers, Mask
from .solutions import Choice, find_candidates, sampled_events

JUMP_WEIGHT = 0.5  # a lone wrong period makes two jumps, which then cost its error
# Over a layered earth, Z / sqrt(f) changes by at most this for each unit of ln(period). Smaller
# jumps are free, so that the path gains nothing by picking chance values that look smooth.
NATURAL_CHANGE = 0.5
Key = tuple[Band, str]
Choices = dict[Key, Choice]
Sampled = tuple[Ensemble, Integers, int]  # the events, their numbers, and the main input
# Noise on E that comes and goes with the field would bias the dipole's row unseen. So that row must
# promise to be wrong by this much less than the coils'.
DIPOLE_COST = 0.1
DIPOLE_ERROR = 0.3  # two standard errors; a noisy dipole gives a row far too large, and vague
RELIABLE_COST = 0.5  # a dipole whose row may be wrong by more cannot say which events are disturbed


def cheapest_path(
    periods: Sequence[float], rows: Sequence[Complexes], costs: Sequence[Floats], output: str
) -> list[int]:
    """By dynamic programming. Z is never smoothed: only the choice of events is."""
    if not periods:
        return []
    electric = output in ELECTRIC
    scaled = [row * (np.sqrt(t) if electric else 1) for t, row in zip(periods, rows, strict=True)]
    total, origins = costs[0], []
    for i in range(1, len(periods)):
        size = np.maximum.outer(row_sizes(scaled[i], output), row_sizes(scaled[i - 1], output))
        jump = np.linalg.norm(scaled[i][:, None] - scaled[i - 1], axis=-1) / size
        free = NATURAL_CHANGE * np.log(periods[i] / periods[i - 1])
        routes = total + JUMP_WEIGHT * np.maximum(jump - free, 0)
        origins.append(routes.argmin(axis=1))
        total = routes.min(axis=1) + costs[i]
    path = [int(total.argmin())]
    for origin in reversed(origins):
        path.append(int(origin[path[-1]]))
    return path[::-1]


def choose(all_events: AllEvents, by_dipoles: bool = False) -> Choices:
    """For each band and output that has events enough to choose among.

    `by_dipoles` lets a dipole be its own reference, where there is no remote.
    """
    bands, runner = all_events.bands, all_events.runner

    def sample(band: Band) -> dict[Key, Sampled]:
        found: dict[Key, Sampled] = {}
        for events in all_events.at(band):
            within = events.shared.has_data(*events.names[1:]) & all_events.in_chosen_time(events)
            if events.covered is not None:  # the greater part, with or without a remote, chooses
                if 2 * np.count_nonzero(within & events.covered) >= np.count_nonzero(within):
                    within &= events.covered
                else:
                    events = events.referred_to(None)
            known = np.flatnonzero(within)
            some = known[sampled_events(len(known))]
            if np.count_nonzero(events.valid[some]) >= FEWEST_EVENTS:
                ensemble = Ensemble.of(events, events.valid, some)
                found[band, events.output] = ensemble, some, events.main_input
        return found

    sampled = {
        key: one for some in runner.map("Samples", sample, bands) for key, one in some.items()
    }
    choices: Choices = {}

    def weigh(key: Key) -> list[Choice]:
        ensemble, some, main_input = sampled[key]
        dipoles: tuple[Choice, ...] = ()
        if key[1] == "hz":
            ensemble, dipoles = _undisturbed_on_dipoles(ensemble, some, key[0], choices)
        own = Choice(ensemble, some, main_input, find_candidates(ensemble, main_input), 0, dipoles)
        options = [own]
        poor = _costs(own).min(initial=np.inf) > DIPOLE_COST
        if by_dipoles and poor and key[1] in ELECTRIC and not ensemble.referenced:
            referred = ensemble.referred_to_dipole(main_input)
            found = find_candidates(referred, main_input)
            sharp = found[np.flatnonzero(found.costs.error < DIPOLE_ERROR)]
            options.append(Choice(referred, some, main_input, sharp))
        return [option for option in options if len(option.candidates)]

    for vertical in (False, True):
        keys = [key for key in sampled if (key[1] == "hz") == vertical]
        weighed = zip(keys, runner.one_thread().map("Clusters", weigh, keys), strict=True)
        choices |= _along_paths({key: options for key, options in weighed if options})
    return choices


def _undisturbed_on_dipoles(
    ensemble: Ensemble, sample: Integers, band: Band, choices: Choices
) -> tuple[Ensemble, tuple[Choice, ...]]:
    """Hz within the events that Ex and Ey keep: a tipper may be zero, so it cannot confirm H."""
    dipoles = [choices[band, name] for name in ELECTRIC if (band, name) in choices]
    used = []
    for dipole in sorted(dipoles, key=_cost):
        disturbed = dipole.ensemble.eligible & (dipole.candidates.weight[dipole.chosen] == 0)
        eligible = ensemble.eligible & ~np.isin(sample, dipole.sample[disturbed])
        if _cost(dipole) < RELIABLE_COST and np.count_nonzero(eligible) >= FEWEST_EVENTS:
            ensemble = replace(ensemble, eligible=eligible)
            used.append(dipole)
    return ensemble, tuple(used)


def _cost(choice: Choice) -> float:
    return float(choice.candidates.costs.total[choice.chosen])


def _along_paths(options: dict[Key, list[Choice]]) -> Choices:
    """The periods of one output's curve choose together; one that lost to another rate, alone."""
    paths: dict[Key | str, list[Key]] = {}
    for band, output in options:
        path_of = output if output in band.outputs else (band, output)
        paths.setdefault(path_of, []).append((band, output))
    chosen: Choices = {}
    for keys in paths.values():
        path = cheapest_path(
            [band.period for band, _ in keys],
            [np.concatenate([one.candidates.models.row for one in options[key]]) for key in keys],
            [np.concatenate([_costs(one) for one in options[key]]) for key in keys],
            keys[0][1],
        )
        for key, step in zip(keys, path, strict=True):
            each = [(one, at) for one in options[key] for at in range(len(one.candidates))]
            chosen[key] = replace(each[step][0], chosen=each[step][1])
    return chosen


def _costs(choice: Choice) -> Floats:
    return choice.candidates.costs.total + DIPOLE_COST * choice.ensemble.by_dipole


BY_HAND, TOO_FEW = "a person chose the events", "there are too few events to choose among"


class NaturalSignal(Criterion):
    """Finds the natural signal by comparing all periods and times, even where noise prevails."""

    title = "Auto"
    may_bias = False  # it rejects by the residual alone
    kind: Literal["natural-signal"] = "natural-signal"
    dipole_reference: bool = Field(
        False, description="Where a coil is noisy and its dipole clean, let E be the reference."
    )
    _choices: Choices = PrivateAttr(default_factory=dict)

    def across_periods(self, all_events: AllEvents) -> Self:
        prepared = self.model_copy()
        prepared._choices = choose(all_events, self.dipole_reference)
        return prepared

    def judge(self, events: Events, kept: Mask, context: Context) -> Judgement:
        if (choice := self._choices.get((events.shared.band, events.output))) is None:
            return Judgement(BY_HAND if context.by_hand else TOO_FEW)
        choice = choice.among(context.offered)
        for value in context.picked:
            choice = choice.nearest(value)
        advice = Advice(
            None if context.by_hand else choice.model,
            choice.ensemble.by_dipole,
            tuple(choice.clusters),
            choice.is_contested and not (context.by_hand or context.picked),
        )
        if context.by_hand:
            return Judgement(BY_HAND, advice)
        return Judgement(choice.excess(events, not context.estimator_is_unbiased), advice)
