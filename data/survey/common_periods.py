"""Bringing several stations' results to the same periods, as an inversion needs them."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...core.support.arrays import Complexes, Floats, Integers, Mask

SAME_PERIOD = 1e-4  # in the logarithm
WIDEST_STEP = 2.5  # a factor in period; between values that are further apart nothing is known


def common_periods(each: Sequence[Floats], per_decade: float | None = None) -> Floats:
    """Evenly spread, if `per_decade` is given. Otherwise those that most stations have, so that
    as few values as possible are interpolated, and others' where these do not reach.
    """
    logs = [np.log10(periods) for periods in each]
    if per_decade:
        low, high = min(map(min, logs)) * per_decade, max(map(max, logs)) * per_decade
        return np.asarray(10 ** (np.arange(np.ceil(low - 1e-9), high + 1e-9) / per_decade))
    steps = np.concatenate([np.diff(some) for some in logs])
    least_gap = 0.6 * float(np.median(steps)) if len(steps) else SAME_PERIOD
    chosen: list[float] = []
    for period, _ in Counter(float(f"{p:.7g}") for some in each for p in some).most_common():
        if all(abs(np.log10(period / other)) > least_gap for other in chosen):
            chosen.append(period)
    return np.sort(chosen)


def bracketing(periods: Floats, wanted: Floats) -> tuple[Integers, Integers, Mask]:
    """The places of the periods before and after each wanted one, and whether there are such.

    Where it is one of the periods, both are its own.
    """
    have, want = np.log(periods), np.log(wanted)
    after = np.searchsorted(have, want - SAME_PERIOD).clip(max=len(have) - 1)
    exact = abs(have[after] - want) <= SAME_PERIOD
    before = np.where(exact, after, (after - 1).clip(min=0))
    return before, after, exact | ((have[before] < want) & (want < have[after]))


def resampled(
    periods: Floats, values: Complexes, errors: Floats, wanted: Floats, slope: float = 0.0
) -> tuple[Complexes, Floats]:
    """One element at the wanted periods: linear in log period, after dividing by period**slope.

    It is NaN beyond the ends and beside a missing value. Errors are interpolated like the values,
    which claims no gain from averaging.
    """
    have, want = np.log(periods), np.log(wanted)
    before, after, within = bracketing(periods, wanted)
    step = have[after] - have[before]
    exact = within & (before == after)
    between = within & ~exact & (step <= np.log(WIDEST_STEP))
    share = np.where(between, (want - have[before]) / np.where(step > 0, step, 1), 0)

    def at_wanted(column: Complexes | Floats) -> np.ndarray:
        flat = column / periods**slope
        mixed = ((1 - share) * flat[before] + share * flat[after]) * wanted**slope
        return np.where(exact, column[after], np.where(between, mixed, np.nan))

    return at_wanted(values), at_wanted(errors)
