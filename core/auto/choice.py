"""What `auto` decided for each period, and how that becomes a rejection of events."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..events.band_events import ELECTRIC, Events
from ..spectra.bands import Band
from ..support.arrays import Complexes, Floats
from ..support.scheduling import Runner
from .candidates import FEWEST_EVENTS, Candidates, gather_candidates
from .costs import LOUDER, Costs, assess, sizes
from .path import cheapest_path
from .profile import Neighbourhood, Profile
from .subset_fit import OUTLYING

DISTINCT = 0.15  # candidates nearer each other than this share are shown as one cluster
MOST_CLUSTERS = 5
CONTESTED, AS_COHERENT = 0.05, 0.01  # costs and coherences that differ by less decide nothing


@dataclass(frozen=True, eq=False)
class Cluster:
    """A candidate as a person sees it. `objection` is empty for the chosen one."""

    row: Complexes
    share: float
    description: str
    chosen: bool
    objection: str


@dataclass(frozen=True, eq=False)
class Choice:
    profile: Profile
    candidates: Candidates
    costs: Costs
    electric: bool
    chosen: int = 0

    @property
    def description(self) -> str:
        return self.candidates.orderings[self.chosen].name

    @property
    def clusters(self) -> list[Cluster]:
        """The candidates that differ, the chosen one first."""
        candidates = self.candidates
        return [
            Cluster(
                candidates.row[i],
                candidates.count[i] / len(self.profile.sample),
                candidates.orderings[i].name,
                i == self.chosen,
                "" if i == self.chosen else self.costs.objection(i),
            )
            for i in self._distinct
        ]

    @property
    def is_contested(self) -> bool:
        """Whether a candidate with quite another Z is about as credible as the chosen one."""
        all_, own, total = self.candidates, self.chosen, self.costs.total
        apart = np.linalg.norm(all_.row - all_.row[own], axis=1)
        apart -= 3 * np.sqrt(all_.variance + all_.variance[own])
        distinct = apart > DISTINCT * sizes(all_.row[own], self.electric)
        blameless = (
            (all_.count > all_.count[own])
            & (all_.coherence > all_.coherence[own] - AS_COHERENT)
            & (all_.magnetic < LOUDER * all_.magnetic[own])
            & (self.costs.near_source == 0)
        )
        return bool(np.any(distinct & (blameless | (total < total[own] + CONTESTED))))

    def nearest(self, value: complex) -> "Choice":
        """With the cluster chosen whose main element is nearest to `value`."""
        misses = abs(self.candidates.row[self._distinct, self.profile.main_input] - value)
        return replace(self, chosen=self._distinct[int(misses.argmin())])

    def excess(self, events: Events) -> Floats:
        """Events pass that lie within the chosen subset and fit its transfer function."""
        candidates, valid = self.candidates, np.flatnonzero(events.valid)
        scores = candidates.orderings[self.chosen].score(np.arange(len(valid)))
        misfit = events.spectra.misfit(valid, candidates.row[self.chosen])
        misfit /= OUTLYING * candidates.misfit[self.chosen]
        excess = np.full(len(events), np.nan)
        excess[valid] = np.where(scores <= candidates.limit[self.chosen], misfit - 1, misfit + 1e-9)
        return excess

    @cached_property
    def _distinct(self) -> list[int]:
        row, error = self.candidates.row, np.sqrt(self.candidates.variance)
        reach = np.maximum(DISTINCT * sizes(row, self.electric), 3 * error)
        distinct = [self.chosen]
        # The most coherent first: those are the clusters, and the rest are mixtures of them.
        left = np.argsort(self.costs.error + 1 - self.candidates.coherence)
        while len(distinct) < MOST_CLUSTERS:
            left = left[np.linalg.norm(row[left] - row[distinct[-1]], axis=1) > reach[left]]
            if not len(left):
                break
            distinct.append(int(left[0]))
        return distinct


Choices = dict[tuple[Band, str], Choice]


def choose(
    bands: Sequence[Band], events_at: Callable[[Band], Iterable[Events]], runner: Runner
) -> Choices:
    """For each band and output that has events enough to choose among."""

    def profiles_at(band: Band) -> dict[tuple[Band, str], Profile]:
        return {
            (band, events.output): Profile.of(events)
            for events in events_at(band)
            if np.count_nonzero(events.valid) >= FEWEST_EVENTS
        }

    profiles = {
        k: p for some in runner.map("Profiles", profiles_at, bands) for k, p in some.items()
    }

    def weigh(key: tuple[Band, str]) -> Choice:
        own, electric = profiles[key], key[1] in ELECTRIC
        others = [p for (band, output), p in profiles.items() if output == key[1] and band.primary]
        candidates = gather_candidates(Neighbourhood(own, others))
        costs = assess(candidates, own.main_input, electric, own.unshared is not None)
        return Choice(own, candidates, costs, electric)

    weighed = zip(profiles, runner.map("Clusters", weigh, list(profiles)), strict=True)
    choices = {key: choice for key, choice in weighed if len(choice.candidates)}
    for output in {output for _, output in choices}:
        keys = [key for key in choices if key[1] == output and key[0].primary]
        _follow_path(choices, keys)
    for key in [key for key in choices if not key[0].primary]:
        _follow_path(choices, [key])
    return choices


def _follow_path(choices: Choices, keys: list[tuple[Band, str]]) -> None:
    along = [choices[key] for key in keys]
    path = cheapest_path(
        [choice.profile.period for choice in along],
        [choice.candidates.row for choice in along],
        [choice.costs.total for choice in along],
        any(choice.electric for choice in along),
    )
    choices.update(
        {key: replace(choices[key], chosen=i) for key, i in zip(keys, path, strict=True)}
    )
