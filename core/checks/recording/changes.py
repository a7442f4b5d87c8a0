"""A gain, a cable or a direction that changes during a recording.

Such a change multiplies the transfer function by a real matrix, the same at every period: from the
left for the outputs, from the right for the coils. Noise that comes and goes does not.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...events.band_events import ELECTRIC
from ...recording.runs import Recording
from ...support.arrays import Complexes, Floats, Mask
from ..phrases import Span
from .probes import Fits, Probe
from .stretches import Stretches, within

STRETCHES = (32, 8)  # fine for brief changes; coarse for sites that are coherent at long periods
COHERENT = 0.7
SMALLEST_CHANGE = 0.06  # beyond the errors; electrodes and soil drift by less
AGREEING_PERIODS = 0.85
UNEXPLAINED = 0.2  # of the change, by the best real matrix
LOUDER = 10.0  # times the power of both E and H: that is a source, since a gain raises only one
FAINT = 0.03  # of a sensor's usual power over its twin's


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


def find_changes(recording: Recording, probes: Sequence[Probe]) -> list[Change]:
    dipoles = tuple(name for name in ELECTRIC if name in recording.channels)
    rows = [rows for rows in (dipoles, ("hz",) * ("hz" in recording.channels)) if rows]
    for rate in recording.sample_rates[::-1]:
        some = [probe for probe in probes if probe.band.level.recorded_rate == rate]
        for count in STRETCHES if len(some) >= 3 else ():
            stretches = Stretches.of(recording, some, count)
            fits = {name: stretches.fits(name) for outputs in rows for name in outputs}
            found = list(_dropouts(stretches, fits))
            for outputs in rows:
                found = found or list(_changes(stretches, {name: fits[name] for name in outputs}))
            if found:
                return found
    return []


def _changes(stretches: Stretches, fits: dict[str, Fits]) -> Iterator[Change]:
    alike, differing = _compare(list(fits.values()))
    usual = int(alike.sum(axis=1).argmax())
    odd = differing[usual].copy()
    while odd.any():
        members = odd & alike[int((alike[:, odd].sum(axis=1) * odd).argmax())]
        members[odd.argmax()] |= not members.any()
        odd &= ~members
        if change := _explain(stretches, tuple(fits), alike[usual], members):
            yield change


def _compare(fits: Sequence[Fits]) -> tuple[Mask, Mask]:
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


def _explain(
    stretches: Stretches, outputs: tuple[str, ...], usual: Mask, changed: Mask
) -> Change | None:
    """None unless a real matrix turns the usual rows into the changed ones."""
    state = np.where(changed, 1, np.where(usual, 0, -1))
    pooled = [
        [probe.fits(name, groups=state[stretches.numbers(probe)], count=2) for name in outputs]
        for probe in stretches.probes
    ]
    rows = np.array([[fit.row for fit in fits] for fits in pooled]).transpose(2, 0, 1, 3)
    sizes = np.linalg.norm(rows, axis=(2, 3)).max(axis=0)
    errors = np.array([max(fit.error.max() for fit in fits) for fits in pooled])
    with np.errstate(all="ignore"):
        rows = rows / sizes[:, None, None]
    apart = np.linalg.norm(rows[1] - rows[0], axis=(1, 2))
    departure = np.nanmedian(apart[np.argsort(errors)[: max(3, len(errors) // 2)]])
    telling = np.flatnonzero((errors < departure / 2) & np.isfinite(apart))
    if len(telling) < 3 or departure < 2 * SMALLEST_CHANGE:
        return None

    (before, after), allowed = rows[:, telling], errors[telling] + UNEXPLAINED * departure
    left, left_miss = _real_matrix(before.swapaxes(1, 2), after.swapaxes(1, 2), allowed)
    right, right_miss = _real_matrix(before, after, allowed if "hz" not in outputs else 0 * allowed)
    powers = np.array([[np.einsum("gii->gi", f.spectra).real for f in pooled[i]] for i in telling])
    magnetic, output = powers[:, 0, :, 1:].sum(axis=2), powers[..., 0].sum(axis=1)
    louder = np.array([power[:, 1] / power[:, 0] for power in (magnetic, output)])
    both = max(np.median(louder.min(axis=0)), 1 / np.median(louder.max(axis=0)))
    # No source swaps, reverses or turns a sensor, whatever the field does meanwhile.
    fitting = left if left_miss < right_miss else right
    rewired = np.allclose(np.linalg.svd(fitting)[1], 1, atol=0.15)
    if min(left_miss, right_miss) == np.inf or (both > LOUDER and not rewired):
        return None

    probe = stretches.probes[telling[0]]
    votes = _votes(probe, dict(zip(outputs, pooled[telling[0]], strict=True)))
    if not (spans := stretches.spans(_bridged(changed, usual), probe, votes)):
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


def _votes(probe: Probe, fits: dict[str, Fits]) -> Floats:
    """For each event, 1 if the second group's rows fit it better, and else -1."""
    misfits = np.zeros((len(probe.time), 2))
    for name, fit in fits.items():
        seen = probe.coefficients[..., [probe.turned.channels.index(name)]]
        left = seen - probe.coefficients[..., :2] @ fit.row.T
        misfits += np.sum(abs(left) ** 2, axis=1) / probe.usual_power[name]
    return np.asarray(np.sign(misfits[:, 0] - misfits[:, 1]))


def _bridged(changed: Mask, usual: Mask) -> Mask:
    """A stretch that cannot be judged is as the nearest one that can."""
    known = np.flatnonzero(changed | usual)
    return np.asarray(changed[known[abs(np.arange(len(changed))[:, None] - known).argmin(axis=1)]])


def _dropouts(stretches: Stretches, fits: dict[str, Fits]) -> Iterator[Change]:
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


def _keeps_its_row(fit: Fits, some: Mask) -> bool:
    """Whether it is the same in these stretches as in the others."""
    return bool((~some).any() and _compare([fit])[0][some][:, ~some].mean() > 0.5)
