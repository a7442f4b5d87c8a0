"""A gain, a cable or a direction that changes during a recording.

Such a change multiplies the transfer function by a real matrix, the same at every period: from the
left for the outputs, from the right for the coils. Noise that comes and goes does not.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Complexes, Floats, Integers
from ..phrases import Span
from .probes import GroupFits, Probe
from .stretches import within

SMALLEST_CHANGE = 0.06  # beyond the errors; electrodes and soil drift by less
AGREEING_PERIODS = 0.85
WIDEST_SOURCE = 5.0  # over a narrower range of periods, a source may look like a gain
UNEXPLAINED = 0.2  # of the change, by the best real matrix
LOUDER = 10.0  # times the power of both E and H: that is a source, since a gain raises only one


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


def explain(
    probes: Sequence[Probe], outputs: tuple[str, ...], states: Sequence[Integers],
    spans_from: Callable[[Probe, Floats], Sequence[Span]],
) -> Change | None:  # fmt: skip
    """None unless a real matrix turns the usual rows into the changed ones.

    For each probe's events, `states` are 0 for usual, 1 for changed and -1 for neither.
    `spans_from` gives the changed times from one probe's votes.
    """
    pooled = [
        [probe.fits(name, groups=state, count=2) for name in outputs]
        for probe, state in zip(probes, states, strict=True)
    ]
    rows = np.array([[fit.row for fit in fits] for fits in pooled]).transpose(2, 0, 1, 3)
    sizes = np.linalg.norm(rows, axis=(2, 3)).max(axis=0)
    with np.errstate(all="ignore"):
        rows = rows / sizes[:, None, None]
    shares = np.array([[fit.error for fit in fits] for fits in pooled]).transpose(2, 0, 1)
    errors = np.linalg.norm(shares * np.linalg.norm(rows, axis=3), axis=2).max(axis=0)
    errors = np.nan_to_num(errors, nan=np.inf)
    apart = np.linalg.norm(rows[1] - rows[0], axis=(1, 2))
    departure = np.nanmedian(apart[np.argsort(errors)[: max(3, len(errors) // 2)]])
    telling = np.flatnonzero((errors < departure / 2) & np.isfinite(apart))
    periods = [probes[i].band.period for i in telling]
    if (
        len(telling) < 3
        or periods[-1] < WIDEST_SOURCE * periods[0]
        or departure < 2 * SMALLEST_CHANGE
    ):
        return None

    (before, after), allowed = rows[:, telling], errors[telling] + UNEXPLAINED * departure
    left, left_miss = _real_matrix(before.swapaxes(1, 2), after.swapaxes(1, 2), allowed)
    right, right_miss = _real_matrix(before, after, allowed if "hz" not in outputs else 0 * allowed)
    left_miss = left_miss if _is_possible(left.T) else np.inf
    right_miss = right_miss if _is_possible(np.linalg.pinv(right)) else np.inf
    powers = np.array([[np.einsum("gii->gi", f.spectra).real for f in pooled[i]] for i in telling])
    magnetic, output = powers[:, 0, :, 1:].sum(axis=2), powers[..., 0].sum(axis=1)
    louder = np.array([power[:, 1] / power[:, 0] for power in (magnetic, output)])
    both = max(np.median(louder.min(axis=0)), 1 / np.median(louder.max(axis=0)))
    # No source swaps, reverses or turns a sensor, whatever the field does meanwhile.
    fitting = left if left_miss < right_miss else right
    rewired = np.allclose(np.linalg.svd(fitting)[1], 1, atol=0.15)
    if min(left_miss, right_miss) == np.inf or (both > LOUDER and not rewired):
        return None

    probe = probes[telling[0]]
    votes = _votes(probe, dict(zip(outputs, pooled[telling[0]], strict=True)))
    if not (spans := spans_from(probe, votes)):
        return None
    return Change(
        outputs,
        spans,
        float(within(probe.time, spans).mean()),
        left.T if left_miss < 2 * right_miss else None,
        right if right_miss < 2 * left_miss else None,
        float(np.sqrt(np.median(louder[0]))),
    )


def _real_matrix(before: Complexes, after: Complexes, allowed: Floats) -> tuple[Floats, float]:
    """M for after = before @ M, and its misfit: infinite if too many periods exceed `allowed`."""
    given, wanted = (
        np.concatenate([m.real, m.imag]).reshape(-1, m.shape[2]) for m in (before, after)
    )
    matrix = np.linalg.lstsq(given, wanted)[0]
    misses = np.linalg.norm(after - before @ matrix, axis=(1, 2))
    return matrix, float(misses.mean()) if np.mean(misses < allowed) >= AGREEING_PERIODS else np.inf


def _is_possible(matrix: Floats) -> bool:
    """Whether each sensor reads what one does that has another gain, or lies another way.

    A source changes the response too, but along its own direction.
    """
    sizes, gains = np.linalg.norm(matrix, axis=1), abs(matrix.diagonal())
    mirrored = len(matrix) == 2 and np.linalg.det(matrix) < -0.5
    return bool(mirrored or np.all((gains > 0.98 * sizes) | (abs(sizes - 1) < 0.15)))


def _votes(probe: Probe, fits: dict[str, GroupFits]) -> Floats:
    """For each event, 1 if the second group's rows fit it better, and else -1."""
    misfits = np.zeros((len(probe.time), 2))
    for name, fit in fits.items():
        seen = probe.coefficients[..., [probe.turned.channels.index(name)]]
        left = seen - probe.coefficients[..., :2] @ fit.row.T
        misfits += np.sum(abs(left) ** 2, axis=1) / probe.usual_power[name]
    return np.asarray(np.sign(misfits[:, 0] - misfits[:, 1]))
