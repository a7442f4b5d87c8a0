"""What `auto` decided for one period and output, and the events that it therefore keeps."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..estimators.steady_noise.ensemble import Ensemble, NoiseModels, row_sizes
from ..estimators.steady_noise.weights import DISTURBED, relative_misfits, strengths
from ..events.band_events import Events
from ..events.cross_spectra import solve
from ..selection.criteria.base import Cluster
from ..support.arrays import Floats, Integers, Mask
from .candidates import Candidates

DISTINCT = 0.15  # candidates nearer each other than this share are shown as one cluster
MOST_CLUSTERS = 5
# A rival is as credible up to this multiple of the cost: it has a ninth of the events, or more.
CONTESTED = 3.0
SURVIVING = 0.1  # a candidate of whose weight a person's edits leave less has been rejected
HARMLESS_BIAS = 0.01


@dataclass(frozen=True, eq=False)
class Choice:
    """`ensemble` holds the period's events of the numbers `sample`.

    `dipoles`, for Hz, are the choices for Ex and Ey that say when the site is disturbed.
    """

    ensemble: Ensemble
    sample: Integers
    main_input: int
    candidates: Candidates
    chosen: int = 0
    dipoles: tuple["Choice", ...] = ()

    @property
    def model(self) -> NoiseModels:
        return self.candidates.models[[self.chosen]]

    @property
    def clusters(self) -> list[Cluster]:
        """The candidates that differ, the chosen one first."""
        candidates = self.candidates
        return [
            Cluster(
                candidates.models.row[i],
                np.count_nonzero(candidates.weight[i]) / np.count_nonzero(self.ensemble.eligible),
                str(candidates.origin[i]),
                i == self.chosen,
                "" if i == self.chosen else candidates.costs.objection(i),
            )
            for i in self._distinct
        ]

    @property
    def is_contested(self) -> bool:
        """Whether a candidate with quite another Z is about as credible as the chosen one."""
        all_, own, total = self.candidates, self.chosen, self.candidates.costs.total
        row = all_.models.row
        apart = np.linalg.norm(row - row[own], axis=1)
        apart -= 3 * np.sqrt(all_.variance + all_.variance[own])
        distinct = apart > DISTINCT * row_sizes(row[own], self.ensemble.output)
        return bool(np.any(distinct & (total < CONTESTED * total[own])))

    def referred(self, events: Events) -> Events:
        """With the reference that its candidates were found with."""
        return events.referred_to_dipole() if self.ensemble.by_dipole else events

    def nearest(self, value: complex) -> "Choice":
        """With the cluster chosen whose main element is nearest to `value`."""
        misses = abs(self.candidates.models.row[self._distinct, self.main_input] - value)
        return replace(self, chosen=self._distinct[int(misses.argmin())])

    def among(self, left: Mask) -> "Choice":
        """With the next best chosen, if a person has left too little of this one's events."""
        alive = self.candidates.weight @ left[self.sample] >= SURVIVING
        row, output = self.candidates.models.row, self.ensemble.output
        alive &= np.linalg.norm(row - row[self.chosen], axis=1) > DISTINCT * row_sizes(row, output)
        if self.candidates.weight[self.chosen] @ left[self.sample] >= SURVIVING or not alive.any():
            return self
        return replace(
            self, chosen=int(np.where(alive, self.candidates.costs.total, np.inf).argmin())
        )

    def excess(self, events: Events, strong_only: bool = False) -> Floats:
        """Events pass that are undisturbed.

        `strong_only` is for an estimator that leaves steady noise in, and so needs strong events.
        """
        excess = self._disturbance(events) - 1
        for dipole in self.dipoles:
            excess = np.fmax(
                excess, dipole._disturbance(events.for_output(dipole.ensemble.output)) - 1
            )
        if strong_only and self._least_strength > 0:
            strength = strengths(Ensemble.of(self.referred(events), events.valid), self.model)[0]
            excess = np.maximum(excess, self._least_strength / strength - 1)
        return excess

    def _disturbance(self, events: Events) -> Floats:
        """Above 1 for a disturbed event."""

        def compute() -> Floats:
            misfits = relative_misfits(Ensemble.of(self.referred(events), events.valid), self.model)
            return np.asarray(misfits[0] / DISTURBED)

        key = ("disturbance", events.names, self.model.row.tobytes())
        return events.shared.cache.get_or_compute(key, compute)

    @cached_property
    def _least_strength(self) -> float:
        """The lowest from which on the plain mean agrees with the subtraction; 0 if all will do."""
        model, weight = self.model, self.candidates.weight[self.chosen].astype(float)
        strength = strengths(self.ensemble, model)[0]
        limits = np.append(0, np.quantile(strength[weight > 0], 1 - 0.7 ** np.arange(1, 9)))
        plain = solve(self.ensemble.spectra.stack_each(weight * (strength >= limits[:, None])))
        misses = np.nan_to_num(np.linalg.norm(plain - model.row, axis=1), nan=np.inf)
        harmless = HARMLESS_BIAS * row_sizes(model.row[0], self.ensemble.output)
        allowed = max(harmless, np.sqrt(self.candidates.variance[self.chosen]), misses.min())
        return float(limits[np.argmax(misses <= allowed)])

    @cached_property
    def _distinct(self) -> list[int]:
        row, costs = self.candidates.models.row, self.candidates.costs
        sizes = row_sizes(row, self.ensemble.output)
        reach = np.maximum(DISTINCT * sizes, 3 * np.sqrt(self.candidates.variance))
        distinct = [self.chosen]
        # The most certain first: those are the clusters, and the rest are mixtures of them.
        left = np.argsort(costs.error)
        while len(distinct) < MOST_CLUSTERS:
            left = left[np.linalg.norm(row[left] - row[distinct[-1]], axis=1) > reach[left]]
            if not len(left):
                break
            distinct.append(int(left[0]))
        return distinct
