"""The subsets of one period's events that might be its natural signal."""

from dataclasses import dataclass

import numpy as np

from ..events.cross_spectra import INPUTS, CrossSpectra, solve
from ..support.arrays import Complexes, Floats, Integers, Mask
from .profile import Neighbourhood, Ordering
from .subset_fit import fit_subsets, levelled_sums

SHARES = (0.8, 0.6, 0.45, 0.3, 0.2, 0.12, 0.07, 0.04, 0.02)
FEWEST_EVENTS = 5
EVERY_EVENT = Ordering("all events", lambda at: np.zeros(len(at)))


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each is the events whose score in an ordering is within a limit, and their robust fit."""

    orderings: list[Ordering]
    limit: Floats
    row: Complexes
    variance: Floats  # of both elements together
    misfit: Floats  # the typical residual power
    count: Integers
    coherence: Floats
    magnetic: Floats  # the mean magnetic power

    def __len__(self) -> int:
        return len(self.limit)


def gather_candidates(place: Neighbourhood) -> Candidates:
    profile = place.own
    orderings, limits, members = _subsets(place)
    rows, stacked, variance, misfit, count = fit_subsets(
        profile.spectra.packed, members, profile.freedom
    )
    magnetic = stacked[:, 1, 1] + stacked[:, 2, 2]
    with np.errstate(invalid="ignore", divide="ignore"):
        coherence = _coherence(stacked)
        for voucher in profile.vouchers:  # a tipper of zero has no coherence, however clean it is
            coherence = np.fmax(coherence, _coherence(levelled_sums(voucher.packed, members)))
        # Leverage and the two fitted elements make a small subset look better than it is.
        variance = variance * (count + 2) / np.maximum(count - 2, 1)
    sound = np.flatnonzero(np.isfinite(variance + coherence) & (coherence > 0))
    return Candidates(
        [orderings[i] for i in sound],
        limits[sound],
        rows[sound],
        variance[sound],
        misfit[sound],
        count[sound].astype(int),
        np.minimum(coherence[sound], 1),
        magnetic[sound],
    )


def _subsets(place: Neighbourhood) -> tuple[list[Ordering], Floats, Mask]:
    """Each one's ordering and limit, and (subset, event) whether the event is within it."""
    sample = place.own.sample
    counts = sorted({max(FEWEST_EVENTS, round(share * len(sample))) for share in SHARES})
    orderings, limits, members = [EVERY_EVENT], [np.zeros(1)], [np.ones((1, len(sample)), bool)]
    for ordering in place.orderings:
        scores = ordering.score(sample)
        found = np.sort(scores)[np.array(counts) - 1]
        limits.append(found[np.isfinite(found)])
        members.append(scores <= limits[-1][:, None])
        orderings += [ordering] * len(limits[-1])
    return orderings, np.concatenate(limits), np.concatenate(members)


def _coherence(stacked: Floats) -> Floats:
    local = CrossSpectra(stacked).matrices(np.arange(len(stacked)))[:, :3, :3]
    return np.asarray(np.sum(solve(local) * local[:, INPUTS, 0], axis=1).real / stacked[:, 0, 0])
