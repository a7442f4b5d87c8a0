"""The noise floor, and each event's weight in the mean and in the quiet mean.

With r = E - Z H, each event gives [r R*] = c + error, where c is the steady noise's share and the
error's variance is the residual's level times the event's strength p. Generalized least squares
for Z and c together weighs the events by

    (1 - p0 / p) / level,    with p0 such that the weights sum to zero.

That is a mean with weights 1 / level, less a quiet mean with weights 1 / (level p).
"""

from dataclasses import dataclass

import numpy as np

from ...events.packed_spectra import misfit_of_one
from ...support.arrays import Complexes, Floats, Mask
from ...support.kernel import kernel
from .ensemble import Ensemble, NoiseModels, Stacked, row_sizes

# Tukey's weight ends at four median residuals, as in `huber-tukey`. Gaussian noise of two or more
# degrees of freedom gets there less than once in 1e10 events.
MAX_RELATIVE_MISFIT = 16.0
# With more growth, MAX_RELATIVE_MISFIT would pass an event that is all residual.
MOST_GROWTH = 0.05
# Neighbours that are disturbed raise an event's level by at most this, so that the events between
# regular pulses still count.
MOST_SUSPICION = 4.0
SCALE_EVENTS = 4096


@dataclass(frozen=True, eq=False)
class Weights(Stacked):
    """(model, event). `mean` and `quiet` each sum to one, and `gate` is Tukey's weight.

    `noise` is the residual power that an event's error is reckoned from. `stiffness` (model) is
    below 1 where the gate gives way as the row moves: errors grow by it.
    """

    mean: Floats
    quiet: Floats
    gate: Floats
    misfit: Floats
    noise: Floats
    stiffness: Floats


def strengths(ensemble: Ensemble, models: NoiseModels) -> Floats:
    """(model, event): the output power that the natural field is expected to give.

    It is what the inputs predict, but no more than the output shows, so that noise on one side is
    not taken for signal. With the dipole as the reference, it is what that shows.
    """
    if ensemble.by_dipole:
        return np.tile(ensemble.power[:, 0], (len(models), 1))
    squares = abs(models.row) ** 2
    squares += (row_sizes(models.row, ensemble.output) ** 2 - squares.sum(axis=1))[:, None] / 2
    result = np.empty((len(models), len(ensemble)))
    _predict(ensemble.power, squares, models.floor, result)
    return result


def relative_misfits(ensemble: Ensemble, models: NoiseModels) -> Floats:
    """(model, event): the residual power over an undisturbed event's."""
    level = models.floor[:, None] + models.growth[:, None] * strengths(ensemble, models)
    return np.asarray(misfits(ensemble, models.row) / level)


def misfits(ensemble: Ensemble, rows: Complexes) -> Floats:
    """(row, event): the residual power."""
    result = np.empty((len(rows), len(ensemble)))
    _misfits(ensemble.spectra.packed, rows, result)
    return result


def weigh(ensemble: Ensemble, models: NoiseModels) -> tuple[NoiseModels, Weights]:
    """The models with their floors and growths improved, and the weights that those give."""
    strength, misfit = strengths(ensemble, models), misfits(ensemble, models.row)
    floor, growth, stiffness = models.floor.copy(), models.growth.copy(), np.empty(len(models))
    mean, quiet, gate, noise = np.zeros((4, *misfit.shape))
    step = int(np.count_nonzero(ensemble.eligible)) // SCALE_EVENTS + 1
    for i in range(len(models)):
        for _ in range(2):
            floor[i], growth[i] = _improve_level(
                misfit[i], strength[i], ensemble.eligible, step, floor[i], growth[i]
            )
        give = _fill_weights(
            misfit[i], strength[i], ensemble.eligible, floor[i], growth[i],
            mean[i], quiet[i], gate[i], noise[i],
        )  # fmt: skip
        stiffness[i] = 1 - give / ensemble.degrees_of_freedom
    weights = Weights(mean, quiet, gate, misfit, noise, np.fmax(stiffness, 0.5))
    return NoiseModels(models.row, floor, growth), weights


@kernel
def tukey_gate(relative_misfit: float) -> float:
    return (
        (1 - relative_misfit / MAX_RELATIVE_MISFIT) ** 2
        if relative_misfit < MAX_RELATIVE_MISFIT
        else 0.0
    )


@kernel
def _predict(power: Floats, squares: Floats, floor: Floats, result: Floats) -> None:
    for i in range(len(result)):
        for event in range(len(power)):
            predicted = squares[i, 0] * power[event, 1] + squares[i, 1] * power[event, 2]
            result[i, event] = min(predicted, power[event, 0] + floor[i])


@kernel
def _misfits(packed: Floats, rows: Complexes, result: Floats) -> None:
    for i in range(len(rows)):
        for event in range(len(packed)):
            result[i, event] = misfit_of_one(packed, event, rows[i, 0], rows[i, 1])


@kernel
def _improve_level(
    misfit: Floats, strength: Floats, eligible: Mask, step: int, floor: float, growth: float
) -> tuple[float, float]:
    """One Gauss-Newton step in (ln floor, growth), towards the gated median of misfit / level."""
    on_floor = on_both = on_growth = for_floor = for_growth = 0.0
    skipped = 0
    for event in range(len(misfit)):
        skipped += eligible[event]
        if skipped < step:
            continue
        skipped = 0
        inverse = 1 / (floor + growth * strength[event])
        relative = misfit[event] * inverse
        if relative < MAX_RELATIVE_MISFIT:
            gate, by_floor, by_growth = (
                tukey_gate(relative),
                floor * inverse,
                strength[event] * inverse,
            )
            excess = 2 * (relative - 1) / (relative + 1)  # its logarithm, bounded
            on_floor += gate * by_floor**2
            on_both += gate * by_floor * by_growth
            on_growth += gate * by_growth**2
            for_floor += gate * excess * by_floor
            for_growth += gate * excess * by_growth
    determinant = 1.001 * on_floor * on_growth - on_both**2
    if not determinant > 0:
        return floor * 4, growth
    found = growth + (on_floor * for_growth - on_both * for_floor) / determinant
    # Less its standard error, `excess` scattering by 0.5: growth by chance would admit noise.
    found = min(max(found - 0.5 * np.sqrt(on_floor / determinant), 0.0), MOST_GROWTH)
    change = (for_floor - on_both * (found - growth)) / on_floor
    return floor * np.exp(min(max(change, -1.0), 1.0)), found


@kernel
def _fill_weights(
    misfit: Floats, strength: Floats, eligible: Mask, floor: float, growth: float,
    mean: Floats, quiet: Floats, gate: Floats, noise: Floats,
) -> float:  # fmt: skip
    """Returns how fast the weights fall, on average, with the logarithm of the misfit."""
    count = len(misfit)
    calm = np.full(count + 4, 0.5)  # 1 / (1 + relative misfit): a spike counts as one event
    for event in range(count):
        level = floor + growth * strength[event]
        if misfit[event] + level > 0:
            calm[event + 2] = level / (level + misfit[event])
    total = give = inverse_strength = 0.0
    for event in range(count):
        level = floor + growth * strength[event]
        relative = misfit[event] / level
        if eligible[event] and relative < MAX_RELATIVE_MISFIT:
            around = (2 * (calm[event + 1] + calm[event + 3]) + calm[event] + calm[event + 4]) / 6
            suspicion = min(max(1 / around - 1, 1.0), MOST_SUSPICION)
            gate[event], noise[event] = tukey_gate(relative), max(misfit[event], level)
            mean[event] = gate[event] / (level * suspicion)
            total += mean[event]
            give += mean[event] * 2 * relative / (MAX_RELATIVE_MISFIT - relative)
            inverse_strength += mean[event] / strength[event]
    least = 0.1 * total / inverse_strength  # of p0: no single event may be the quiet mean
    quiet_total = 0.0
    for event in range(count):
        if mean[event]:
            mean[event] /= total
            quiet[event] = mean[event] / (strength[event] + least)
            quiet_total += quiet[event]
    for event in range(count):  # a call of NumPy's in a kernel would load SciPy with it
        quiet[event] /= quiet_total
    return give / total
