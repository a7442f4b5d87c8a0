"""Whether a site is worth keeping, and over which periods."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..recording.runs import ELECTRIC
from ..sounding.finding import GOOD, Finding
from ..sounding.transfer_function import TransferFunction
from .curve.row_curve import runs_of

# With less than a decade of good values, a site constrains no model.
FEWEST_DECADES = 1.0
COMPANY = 2  # good periods in a row; a lone one does not extend the range


@dataclass(frozen=True)
class Assessment:
    """`decision` is "mend" where a mistake is named, as the values cannot be judged until then.

    `good` is the range of periods at which all dipoles are good, and `gaps` are those within it at
    which they are not. `by_output` has each output's own range.
    """

    decision: Literal["keep", "mend", "repeat"]
    good: tuple[float, float] | None
    gaps: list[tuple[float, float]]
    by_output: dict[str, tuple[float, float] | None]


def assess(result: TransferFunction) -> Assessment:
    periods, good = result.period, result.data["verdict"].values == GOOD
    judged = np.isin(result.outputs, ELECTRIC)
    together = good[:, judged if judged.any() else slice(None)].all(axis=1)
    within = _range(together)
    gaps = [run for run in runs_of(~together) if within and within[0] < run[0] < within[1]]
    decades = np.sum(np.gradient(np.log10(periods))[together]) if len(periods) > 1 else 0

    def in_seconds(places: tuple[int, int] | None) -> tuple[float, float] | None:
        return places and (float(periods[places[0]]), float(periods[places[1]]))

    mistakes = any(finding.is_mistake for finding in result.findings)
    return Assessment(
        "mend" if mistakes else "keep" if decades >= FEWEST_DECADES else "repeat",
        in_seconds(within),
        [(float(periods[run[0]]), float(periods[run[-1]])) for run in gaps],
        {name: in_seconds(_range(good[:, at])) for at, name in enumerate(result.outputs)},
    )


def unmended(result: TransferFunction) -> list[Finding]:
    """The mistakes of wiring or set-up, but for those of a time that the result does without."""
    return [f for f in result.findings if f.is_mistake and not (f.times and f.verdict == GOOD)]


def titles(findings: Iterable[Finding]) -> str:
    return "; ".join(dict.fromkeys(finding.title for finding in findings))


def _range(good: np.ndarray) -> tuple[int, int] | None:
    runs = [run for run in runs_of(good) if len(run) >= COMPANY]
    return (runs[0][0], runs[-1][-1]) if runs else None
