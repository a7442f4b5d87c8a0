"""The subsets of one period's events that might be its natural signal."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats, Integers
from ..cross_spectra import INPUTS, CrossSpectra, solve
from .profile import Neighbourhood, Ordering
from .subset_fit import fit_subset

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
    everything = np.arange(len(profile.sample))
    subsets = [(EVERY_EVENT, 0.0, everything)]
    counts = {max(FEWEST_EVENTS, round(share * len(everything))) for share in SHARES}
    for ordering in place.orderings:
        scores = ordering.score(profile.sample)
        ordered = np.sort(scores)
        limits = [ordered[count - 1] for count in sorted(counts)]
        subsets += [(ordering, x, np.flatnonzero(scores <= x)) for x in limits if np.isfinite(x)]

    packed = profile.spectra.packed
    rows = np.empty((len(subsets), 2), complex)
    stacked = np.empty((len(subsets), *packed.shape[1:]))
    variance, misfit, count = np.array(
        [
            fit_subset(packed, chosen, profile.freedom, row, mean)
            for (_, _, chosen), row, mean in zip(subsets, rows, stacked, strict=True)
        ]
    ).T
    magnetic = stacked[:, 1, 1] + stacked[:, 2, 2]
    with np.errstate(invalid="ignore", divide="ignore"):
        coherence = _coherence(stacked)
        for voucher in profile.vouchers:  # a tipper of zero has no coherence, however clean it is
            coherence = np.fmax(coherence, _coherence(_levelled_sums(voucher, subsets)))
        # Leverage and the two fitted elements make a small subset look better than it is.
        variance = variance * (count + 2) / np.maximum(count - 2, 1)
    sound = np.flatnonzero(np.isfinite(variance + coherence) & (coherence > 0))
    return Candidates(
        [subsets[i][0] for i in sound],
        np.array([subsets[i][1] for i in sound]),
        rows[sound],
        variance[sound],
        misfit[sound],
        count[sound].astype(int),
        np.minimum(coherence[sound], 1),
        magnetic[sound],
    )


def _coherence(stacked: Floats) -> Floats:
    local = CrossSpectra(stacked).matrices(np.arange(len(stacked)))[:, :3, :3]
    return np.asarray(np.sum(solve(local) * local[:, INPUTS, 0], axis=1).real / stacked[:, 0, 0])


def _levelled_sums(
    spectra: CrossSpectra, subsets: list[tuple[Ordering, float, Integers]]
) -> Floats:
    levelled = spectra.packed / (spectra.power(1) + spectra.power(2))[:, None, None]
    members = np.zeros((len(subsets), len(levelled)))
    for row, (_, _, chosen) in zip(members, subsets, strict=True):
        row[chosen] = 1
    return np.tensordot(members, levelled, 1)
