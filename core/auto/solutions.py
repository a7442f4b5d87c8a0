"""The solutions that one period's events allow, what each may be wrong by, and the chosen one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..estimators.steady_noise.ensemble import Ensemble, NoiseModels, Stacked, row_sizes
from ..estimators.steady_noise.fitting import (
    Fits,
    fit,
    lowest_scoring,
    start_from,
    strongest_events,
)
from ..estimators.steady_noise.subtraction import SIGNIFICANT_SIGMAS
from ..estimators.steady_noise.weights import MAX_RELATIVE_MISFIT, relative_misfits, strengths
from ..events.band_events import Events
from ..events.cross_spectra import solve
from ..events.strength import neighbour_mean
from ..recording.runs import ELECTRIC
from ..selection.criteria.base import Cluster
from ..support.arrays import Floats, Integers, Mask

# A start need only lie mostly within the undisturbed times, since the fit grows from it. So two
# sizes cover noise that is on for up to 98 % of the time.
LARGE_START, SMALL_START = 0.25, 0.03
# Half the residual amplitude. Rows that differ by chance alone fit an event alike within far less.
BETTER_FIT = 4.0
# Of a candidate's events: more than the edges of its spells can account for.
MIN_REFUTING_FRACTION = 0.1
# Within this many degrees of the real axis, a layered earth's resistivity would have to change as
# the period to the power 2/3. A near source, whose E is in phase with its H, lies there as a rule.
NEAR_SOURCE_PHASE = 15.0
# Such a phase is a cost and no veto, since 3-D earths have it too. It is that of a 15 % error.
NEAR_SOURCE_COST = 0.3
SAMPLE_EVENTS = 2048  # the smallest start then has 60, which gives its floor to 10 %
# The sample is made of spells of so many, since events are judged by their neighbours.
SPELL_EVENTS = 16
MIN_CLUSTER_DISTANCE = 0.15  # candidates nearer each other than this share are shown as one cluster
MOST_CLUSTERS = 5
# A rival is as credible up to this multiple of the cost: it has a ninth of the events, or more.
MAX_RIVAL_COST = 3.0
# A candidate of whose weight a person's edits leave less has been rejected.
MIN_SURVIVING_WEIGHT = 0.1
HARMLESS_BIAS = 0.01


def starting_subsets(ensemble: Ensemble) -> tuple[list[str], Mask]:
    """Their names, and (subset, event) whether the event is in it."""
    if ensemble.by_dipole:
        loudest = lowest_scoring(ensemble, -ensemble.power[:, 0], LARGE_START)
        return ["the strongest times, with E as the reference"], np.array([loudest])
    spectra = ensemble.spectra
    output, magnetic = spectra.power(0), spectra.power(1) + spectra.power(2)
    # What an event's own fit leaves says how noisy it is, whatever the true row.
    unexplained = np.maximum(output - spectra.own_rows(False)[1], 1e-9 * output)
    quiet, faint = _smoothed(unexplained, 4), _smoothed(magnetic, 4)
    scored = [
        ("the quietest times", quiet, LARGE_START),
        ("the faintest times", faint, LARGE_START),
    ]
    if ensemble.output != "hz":  # picking it by its coherence would make a tipper out of noise
        incoherent = _smoothed(unexplained / output, 2)
        scored += [
            ("the quietest events", _smoothed(unexplained, 1), SMALL_START),
            ("the faintest times", faint, SMALL_START),
            ("the most coherent times", incoherent, LARGE_START),
            ("the most coherent events", incoherent, SMALL_START),
            ("the clearest events", unexplained / magnetic, 0.1),
        ]
    names = ["all events", "the strongest times", *(name for name, _, _ in scored)]
    subsets = [ensemble.eligible, strongest_events(ensemble)]
    subsets += [lowest_scoring(ensemble, scores, share) for _, scores, share in scored]
    return names, np.array(subsets)


def _smoothed(power: Floats, reach: int) -> Floats:
    """The logarithm, over the event and its neighbours."""
    own = np.log(power)
    return np.asarray(own + 2 * neighbour_mean(own[:, None], reach)[:, 0])


@dataclass(frozen=True, eq=False)
class Costs(Stacked):
    error: Floats
    refuted: Floats
    near_source: Floats

    @property
    def total(self) -> Floats:
        return self.error + self.refuted + self.near_source

    def objection(self, candidate: int) -> str:
        """The worst that can be said of it."""
        parts = {
            "less certain": self.error,
            "stops while a fainter field goes on": self.refuted,
            "phase of a near source": self.near_source,
        }
        return max(parts, key=lambda name: parts[name][candidate])


def assess(ensemble: Ensemble, fits: Fits, main_input: int) -> Costs:
    row = fits.models.row
    near = np.zeros(len(fits))
    if ensemble.output in ELECTRIC:
        off_axis = 90 - abs(90 - abs(np.angle(row[:, main_input], deg=True)))
        near = np.clip(2 - 2 * off_axis / NEAR_SOURCE_PHASE, 0, 1)
    size = row_sizes(row, ensemble.output)
    error = SIGNIFICANT_SIGMAS * np.sqrt(fits.subtraction.variance) / size
    return Costs(error, _refutation(ensemble, fits, size, near), NEAR_SOURCE_COST * near)


def _refutation(ensemble: Ensemble, fits: Fits, size: Floats, near: Floats) -> Floats:
    """How far each candidate lies, beyond chance, from a rival that explains its noise.

    A source that comes and goes is a solution too: its "steady noise" is the natural field. But the
    natural field never stops. So while the source is off, there are events that this solution takes
    for undisturbed, and that another row explains far better. The reverse does not happen, unless
    the rival is a steady source, which its phase gives away.

    Arrays here are (judged, rival, event).
    """
    row, variance = fits.models.row, fits.subtraction.variance
    gate, misfit = fits.weights.gate, fits.weights.misfit
    # A row of zero leaves little of a faint output too, but it has explained nothing.
    unexplained = (
        misfit if ensemble.output == "hz" else np.minimum(misfit, ensemble.spectra.power(0))
    )
    explained = BETTER_FIT * misfit < unexplained[:, None]
    share = np.einsum("je,re,jre->jr", gate, gate, explained) / gate.sum(axis=1)
    belief = np.clip(share / MIN_REFUTING_FRACTION - 0.5, 0, 1) * np.minimum(
        1, 1 + near[:, None] - near
    )

    apart = np.linalg.norm(row[:, None] - row, axis=-1)
    apart -= SIGNIFICANT_SIGMAS * np.sqrt(variance[:, None] + variance)
    distance = np.clip(apart / np.maximum.outer(size, size), 0, 1)
    return np.asarray(np.max(distance * belief, axis=1, initial=0))


@dataclass(frozen=True, eq=False)
class Candidates(Stacked):
    """`origin` names the start. `variance` is of both elements together.

    `weight` (candidate, sampled event) is each event's share in the mean; 0 if it is disturbed.
    """

    origin: np.ndarray
    models: NoiseModels
    variance: Floats
    weight: Floats
    costs: Costs


def sampled_events(count: int) -> Integers:
    """Spells spread evenly over so many events."""
    if count <= SAMPLE_EVENTS:
        return np.arange(count)
    firsts = np.linspace(0, count - SPELL_EVENTS, SAMPLE_EVENTS // SPELL_EVENTS).astype(int)
    return np.asarray((firsts[:, None] + np.arange(SPELL_EVENTS)).ravel())


def find_candidates(ensemble: Ensemble, main_input: int) -> Candidates:
    with np.errstate(divide="ignore", invalid="ignore"):
        names, subsets = starting_subsets(ensemble)
    fits = fit(ensemble, start_from(ensemble, subsets))
    return Candidates(
        np.array(names)[fits.start],
        fits.models,
        fits.subtraction.variance,
        fits.weights.mean.astype(np.float32),
        assess(ensemble, fits, main_input),
    )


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
        distinct = apart > MIN_CLUSTER_DISTANCE * row_sizes(row[own], self.ensemble.output)
        return bool(np.any(distinct & (total < MAX_RIVAL_COST * total[own])))

    def referred(self, events: Events) -> Events:
        """With the reference that its candidates were found with."""
        return events.referred_to_dipole() if self.ensemble.by_dipole else events

    def nearest(self, value: complex) -> "Choice":
        """With the cluster chosen whose main element is nearest to `value`."""
        misses = abs(self.candidates.models.row[self._distinct, self.main_input] - value)
        return replace(self, chosen=self._distinct[int(misses.argmin())])

    def among(self, left: Mask) -> "Choice":
        """With the next best chosen, if a person has left too little of this one's events."""
        alive = self.candidates.weight @ left[self.sample] >= MIN_SURVIVING_WEIGHT
        row, output = self.candidates.models.row, self.ensemble.output
        alive &= np.linalg.norm(row - row[self.chosen], axis=1) > MIN_CLUSTER_DISTANCE * row_sizes(
            row, output
        )
        if (
            self.candidates.weight[self.chosen] @ left[self.sample] >= MIN_SURVIVING_WEIGHT
            or not alive.any()
        ):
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
            return np.asarray(misfits[0] / MAX_RELATIVE_MISFIT)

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
        reach = np.maximum(MIN_CLUSTER_DISTANCE * sizes, 3 * np.sqrt(self.candidates.variance))
        distinct = [self.chosen]
        # The most certain first: those are the clusters, and the rest are mixtures of them.
        left = np.argsort(costs.error)
        while len(distinct) < MOST_CLUSTERS:
            left = left[np.linalg.norm(row[left] - row[distinct[-1]], axis=1) > reach[left]]
            if not len(left):
                break
            distinct.append(int(left[0]))
        return distinct
