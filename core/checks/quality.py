"""How good a whole curve is."""

from collections.abc import Iterable

import numpy as np

from ..recording.runs import ELECTRIC
from ..sounding import by_hand
from ..sounding.finding import DOUBTFUL, GOOD, NO_SIGNAL, WORST_LAST, Finding
from ..sounding.precision import (
    DOUBTFUL_ERROR,
    DOUBTFUL_MISS,
    HOPELESS_ERROR,
    by_error,
    leading_element,
    relative_errors,
)
from ..sounding.transfer_function import TransferFunction
from ..support.arrays import Floats, Mask
from .curve.row_curve import period_widths, runs_of

FULL_MARKS = 100.0
USEFUL_DECADES = 2.0  # of precise values; the quality rises fastest just below that
LOW_QUALITY = 20.0  # less than one decade of them: the station needs a look, whatever its band
MAX_QUALITY_WITH_MISTAKE = 60.0
MIN_GOOD_RUN = 2  # good periods in a row; a lone one does not extend the range


def quality(result: TransferFunction) -> float:
    """From 0 to 100, of Zxy and Zyx, or of what there is without them.

        100 (1 - exp(-(decades / 2)^2)) soundness

    `decades` is the range of periods, each counted by its worth 1 / (1 + (error / 10 %)^2).
    `soundness` is the fraction of good values, any other being half, among the periods that the
    instrument reaches. A mistake that is not fixed allows no more than 60.
    """
    verdicts, errors = _main_elements(result)
    good, widths = verdicts == GOOD, period_widths(result.period)
    worth = np.where(verdicts == NO_SIGNAL, 0, 1 / (1 + (errors / DOUBTFUL_ERROR) ** 2))
    decades = widths @ worth.mean(axis=1)
    reach = _reach(result, good.any(axis=1))
    soundness = (1 + widths[reach] @ good.mean(axis=1)[reach] / (widths[reach].sum() or 1)) / 2
    # A remote that is set aside has cost what the errors show, and no more.
    most = MAX_QUALITY_WITH_MISTAKE if any(not f.station for f in unmended(result)) else FULL_MARKS
    return float(
        min(FULL_MARKS * (1 - np.exp(-((decades / USEFUL_DECADES) ** 2))) * soundness, most)
    )


def period_errors(result: TransferFunction) -> Floats:
    """How far off Zxy and Zyx are taken to be at each period: their mean, relative to |Z|."""
    return np.asarray(_main_elements(result)[1].mean(axis=1))


def _main_elements(result: TransferFunction) -> tuple[np.ndarray, Floats]:
    """(period, output): verdicts, and how far off each value is taken to be.

    Without a verdict, the error gives one. A value that is doubted although it is sharp may be
    biased, which its bar does not show.
    """
    outputs = [name for name in result.outputs if name in ELECTRIC] or list(result.outputs)
    data = result.data.sel(output=outputs)
    value, verdicts = data["value"].values, data["element_verdict"].values.astype(object)
    # A floor is a person's allowance for an inversion, and says nothing of the recording.
    variance = np.where(
        by_hand.is_floored(data), by_hand.of(data, by_hand.UNFLOORED), data["variance"]
    )
    errors = relative_errors(outputs, value, variance)
    for at in zip(*np.nonzero((verdicts == "") | np.isnan(errors)), strict=True):
        if np.isnan(value[at]) or verdicts[at] == NO_SIGNAL:
            verdicts[at] = NO_SIGNAL
        else:  # an error that is zero or missing was not measured
            verdicts[at] = by_error(errors[at])[0] if errors[at] > 0 else DOUBTFUL
    leading = leading_element(outputs, np.vectorize(WORST_LAST.index)(verdicts))
    verdicts, errors = (np.take_along_axis(v, leading, 2)[..., 0] for v in (verdicts, errors))
    errors = np.where((verdicts == DOUBTFUL) & ~(errors > DOUBTFUL_ERROR), DOUBTFUL_MISS, errors)
    return verdicts, np.where(
        verdicts == NO_SIGNAL, HOPELESS_ERROR, np.fmin(errors, HOPELESS_ERROR)
    )


def _reach(result: TransferFunction, good: Mask) -> slice:
    """Sensors and the recording's length end every curve. A finding marks what was in reach."""
    reached = good.copy()
    for effect in (effect for finding in result.findings for effect in finding.effects):
        if effect.periods and effect.verdict != GOOD:
            reached |= effect.spans(result.period)
    runs = [run for run in runs_of(reached) if len(run) >= MIN_GOOD_RUN]
    return slice(runs[0].start, runs[-1].stop) if runs else slice(None)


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


def unmended(result: TransferFunction) -> list[Finding]:
    """The mistakes of wiring or set-up, but for those of a time that the result does without."""
    return [f for f in result.findings if f.is_mistake and not (f.times and f.verdict == GOOD)]


def titles(findings: Iterable[Finding]) -> str:
    return "; ".join(dict.fromkeys(finding.title for finding in findings))
