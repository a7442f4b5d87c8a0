"""A survey's acceptance band and tolerance, and how each station fares by them."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from ...core.checks.assessment import (
    DEFAULT_TOLERANCE,
    FEWEST_DECADES,
    Assessment,
    PeriodBand,
    checked_band,
    checked_tolerance,
    error_in_band,
)
from ...core.support.errors import InputError
from .summaries import CurveSummary

OUTCOMES = {"keep": "passes", "repeat": "record again", "mend": "set-up to fix"}
BAND_DIGITS = 2  # of the default band, so that what is shown can be typed, and is what is used
_BETWEEN_PERIODS = re.compile(r"\s*(?:[,;\u2013]|to|(?<=[\d\s])-(?=\s*[\d.]))\s*|\s+")


@dataclass(frozen=True)
class Outcome:
    """`decision` and `error` are those of `assess`."""

    decision: str
    error: float
    tolerance: float

    @property
    def words(self) -> str:
        return OUTCOMES[self.decision]

    @property
    def percent(self) -> str:
        return error_in_words(self.error, self.tolerance)


@dataclass(frozen=True)
class Acceptance:
    """What a project holds its stations against.

    Attributes:
        band: The shortest and the longest period, in seconds. None where none is stated and most
            stations share no decade: each is then judged over its own best decade.
        tolerance: The largest mean error that passes, in percent.
        band_is_stated: Otherwise it is what most of the survey reaches.
        tolerance_is_stated: Otherwise it is the default.
    """

    band: PeriodBand | None = None
    tolerance: float = DEFAULT_TOLERANCE
    band_is_stated: bool = False
    tolerance_is_stated: bool = False

    @classmethod
    def of(
        cls, band: PeriodBand | None, tolerance: float | None, summaries: Iterable[CurveSummary]
    ) -> "Acceptance":
        """From what is stated. The summaries are looked at only if no band is."""
        reached = band or reached_band([summary.good for summary in summaries if summary.good])
        return cls(reached, tolerance or DEFAULT_TOLERANCE, bool(band), bool(tolerance))

    def __str__(self) -> str:
        if not self.band:
            band = "each station's best decade (the default, until most results share a decade)"
        else:
            default = " (the default: what most of the survey reaches)"
            band = band_in_words(self.band) + ("" if self.band_is_stated else default)
        default = "" if self.tolerance_is_stated else " (the default)"
        return f"Acceptance band: {band}. Tolerance: {self.tolerance:g} %{default}."


def reached_band(ranges: list[PeriodBand]) -> PeriodBand | None:
    """The widest band that lies within more than half of the stations' ranges of good values."""
    if not ranges:
        return None
    firsts, lasts = np.transpose(ranges)
    # For each start, the furthest end that a majority reaches from there; 0 if there is none.
    ends = np.sort(np.where(firsts <= firsts[:, None], lasts, 0))[:, (len(ranges) - 1) // 2]
    widest = np.lexsort((firsts, -ends / firsts))[0]
    shortest, longest = _rounded(firsts[widest], ROUND_CEILING), _rounded(ends[widest], ROUND_FLOOR)
    return (shortest, longest) if longest / shortest >= 10**FEWEST_DECADES else None


def _rounded(period: float, rounding: str) -> float:
    """Six digits first, so that a file's 9.999999 s is 10 s."""
    return float(Context(BAND_DIGITS, rounding).create_decimal(f"{period:.6g}"))


def outcome_of(curve: CurveSummary, acceptance: Acceptance) -> Outcome:
    """What `assess` gives for the result that the summary is of."""
    band, tolerance = acceptance.band, acceptance.tolerance
    error = error_in_band(curve.period, curve.errors, band) if band else curve.best_decade_error
    decision = "mend" if curve.decision == "mend" else "keep" if error <= tolerance else "repeat"
    return Outcome(decision, error, tolerance)


def tally(outcomes: Iterable[Outcome | None]) -> str:
    """None stands for a station with no result."""
    counts = Counter(outcome and outcome.decision for outcome in outcomes)
    words = {
        "keep": "passes" if counts["keep"] == 1 else "pass",
        "repeat": "to record again",
        "mend": "with a set-up to fix",
        None: "with no result",
    }
    return ", ".join(f"{counts[key]} {said}" for key, said in words.items() if counts[key])


def error_sentence(assessment: Assessment) -> str:
    band, error, tolerance = assessment.band, assessment.error, assessment.tolerance
    where = f"In the band from {band_in_words(band)}" if band else "Over its best decade"
    return (
        f"{where}, the mean error is {error_in_words(error, tolerance)}, which is "
        f"{'within' if error <= tolerance else 'above'} the tolerance of {tolerance:g} %."
    )


def error_in_words(error: float, tolerance: float) -> str:
    """With as many digits as it takes to show on which side of the tolerance it lies."""
    texts = [f"{error:.{digits}f}" for digits in range(1, 7)]
    telling = (text for text in texts if (float(text) <= tolerance) == (error <= tolerance))
    return f"{next(telling, texts[-1])} %"


def band_in_words(band: PeriodBand) -> str:
    return " to ".join(np.format_float_positional(period, trim="-") for period in band) + " s"


def typed_band(text: str) -> PeriodBand:
    """Such as "0.01,100" or "0.01 to 100 s"."""
    parts = _BETWEEN_PERIODS.split(re.sub(r"(?<=\d)\s*s\b", "", text.lower()).strip())
    try:
        return checked_band([float(part) for part in parts])
    except (ValueError, InputError):
        raise InputError(
            "The acceptance band is two periods in seconds, above 0 and the shorter first, as in "
            f"0.01,100; not '{text:.40}'."
        ) from None


def typed_tolerance(text: str) -> float:
    try:
        number = float(text.strip().removesuffix("%"))
    except ValueError:
        raise InputError(f"The tolerance is a percentage, as in 2.5; not '{text:.40}'.") from None
    return checked_tolerance(number)
