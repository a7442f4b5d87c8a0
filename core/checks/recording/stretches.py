"""A recording cut into stretches of time, and the spans that some of them make."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...recording.runs import Recording
from ...support.arrays import Floats, Integers, Mask, run_limits
from ..phrases import Span
from .probes import GroupFits, Probe

FEWEST_EVENTS = 4  # in a stretch, at one period


@dataclass(frozen=True, eq=False)
class Stretches:
    """Of one sample rate. Each holds about as many events, and none crosses a gap between a few
    long runs. `runs` are (run, start or end), and all times are in seconds since 1970."""

    probes: Sequence[Probe]
    edges: Floats
    runs: Floats

    @classmethod
    def of(cls, recording: Recording, probes: Sequence[Probe], count: int) -> "Stretches":
        rate, time = probes[0].band.level.recorded_rate, probes[0].time
        own = sorted((r.start_ns, r.end_ns) for r in recording.runs if r.sample_rate == rate)
        runs = np.array(own) / 1e9
        parts = np.split(time, np.searchsorted(time, runs[1:, 0])) if len(runs) <= count else [time]
        pieces = [
            piece
            for part in parts
            for piece in np.array_split(part, max(1, round(count * len(part) / len(time))))
            if len(piece)
        ]
        firsts = np.array([piece[0] for piece in pieces]) - probes[0].band.level.duration / 2
        return cls(probes, np.append(firsts, runs[:, 1].max()), runs)

    def __len__(self) -> int:
        return len(self.edges) - 1

    def numbers(self, probe: Probe) -> Integers:
        """Each event's stretch."""
        return np.asarray(np.searchsorted(self.edges[1:-1], probe.time))

    def fits(self, output: str) -> GroupFits:
        """Over (probe, stretch). With too few events, the coherence is 0."""
        each = [
            probe.fits(output, groups=self.numbers(probe), count=len(self)) for probe in self.probes
        ]
        enough = [
            f.values >= FEWEST_EVENTS * p.turned.degrees_of_freedom
            for f, p in zip(each, self.probes, strict=True)
        ]
        return GroupFits(
            np.array([fit.row for fit in each]),
            np.array([fit.coherence for fit in each]) * enough,
            np.array([fit.values for fit in each]) * enough,
            np.array([fit.spectra for fit in each]),
        )

    def spans(self, chosen: Mask, probe: Probe, votes: Floats) -> list[Span]:
        """Of the chosen stretches. Each end is moved to where the probe's events agree best.

        `votes` are positive for the events that look like the chosen stretches.
        """
        spans = [
            (self._edge(first, probe, votes, 1), self._edge(stop, probe, -votes, 0))
            for first, stop in run_limits(chosen)
        ]
        joined: list[Span] = []
        for first, last in (span for span in spans if span[1] > span[0]):
            earlier = joined.pop()[0] if joined and first <= joined[-1][1] else first
            joined.append((earlier, last))
        return joined

    def _edge(self, place: int, probe: Probe, votes: Floats, side: int) -> float:
        """The time before which the votes are lowest. In a gap, it is the run's end on `side`."""
        if place in (0, len(self)):
            return float(self.runs[0, 0] if place == 0 else self.edges[-1])
        reach = self.edges[[max(place - 2, 0), min(place + 2, len(self))]]
        first, stop = np.searchsorted(probe.time, reach)
        if stop - first < 2:
            return float(self.edges[place])
        at = first + 1 + int(np.cumsum(np.nan_to_num(votes[first : stop - 1])).argmin())
        return moment_between(probe.time, at, self.runs, side)


def moment_between(time: Floats, at: int, runs: Floats, side: int) -> float:
    """Between event `at` and the one before. In a gap, it is the end of the run on `side`."""
    if at in (0, len(time)):
        return float(runs.max() if at else runs.min())
    # A change within a few events of a gap was made in that gap.
    near = time[[max(at - 3, 0), min(at + 2, len(time) - 1)]]
    gaps = np.column_stack([runs[:-1, 1], runs[1:, 0]])
    gaps = gaps[(gaps[:, 0] > near[0]) & (gaps[:, 1] < near[1])]
    return float(gaps[0, side] if len(gaps) else time[at - 1 : at + 1].mean())


def complement(spans: Sequence[Span], whole: Span) -> list[Span]:
    edges = np.concatenate([whole[:1], np.ravel(spans), whole[1:]]).reshape(-1, 2)
    return [(float(first), float(last)) for first, last in edges if last - first > 1e-3]


def trimmed(span: Span, runs: Floats) -> Span:
    """Without the gaps at its ends."""
    inside = runs[(runs[:, 1] > span[0]) & (runs[:, 0] < span[1])].clip(*span)
    return (float(inside.min()), float(inside.max())) if len(inside) else span


def within(time: Floats, spans: Sequence[Span]) -> Mask:
    return np.asarray(np.searchsorted(np.ravel(spans), time) % 2 == 1)
