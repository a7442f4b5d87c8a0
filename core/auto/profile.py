"""How noisy one period is over time, and the orders in which that puts its events.

The natural field is always on, so any noise that bends Z also adds to the power that an event's
own fit leaves unexplained. That power, and the magnetic power, say nothing of which way the
event's Z errs: choosing events by them does not bias the estimate.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..events.band_events import ELECTRIC, Events, thinned
from ..events.cross_spectra import CrossSpectra
from ..support.arrays import Floats, Integers

SAMPLE_EVENTS = 2048


@dataclass(frozen=True, eq=False)
class Track:
    """A power over time, as running sums, so that its mean over any span is two look-ups."""

    edges: Floats
    sums: Floats

    @classmethod
    def of(cls, edges: Floats, power: Floats) -> "Track":
        # Relative and capped, or one wild event would drown the later sums in rounding.
        level = max(float(np.median(power[:: len(power) // 512 + 1])), 1e-300)
        return cls(edges, np.concatenate([[0], np.cumsum(np.clip(power / level, 1e-9, 1e6))]))

    def around(self, places: Integers, reach: int) -> Floats:
        """The mean over these events and `reach` more on each side."""
        first = np.maximum(places - reach, 0)
        stop = np.minimum(places + reach + 1, len(self.sums) - 1)
        return np.asarray((self.sums[stop] - self.sums[first]) / (stop - first))

    def during(self, time: Floats, half: float) -> Floats:
        """The mean within `half` seconds of each time; infinite where there are no events."""
        first = np.searchsorted(self.edges, time - half)
        stop = np.searchsorted(self.edges, time + half, "right")
        with np.errstate(invalid="ignore"):
            mean = (self.sums[stop] - self.sums[first]) / (stop - first)
        return np.where(stop > first, mean, np.inf)


@dataclass(frozen=True, eq=False)
class Profile:
    """One period and output. It covers the events that have data; `sample` numbers some of them."""

    period: float
    duration: float
    time: Floats
    unexplained: Track
    output: Track
    magnetic: Track  # of the remote site, if there is one
    unshared: Track | None  # local magnetic power that the remote site does not explain
    sample: Integers
    spectra: CrossSpectra
    vouchers: list[CrossSpectra]  # for Hz: those of Ex and Ey, which show whether H is clean
    freedom: float
    main_input: int

    @classmethod
    def of(cls, events: Events) -> "Profile":
        valid = np.flatnonzero(events.valid)
        time, spectra = events.time[valid], events.spectra
        # With a remote, the local H must not rank the events: that would favour those in which its
        # noise happens to lie along the signal, and bring back the bias that the remote removes.
        remote = events.reference
        left = (
            _unexplained_by_remote(events, events.output)
            if remote
            else spectra.power(0) - events.explained
        )
        sample = thinned(np.arange(len(valid)), SAMPLE_EVENTS)
        return cls(
            events.period,
            events.shared.band.level.duration,
            time,
            Track.of(time, np.fmax(left[valid], 0)),
            Track.of(time, spectra.power(0)[valid]),
            Track.of(time, spectra.power(-2)[valid] + spectra.power(-1)[valid]),
            Track.of(time, _unshared(events)[valid]) if remote else None,
            sample,
            CrossSpectra(spectra.packed[valid[sample]]),
            _electric_spectra(events, valid[sample]) if events.output == "hz" else [],
            events.shared.freedom / (1 + events.shared.redundancy),
            events.main_input,
        )


@dataclass(frozen=True)
class Ordering:
    """`score` gives, for the numbers of a profile's events, values that are low for the best."""

    name: str
    score: Callable[[Integers], Floats]


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """A period's profile among those of the same output at all periods."""

    own: Profile
    others: Sequence[Profile]

    @cached_property
    def orderings(self) -> list[Ordering]:
        own = self.own
        left, output, magnetic = own.unexplained, own.output, own.magnetic
        found = [
            Ordering("the quietest events", lambda at: left.around(at, 1)),
            Ordering("the quietest times", lambda at: left.around(at, 8)),
            Ordering("the clearest events", lambda at: left.around(at, 0) / magnetic.around(at, 0)),
            Ordering(
                "the most coherent times", lambda at: left.around(at, 3) / output.around(at, 3)
            ),
            Ordering("the faintest times", lambda at: (own.unshared or magnetic).around(at, 2)),
            Ordering("the strongest times", lambda at: -magnetic.around(at, 1)),
        ]
        if unshared := own.unshared:
            name = "the times most like the remote site"
            found.append(Ordering(name, lambda at: unshared.around(at, 1) / magnetic.around(at, 1)))
        # Noise too faint to see here is often plain an octave away, and it is on at the same times.
        for factor in (0.25, 0.5, 2.0):
            if other := self._nearest(own.period * factor):
                found.append(self._quiet_at(other))
        return found

    def _nearest(self, period: float) -> Profile | None:
        near = [p for p in self.others if abs(np.log(p.period / period)) < 0.4]
        return max(near, key=lambda p: -abs(np.log(p.period / period)), default=None)

    def _quiet_at(self, other: Profile) -> Ordering:
        half = max(self.own.duration, other.duration) * 0.6
        return Ordering(
            f"the times that are quiet at {other.period:.3g} s",
            lambda at: other.unexplained.during(self.own.time[at], half),
        )


def _electric_spectra(events: Events, chosen: Integers) -> list[CrossSpectra]:
    channels, values = events.shared.channels, np.nan_to_num(events.shared.coefficients[chosen])
    return [
        CrossSpectra.of(values, [channels.index(n) for n in (name, *events.inputs)])
        for name in ELECTRIC
        if name in channels
    ]


def _unshared(events: Events) -> Floats:
    """The same for all outputs that have these inputs."""
    first, second = events.inputs
    return events.shared.cache.get_or_compute(
        ("unshared", events.inputs),
        lambda: _unexplained_by_remote(events, first) + _unexplained_by_remote(events, second),
    )


def _unexplained_by_remote(events: Events, name: str) -> Floats:
    columns = [events.shared.channels.index(n) for n in (name, *(events.reference or ()))]
    spectra = CrossSpectra.of(events.shared.coefficients, columns)
    return np.fmax(spectra.power(0) - spectra.own_rows(False)[1], 0)
