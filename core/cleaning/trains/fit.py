"""What is known of the pulses in one stretch, and the steps that improve it.

Where the pulses of two sources coincide and are fitted one at a time, each takes a part of the
other. If one is a step, that error lasts, and spoils the long periods. So where much is left, all
pairs of times are tried together.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from ...support.arrays import Floats, Integers
from .background import Background, background_level, power_of
from .pursuit import MARGIN, MIN_EARLY_SCORE, MIN_SCORE, Templates, peaks, pursue, templates_of
from .regression import Equations
from .stretch import Stretch
from .waveform import NO_PULSES, PHASES, Pulses, Waveform

# By about this share of itself, a waveform is expected to differ from its mean.
EXPECTED_CHANGE = 0.2
NEIGHBOURS = 32  # pulses whose sizes tell of each other's
FAINT_PULSE_SIZE = 0.15  # of a large pulse
# Of a large pulse: an error beyond it shows that something else happened there.
MAX_SIZE_ERROR = 0.5
WEIGHT_CELL = 8  # samples
FULL_WEIGHT_POWER = 3.0  # times the usual power: where more is left, a sample counts for less
REACH = 5  # samples on each side
TICKS = 2 * REACH * PHASES
MIN_PAIR_MISFIT = 16.0  # times the background's power
MOST_PLACES = 48  # of a stretch: with more, it is the waveforms that do not fit
MAX_PAIR_RESIDUAL = 0.2  # of what was left above the background: no pair does that for lightning
MOST_SEARCHES = 6  # of a stretch with several sources, after the first
MIN_SEARCH_GAIN = 0.5  # for each pulse: a search that takes less off the cost is the last


@dataclass(frozen=True, eq=False)
class Fit:
    """`background` is of what the pulses left when it was last fitted."""

    stretch: Stretch
    background: Background
    waveforms: tuple[Waveform, ...] = ()
    pulses: Pulses = NO_PULSES

    @classmethod
    def begun(cls, stretch: Stretch) -> "Fit":
        scale = _scale(stretch.values, stretch)
        return cls(stretch, Background.fitted(stretch.values, stretch.usable, scale, None))

    def noise(self, sources: Sequence[int]) -> Floats:
        """The (channel, sample) differences that these sources' pulses make."""
        return self._plus(np.zeros_like(self.stretch.values), sources, 1)

    def beats(self, *sources: int) -> Floats:
        """The times of these sources' pulses, without the faintest, which may be echoes."""
        each = (self.pulses.of(source) for source in sources)
        return np.sort(
            np.concatenate(
                [own.times[abs(own.sizes) > FAINT_PULSE_SIZE * own.large] for own in each]
            )
        )

    @cached_property
    def left(self) -> Floats:
        """(channel, sample) differences without the pulses."""
        if not len(self.pulses):
            return self.stretch.values
        left = self._plus(self.stretch.values.copy(), range(len(self.waveforms)), -1)
        return self.stretch.centred(left)

    @cached_property
    def errors(self) -> Floats:
        """(sample, channel): the prediction errors of what is left."""
        return self._errors(self.background, 0)

    @cached_property
    def power(self) -> Floats:
        return power_of(self.errors)

    @cached_property
    def level(self) -> Floats:
        return background_level(self.power)

    @cached_property
    def scale(self) -> Floats:
        """Each channel's usual size, without the pulses."""
        return _scale(self.left, self.stretch)

    @cached_property
    def weights(self) -> Floats:
        """Low where much is left. They vary smoothly, or short periods would leak into long."""
        samples = self.left.shape[1]
        power = np.zeros((samples // WEIGHT_CELL + 4) * WEIGHT_CELL, np.float32)
        scaled = self.left / self.scale[:, None].astype(np.float32)
        np.einsum("cs,cs->s", scaled, scaled, out=power[WEIGHT_CELL:][:samples])
        cells = power_of(np.sqrt(power / len(scaled)).reshape(-1, WEIGHT_CELL))
        ends = FULL_WEIGHT_POWER / np.maximum(np.maximum(cells[1:], cells[:-1]), FULL_WEIGHT_POWER)
        rising = np.linspace(0, 1, WEIGHT_CELL, endpoint=False, dtype=np.float32)
        weights = np.column_stack([ends[:-1], ends[1:]]) @ np.array([1 - rising, rising])
        return np.asarray(weights.reshape(-1)[:samples] * self.stretch.usable)

    def energy(self, source: int) -> float:
        """Of the prediction errors of a pulse of size 1."""
        return float(templates_of([self.waveforms[source]], self.background).norms.mean())

    def gain_over(self, old: "Fit") -> float:
        """The fall of a cost that grows slowly with an outlier's size, under the old background."""
        power = power_of(self._errors(old.background, 0))
        return float(np.log((old.level + old.power) / (old.level + power)).sum())

    def pursued(self, least: float = MIN_SCORE, guessed: bool = False) -> "Fit":
        """With the background and the pulses fitted anew to these waveforms."""
        usable, background = self.stretch.usable, self.background
        if len(self.pulses):
            background = Background.fitted(self.left, usable, self.scale, background)
        templates = templates_of(self.waveforms, background)
        errors = self._errors(background, MARGIN)
        pulses = pursue(errors, self.stretch, templates, self.pulses, least, guessed)
        return replace(self, pulses=pulses, background=background)

    def levelled(self) -> "Fit":
        """With the hum found anew."""
        if not (self.stretch.hum.bins and len(self.pulses)):
            return self
        return replace(self, stretch=self.stretch.levelled(self.stretch.values - self.left))

    def with_waveform(self, source: int, waveform: Waveform) -> "Fit":
        waveforms = (*self.waveforms[:source], waveform, *self.waveforms[source + 1 :])
        return replace(self, waveforms=waveforms)

    def with_adapted_waveforms(self) -> "Fit":
        """With each waveform changed as far as the pulses of this stretch call for."""
        fit = self
        for source, waveform in enumerate(self.waveforms):
            if len(own := self.pulses.of(source)):
                size = abs(waveform.increments / self.scale).max(axis=1)
                expected = EXPECTED_CHANGE * np.convolve(size, np.ones(5) / 5, "same")
                equations = Equations.of(waveform.knots, own, fit.left, self.weights)
                changed = equations.solved(waveform, 1 / (expected**2 + 1e-12))
                fit = fit.with_waveform(source, changed)
        return fit

    def untangled(self, owners: Integers) -> "Fit":
        """With pulses that come at once fitted together. `owners` number each waveform's source."""
        if len(set(owners)) < 2:
            return self
        templates = templates_of(self.waveforms, self.background)
        pulses = untangled(self.errors, self.level, templates, self.pulses, owners)
        return replace(self, pulses=pulses)

    def without_false_pulses(self, large: Floats) -> "Fit":
        """Without pulses that were fitted to something far louder than their source's `large` ones.

        A spike on one channel would put the source's waveform on all the others.
        """
        return replace(
            self,
            pulses=self.pulses[self.pulses.errors <= MAX_SIZE_ERROR * large[self.pulses.sources]],
        )

    def with_smoothed_sizes(self) -> "Fit":
        """With each size drawn towards its neighbours', as far as their scatter is mere error.

        A size that is fitted alone takes a little of the background with it, and the errors of
        steps that should cancel add up to a random walk.
        """
        sizes = self.pulses.sizes.copy()
        for source in range(len(self.waveforms)):
            own = self.pulses.sources == source
            if own.sum() >= NEIGHBOURS // 4:
                sizes[own] = _shrunk(sizes[own], self.pulses.errors[own])
        return replace(self, pulses=replace(self.pulses, sizes=sizes))

    def _plus(self, values: Floats, sources: Sequence[int], sign: int) -> Floats:
        for source in sources:
            own = self.pulses.sources == source
            times, sizes = self.pulses.times[own], self.pulses.sizes[own]
            self.waveforms[source].add_to(values, times, sign * sizes)
        return self.stretch.blanked(values)

    def _errors(self, background: Background, margin: int) -> Floats:
        errors = background.errors(self.left, margin)
        errors[margin + np.flatnonzero(~self.stretch.usable)] = 0
        return errors


def large_sizes(fits: Sequence[Fit]) -> Floats:
    """For each waveform, of its pulses in all the stretches."""
    pulses = sum((fit.pulses for fit in fits), NO_PULSES)
    return np.array([pulses.of(source).large for source in range(len(fits[0].waveforms))])


def fit_stretch(
    stretch: Stretch, waveforms: Sequence[Waveform], large: Floats, owners: Integers,
    usual: Background,
) -> Fit:  # fmt: skip
    """The pulses of known sources, and their waveforms as they are here."""
    fit = Fit(stretch, usual.of_channels(stretch.live), tuple(waveforms)).pursued(MIN_EARLY_SCORE)
    if not len(fit.pulses):
        return fit
    # Among the pulses of many sources no background shows, so each round finds fainter ones.
    for _ in range(MOST_SEARCHES if len(set(owners)) > 1 else 0):
        before, fit = fit, fit.pursued()
        if fit.gain_over(before) <= MIN_SEARCH_GAIN * len(fit.pulses):
            break
    fit = (
        fit.untangled(owners)
        .without_false_pulses(large)
        .levelled()
        .with_adapted_waveforms()
        .pursued()
    )
    return fit.untangled(owners).without_false_pulses(large).with_smoothed_sizes()


def _scale(values: Floats, stretch: Stretch) -> Floats:
    sizes = np.sort(abs(values[:, stretch.probes]).astype(float), axis=1)
    # The median is 0 where a coarse logger mostly repeats its last value.
    scale = np.maximum(1.483 * sizes[:, sizes.shape[1] // 2], 0.01 * sizes.mean(axis=1))
    return np.where(scale > 0, scale, np.inf)


def _shrunk(signed: Floats, errors: Floats) -> Floats:
    sizes, count = abs(signed), min(NEIGHBOURS, len(signed))
    firsts = np.linspace(0, len(sizes) - count, 2 * len(sizes) // count - 1).astype(int)
    near = np.sort(sizes[firsts[:, None] + np.arange(count)], axis=1)
    middles = near[:, count // 4 : -(count // 4)].mean(axis=1)
    off = sizes - np.interp(np.arange(len(sizes)), firsts + (count - 1) / 2, middles)
    scatter, error = np.sort([1.483 * abs(off), errors], axis=1)[:, len(off) // 2] ** 2
    real = scatter - error if scatter > 2 * error else 0.0
    belongs = off**2 < 16 * (real + errors**2)
    return np.asarray(np.sign(signed) * (sizes - belongs * off * errors**2 / (real + errors**2)))


def untangled(
    errors: Floats, level: Floats, templates: Templates, pulses: Pulses, owners: Integers
) -> Pulses:
    """Given the (sample, channel) prediction errors that they leave, and each waveform's source."""
    power = power_of(errors)
    loud = peaks(power, MIN_PAIR_MISFIT * level, REACH)
    loud = loud[np.argsort(-power[loud] / level[loud], kind="stable")[:MOST_PLACES]]
    pairs = [(a, b) for a, b in combinations(range(len(owners)), 2) if owners[a] != owners[b]]
    shapes, flat = _at_each_tick(templates), errors.reshape(-1).copy()
    norms = np.sum(shapes**2, axis=2)
    units = shapes / np.sqrt(norms + 1e-30)[..., None]
    cosines = {(a, b): (units[a] @ units[b].T).clip(-0.999, 0.999) for a, b in pairs}
    for at in loud:
        origin = at - int(templates.crests.mean()) - REACH
        first = (origin - templates.lead) * templates.channels
        if not 0 <= first <= len(flat) - shapes.shape[2]:
            continue
        window, ticks = flat[first : first + shapes.shape[2]], (pulses.times - origin) * PHASES
        near, usual = (ticks >= 0) & (ticks < TICKS - 1), level[at] * len(window)
        whole = window + _sum(shapes, pulses.sources[near], ticks[near], pulses.sizes[near])
        sources, found, sizes = _best_pair(shapes, units @ whole, cosines, whole)
        rest = whole - _sum(shapes, sources, found, sizes)
        if (
            rest @ rest - usual < MAX_PAIR_RESIDUAL * (window @ window - usual)
            and rest @ rest < window @ window
        ):
            window[:] = rest
            unsure = np.sqrt(max(level[at], rest @ rest / len(rest)) / norms[sources, 0])
            pulses = pulses[~near] + Pulses(origin + found / PHASES, sizes, unsure, sources)
    return pulses


def _at_each_tick(templates: Templates) -> Floats:
    """(waveform, tick, sample × channel)."""
    count, _, length = templates.table.shape
    shapes = np.zeros((count, 2 * REACH, PHASES, length + 2 * REACH * templates.channels), "f4")
    for sample in range(2 * REACH):
        shapes[:, sample, :, sample * templates.channels :][..., :length] = templates.table[:, :-1]
    return shapes.reshape(count, TICKS, -1)


def _sum(shapes: Floats, sources: Integers, ticks: Floats, sizes: Floats) -> Floats:
    before, late = ticks.astype(int), sizes * (ticks % 1)
    total = (sizes - late) @ shapes[sources, before] + late @ shapes[sources, before + 1]
    return np.asarray(total, np.float32)


def _best_pair(
    shapes: Floats, products: Floats, cosines: dict[tuple[int, int], Floats], whole: Floats
) -> tuple[Integers, Floats, Floats]:
    """Its waveforms, ticks and sizes."""
    most, best = -1.0, np.zeros((2, 2), np.int64)
    for (a, b), cosine in cosines.items():
        own = products[a, :, None]
        gains = own**2 + (products[b] - cosine * own) ** 2 / (1 - cosine**2)
        if gains.max() > most:
            most, best = gains.max(), np.array([(a, b), divmod(gains.argmax(), TICKS)])
    sources, ticks = best[0], best[1].clip(1, TICKS - 3)
    slopes = (shapes[sources, ticks + 1] - shapes[sources, ticks - 1]) / 2
    solution = np.linalg.lstsq(np.vstack([shapes[sources, ticks], slopes]).T, whole)[0]
    sizes = np.where(solution[:2] != 0, solution[:2], 1e-9).astype(float)
    return sources, ticks + (solution[2:] / sizes).clip(-1, 1), sizes
