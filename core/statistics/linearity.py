"""How well the inputs predict the output within small groups of events (Chen and others 2023)."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from ..events.band_events import Events
from ..events.cross_spectra import CrossSpectra, solve
from ..support.arrays import Floats, Integers, Mask, fingerprint
from ..support.settings import Settings
from .polarization import Coefficients

GROUP = 20


class Grouping(Settings):
    """How the prediction is made."""

    group: int = Field(GROUP, ge=4, le=1000)
    coefficients: Coefficients = "one"


@dataclass(frozen=True)
class Prediction:
    """PLcoh (eq. 5), PAR (eq. 6) and the multiple coherence (eq. 11) of each event."""

    plcoh: Floats
    par: Floats
    multiple_coherence: Floats


def predict(
    events: Events, group: int = GROUP, coefficients: Coefficients = "one", kept: Mask | None = None
) -> Prediction:
    """With `kept`, the groups are of those events alone."""
    among = events.valid if kept is None else kept & events.valid
    key = ("prediction", group, coefficients, fingerprint(among))
    return events.cached(key, lambda: _predict(events, group, coefficients, np.flatnonzero(among)))


def _predict(
    events: Events, group: int, coefficients: Coefficients, chosen: Integers
) -> Prediction:
    values = np.full((3, len(events)), np.nan)
    if len(chosen) < 3:
        return Prediction(*values)
    shared = events.shared
    middle = len(shared.band.harmonics) // 2
    used = slice(middle, middle + 1) if coefficients == "one" else slice(None)
    columns = [shared.channels.index(name) for name in events.names[:3]]
    fields = np.ascontiguousarray(shared.coefficients[:, used, columns])
    groups = max(1, round(len(chosen) / group))
    rows = solve(CrossSpectra.of(fields, [0, 1, 2]).stack(chosen, np.ones(len(chosen)), groups))
    rows = np.repeat(rows, np.diff(np.arange(groups + 1) * len(chosen) // groups), axis=0)
    observed = fields[chosen, :, 0].astype(complex)
    predicted = np.einsum("eki,ei->ek", fields[chosen, :, 1:], rows)
    seen, foreseen, missed = (
        np.sum(abs(part) ** 2, axis=1) for part in (observed, predicted, observed - predicted)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        values[:, chosen] = (
            np.sum(predicted * observed.conj(), axis=1).real / np.sqrt(seen * foreseen),
            np.sqrt(np.minimum(seen, foreseen) / np.maximum(seen, foreseen)),
            # The paper takes the absolute value, which rates a wild miss as a good fit.
            np.sqrt(np.maximum(0, 1 - missed / seen)),
        )
    return Prediction(*values)
