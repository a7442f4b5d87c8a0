"""When a recording is in the second of two states whose rows are known."""

from collections.abc import Sequence

import numpy as np

from ...support.arrays import Complexes, Floats, Mask, run_limits
from ..phrases import Span
from .probes import Probe
from .stretches import moment_between, within

EXPLAINED = 0.7  # an event that fits neither state so well is noise, and has no vote
LOUDEST_VOTE = 2.0  # in the logarithm of the ratio of its two misfits
SWITCH = 12.0  # what a change of state costs: a few events cannot make one
SWITCH_SHARE = 0.01  # and at least this share of all the votes


def changed_spans(
    probes: Sequence[Probe], outputs: tuple[str, ...], rows: Sequence[Complexes], runs: Floats
) -> list[Span]:
    """`rows` are each probe's (output, state, input), and `runs` (run, start or end)."""
    spans: list[Span] = []
    time = np.concatenate([probe.time for probe in probes])
    for _ in range(2):  # the first rows may mix the states
        votes = [_votes(probe, outputs, own) for probe, own in zip(probes, rows, strict=True)]
        cast = np.flatnonzero(joined := np.concatenate(votes))
        cast = cast[time[cast].argsort()]
        if not (spans := _spans(time[cast], _likeliest_states(joined[cast]), runs)):
            break
        states = [
            np.where(v != 0, within(p.time, spans), -1) for p, v in zip(probes, votes, strict=True)
        ]
        rows = [
            np.array([probe.fits(name, groups=state, count=2).row for name in outputs])
            for probe, state in zip(probes, states, strict=True)
        ]
    return spans


def _votes(probe: Probe, outputs: tuple[str, ...], rows: Complexes) -> Floats:
    """Positive for the events that the second state fits better."""
    votes = np.zeros(len(probe.time))
    for name, both in zip(outputs, rows, strict=True):
        seen = probe.coefficients[..., [probe.turned.channels.index(name)]]
        with np.errstate(all="ignore"):
            misfits = np.sum(abs(seen - probe.coefficients[..., :2] @ both.T) ** 2, axis=1)
            ratio = np.log(misfits[:, 0] / misfits[:, 1]).clip(-LOUDEST_VOTE, LOUDEST_VOTE)
            fitting = misfits.min(axis=1) < (1 - EXPLAINED) * probe.powers[name]
        votes += np.where(fitting, np.nan_to_num(ratio), 0)
    return votes


def _likeliest_states(votes: Floats) -> Mask:
    """Viterbi's path through two states, by how far the second one leads."""
    cost = max(SWITCH, SWITCH_SHARE * abs(votes).sum())
    leads, lead = [], 0.0
    for vote in votes.tolist():
        lead = min(max(lead, -cost), cost) + vote
        leads.append(lead)
    states, state = [], lead > 0
    for lead in reversed(leads):
        state = lead > 0 if abs(lead) > cost else state
        states.append(state)
    return np.array(states[::-1], bool)


def _spans(time: Floats, states: Mask, runs: Floats) -> list[Span]:
    if states.all() or not states.any():
        return []
    return [
        (moment_between(time, first, runs, 1), moment_between(time, stop, runs, 0))
        for first, stop in run_limits(states)
    ]
