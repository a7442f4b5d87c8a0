"""A change that shows only in the clear events, at a site where noise fills most of the time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...events.cross_spectra import solve
from ...events.strength import neighbour_mean
from ...recording.runs import Recording
from ...support.arrays import Complexes, Floats, Mask
from .change_model import SMALLEST_CHANGE, Change, explain
from .probes import Probe
from .stretches import FEWEST_EVENTS, Stretches

CLEAR = 0.8  # an event's own coherence
# Of the way from what chance gives to 1. Noise passes for clear by chance, but not its neighbours.
CLEAR_NEIGHBOURS = 0.55
STRETCHES = 24
EVENTS_A_STRETCH = 8  # over all periods


def change_among_clear_events(
    recording: Recording, probes: Sequence[Probe], dipoles: tuple[str, ...]
) -> Change | None:
    """The span whose clear events differ most from the rest, if a real matrix explains it."""
    clear = [np.array([_is_clear(probe, name) for name in dipoles]) for probe in probes]
    times = np.concatenate([p.time[c.any(axis=0)] for p, c in zip(probes, clear, strict=True)])
    if (count := min(STRETCHES, len(times) // EVENTS_A_STRETCH)) < 3:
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
    chance = min(2 / probe.turned.freedom, CLEAR)
    around = neighbour_mean(coherence[:, None])[:, 0]
    return np.asarray((coherence > CLEAR) & (around > chance + CLEAR_NEIGHBOURS * (1 - chance)))


def _contrast(probe: Probe, output: str, clear: Mask, stretches: Stretches, spans: Mask) -> Floats:
    """For each (span, stretch) set, how far its row is from that of the rest, against chance."""
    members = (np.arange(len(stretches))[:, None] == stretches.numbers(probe)) & clear
    with np.errstate(all="ignore"):
        weights = np.where(members, 1 / (probe.powers["hx"] + probe.powers["hy"]), 0)
        sums = probe.spectra((output, "hx", "hy")).stack_each(weights)
        (one, spread), (other, others) = (
            _row(np.tensordot(side, sums, 1), side @ members.sum(axis=1), probe.turned.freedom)
            for side in (spans, ~spans)
        )
        size = np.maximum(*(np.linalg.norm(row, axis=1) for row in (one, other)))
        apart = np.linalg.norm(one - other, axis=1) / size
        # The logarithm keeps one period from outvoting the others.
        contrast: Floats = np.log1p(apart**2 / (spread + others + SMALLEST_CHANGE**2))
    return np.nan_to_num(contrast)


def _row(sums: Complexes, events: Floats, freedom: float) -> tuple[Complexes, Floats]:
    """Each set's row, and the square of the share by which chance and bias may move it."""
    row = solve(sums)
    missing = 1 - np.einsum("si,si->s", row, sums[:, 1:, 0]).real / sums[:, 0, 0].real
    return row, np.where(
        events >= FEWEST_EVENTS, 2 * missing / (events * freedom) + missing**2 / 4, np.inf
    )
