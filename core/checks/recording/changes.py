"""Searching a recording for the times at which its response is another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...events.cross_spectra import solve
from ...events.strength import neighbour_mean
from ...recording.runs import ELECTRIC, Recording
from ...support.arrays import Complexes, Floats, Mask
from .change_model import AGREEING_PERIODS, SMALLEST_CHANGE, Change, explain
from .probes import GroupFits, Probe
from .stretches import FEWEST_EVENTS, Stretches, within

# Fine for brief changes; coarse for sites that are coherent only at long periods.
STRETCH_COUNTS = (32, 12, 5)
MIN_COHERENCE = 0.7
MAX_DEAD_POWER_RATIO = 0.03  # of a sensor's usual power over its twin's
MIN_CLEAR_COHERENCE = 0.8  # an event's own coherence
# Of the way from what chance gives to 1. Noise passes for clear by chance, but not its neighbours.
MIN_NEIGHBOUR_COHERENCE = 0.55
CLEAR_STRETCHES = 24
EVENTS_A_STRETCH = 8  # over all periods


def find_changes(recording: Recording, probes: Sequence[Probe]) -> list[Change]:
    dipoles = tuple(name for name in ELECTRIC if name in recording.channels)
    rows = [rows for rows in (dipoles, ("hz",) if "hz" in recording.channels else ()) if rows]
    for rate in _telling_rates(recording):
        some = [probe for probe in probes if probe.band.level.recorded_rate == rate]
        for count in STRETCH_COUNTS if len(some) >= 3 else ():
            stretches = Stretches.of(recording, some, count)
            fits = {name: stretches.fits(name) for outputs in rows for name in outputs}
            found = list(_dropouts(stretches, fits))
            for outputs in rows:
                found = found or list(_changes(stretches, {name: fits[name] for name in outputs}))
            if found:
                return found
        if (
            len(some) >= 3
            and dipoles
            and (change := change_among_clear_events(recording, some, dipoles))
        ):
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
    odd, named = differing[usual].copy(), np.zeros(len(stretches.probes[0].time), bool)
    while odd.any():
        members = odd & alike[int((alike[:, odd].sum(axis=1) * odd).argmax())]
        members[odd.argmax()] |= not members.any()
        odd &= ~members
        state = np.where(members, 1, np.where(alike[usual], 0, -1))
        states = [state[None, stretches.numbers(probe)] for probe in stretches.probes]
        if change := explain(stretches, tuple(fits), states):
            # Stretches that noise set apart may lead to the same change again.
            times = within(stretches.probes[0].time, change.spans)
            if np.mean(named[times]) < 0.5:
                yield change
            named |= times


def _compare(fits: Sequence[GroupFits]) -> tuple[Mask, Mask]:
    """(stretch, stretch): whether all rows agree, and whether one differs at nearly all periods."""
    shares, counts = [], []
    for fit in fits:
        size = np.linalg.norm(fit.row, axis=2)
        with np.errstate(all="ignore"):
            apart = np.linalg.norm(fit.row[:, :, None] - fit.row[:, None], axis=3)
            apart /= np.maximum(size[:, :, None], size[:, None])
        coherent = fit.coherence > MIN_COHERENCE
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


def _dropouts(stretches: Stretches, fits: dict[str, GroupFits]) -> Iterator[Change]:
    """A dipole that fades at every period, against the coils and against the other dipole."""
    if not set(ELECTRIC) <= set(fits):
        return
    power = {name: fits[name].spectra[..., 0, 0].real for name in ELECTRIC}
    for name, twin in (ELECTRIC, ELECTRIC[::-1]):
        known = (fits[name].values > 0) & (fits[twin].coherence > MIN_COHERENCE)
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
        faint = (known & (ratio < MAX_DEAD_POWER_RATIO * usual[:, None])).sum(axis=0)
        dead = (faint >= 3) & (faint >= AGREEING_PERIODS * known.sum(axis=0))
        if dead.any() and _keeps_its_row(fits[twin], dead):
            best = int((known & dead).sum(axis=1).argmax())
            probe = stretches.probes[best]
            votes = np.sign(
                np.sqrt(MAX_DEAD_POWER_RATIO) * usual[best]
                - probe.powers[name] / probe.powers[twin]
            )
            if spans := stretches.spans(dead, probe, votes):
                yield Change((name,), spans, float(within(probe.time, spans).mean()))


def _keeps_its_row(fit: GroupFits, some: Mask) -> bool:
    """Whether it is the same in these stretches as in the others."""
    return bool((~some).any() and _compare([fit])[0][some][:, ~some].mean() > 0.5)


def change_among_clear_events(
    recording: Recording, probes: Sequence[Probe], dipoles: tuple[str, ...]
) -> Change | None:
    """The span whose clear events differ most from the rest, if a real matrix explains it."""
    clear = [np.array([_is_clear(probe, name) for name in dipoles]) for probe in probes]
    times = np.concatenate([p.time[c.any(axis=0)] for p, c in zip(probes, clear, strict=True)])
    if (count := min(CLEAR_STRETCHES, len(times) // EVENTS_A_STRETCH)) < 3:
        return None
    whole = Stretches.of(recording, probes, 1)
    inner = np.quantile(times, np.arange(1, count) / count)
    stretches = replace(whole, edges=np.concatenate([whole.edges[:1], inner, whole.edges[-1:]]))
    first, stop = (ends[:, None] for ends in np.triu_indices(count + 1, 1))
    spans = ((first <= np.arange(count)) & (np.arange(count) < stop))[first[:, 0] > 0]
    contrasts = np.array(
        [
            sum(
                _contrast(p, name, c[row], stretches, spans)
                for p, c in zip(probes, clear, strict=True)
            )
            for row, name in enumerate(dipoles)
        ]
    )
    # Both dipoles together; or one alone, since the other may be too noisy to vouch for anything.
    for rows in [slice(None), *(slice(row, row + 1) for row in range(len(dipoles)))]:
        changed = spans[contrasts[rows].sum(axis=0).argmax()]
        states = [
            np.where(some[rows], changed[stretches.numbers(probe)], -1)
            for probe, some in zip(probes, clear, strict=True)
        ]
        change = explain(stretches, dipoles[rows], states)
        # Some turn of the coils fits any change of one row, so that one must be a gain.
        if change and (change.outputs == dipoles or change.left is not None):
            return change
    return None


def _is_clear(probe: Probe, output: str) -> Mask:
    coherence = probe.own_fits(output)[1]
    chance = min(2 / probe.turned.degrees_of_freedom, MIN_CLEAR_COHERENCE)
    around = neighbour_mean(coherence[:, None])[:, 0]
    return np.asarray(
        (coherence > MIN_CLEAR_COHERENCE)
        & (around > chance + MIN_NEIGHBOUR_COHERENCE * (1 - chance))
    )


def _contrast(probe: Probe, output: str, clear: Mask, stretches: Stretches, spans: Mask) -> Floats:
    """For each (span, stretch) set, how far its row is from that of the rest, against chance."""
    members = (np.arange(len(stretches))[:, None] == stretches.numbers(probe)) & clear
    with np.errstate(all="ignore"):
        weights = np.where(members, 1 / (probe.powers["hx"] + probe.powers["hy"]), 0)
        sums = probe.spectra((output, "hx", "hy")).stack_each(weights)
        (one, spread), (other, others) = (
            _row(
                np.tensordot(side, sums, 1),
                side @ members.sum(axis=1),
                probe.turned.degrees_of_freedom,
            )
            for side in (spans, ~spans)
        )
        size = np.maximum(*(np.linalg.norm(row, axis=1) for row in (one, other)))
        apart = np.linalg.norm(one - other, axis=1) / size
        # The logarithm keeps one period from outvoting the others.
        contrast: Floats = np.log1p(apart**2 / (spread + others + SMALLEST_CHANGE**2))
    return np.nan_to_num(contrast)


def _row(sums: Complexes, events: Floats, degrees_of_freedom: float) -> tuple[Complexes, Floats]:
    """Each set's row, and the square of the share by which chance and bias may move it."""
    row = solve(sums)
    missing = 1 - np.einsum("si,si->s", row, sums[:, 1:, 0]).real / sums[:, 0, 0].real
    return row, np.where(
        events >= FEWEST_EVENTS,
        2 * missing / (events * degrees_of_freedom) + missing**2 / 4,
        np.inf,
    )
