"""What a map or a section needs of one result, small enough to load for a whole survey at once."""

import json
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ...core.checks.assessment import PeriodBand, assess
from ...core.checks.quality import count_verdicts, period_errors
from ...core.events.elements import folded_phase
from ...core.sounding.phase_tensor import induction_arrows, phase_tensor
from ...core.sounding.transfer_function import DOUBTFUL, TransferFunction
from ...core.support.arrays import Floats
from ...core.support.errors import InputError

NEAR_PERIOD = 1.3  # a period stands for those within this factor; they are usually 1.41 apart


@dataclass(frozen=True, eq=False)
class CurveSummary:
    """With x north, and NaN where there is no usable signal. Arrays run over period first.

    `resistivity` and `phase` hold xy and yx, the latter with 180 degrees added. `tensor` holds the
    phase tensor's greatest and least phase, skew and azimuth; `arrow` the real induction arrow's
    north and east parts, after Wiese. `doubtful` is 1 or 0 for Ex, Ey and Hz.

    `errors` are the result's `period_errors`, in its own axes, so that it can be held against any
    band. `best_decade_error`, `good` and `decision` are those of `assess` with no band.
    """

    quality: float
    verdicts: tuple[int, ...]  # how many values are good, doubtful and without usable signal
    period: Floats
    resistivity: Floats
    phase: Floats
    tensor: Floats
    arrow: Floats
    doubtful: Floats
    errors: Floats
    best_decade_error: float
    good: PeriodBand | None
    decision: str
    findings: tuple[str, ...]  # their titles, the worst first

    @classmethod
    def of(cls, result: TransferFunction) -> "CurveSummary":
        assessment = assess(result)
        shown = _facing_north(result).usable()
        tensor, arrows = phase_tensor(shown), induction_arrows(shown)
        phase = shown.phase.values
        return cls(
            assessment.quality,
            tuple(count_verdicts(result).values()),
            shown.period,
            shown.apparent_resistivity.values[:, [0, 1], [1, 0]],
            np.column_stack([folded_phase(phase[:, row, 1 - row], row) for row in range(2)]),
            np.column_stack([tensor[name] for name in ("phi_max", "phi_min", "skew", "azimuth")]),
            np.column_stack([arrows[name].values.real for name in ("north", "east")]),
            1.0 * (shown.rows("ex", "ey", "hz", variable="verdict").values == DOUBTFUL),
            period_errors(assessment.result),
            assessment.error,
            assessment.good,
            assessment.decision,
            tuple(dict.fromkeys(finding.title for finding in result.findings)),
        )

    def to_json(self) -> str:
        return json.dumps({f.name: np.array(getattr(self, f.name)).tolist() for f in fields(self)})

    @classmethod
    def from_json(cls, text: str) -> "CurveSummary":
        stored: dict[str, Any] = json.loads(text)
        for field in fields(cls):
            if isinstance(value := stored[field.name], list):
                stored[field.name] = (
                    np.array(value, float) if field.type is Floats else tuple(value)
                )
        return cls(**stored)

    def index_near(self, period: float) -> int | None:
        return index_near(self.period, period)


def index_near(periods: Floats, period: float) -> int | None:
    """Of the nearest period, unless that is too far to stand for this one."""
    misses = abs(np.log(periods / period))
    return int(misses.argmin()) if misses.min() <= np.log(NEAR_PERIOD) else None


def _facing_north(result: TransferFunction) -> TransferFunction:
    if not result.data["rotation"].values.any():
        return result
    try:
        return result.rotated(0)
    except InputError:  # one dipole cannot be turned, and must not pass for one that points north
        return TransferFunction.from_arrays(result.station, result.period, ["ex"], np.nan, np.nan)
