"""What each candidate is likely to be wrong by, as a share of its size."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Complexes, Floats, Mask
from .candidates import Candidates

SIGNIFICANT = 2.0  # standard errors; of four real values together, so chance gives 1 in 300
ERROR_WEIGHT = 2.5
HARMLESS_INCOHERENCE = 0.03
INCOHERENCE_WEIGHT = 0.3  # the share of unexplained power that is taken to be noise on H
LOUDER = 2.0
FARTHEST_BIAS = 4.0  # times the root of the incoherence
LOOSE = 0.5  # a witness less coherent than this vouches for the phase, but not for the size
LULL = 0.05  # the natural power may fall to this share of a witness's at other times
NEAR_SOURCE_PHASE = 15.0
NEAR_SOURCE_COST = 0.3
SMALLEST_TIPPER = 0.2  # a tipper may be zero; differences are measured against at least this


@dataclass(frozen=True)
class Costs:
    error: Floats
    contradicted: Floats
    incoherent: Floats
    near_source: Floats

    @property
    def total(self) -> Floats:
        return self.error + self.contradicted + self.incoherent + self.near_source

    def objection(self, candidate: int) -> str:
        """The worst that can be said of it."""
        parts = {
            "too uncertain": self.error,
            "differs from cleaner events": self.contradicted,
            "low coherence": self.incoherent,
            "phase of a near source": self.near_source,
        }
        return max(parts, key=lambda name: parts[name][candidate])


def sizes(rows: Complexes, electric: bool) -> Floats:
    return np.asarray(np.maximum(np.linalg.norm(rows, axis=-1), 0 if electric else SMALLEST_TIPPER))


def assess(candidates: Candidates, main_input: int, electric: bool, remote: bool) -> Costs:
    size = sizes(candidates.row, electric)
    near = np.zeros(len(candidates))
    if electric:
        off_axis = 90 - abs(90 - abs(np.angle(candidates.row[:, main_input], deg=True)))
        near = np.clip(2 - 2 * off_axis / NEAR_SOURCE_PHASE, 0, 1)
    incoherent = np.maximum(1 - candidates.coherence - HARMLESS_INCOHERENCE, 0)
    incoherent *= 0 if remote else np.linalg.norm(candidates.row, axis=1) / size
    return Costs(
        ERROR_WEIGHT * np.sqrt(candidates.variance) / size,
        _contradiction(candidates, size, near, remote),
        INCOHERENCE_WEIGHT * incoherent,
        NEAR_SOURCE_COST * near,
    )


def _contradiction(candidates: Candidates, size: Floats, near: Floats, remote: bool) -> Floats:
    """How far each candidate lies, beyond chance, from those that are cleaner than it is.

    Arrays here are (judged, witness).
    """
    row, coherence = candidates.row, candidates.coherence
    chance = SIGNIFICANT * np.sqrt(np.add.outer(candidates.variance, candidates.variance))
    scale = np.maximum.outer(size, size)

    # Near sources are coherent, so coherence is only a witness against what is no quieter in H.
    quieter = np.greater.outer(candidates.misfit, candidates.misfit)
    clearer = np.less.outer(coherence, coherence)
    apart = np.linalg.norm(row[:, None] - row, axis=-1)

    louder = np.greater.outer(candidates.magnetic, LOUDER * candidates.magnetic)
    louder &= ~_seen_when_as_faint(candidates, apart)
    # Noise on H shrinks a witness by up to its coherence. What lies within that is not refuted.
    shrinking = np.zeros(len(row)) if remote else 1 / coherence - 1
    along = np.einsum("je,we->jw", row, row.conj()).real / np.sum(abs(row) ** 2, axis=1)
    # A dipole that has lost contact is quiet, incoherent, and shrunk without limit.
    stretched = (
        np.clip(along, 1, np.where(coherence < LOOSE, np.inf, 1 + shrinking))[..., None] * row
    )
    beyond = np.linalg.norm(row[:, None] - stretched, axis=-1) - 0.5 * shrinking * size

    beyond *= _room_for(candidates, apart)
    against = np.where(
        clearer & ~(louder & quieter).T, apart, np.where(quieter & (louder | clearer), beyond, 0)
    )
    credible = np.minimum(1, 1 + np.subtract.outer(near, near))
    # Noise that adds little to H cannot move Z far and leave the events coherent.
    credible *= louder | (apart < FARTHEST_BIAS * np.sqrt(1 - coherence)[:, None] * scale)
    return np.asarray(
        np.max(np.clip((against - chance) / scale, 0, 1) * credible, axis=1, initial=0)
    )


def _seen_when_as_faint(candidates: Candidates, apart: Floats) -> Mask:
    """Whether events no louder than the witness give the judged Z too. Then no source does."""
    order = np.argsort(candidates.magnetic)
    reach = apart + SIGNIFICANT * np.sqrt(candidates.variance)
    nearest = np.minimum.accumulate(reach[:, order], axis=1)
    last = np.searchsorted(candidates.magnetic[order], LOUDER * candidates.magnetic, "right") - 1
    return np.asarray(nearest[:, last] < apart / 3)


def _room_for(candidates: Candidates, apart: Floats) -> Floats:
    """From 0 to 1: whether the witness's field could be on during the judged events too.

    The natural field never stops, and under a louder source of another Z it leaves a residual.
    """
    magnetic = candidates.magnetic
    expected = apart**2 * magnetic / 2 * np.maximum(1 - magnetic / magnetic[:, None], 0)
    return np.asarray(np.clip(candidates.misfit[:, None] / (LULL * expected + 1e-300) - 1, 0, 1))
