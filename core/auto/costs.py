"""What each candidate is likely to be wrong by, as a share of its size."""

from dataclasses import dataclass

import numpy as np

from ..estimators.steady_noise.ensemble import Ensemble, Stacked, row_sizes
from ..estimators.steady_noise.fitting import Fits
from ..estimators.steady_noise.subtraction import SIGNIFICANT
from ..recording.runs import ELECTRIC
from ..support.arrays import Floats

# Half the residual amplitude. Rows that differ by chance alone fit an event alike within far less.
BETTER_FIT = 4.0
TELLING_SHARE = 0.1  # of a candidate's events: more than the edges of its spells can account for
# Within this many degrees of the real axis, a layered earth's resistivity would have to change as
# the period to the power 2/3. A near source, whose E is in phase with its H, lies there as a rule.
NEAR_SOURCE_PHASE = 15.0
# Such a phase is a cost and no veto, since 3-D earths have it too. It is that of a 15 % error.
NEAR_SOURCE_COST = 0.3


@dataclass(frozen=True, eq=False)
class Costs(Stacked):
    error: Floats
    refuted: Floats
    near_source: Floats

    @property
    def total(self) -> Floats:
        return self.error + self.refuted + self.near_source

    def objection(self, candidate: int) -> str:
        """The worst that can be said of it."""
        parts = {
            "less certain": self.error,
            "stops while a fainter field goes on": self.refuted,
            "phase of a near source": self.near_source,
        }
        return max(parts, key=lambda name: parts[name][candidate])


def assess(ensemble: Ensemble, fits: Fits, main_input: int) -> Costs:
    row = fits.models.row
    near = np.zeros(len(fits))
    if ensemble.output in ELECTRIC:
        off_axis = 90 - abs(90 - abs(np.angle(row[:, main_input], deg=True)))
        near = np.clip(2 - 2 * off_axis / NEAR_SOURCE_PHASE, 0, 1)
    size = row_sizes(row, ensemble.output)
    error = SIGNIFICANT * np.sqrt(fits.subtraction.variance) / size
    return Costs(error, _refutation(ensemble, fits, size, near), NEAR_SOURCE_COST * near)


def _refutation(ensemble: Ensemble, fits: Fits, size: Floats, near: Floats) -> Floats:
    """How far each candidate lies, beyond chance, from a rival that explains its noise.

    A source that comes and goes is a solution too: its "steady noise" is the natural field. But the
    natural field never stops. So while the source is off, there are events that this solution takes
    for undisturbed, and that another row explains far better. The reverse does not happen, unless
    the rival is a steady source, which its phase gives away.

    Arrays here are (judged, rival, event).
    """
    row, variance = fits.models.row, fits.subtraction.variance
    gate, misfit = fits.weights.gate, fits.weights.misfit
    # A row of zero leaves little of a faint output too, but it has explained nothing.
    unexplained = (
        misfit if ensemble.output == "hz" else np.minimum(misfit, ensemble.spectra.power(0))
    )
    explained = BETTER_FIT * misfit < unexplained[:, None]
    share = np.einsum("je,re,jre->jr", gate, gate, explained) / gate.sum(axis=1)
    belief = np.clip(share / TELLING_SHARE - 0.5, 0, 1) * np.minimum(1, 1 + near[:, None] - near)

    apart = np.linalg.norm(row[:, None] - row, axis=-1)
    apart -= SIGNIFICANT * np.sqrt(variance[:, None] + variance)
    distance = np.clip(apart / np.maximum.outer(size, size), 0, 1)
    return np.asarray(np.max(distance * belief, axis=1, initial=0))
