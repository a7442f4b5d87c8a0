"""Judging a whole curve."""

import numpy as np

from ..events.band_events import ELECTRIC
from ..sounding.transfer_function import DOUBTFUL, GOOD, NO_SIGNAL, TransferFunction

HALF_MARKS_ERROR = 0.05
DOUBTFUL_WORTH = 0.4


def quality(result: TransferFunction) -> float:
    """From 0 to 100: the mean worth of the periods of Ex and Ey, or of what there is without them.

    A good value is worth 1, a doubtful one 0.4 and the rest nothing; an error of 5 % halves it.
    """
    data = result.data.sel(
        output=[o for o in result.outputs if o in ELECTRIC] or list(result.outputs)
    )
    verdict = data["verdict"].values
    worth = (verdict == GOOD) + DOUBTFUL_WORTH * (verdict == DOUBTFUL)
    value, variance = data["value"].values, data["variance"].values
    power = np.nansum(abs(value) ** 2, axis=-1)  # a masked element is NaN
    spread = np.where(np.isnan(value), 0, variance).sum(axis=-1)
    with np.errstate(invalid="ignore"):
        sharpness = power / (power + spread / HALF_MARKS_ERROR**2)
    return float(100 * np.mean(worth * np.nan_to_num(sharpness)))


def count_verdicts(result: TransferFunction) -> dict[str, int]:
    """Over all periods and outputs."""
    verdict = result.data["verdict"].values
    return {rating: int(np.sum(verdict == rating)) for rating in (GOOD, DOUBTFUL, NO_SIGNAL)}


def summarize(result: TransferFunction) -> str:
    counts = count_verdicts(result)
    return (
        f"{result.station.name}: {len(result.period)} periods from {result.period[0]:.3g} to "
        f"{result.period[-1]:.4g} s; {counts[GOOD]} values good, {counts[DOUBTFUL]} doubtful, "
        f"{counts[NO_SIGNAL]} with no usable signal; quality {quality(result):.0f} of 100."
    )
