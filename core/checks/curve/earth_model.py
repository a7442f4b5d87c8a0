"""What an earth allows of a curve's shape, and which stretches of a curve keep to it.

Any layered earth's impedance is a sum of relaxations. With s = iw,

    ln Z = c + ln(s) / 2 + integral of g(u) s / (s + exp(-u)) du,    -1/2 <= g <= 1/2

So ln Z is smooth over period, and its size and its phase follow from each other: that is the
dispersion relation. A tipper is such a sum too. We take g to be a Gaussian process, and add to the
phase all-pass terms, 2 arctan(T exp(-u)), by which a 3-D body can part it from the size. Each value
has its own error besides, and a source or a wrong gain multiplies a stretch by a constant.

The stretch whose constant is the most significant is freed, until none is left. The sound stretches
are those that keep to the level of the most decades of good values.
"""

from dataclasses import dataclass

import numpy as np

from ...sounding.precision import DOUBTFUL_ERROR, TIPPER_SCALE
from ...support.arrays import Complexes, Floats, Integers, Mask
from .row_curve import period_widths, runs_of

RELAXATION_SCATTER, RELAXATION_LENGTH = 0.4, 2.0  # of g, and its correlation length in u
# The weights of the all-pass terms: anywhere, and where the phase has left its quadrant nearby.
ALL_PASS_SCATTER, OUT_OF_QUADRANT_SCATTER = 0.03, 0.2
CALIBRATION_ERROR = 0.02  # of each value, and of each stretch: in ln|Z|, radians or the tipper
SIGNIFICANT_CHI_SQUARED = 18.4  # chance exceeds it once in 10,000, with two degrees of freedom
MIN_STRETCH_DECADES = 0.4  # of good values in line; a shorter stretch may be chance
MIN_OUT_OF_QUADRANT_DECADES = 0.5  # of good values in a row; over fewer, a source is likelier
MAX_RIVAL_LENGTH = 0.75  # of a stretch at another level, over the sound ones; above it, none is
MOST_VALUES = 200  # in one fit, whose time goes with the cube of that

OUT_OF_LINE = "out of line with the neighbouring periods"
SHIFTED = "the curve jumps, and this stretch is shifted against the rest"
UNDECIDED = "the curve jumps, and either side may be the shifted one"
UNCONFIRMED = "no neighbouring period confirms it"
LONE_PHASE = "a lone phase outside its quadrant"


@dataclass(frozen=True, eq=False)
class _Curve:
    """`values` are real and imaginary parts in turn. `decades` are what each period vouches for."""

    periods: Floats
    values: Floats
    covariance: Floats
    noise: Floats
    decades: Floats
    max_error: float  # of a good value


def impedance_doubts(
    periods: Floats, z: Complexes, variance: Floats, row_size: Floats, decades: Floats
) -> np.ndarray:
    """For each value of Zxy or Zyx, why an earth does not allow it; "" if it does.

    `decades` are the range of periods that each value stands for, if it is good otherwise.
    """
    level = z * np.sqrt(periods)
    logs = np.log(level / (decades @ (level / abs(level)) or 1))  # whatever the polarity
    # Where the element is small beside its row, little is needed to move its logarithm.
    noise = (variance / 2 + (CALIBRATION_ERROR * row_size) ** 2) / abs(z) ** 2
    outside = np.angle(z) % np.pi > np.pi / 2
    doubts = _doubts(periods, logs - np.median(logs.real), noise, outside, decades, DOUBTFUL_ERROR)
    for run in runs_of((doubts == "") & (decades > 0)):
        if decades[run].sum() < MIN_OUT_OF_QUADRANT_DECADES:
            doubts[[at for at in run if outside[at]]] = LONE_PHASE
    return doubts


def magnetic_doubts(
    periods: Floats, values: Complexes, variance: Floats, decades: Floats
) -> np.ndarray:
    """The same for an element of the tipper or the inter-station function."""
    noise, anywhere = variance / 2 + CALIBRATION_ERROR**2, np.ones(len(periods), bool)
    return _doubts(periods, values, noise, anywhere, decades, DOUBTFUL_ERROR * TIPPER_SCALE)


def _doubts(
    periods: Floats, values: Complexes, noise: Floats, outside: Mask, decades: Floats,
    max_error: float,
) -> np.ndarray:  # fmt: skip
    doubts, fits = np.full(len(periods), "", object), -(-len(periods) // MOST_VALUES)
    for some in (slice(first, None, fits) for first in range(fits)):
        parts = np.column_stack([values[some].real, values[some].imag]).ravel()
        covariance = _earth_covariance(periods[some], outside[some])
        covariance += np.diag(np.repeat(noise[some], 2))
        curve = _Curve(
            periods[some], parts, covariance, noise[some], fits * decades[some], max_error
        )
        doubts[some] = _judged(curve)
    return doubts


def _earth_covariance(periods: Floats, outside: Mask) -> Floats:
    step, margin, any_level = 0.5, 5.0, 10.0
    logs = np.log(periods)
    u = np.arange(logs[0] - margin, logs[-1] + margin, step)
    ratio = np.exp(logs[:, None] - u)
    is_near = (abs(u[:, None] - logs[outside]) < RELAXATION_LENGTH).any(axis=1)
    scatter = np.where(is_near, OUT_OF_QUADRANT_SCATTER, ALL_PASS_SCATTER)
    relaxation, all_pass, level = (
        np.stack([terms.real, terms.imag], axis=1).reshape(2 * len(periods), -1)
        for terms in (
            RELAXATION_SCATTER * step / (1 - 1j * ratio),
            scatter * 2j * np.arctan(ratio),
            np.tile(any_level * np.array([1, 1j]), (len(periods), 1)),
        )
    )
    correlation = np.exp(-abs(u[:, None] - u) / RELAXATION_LENGTH)
    return np.asarray(
        relaxation @ correlation @ relaxation.T + all_pass @ all_pass.T + level @ level.T
    )


def _judged(curve: _Curve) -> np.ndarray:
    precision = np.linalg.inv(curve.covariance)
    stretch = _stretches(precision, curve.values)
    members = np.kron(np.eye(stretch[-1] + 1)[stretch], np.eye(2))
    covariance = np.linalg.inv(members.T @ precision @ members)
    levels = (covariance @ members.T @ precision @ curve.values).reshape(-1, 2)
    # A phase that runs through 180 degrees is no jump.
    lengths = np.bincount(stretch, curve.decades).astype(float)
    turns = 2 * np.pi * np.round((levels[:, 1] - levels[lengths.argmax(), 1]) / (2 * np.pi))
    levels[:, 1] -= turns
    values = curve.values - np.column_stack([0 * turns, turns])[stretch].ravel()

    is_sharp = 2 * curve.noise < curve.max_error**2
    sharp_lengths = np.bincount(stretch, period_widths(curve.periods) * is_sharp).astype(float)
    is_sound = _at_the_sound_level(levels, _blocks(covariance), lengths, sharp_lengths)
    if not is_sound.any():
        return np.full(len(stretch), UNDECIDED, object)
    is_sound, is_short = is_sound[stretch], (lengths < MIN_STRETCH_DECADES)[stretch]
    # Where most values are out of line, some lie in line by chance, so more is asked of those.
    near = abs(np.log10(curve.periods[:, None] / curve.periods)) < MIN_STRETCH_DECADES
    is_amid_scatter = is_short & (near @ np.where(is_sound, 1, -1) <= 0)
    limits = np.where(is_amid_scatter, DOUBTFUL_ERROR, 2 * DOUBTFUL_ERROR)
    doubts = np.where(is_short, OUT_OF_LINE, SHIFTED).astype(object)
    doubts[is_sound] = _by_the_others(curve, values, is_sound, limits[is_sound])
    return doubts


def _stretches(precision: Floats, values: Floats) -> Integers:
    """The number of each value's stretch. A single value out of line is a stretch too."""
    count = len(values) // 2
    # Running sums give every stretch's score and information by differences.
    before = np.kron(np.tri(count + 1, count, -1), np.eye(2))
    scores = (before @ precision @ values).reshape(-1, 2)
    information = before @ precision @ before.T
    firsts, stops = np.triu_indices(count + 1, 1)
    is_cut = np.zeros(count + 1, bool)
    for _ in range(count):
        own = _of_differences(_blocks(information), firsts, stops)
        chi_squared = _chi_squared(scores[stops] - scores[firsts], own, least_determinant=1e-6)
        best = int(chi_squared.argmax())
        if chi_squared[best] < SIGNIFICANT_CHI_SQUARED:
            break
        first, stop = firsts[best], stops[best]
        is_cut[[first, stop]] = True
        shared = information[:, 2 * stop : 2 * stop + 2] - information[:, 2 * first : 2 * first + 2]
        gain = shared @ np.linalg.inv(own[best])
        scores = scores - (gain @ (scores[stop] - scores[first])).reshape(-1, 2)
        information = information - gain @ shared.T
    return np.asarray(np.cumsum(is_cut[:-1]) - is_cut[0])


def _at_the_sound_level(
    levels: Floats, covariance: Floats, lengths: Floats, sharp_lengths: Floats
) -> Mask:
    """Of each stretch; of none, if two levels have about the same claim."""
    ones, others = np.indices((len(levels), len(levels)))
    apart = levels[ones] - levels[others]
    spread = _of_differences(covariance, ones, others) + 2 * CALIBRATION_ERROR**2 * np.eye(2)
    agree, distance = (
        _chi_squared(apart, spread) < SIGNIFICANT_CHI_SQUARED,
        np.linalg.norm(apart, axis=2),
    )
    # A jump and the jump back: the two sides vouch for each other, however long the middle is.
    is_open = np.ones(len(levels), bool)
    flanks = np.flatnonzero(lengths >= MIN_STRETCH_DECADES)
    for left, right in ((a, b) for a in flanks for b in flanks if a < b and agree[a, b]):
        nearer = np.minimum(distance[left], distance[right])
        is_shifted = ~agree[left] & ~agree[right] & (nearer > 2 * distance[left, right])
        is_open[left:right] &= ~is_shifted[left:right]
    lengths = lengths * is_open
    is_sound = np.arange(len(levels)) == np.argmax((agree @ lengths + lengths) * is_open)
    for longest in np.argsort(-lengths, kind="stable"):
        is_sound[longest] = is_open[longest] and agree[longest, is_sound].all()
    # The longer may be a source's, so values that are sharp but doubted count for a claim too.
    claims = np.where(lengths < MIN_STRETCH_DECADES, lengths, np.maximum(lengths, sharp_lengths))
    has_rival = np.max(claims * ~is_sound) > MAX_RIVAL_LENGTH * (claims @ is_sound)
    return np.asarray(is_sound & ~has_rival)


def _by_the_others(curve: _Curve, values: Floats, is_sound: Mask, limits: Floats) -> np.ndarray:
    """Each good value against what the other sound ones predict for it, within its limit.

    The worst goes first, so that it neither confirms its neighbours nor casts doubt on them.
    """
    parts, noise = np.repeat(is_sound, 2), curve.noise[is_sound]
    precision = np.linalg.inv(curve.covariance[np.ix_(parts, parts)])
    doubts, good = np.full(len(noise), "", object), np.flatnonzero(curve.decades[is_sound])
    while len(good):
        scores = (precision @ values[parts]).reshape(-1, 2)[good]
        spread = np.linalg.inv(_blocks(precision)[good, good])
        misfit = np.linalg.norm(np.einsum("aij,aj->ai", spread, scores), axis=1)
        uncertainty = np.sqrt((spread.trace(axis1=1, axis2=2) - 2 * noise[good]).clip(min=0))
        own_error = noise[good] * np.linalg.norm(scores, axis=1)  # its likely part of the misfit
        excess = np.fmax(own_error / curve.max_error, np.hypot(misfit, uncertainty) / limits[good])
        worst = int(excess.argmax())
        if excess[worst] <= 1:
            break
        doubts[good[worst]] = OUT_OF_LINE if misfit[worst] > uncertainty[worst] else UNCONFIRMED
        shared = precision[:, 2 * good[worst] : 2 * good[worst] + 2]
        precision, good = precision - shared @ spread[worst] @ shared.T, np.delete(good, worst)
    return doubts


def _blocks(matrix: Floats) -> Floats:
    """(value, value, part, part)."""
    count = len(matrix) // 2
    return matrix.reshape(count, 2, count, 2).transpose(0, 2, 1, 3)


def _of_differences(blocks: Floats, ones: Integers, others: Integers) -> Floats:
    own = blocks.diagonal().transpose(2, 0, 1)
    return np.asarray(own[ones] + own[others] - blocks[ones, others] - blocks[others, ones])


def _chi_squared(vectors: Floats, matrices: Floats, least_determinant: float = 0.0) -> Floats:
    """v' M^-1 v for 2 by 2 matrices; 0 where M is singular, as for a stretch that is free."""
    a, b, d = matrices[..., 0, 0], matrices[..., 0, 1], matrices[..., 1, 1]
    x, y, determinant = vectors[..., 0], vectors[..., 1], a * d - b * b
    is_regular = (determinant > least_determinant) & (a > 0)
    squares = d * x * x - 2 * b * x * y + a * y * y
    return np.where(is_regular, squares / np.where(is_regular, determinant, 1), 0)
