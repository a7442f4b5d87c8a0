"""Spans of time in which channels carry far more incoherent power than in the rest.

An event is disturbed on a channel if that has many times its usual power, and the other field does
not predict it: neither by the whole recording's transfer function, nor by that of the strong events
around it. So a magnetic storm is no disturbance, and nor is one coherent source.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import takewhile

import numpy as np

from ...recording.runs import COILS, ELECTRIC
from ...sounding.finding import Finding, Remedy
from ...sounding.solution import Solutions
from ...spectra.cubes import Cubes, event_times
from ...support.arrays import Complexes, Floats, Mask, run_limits
from ..phrases import Span, during, leaving_out, moments, period_range, sensors
from .channels import FACING
from .probes import Probe
from .stretches import within

MIN_POWER_RATIO = 10.0  # of an event's power over the channel's median
MIN_INCOHERENT_FRACTION = 0.3  # of that power
# Below it, a natural field can grow in one sensor while the other's noise still hides it.
MIN_USUAL_COHERENCE = 0.3
MIN_PROBED_EVENTS = 64
MIN_STRAY_FRACTION = 0.02  # of the events: so many are taken to be disturbed at any time
SPAN_FRACTION = 0.3  # of the other events, which are disturbed too within a span
MIN_LOG_LIKELIHOOD_RATIO = 15.0  # of a span; six disturbed events in a row give it
STRAY_PARTS = 16
MIN_PERIODS = 2
PERIOD_MARGIN = 1.6  # reaches the band beyond the last one that was probed
MIN_CHANNEL_FRACTION = 0.15  # of the worst channel's disturbed events; with fewer it is not named
MAX_NAMED_FRACTION = 0.5  # of a span; with more in another finding's times, it is that one's
MIN_LEFT_FRACTION = 0.1  # of its events; with fewer still offered, a person has dealt with it
PARTNER = FACING | {coil: dipole for dipole, coil in FACING.items()}


@dataclass(frozen=True)
class Disturbance:
    """`power_ratio` is the median over the disturbed events, against the usual power."""

    spans: Sequence[Span]
    channels: tuple[str, ...]
    periods: tuple[float, float]
    power_ratio: float
    time_fraction: float


@dataclass(frozen=True, eq=False)
class _Spell:
    """At one period. `ratios` has the power ratios of each channel's disturbed events."""

    span: Span
    period: float
    ratios: dict[str, Floats]


def find_disturbance(probes: Sequence[Probe], named: Sequence[Span]) -> Disturbance | None:
    """`named` are the times that other findings explain."""
    probes = [probe for probe in probes if set(PARTNER) <= set(probe.powers)]
    full = [probe for probe in probes if len(probe.time) >= MIN_PROBED_EVENTS]
    with np.errstate(all="ignore"):
        spells = [spell for probe in full for spell in _spells(probe, named)]
        if not (spells and (spans := _shared_spans(spells))):
            return None
        spells = [s for s in spells if any(s.span[0] < b and a < s.span[1] for a, b in spans)]
        periods = [spell.period for spell in spells]
        # Long periods have too few events to find a span, but enough to confirm one.
        longer = (probe for probe in probes if probe.band.period > max(periods))
        periods += [p.band.period for p in takewhile(partial(_is_disturbed_in, spans), longer)]
    ratios = {name: np.concatenate([s.ratios[name] for s in spells]) for name in COILS + ELECTRIC}
    most = max(map(len, ratios.values()))
    channels = tuple(n for n, some in ratios.items() if len(some) >= MIN_CHANNEL_FRACTION * most)
    # The slowest rate is the continuous one.
    time = min(full, key=lambda probe: (probe.band.level.recorded_rate, -len(probe.time))).time
    return Disturbance(
        spans,
        channels,
        (min(periods), max(periods)),
        float(np.median(np.concatenate([ratios[name] for name in channels]))),
        float(within(time, spans).mean()),
    )


def _spells(probe: Probe, named: Sequence[Span]) -> Iterator[_Spell]:
    ratios = _power_ratios(probe)
    known = np.isfinite(sum(ratios.values()))
    strong = {name: known & (ratio > MIN_POWER_RATIO) for name, ratio in ratios.items()}
    if not _dense_spans(_on_any(strong), known, MIN_STRAY_FRACTION):
        return
    disturbed = _off_the_usual_fit(probe)
    stray = _stray_fraction(_on_any(disturbed), known)
    if not (suspected := _dense_spans(_on_any(disturbed), known, stray)):
        return
    numbers = np.full(len(known), -1)
    for number, events in enumerate(suspected):
        numbers[events] = number
    for name in PARTNER:
        groups = np.where(strong[name], numbers, -1)
        rows = probe.fits(name, _inputs(name), groups, len(suspected)).row[groups]
        disturbed[name] &= (groups >= 0) & _is_incoherent(probe, name, rows)
    slack = np.median(np.diff(probe.time)) / 2  # the events between those probed are not seen
    for events in _dense_spans(_on_any(disturbed), known, stray):
        time = probe.time[events]
        if np.mean(sum(within(time, [span]) for span in named) > 0) <= MAX_NAMED_FRACTION:
            own = {name: ratios[name][events][disturbed[name][events]] for name in PARTNER}
            yield _Spell((float(time[0] - slack), float(time[-1] + slack)), probe.band.period, own)


def _is_disturbed_in(spans: Sequence[Span], probe: Probe) -> bool:
    inside = _on_any(_off_the_usual_fit(probe))[within(probe.time, spans)]
    return bool(inside.any() and inside.mean() >= SPAN_FRACTION)


def _power_ratios(probe: Probe) -> dict[str, Floats]:
    return {name: probe.powers[name] / probe.usual_power[name] for name in PARTNER}


def _on_any(by_channel: dict[str, Mask]) -> Mask:
    return np.asarray(np.any(list(by_channel.values()), axis=0))


def _off_the_usual_fit(probe: Probe) -> dict[str, Mask]:
    """Each channel's strong events that the whole recording's fit does not predict."""
    ratios, found = _power_ratios(probe), {}
    for name, partner in PARTNER.items():
        usual = probe.fits(name, _inputs(name))
        telling = (ratios[partner] > MIN_POWER_RATIO) | (usual.coherence[0] > MIN_USUAL_COHERENCE)
        # Far stronger noise on its partner spoils its prediction too.
        strong = ratios[name] > np.maximum(MIN_POWER_RATIO, ratios[partner] / MIN_POWER_RATIO)
        found[name] = strong & telling & _is_incoherent(probe, name, usual.row)
    return found


def _inputs(name: str) -> tuple[str, str]:
    return COILS if name in ELECTRIC else ELECTRIC


def _is_incoherent(probe: Probe, name: str, rows: Complexes) -> Mask:
    """`rows` is (event, input), or one row for all."""
    columns = [probe.turned.channels.index(each) for each in (name, *_inputs(name))]
    output, x, y = np.moveaxis(probe.coefficients[..., columns], 2, 0)
    residual = np.sum(abs(output - x * rows[:, :1] - y * rows[:, 1:]) ** 2, axis=1)
    return np.asarray(residual > MIN_INCOHERENT_FRACTION * probe.powers[name])


def _stray_fraction(disturbed: Mask, known: Mask) -> float:
    """Spikes and bursts that come throughout make no span."""
    parts = np.array_split(disturbed[known], min(STRAY_PARTS, known.sum()))
    return max(float(np.median([part.mean() for part in parts])), MIN_STRAY_FRACTION)


def _dense_spans(disturbed: Mask, known: Mask, stray: float) -> list[slice]:
    """Where the events are likelier to be disturbed at a span's rate than at the `stray` one.

    The log likelihood ratio adds up over the events. A span is a rise in that sum, and a fall of
    the same size parts two spans.
    """
    hit = np.log1p(SPAN_FRACTION * (1 - stray) / stray)
    scores = np.where(disturbed, hit, np.log(1 - SPAN_FRACTION) * known)
    total = np.concatenate([[0], np.cumsum(scores)])
    found, left = [], [(0, len(scores))]
    while left:
        low, high = left.pop()
        if not (rise := _greatest_rise(total, low, high)):
            continue
        if fall := _greatest_rise(-total, *rise):
            left += [(low, fall[0]), (fall[1], high)]
        else:
            found.append(slice(*rise))
            left += [(low, rise[0]), (rise[1], high)]
    return found


def _greatest_rise(total: Floats, low: int, high: int) -> tuple[int, int] | None:
    """From where to where, if it is significant."""
    some = total[low : high + 1]
    gain = some - np.minimum.accumulate(some)
    if gain[stop := int(gain.argmax())] < MIN_LOG_LIKELIHOOD_RATIO:
        return None
    return low + stop - int(some[stop::-1].argmin()), low + stop


def _shared_spans(spells: Sequence[_Spell]) -> list[Span]:
    """The times that are disturbed at several periods."""
    edges = np.unique([spell.span for spell in spells])
    middles = (edges[1:] + edges[:-1]) / 2
    periods = np.sum([within(middles, [spell.span]) for spell in spells], axis=0)
    return [(first, last) for first, last in edges[run_limits(periods >= MIN_PERIODS)].tolist()]


def disturbance_findings(
    disturbance: Disturbance | None, cubes: Cubes, solutions: Solutions
) -> Iterator[Finding]:
    """None once the recipe leaves those times out."""
    if not disturbance:
        return
    spans, channels, (shortest, longest) = (
        disturbance.spans, disturbance.channels, disturbance.periods
    )  # fmt: skip
    offered = [
        solution.selection.offered[within(event_times(cubes.plan, band.level), spans)]
        for (band, output), solution in solutions.items()
        if output in ELECTRIC and shortest <= band.period <= longest
    ]
    if not offered or np.concatenate(offered).mean() < MIN_LEFT_FRACTION:
        return
    ratio = float(f"{disturbance.power_ratio:.1g}")
    yield Finding(
        kind="disturbance",
        title=f"{sensors(channels)} {'is' if len(channels) == 1 else 'are'} disturbed for a time",
        message=f"The recording is disturbed {during(cubes.plan.site.local, spans)}, which is "
        f"{max(100 * disturbance.time_fraction, 1):.0f} % of its time. On {sensors(channels)}, "
        f"{period_range(shortest, longest)}, many events then have about {ratio:.0f} times the "
        "usual power, and E and H follow no one impedance. Nearby lightning, wind, traffic or a "
        "visit can do that. A robust estimator discounts such events by itself.",
        channels=channels,
        periods=disturbance.periods,
        times=moments(spans),
        evidence={
            "power_ratio": disturbance.power_ratio,
            "share_of_time": disturbance.time_fraction,
        },
        remedies=(_leaving_out_at(disturbance),),
    )


def _leaving_out_at(disturbance: Disturbance) -> Remedy:
    """Only near its periods: the longest ones have no windows to spare."""
    remedy = leaving_out("Leave that time out at those periods, and compare", disturbance.spans)
    shortest, longest = disturbance.periods
    scope = {
        "shortest_period": float(f"{shortest / PERIOD_MARGIN:.2g}"),
        "longest_period": float(f"{longest * PERIOD_MARGIN:.2g}"),
    }
    return remedy.changed(recipe={"criteria": [c | scope for c in remedy.recipe["criteria"]]})
