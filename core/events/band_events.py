"""One period's events: what every statistic, criterion and estimator is given."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np

from ..recording.runs import ELECTRIC
from ..recording.site import REMOTE
from ..spectra.bands import Band, centring_slope
from ..spectra.cubes import Cubes, event_times
from ..spectra.windows import correlation
from ..support.arrays import Complexes, Floats, Integers, Mask
from ..support.cache import Cache
from ..support.errors import RecipeError
from ..support.settings import unknown
from .cross_spectra import CrossSpectra
from .elements import main_input

Value = TypeVar("Value")
SLOPE_EVENTS = 2048
NATURAL_SLOPE = 2.0  # the natural field's power falls about as the square of frequency
SLOPE_SCATTER = 4.0  # of the slope that a single event gives


@dataclass(frozen=True, eq=False)
class BandEvents:
    """All channels at one period. `time` is each event's middle, in seconds since 1970.

    `coefficients` (event, harmonic, channel) are weighted so that their products sum to the band's
    power density. `degrees_of_freedom` counts the independent complex values in one event, and
    `redundancy` is what overlap with a neighbour adds to a variance. `beside` reads the same events
    at the harmonics next to the band, if there are any. Where remotes give a reference, `covered`
    says for which events; in the others, the local field stands in for it.
    """

    band: Band
    time: Floats
    coefficients: Complexes
    channels: tuple[str, ...]
    degrees_of_freedom: float
    redundancy: float
    beside: Callable[[], Complexes | None] | None = None
    covered: Mask | None = None
    measure: Callable[["Events", str], Floats] | None = None  # gives a statistic by its name
    cache: Cache = field(default_factory=lambda: Cache(24))

    @classmethod
    def load(cls, cubes: Cubes, band: Band, most: int | None = None) -> "BandEvents":
        """With `most`, an even sample of no more than so many events."""
        step = -(-band.events // most) if most else 1
        channels = cubes.plan.site.channels
        scaled = band_weighted(cubes.coefficients(band, step), band, channels)
        lags = abs(np.subtract.outer(band.harmonics, band.harmonics))
        within, between = (
            np.array(band.weights)
            @ correlation(band.level, cubes.plan.spectra.taper, len(lags), apart)[lags]
            @ np.array(band.weights)
            for apart in (0, step)
        )
        time = event_times(cubes.plan, band.level)[::step]
        degrees_of_freedom = sum(band.weights) ** 2 / within
        beside = partial(cubes.beside, band, step)
        return cls(
            band,
            time,
            scaled,
            channels,
            float(degrees_of_freedom),
            float(2 * between / within),
            beside,
        )

    def channel(self, name: str) -> Complexes:
        """(event, harmonic)."""
        return self.coefficients[..., self.channels.index(name)]

    def has_data(self, *names: str) -> Mask:
        """A gap spoils all of an event's harmonics; a response that ends, its first or last."""

        def known(name: str) -> Mask:
            values = self.channel(name)
            return np.asarray(np.isfinite(values[:, 0] + values[:, -1]))

        masks = [self.cache.get_or_compute(("has", name), partial(known, name)) for name in names]
        return np.asarray(np.logical_and.reduce(masks))


@dataclass(frozen=True, eq=False)
class Events:
    """The events of one period, for one output.

    `adjacent` gives a sample of the same at the neighbouring period, if there is one. `siblings`
    gives the same windows for another output, with the inputs and the reference that it has.
    """

    shared: BandEvents
    output: str
    inputs: tuple[str, str] = ("hx", "hy")
    reference: tuple[str, str] | None = None
    adjacent: Callable[[], "Events"] | None = None
    notes: tuple[str, ...] = ()
    siblings: Callable[[str], "Events"] | None = None
    cache: Cache = field(default_factory=lambda: Cache(16))

    def __len__(self) -> int:
        return len(self.time)

    @property
    def period(self) -> float:
        return self.shared.band.period

    @property
    def time(self) -> Floats:
        return self.shared.time

    @property
    def names(self) -> tuple[str, ...]:
        return (self.output, *self.inputs, *(self.reference or ()))

    @property
    def main_input(self) -> int:
        return main_input(self.output)

    @property
    def valid(self) -> Mask:
        return self.cached("valid", lambda: self.shared.has_data(*self.names))

    @property
    def spectra(self) -> CrossSpectra:
        columns = [self.shared.channels.index(name) for name in self.names]
        return self.cached("spectra", lambda: CrossSpectra.of(self.shared.coefficients, columns))

    @property
    def rows(self) -> Complexes:
        """Each event's own transfer function, (event, input)."""
        return self._own(self.reference is not None)[0]

    @property
    def explained(self) -> Floats:
        """The output power that each event's own least-squares fit accounts for."""
        return self._own(False)[1]

    @property
    def covered(self) -> Mask | None:
        """The events that have a remote's field, if only some do."""
        return self.shared.covered if self.reference == REMOTE else None

    def statistic(self, name: str) -> Floats:
        """A value for each event, such as "coherence" or "hx_power"; NaN where it has none."""
        assert self.shared.measure
        return np.array(self.shared.measure(self, name))

    def coefficients(self, channel: str) -> Complexes:
        """(event, harmonic), weighted so that products sum to the band's power density."""
        if channel not in self.shared.channels:
            raise RecipeError(unknown("channel", channel, self.shared.channels))
        return self.shared.channel(channel).astype(complex)

    def cross_spectrum(self, channel: str, conjugate: str) -> Complexes:
        """Each event's [A B*]."""
        products = self.coefficients(channel) * self.coefficients(conjugate).conj()
        return np.asarray(products.sum(axis=1))

    def referred_to(self, reference: tuple[str, str] | None) -> "Events":
        build = partial(replace, self, reference=reference, cache=Cache(16))
        return self.cached(("referred to", reference), build)

    def referred_to_dipole(self) -> "Events":
        """With the output as the reference for its main input, whose noise then biases nothing."""
        x, y = self.inputs
        return self.referred_to((x, self.output) if self.main_input else (self.output, y))

    @property
    def by_dipole(self) -> bool:
        return self.output in (self.reference or ()) and self.reference != ELECTRIC

    def from_reference(self) -> "Events":
        """With the reference as the inputs, if there is one, so that the local H has no part."""
        if self.reference is None:
            return self
        build = partial(Events, self.shared, self.output, self.reference)
        return self.cached("from reference", build)

    def for_output(self, output: str) -> "Events":
        """The same events and inputs, for another output."""
        build = partial(replace, self, output=output, adjacent=None, cache=Cache(16))
        return self.cached(("for output", output), build)

    def as_shown_for(self, output: str) -> "Events":
        if output == self.output:
            return self
        return self.cached(("sibling", output), partial(self.siblings or self.for_output, output))

    def rescaling_from(self, period: float) -> float:
        """What a transfer function at `period` is multiplied by to be expected here."""
        return float(np.sqrt(period / self.period)) if self.output in ELECTRIC else 1.0

    def cached(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        return self.cache.get_or_compute(key, compute)

    def _own(self, use_reference: bool) -> tuple[Complexes, Floats]:
        return self.cached(("own", use_reference), lambda: self.spectra.own_rows(use_reference))


def band_weighted(raw: Complexes, band: Band, channels: Sequence[str]) -> Complexes:
    """So that products sum to the band's power density. The first two channels are hx and hy."""
    offsets = np.log(band.frequency * band.period)
    weights = _centring_weights(raw, np.array(band.weights), offsets)
    # Over most earths Z grows as the root of frequency. Left in, that would count as noise.
    trend = np.exp(-0.5 * np.outer(offsets, [name.endswith(ELECTRIC) for name in channels]))
    return np.ascontiguousarray(raw * (np.sqrt(weights)[:, None] * trend).astype(np.float32))


def thinned(chosen: Integers, most: int) -> Integers:
    """An even sample of no more than `most`."""
    if len(chosen) <= most:
        return chosen
    return chosen[np.arange(most) * len(chosen) // most]


def _centring_weights(raw: Complexes, weights: Floats, offsets: Floats) -> Floats:
    """Tilt the weights so that the magnetic power is centred on the band's period.

    Otherwise Z belongs to a longer period than it is said to. Noise has a spectrum of its own, so
    where the quietest events differ from the rest by more than chance, theirs is the one followed.
    """
    power = np.sum(abs(raw[:: -(-len(raw) // SLOPE_EVENTS), :, :2].astype(complex)) ** 2, axis=2)
    power = power[np.isfinite(power).all(axis=1) & (power > 0).all(axis=1)]
    slope = NATURAL_SLOPE
    if len(power):
        power = power * weights * np.exp(NATURAL_SLOPE * offsets)
        power = power[np.argsort(np.log(power).sum(axis=1))]
        totals = power.sum(axis=1, keepdims=True)
        capped = power * np.minimum(1, np.sort(totals, axis=0)[9 * len(totals) // 10] / totals)
        quiet = (power / totals)[: len(power) // 5 + 1]
        of_all, of_quiet = (centring_slope(p.sum(axis=0), offsets) for p in (capped, quiet))
        chance = 3 * SLOPE_SCATTER / np.sqrt(len(quiet))
        slope += np.clip(of_quiet if abs(of_quiet - of_all) > chance else of_all, -3, 3)
    tilted = weights * np.exp(slope * offsets)
    return np.asarray(tilted / tilted.sum())
