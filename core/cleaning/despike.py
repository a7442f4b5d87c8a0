"""Autoregressive removal of spikes and steps, and filling of gaps (after Smirnov 2003).

It works on first differences, where a step is one wild value, and a spike is a few whose sum is
right. What is replaced is interpolated from both sides, so the model never feeds on itself.
"""

import numpy as np

from ..support.arrays import Floats, Mask
from ..support.kernel import kernel, summing_kernel
from .settings import Cleaning

LENGTHS = np.array(
    [1, 2, 3, 4, 5, 6, 8, 12, 16, 25]
)  # tried in turn; the last bounds a replacement
LONGEST_STEP = 4
SHORTEST_WINDOW = 64  # of the spectra: a shorter run gives no event either
LEFT_OVER = 0.55  # of the threshold: a replacement must take a pulse's tail too
SCALE_SAMPLES = 128
SURROUNDINGS, OVER_SURROUNDINGS = 48, 7.0  # samples on each side, and times their median error


def despike_channels(
    differences: Floats, first: int, bridged: Mask, settings: Cleaning, mode: str
) -> Mask:
    """`despike` for (channel, sample).

    In the mode "pulses", what stands out on two channels is replaced on all: one source reaches
    them all, and where it is too faint to be seen it still bends Z.
    """
    own_mode = "spikes" if mode == "pulses" else mode
    rows = zip(differences, bridged, strict=True)
    changed = np.array([despike(row, first, gaps, settings, own_mode) for row, gaps in rows])
    if mode == "pulses":
        shared, filling = changed.sum(axis=0) >= 2, settings.changed(fill_gaps=int(LENGTHS[-1]) - 1)
        for row, done in zip(differences, changed, strict=True):
            done |= despike(row, first, shared.copy(), filling, "off")
    return changed


def despike(differences: Floats, first: int, bridged: Mask, settings: Cleaning, mode: str) -> Mask:
    """Mend one channel in place, clear `bridged` where a gap was filled, and return what changed.

    `first` is the first sample's number: the models' blocks lie on the grid of absolute time.
    """
    changed = np.zeros(len(differences), bool)
    size = min(settings.despike_window, len(differences))
    if size < SHORTEST_WINDOW:
        return changed
    starts = np.arange(-first % size, len(differences) - size + 1, size)
    # The ends of a run get blocks of their own, which overlap their neighbours.
    starts = np.unique(np.concatenate([[0], starts, [len(differences) - size]]))
    models, means, scales = _fit_models(differences, starts, size, settings.despike_order)
    limit = np.inf if mode == "off" else settings.despike_threshold
    ends = np.append(starts[1:], len(differences))
    _mend(
        differences, starts, ends, models, means, scales * limit,
        mode == "spikes-and-steps", settings.fill_gaps, bridged, changed,
    )  # fmt: skip
    return changed


def _fit_models(
    values: Floats, starts: np.ndarray, size: int, order: int
) -> tuple[Floats, Floats, Floats]:
    """Each block's prediction-error filter, mean, and robust scale of the prediction errors."""
    probes = starts[:, None] + np.linspace(order, size - 1, SCALE_SAMPLES).astype(int)
    probed = np.nan_to_num(values[probes])
    means = _middle(probed)
    # Clipping keeps the spikes from shaping the model that has to find them.
    clip = 6 * _middle(abs(probed - means[:, None]))
    models = np.zeros((len(starts), order + 1))
    errors = np.empty(probes.shape)
    _yule_walker(values, starts, size, means, clip, models)
    _probe_errors(values, probes, models, means, errors)
    return models, means, 1.483 * _middle(abs(errors))


def _middle(rows: Floats) -> Floats:
    return np.sort(rows, axis=1)[:, rows.shape[1] // 2]


@summing_kernel
def _yule_walker(
    values: Floats, starts: np.ndarray, size: int, means: Floats, clip: Floats, models: Floats
) -> None:
    order = models.shape[1] - 1
    block, lags, before = np.zeros(size + order), np.zeros(order + 1), np.zeros(order + 1)
    for b in range(len(starts)):
        source, mean, bound = values[starts[b] :], means[b], clip[b]
        for i in range(size):
            value = source[i] - mean
            block[i] = max(-bound, min(bound, value)) if value == value else 0.0
        for lag in range(order + 1):
            total, later = 0.0, block[lag:]
            for i in range(size):
                total += block[i] * later[i]
            lags[lag] = total
        model, power = models[b], lags[0] * (1 + 1e-9)
        model[0] = 1.0
        for m in range(1, order + 1 if power > 0 else 0):  # Levinson's recursion
            reflection = 0.0
            for j in range(m + 1):
                reflection -= model[j] * lags[m - j] / power
                before[j] = model[j]
            for j in range(1, m + 1):
                model[j] += reflection * before[m - j]
            power *= 1 - reflection**2


@kernel
def _error(values: Floats, at: int, model: Floats, mean: float) -> float:
    total = 0.0
    for j in range(len(model)):
        total += model[j] * (values[at - j] - mean)
    return total


@kernel
def _probe_errors(
    values: Floats, probes: np.ndarray, models: Floats, means: Floats, errors: Floats
) -> None:
    for b in range(len(probes)):
        model = models[b]
        for i in range(probes.shape[1]):
            errors[b, i] = _error(values, probes[b, i], model, means[b])


@kernel
def _mend(
    values: Floats, starts: np.ndarray, ends: np.ndarray, models: Floats, means: Floats,
    limits: Floats, steps: bool, fill: int, bridged: Mask, changed: Mask,
) -> None:  # fmt: skip
    order, longest = models.shape[1] - 1, LENGTHS[-1]
    saved, work = np.zeros(longest), np.zeros((longest + 1, longest + 2))
    errors = np.zeros(len(values) - starts[-1] + order)
    i = order
    for b in range(len(starts)):
        model, mean, limit = models[b], means[b], limits[b]
        first, stop = i, min(ends[b], len(values) - longest - order)
        _block_errors(values[first - order :], stop - first, model, mean, errors)
        while i < stop:
            length = 0
            if bridged[i]:
                while i + length < len(values) and bridged[i + length]:
                    length += 1
                short = length <= fill + 1 and not bridged[i - 1]  # n samples, n + 1 differences
                if short and _interpolate(
                    values, i, length, model, mean, True, np.inf, saved, work
                ):
                    bridged[i : i + length] = False
                    changed[i : i + length] = True
            elif abs(errors[i - first]) > limit > 0 and _stands_out(values, i, model, mean, limit):
                left = LEFT_OVER * limit
                # A false step shifts all that follows, so a step must be plainer than a spike.
                plain_step = steps and abs(errors[i - first]) > 2 * limit
                for length in LENGTHS:
                    if _interpolate(values, i, length, model, mean, True, left, saved, work) or (
                        plain_step
                        and length <= LONGEST_STEP
                        and _interpolate(values, i, length, model, mean, False, left, saved, work)
                    ):
                        changed[i : i + length] = True
                        break
            i += max(1, length)


@kernel
def _stands_out(values: Floats, at: int, model: Floats, mean: float, limit: float) -> bool:
    """Above the limit after earlier replacements, and not merely a part of a lively stretch."""
    error = abs(_error(values, at, model, mean))
    first, stop = max(len(model), at - SURROUNDINGS), min(len(values), at + SURROUNDINGS)
    comparable = 0
    for i in range(first, stop):
        comparable += abs(_error(values, i, model, mean)) > error / OVER_SURROUNDINGS
    return error > limit and 2 * comparable < stop - first


@summing_kernel
def _block_errors(values: Floats, count: int, model: Floats, mean: float, errors: Floats) -> None:
    order = len(model) - 1
    for i in range(count):
        errors[i] = 0.0
    for j in range(order + 1):
        weight, earlier = model[j], values[order - j :]
        for i in range(count):
            errors[i] += weight * (earlier[i] - mean)


@kernel
def _interpolate(
    values: Floats, first: int, length: int, model: Floats, mean: float, keep_sum: bool,
    limit: float, saved: Floats, work: Floats,
) -> bool:  # fmt: skip
    """Give `length` values the least prediction errors; undo it if one is still above `limit`."""
    order, size = len(model) - 1, length + keep_sum
    work[:, :] = 0.0
    for t in range(length + order):
        error = _error(values, first + t, model, mean)
        for a in range(max(0, t - order), min(length, t + 1)):
            work[a, size] -= model[t - a] * error
            for b in range(max(0, t - order), min(length, t + 1)):
                work[a, b] += model[t - a] * model[t - b]
    if keep_sum:  # a Lagrange multiplier: the level after a spike is the level that was recorded
        for a in range(length):
            work[a, length] = work[length, a] = 1.0
    for a in range(size):
        for b in range(size):
            if b != a:
                factor = work[b, a] / work[a, a]
                for c in range(a, size + 1):
                    work[b, c] -= factor * work[a, c]
    for a in range(length):
        saved[a] = values[first + a]
        values[first + a] += work[a, size] / work[a, a]
    for t in range(length + order):
        if not abs(_error(values, first + t, model, mean)) <= limit:
            for a in range(length):
                values[first + a] = saved[a]
            return False
    return True
