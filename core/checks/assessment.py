"""Whether a station passes, or is to be recorded again."""

from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np

from ..recording.runs import ELECTRIC
from ..sounding.finding import GOOD
from ..sounding.precision import HOPELESS_ERROR
from ..sounding.transfer_function import TransferFunction
from ..support.arrays import Floats, Mask
from ..support.errors import InputError
from .curve.row_curve import period_spans, period_widths, runs_of
from .imported import judged
from .quality import MIN_GOOD_RUN, period_errors, quality

PeriodBand = tuple[float, float]

DEFAULT_TOLERANCE = 5.0  # percent of |Z|: the usual error floor of an inversion
# With less than a decade of good values, a site constrains no model.
FEWEST_DECADES = 1.0


@dataclass(frozen=True)
class Assessment:
    """A station's transfer function, held against an acceptance band.

    Attributes:
        result: With its verdicts.
        quality: From 0 to 100.
        decision: "keep"; "repeat", to record it again; or "mend" where a mistake of wiring or
            set-up is named, as the values cannot be judged until that is fixed.
        band: The shortest and the longest period, in seconds, if they were given.
        tolerance: The largest `error` that passes, in percent.
        error: The mean error of Zxy and Zyx over the band, in percent. With no band, it is that
            of the best decade.
        good: The range of periods at which all dipoles are good.
        gaps: The ranges within it at which they are not.
        by_output: Each output's own range.
    """

    result: TransferFunction
    quality: float
    decision: Literal["keep", "mend", "repeat"]
    band: PeriodBand | None
    tolerance: float
    error: float
    good: PeriodBand | None
    gaps: list[PeriodBand]
    by_output: dict[str, PeriodBand | None]


def assess(
    result: TransferFunction, band: PeriodBand | None = None, tolerance: float | None = None
) -> Assessment:
    """Judge a transfer function, from mtsift or from another program.

    Args:
        result: It is given verdicts, if it has none.
        band: The shortest and the longest period that a client asks for, in seconds. With
            neither a band nor a tolerance, a decade of good values passes.
        tolerance: The largest mean error of Zxy and Zyx that passes, in percent; 5 unless given.
    """
    if not isinstance(result, TransferFunction):
        raise InputError("Give a TransferFunction. mtsift.read_result(path) reads one.")
    is_stated = band is not None or tolerance is not None
    band = None if band is None else checked_band(band)
    tolerance = DEFAULT_TOLERANCE if tolerance is None else checked_tolerance(tolerance)
    if (result.data["element_verdict"].values == "").any():
        result = judged(result)
    periods, good = result.period, result.data["verdict"].values == GOOD
    dipoles = np.isin(result.outputs, ELECTRIC)
    together = good[:, dipoles if dipoles.any() else slice(None)].all(axis=1)
    within = _range(together)
    gaps = [run for run in runs_of(~together) if within and within[0] < run[0] < within[1]]
    decades = period_widths(periods) @ together

    errors = period_errors(result)
    bands = [band] if band else [(period, period * 10**FEWEST_DECADES) for period in periods]
    error = min(error_in_band(periods, errors, one) for one in bands)
    passes = error <= tolerance if is_stated else decades >= FEWEST_DECADES

    def in_seconds(places: tuple[int, int] | None) -> PeriodBand | None:
        return places and (float(periods[places[0]]), float(periods[places[1]]))

    mistakes = any(finding.is_mistake for finding in result.findings)
    return Assessment(
        result,
        quality(result),
        "mend" if mistakes else "keep" if passes else "repeat",
        band,
        tolerance,
        error,
        in_seconds(within),
        [(float(periods[run[0]]), float(periods[run[-1]])) for run in gaps],
        {name: in_seconds(_range(good[:, at])) for at, name in enumerate(result.outputs)},
    )


def error_in_band(periods: Floats, errors: Floats, band: PeriodBand) -> float:
    """In percent: the mean of `period_errors` over the logarithm of period.

    A part of the band that no period stands for counts as a missing value does.
    """
    shortest, longest = np.log10(band)
    widths = np.diff(period_spans(periods).clip(shortest, longest), axis=1)[:, 0]
    return float(100 * (HOPELESS_ERROR - widths @ (HOPELESS_ERROR - errors) / (longest - shortest)))


def checked_band(band: object) -> PeriodBand:
    limits = list(band) if isinstance(band, tuple | list | np.ndarray) else []
    if len(limits) != 2 or not all(map(_is_positive, limits)) or not limits[0] < limits[1]:
        raise InputError(
            "The acceptance band is two periods in seconds, both above 0 and the shorter first, "
            f"such as 0.01 and 100; not {band!r}."
        )
    return float(limits[0]), float(limits[1])


def checked_tolerance(tolerance: float) -> float:
    if not _is_positive(tolerance) or tolerance >= 100 * HOPELESS_ERROR:
        raise InputError(
            f"The tolerance is a percentage above 0 and below {100 * HOPELESS_ERROR:g}, such as 5; "
            f"not {tolerance!r}."
        )
    return float(tolerance)


def _is_positive(number: object) -> bool:
    return isinstance(number, Real) and not isinstance(number, bool) and 0 < float(number) < np.inf


def _range(good: Mask) -> tuple[int, int] | None:
    runs = [run for run in runs_of(good) if len(run) >= MIN_GOOD_RUN]
    return (runs[0][0], runs[-1][-1]) if runs else None
