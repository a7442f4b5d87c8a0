"""How good a whole curve is."""

from collections.abc import Iterable

import numpy as np

from ..recording.runs import ELECTRIC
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
from .curve.row_curve import runs_of

WIDEST_BAND = 1 / 3  # of a decade
FULL_MARKS = 100.0
# Below it, a station needs a look. One whose set-up is still to be mended never ranks above it.
LOW_QUALITY = 60.0
MAX_ERROR = HOPELESS_ERROR
MIN_GOOD_RUN = 2  # good periods in a row; a lone one does not extend the range


def quality(result: TransferFunction) -> float:
    """From 0 to 100, of Zxy and Zyx, or of what there is without them.

        100 (1 - exp(-decades)) soundness

    `decades` is the range of periods, each counted by its worth 1 / (1 + (error / 10 %)^2). The
    first decade tells most, and each further one less. A doubtful value has the error that it goes
    to an inversion with. `soundness` is the share of good values, a doubtful one being half, among
    the periods that the instrument reaches. An unmended mistake allows no more than LOW_QUALITY.
    """
    verdicts, errors = _main_elements(result)
    good, doubtful = verdicts == GOOD, verdicts == DOUBTFUL
    counted = np.where(doubtful, np.fmax(errors, DOUBTFUL_MISS), errors)
    worth = np.where(good | doubtful, 1 / (1 + (counted / DOUBTFUL_ERROR) ** 2), 0)
    widths = _widths(result.period)
    decades = widths @ worth.mean(axis=1)
    sharp = (good | doubtful) & (errors <= DOUBTFUL_ERROR)
    reach = _reach(result, good.any(axis=1), sharp.any(axis=1))
    soundness = np.average((good + 0.5 * doubtful).mean(axis=1)[reach], weights=widths[reach])
    # A remote that is set aside has cost what the errors show, and no more.
    most = LOW_QUALITY if any(not f.station for f in unmended(result)) else FULL_MARKS
    return float(min(FULL_MARKS * (1 - np.exp(-decades)) * soundness, most))


def period_errors(result: TransferFunction) -> Floats:
    """The mean relative error of Zxy and Zyx at each period."""
    verdicts, errors = _main_elements(result)
    counted = np.where(verdicts == DOUBTFUL, np.fmax(errors, DOUBTFUL_MISS), errors)
    return np.asarray(np.where(verdicts == NO_SIGNAL, MAX_ERROR, counted).mean(axis=1))


def period_spans(periods: Floats) -> Floats:
    """(period, first and last): the logarithms of the periods that each one stands for."""
    logs = np.log10(periods)
    reach = np.minimum(np.diff(logs), WIDEST_BAND) / 2
    reach = np.pad(reach, 1, "edge") if len(reach) else np.full(2, WIDEST_BAND / 2)
    return np.column_stack([logs - reach[:-1], logs + reach[1:]])


def _main_elements(result: TransferFunction) -> tuple[np.ndarray, Floats]:
    """(period, output): verdicts and relative errors. Without a verdict, the error gives one."""
    outputs = [name for name in result.outputs if name in ELECTRIC] or list(result.outputs)
    data = result.data.sel(output=outputs)
    value, verdicts = data["value"].values, data["element_verdict"].values.astype(object)
    errors = relative_errors(outputs, value, data["variance"].values)
    for at in zip(*np.nonzero((verdicts == "") | np.isnan(errors)), strict=True):
        if np.isnan(value[at]) or verdicts[at] == NO_SIGNAL:
            verdicts[at] = NO_SIGNAL
        else:  # an error that is zero or missing was not measured
            verdicts[at] = by_error(errors[at])[0] if errors[at] > 0 else DOUBTFUL
    leading = leading_element(outputs, np.vectorize(WORST_LAST.index)(verdicts))
    verdicts, errors = (np.take_along_axis(v, leading, 2)[..., 0] for v in (verdicts, errors))
    return verdicts, errors


def _widths(periods: Floats) -> Floats:
    """The decades that each period stands for. It does not stand for a gap beside it."""
    if len(periods) < 2:
        return np.full(len(periods), WIDEST_BAND)
    return np.asarray(np.gradient(np.log10(periods)).clip(1e-6, WIDEST_BAND))


def _reach(result: TransferFunction, good: Mask, sharp: Mask) -> slice:
    """Sensors end a curve at short periods, where it ceases to be sharp, and the recording's length
    at long ones, where it ceases to be good. What a finding has spoilt was within their reach."""
    spoilt = np.zeros(len(good), bool)
    for effect in (effect for finding in result.findings for effect in finding.effects):
        if effect.periods and effect.verdict != GOOD:
            spoilt |= effect.spans(result.period)
    first, last = (
        [at for run in runs_of(chosen | spoilt) if len(run) >= MIN_GOOD_RUN for at in run]
        for chosen in (sharp, good)
    )
    if not first:
        return slice(None)
    return slice(first[0], max(last or first) + 1)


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
