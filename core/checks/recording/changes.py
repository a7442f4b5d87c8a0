"""Searching a recording for the times at which its response is another."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...events.band_events import ELECTRIC
from ...recording.runs import Recording
from ...support.arrays import Floats, Mask
from ..phrases import Span
from .change_model import AGREEING_PERIODS, SMALLEST_CHANGE, Change, explain
from .probes import GroupFits, Probe
from .stretches import Stretches, within

STRETCHES = (
    32,
    12,
    5,
)  # fine for brief changes; coarse for sites that are coherent at long periods
COHERENT = 0.7
CLEAR = 0.85  # an event's own coherence
FEWEST_CLEAR = 12  # events in each state, over all periods
FAINT = 0.03  # of a sensor's usual power over its twin's


def find_changes(recording: Recording, probes: Sequence[Probe]) -> list[Change]:
    dipoles = tuple(name for name in ELECTRIC if name in recording.channels)
    rows = [rows for rows in (dipoles, ("hz",) * ("hz" in recording.channels)) if rows]
    for rate in _telling_rates(recording):
        some = [probe for probe in probes if probe.band.level.recorded_rate == rate]
        for count in STRETCHES if len(some) >= 3 else ():
            stretches = Stretches.of(recording, some, count)
            fits = {name: stretches.fits(name) for outputs in rows for name in outputs}
            found = list(_dropouts(stretches, fits))
            for outputs in rows:
                found = found or list(_changes(stretches, {name: fits[name] for name in outputs}))
            if found:
                return found
        if len(some) >= 3 and dipoles and (change := _among_clear_events(recording, some, dipoles)):
            return [change]
    return []


def _telling_rates(recording: Recording) -> list[float]:
    """The one with most time, and any that go beyond it: bursts within it show nothing new."""
    runs = {
        r: [run for run in recording.runs if run.sample_rate == r] for r in recording.sample_rates
    }
    longest = max(runs, key=lambda rate: sum(run.end_ns - run.start_ns for run in runs[rate]))
    first, last = (
        min(run.start_ns for run in runs[longest]),
        max(run.end_ns for run in runs[longest]),
    )
    margin = (last - first) // 10
    beyond = [
        r
        for r in runs
        if any(run.start_ns < first - margin or run.end_ns > last + margin for run in runs[r])
    ]
    return [longest, *beyond]


def _changes(stretches: Stretches, fits: dict[str, GroupFits]) -> Iterator[Change]:
    alike, differing = _compare(list(fits.values()))
    usual = int(alike.sum(axis=1).argmax())
    odd = differing[usual].copy()
    while odd.any():
        members = odd & alike[int((alike[:, odd].sum(axis=1) * odd).argmax())]
        members[odd.argmax()] |= not members.any()
        odd &= ~members
        state = np.where(members, 1, np.where(alike[usual], 0, -1))
        states = [state[stretches.numbers(probe)] for probe in stretches.probes]
        spans_from = partial(stretches.spans, _bridged(members, alike[usual]))
        if change := explain(stretches.probes, tuple(fits), states, spans_from):
            yield change


def _among_clear_events(
    recording: Recording, probes: Sequence[Probe], outputs: tuple[str, ...]
) -> Change | None:
    """Where noise fills most stretches, the clear events of all periods may still show one span.

    Each votes by how its row lies along and across that of the earliest ones.
    """
    clear = [np.zeros(len(probe.time), bool) for probe in probes]
    best: tuple[float, Span] = (2 * SMALLEST_CHANGE, (0.0, 0.0))
    for name in outputs:
        times, parts = [np.empty(0)], [np.empty((0, 2))]
        for probe, any_clear in zip(probes, clear, strict=True):
            rows, coherence = probe.own_fits(name)
            own = coherence > CLEAR
            early = rows[own][: max(3, np.count_nonzero(own) // 4)]
            if np.count_nonzero(own) >= 6:
                first = np.median(early.real, axis=0) + 1j * np.median(early.imag, axis=0)
                axes = np.array([first, first[::-1] * [1, -1]]).conj() / np.vdot(first, first).real
                # Noise passes for clear by chance, but then its rows point anywhere.
                if np.median(np.linalg.norm(early - first, axis=1)) < 0.5 * np.linalg.norm(first):
                    times.append(probe.time[own])
                    parts.append((rows[own] @ axes.T).real)
                    any_clear |= own
        order = np.argsort(time := np.concatenate(times))
        best = max(best, *(_odd_span(time[order], v[order]) for v in np.concatenate(parts).T))
    if best[1][0] == best[1][1]:
        return None
    whole = recording.start_ns / 1e9, recording.end_ns / 1e9
    spans = [(max(best[1][0], whole[0]), min(best[1][1], whole[1]))]
    states = [
        np.where(some, within(p.time, spans), -1) for p, some in zip(probes, clear, strict=True)
    ]
    return explain(probes, outputs, states, lambda *_: spans)


def _odd_span(time: Floats, values: Floats) -> tuple[float, Span]:
    """By how much the values differ in the span in which their ranks differ most, and that span."""
    if len(values) < 2 * FEWEST_CLEAR:
        return 0.0, (0.0, 0.0)
    walk = np.append(0, np.cumsum(values.argsort().argsort() - (len(values) - 1) / 2))
    first, stop = sorted([int(walk.argmin()), int(walk.argmax())])
    # Near an end, the walk turns by chance.
    first, stop = (
        first * (first >= FEWEST_CLEAR),
        stop if stop <= len(values) - FEWEST_CLEAR else len(values),
    )
    first, stop = (stop, len(values)) if first == 0 else (first, stop)
    if not FEWEST_CLEAR <= stop - first <= len(values) - FEWEST_CLEAR:
        return 0.0, (0.0, 0.0)
    inside, outside = (
        np.median(values[first:stop]),
        np.median(np.delete(values, slice(first, stop))),
    )
    between = np.concatenate([[-np.inf], (time[1:] + time[:-1]) / 2, [np.inf]])
    return float(abs(inside - outside)), (float(between[first]), float(between[stop]))


def _compare(fits: Sequence[GroupFits]) -> tuple[Mask, Mask]:
    """(stretch, stretch): whether all rows agree, and whether one differs at nearly all periods."""
    shares, counts = [], []
    for fit in fits:
        size = np.linalg.norm(fit.row, axis=2)
        with np.errstate(all="ignore"):
            apart = np.linalg.norm(fit.row[:, :, None] - fit.row[:, None], axis=3)
            apart /= np.maximum(size[:, :, None], size[:, None])
        coherent = fit.coherence > COHERENT
        known = coherent[:, :, None] & coherent[:, None]
        chance = np.hypot(fit.error[:, :, None], fit.error[:, None]) + SMALLEST_CHANGE
        counts.append(known.sum(axis=0))
        # A period whose errors could hide the change is no evidence against it.
        beyond, agree = known & (apart > chance), known & (apart < np.minimum(chance, 0.1))
        told = beyond.sum(axis=0) + agree.sum(axis=0)
        shares.append(
            np.where(beyond.sum(axis=0) >= 3, beyond.sum(axis=0) / np.maximum(told, 1), 0)
        )
    # A row that is clear in most stretches must be so in both, or one in transition is like all.
    clear = [count for count in counts if np.mean(count.diagonal() >= 2) > 0.5] or [
        np.max(counts, axis=0)
    ]
    alike = (np.min(clear, axis=0) >= 2) & (np.max(shares, axis=0) < 0.5)
    return alike, np.max(shares, axis=0) >= AGREEING_PERIODS


def _bridged(changed: Mask, usual: Mask) -> Mask:
    """A stretch that cannot be judged is as the nearest one that can."""
    known = np.flatnonzero(changed | usual)
    return np.asarray(changed[known[abs(np.arange(len(changed))[:, None] - known).argmin(axis=1)]])


def _dropouts(stretches: Stretches, fits: dict[str, GroupFits]) -> Iterator[Change]:
    """A dipole that fades at every period, against the coils and against the other dipole."""
    if not set(ELECTRIC) <= set(fits):
        return
    power = {name: fits[name].spectra[..., 0, 0].real for name in ELECTRIC}
    for name, twin in (ELECTRIC, ELECTRIC[::-1]):
        known = (fits[name].values > 0) & (fits[twin].coherence > COHERENT)
        live = known & (fits[name].coherence > 0.9)
        with np.errstate(all="ignore"):
            ratio = power[name] / power[twin]
        # Where the twin fits, its power is the natural field's, whatever the weights were.
        usual = np.array(
            [
                np.quantile(r[some], 0.75) if some.any() else np.nan
                for r, some in zip(ratio, live, strict=True)
            ]
        )
        known &= np.isfinite(usual)[:, None]
        faint = (known & (ratio < FAINT * usual[:, None])).sum(axis=0)
        dead = (faint >= 3) & (faint >= AGREEING_PERIODS * known.sum(axis=0))
        if dead.any() and _keeps_its_row(fits[twin], dead):
            best = int((known & dead).sum(axis=1).argmax())
            probe = stretches.probes[best]
            votes = np.sign(np.sqrt(FAINT) * usual[best] - probe.powers[name] / probe.powers[twin])
            if spans := stretches.spans(dead, probe, votes):
                yield Change((name,), spans, float(within(probe.time, spans).mean()))


def _keeps_its_row(fit: GroupFits, some: Mask) -> bool:
    """Whether it is the same in these stretches as in the others."""
    return bool((~some).any() and _compare([fit])[0][some][:, ~some].mean() > 0.5)
