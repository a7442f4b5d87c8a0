"""A gain, a cable or a direction that changes during a recording.

Such a change multiplies the transfer function by a real matrix, the same at every period: from the
left for the outputs, from the right for the coils. Noise that comes and goes does not.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Complexes, Floats, Integers, Mask, run_limits
from ..phrases import Span
from .probes import Probe
from .stretches import Stretches, complement, moment_between, trimmed, within

SMALLEST_CHANGE = 0.06  # beyond the errors; electrodes and soil drift by less
AGREEING_PERIODS = 0.85
WIDEST_SOURCE = 5.0  # over a narrower range of periods, a source may look like a gain
MAX_PERIOD_MISFIT = 0.2  # of the change at a period, by the best real matrix, beyond the errors
# The same over all periods, errors included; an unrelated row leaves about 1.
MAX_TOTAL_MISFIT = 0.4
MAX_STATE_ERROR = 0.7  # of a state's own rows: with such an error they may be noise
# Times the power of both E and H: that is a source, since a gain raises only one.
SOURCE_POWER_RATIO = 10.0
MIN_VOTING_COHERENCE = 0.7  # an event that fits neither state so well is noise, and has no vote
MAX_VOTE = 2.0  # in the logarithm of the ratio of its two misfits
SWITCH_COST = 12.0  # what a change of state costs: a few events cannot make one
MIN_SWITCH_FRACTION = 0.01  # and at least this share of all the votes


@dataclass(frozen=True, eq=False)
class Change:
    """In `spans`, which hold this `share` of the events, `outputs` differ from the usual.

    They are `left` @ usual, or usual @ `right`; where both explain it, both are given. With
    neither, `outputs` is one dipole that goes dead. `magnetic_gain` is the amplitude of H
    in the spans over that outside them.
    """

    outputs: tuple[str, ...]
    spans: Sequence[Span]
    share: float
    left: Floats | None = None
    right: Floats | None = None
    magnetic_gain: float = 1.0

    def inverted(self, runs: Floats) -> "Change":
        """The same, with the other state taken as the usual one."""
        left, right = (None if m is None else np.linalg.pinv(m) for m in (self.left, self.right))
        rest = [trimmed(span, runs) for span in complement(self.spans, (runs.min(), runs.max()))]
        return Change(self.outputs, rest, 1 - self.share, left, right, 1 / self.magnetic_gain)


def explain(
    stretches: Stretches, outputs: tuple[str, ...], states: Sequence[Integers]
) -> Change | None:
    """None unless a real matrix turns the usual rows into the changed ones.

    Each probe's `states` are (output or 1, event): 0 for usual, 1 for changed and -1 for neither.
    They need only be roughly right, since the times are found anew.
    """
    probes = stretches.probes
    pooled = [
        [
            probe.fits(name, groups=state[row % len(state)], count=2)
            for row, name in enumerate(outputs)
        ]
        for probe, state in zip(probes, states, strict=True)
    ]
    rows = np.array([[fit.row for fit in fits] for fits in pooled]).transpose(2, 0, 1, 3)
    sizes = np.linalg.norm(rows, axis=(2, 3)).max(axis=0)
    with np.errstate(all="ignore"):
        rows = rows / sizes[:, None, None]
    shares = np.array([[fit.error for fit in fits] for fits in pooled]).transpose(2, 0, 1)
    each = np.linalg.norm(shares * np.linalg.norm(rows, axis=3), axis=2)
    is_known = (each < MAX_STATE_ERROR * np.linalg.norm(rows, axis=(2, 3))).all(axis=0)
    errors = each.max(axis=0)
    apart = np.linalg.norm(rows[1] - rows[0], axis=(1, 2))
    known = np.flatnonzero(is_known)
    if len(known) < 3:
        return None
    best = known[np.argsort(errors[known])[: max(3, len(known) // 2)]]
    departure = np.median(apart[best])
    telling = known[errors[known] < departure]
    periods = [probes[i].band.period for i in telling]
    if (
        len(telling) < 3
        or periods[-1] < WIDEST_SOURCE * periods[0]
        or departure < 2 * SMALLEST_CHANGE
    ):
        return None

    (before, after), errors = rows[:, telling], errors[telling]
    left, left_miss = _real_matrix(before.swapaxes(1, 2), after.swapaxes(1, 2), errors, departure)
    right, right_miss = _real_matrix(before, after, errors, departure)
    right_miss = right_miss if "hz" not in outputs else np.inf
    left_miss = left_miss if _is_possible(left.T) else np.inf
    right_miss = right_miss if _is_possible(np.linalg.pinv(right)) else np.inf
    powers = np.array([[np.einsum("gii->gi", f.spectra).real for f in pooled[i]] for i in telling])
    magnetic, output = powers[:, 0, :, 1:].sum(axis=2), powers[..., 0].sum(axis=1)
    louder = np.array([power[:, 1] / power[:, 0] for power in (magnetic, output)])
    both = max(np.median(louder.min(axis=0)), 1 / np.median(louder.max(axis=0)))
    # No source swaps, reverses or turns a sensor, whatever the field does meanwhile.
    fitting = left if left_miss < right_miss else right
    rewired = np.allclose(np.linalg.svd(fitting)[1], 1, atol=0.15)
    if min(left_miss, right_miss) == np.inf or (both > SOURCE_POWER_RATIO and not rewired):
        return None

    found = [np.array([fit.row for fit in pooled[i]]) for i in telling]
    if not (spans := changed_spans([probes[i] for i in telling], outputs, found, stretches.runs)):
        return None
    change = Change(
        outputs,
        spans,
        float(within(probes[0].time, spans).mean()),
        left.T if left_miss < 2 * right_miss else None,
        right if right_miss < 2 * left_miss else None,
        float(np.sqrt(np.median(louder[0]))),
    )
    # The usual state is the one that lasts longer.
    return change.inverted(stretches.runs) if change.share > 0.5 else change


def _real_matrix(
    before: Complexes, after: Complexes, errors: Floats, departure: float
) -> tuple[Floats, float]:
    """M for after = before @ M, and its misfit as a share of the change: infinite if too large."""
    weights = 1 / (errors + MAX_PERIOD_MISFIT * departure)
    given, wanted = (
        np.concatenate([m.real, m.imag]).reshape(-1, m.shape[2])
        for m in (before * weights[:, None, None], after * weights[:, None, None])
    )
    matrix = np.linalg.lstsq(given, wanted)[0]
    misses = np.linalg.norm(after - before @ matrix, axis=(1, 2)) * weights
    left = np.linalg.norm(misses) / np.linalg.norm(wanted - given)
    fits = np.mean(misses < 1) >= AGREEING_PERIODS and left < MAX_TOTAL_MISFIT
    return matrix, float(left) if fits else np.inf


def _is_possible(matrix: Floats) -> bool:
    """Whether each sensor reads what one does that has another gain, or lies another way.

    A source changes the response too, but along its own direction.
    """
    sizes, gains = np.linalg.norm(matrix, axis=1), matrix.diagonal()
    turned = abs(sizes - 1) < 0.2
    amplified = (gains > 0.97 * sizes) | ((gains < -0.97 * sizes) & (abs(np.log(sizes)) < 0.4))
    exchanged = len(matrix) == 2 and np.all(abs(gains) < 0.3 * sizes)
    return bool(exchanged or np.all(turned | amplified))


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
            ratio = np.log(misfits[:, 0] / misfits[:, 1]).clip(-MAX_VOTE, MAX_VOTE)
            fitting = misfits.min(axis=1) < (1 - MIN_VOTING_COHERENCE) * probe.powers[name]
        votes += np.where(fitting, np.nan_to_num(ratio), 0)
    return votes


def _likeliest_states(votes: Floats) -> Mask:
    """Viterbi's path through two states, by how far the second one leads."""
    cost = max(SWITCH_COST, MIN_SWITCH_FRACTION * abs(votes).sum())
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
