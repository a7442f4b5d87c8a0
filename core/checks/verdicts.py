"""Whether each value of a curve can be trusted, and if not, why."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..events.band_events import ELECTRIC
from ..sounding.solution import Solution
from ..sounding.transfer_function import DOUBTFUL, GOOD, NO_SIGNAL
from ..support.arrays import Floats

FEW_EVENTS = 8
DOUBTFUL_ERROR, HOPELESS_ERROR = 0.1, 0.5
DOUBTFUL_COHERENCE, HOPELESS_COHERENCE = 0.8, 0.2
SUBTRACTED_COHERENCE = 0.5  # below it, more was taken off the strong events than is left of them
LUCK = 2.5  # over the number of events: the coherence that picking them from noise can give
TIPPER_SCALE = 0.5  # a tipper may be zero, so its errors are measured against this
NEAR_PHASE = 12.0
ONE_DIRECTION = 0.02  # magnetic power across the main direction over that along it
TRACE_OF_NOISE = 0.015  # unexplained power, beside a near source, that may still be that source
KINK = 0.12  # in ln Z, beyond what the phase and the errors allow
NEAR_SOURCE = "near source"


@dataclass(frozen=True)
class Verdict:
    rating: str = GOOD
    reason: str = ""

    def or_doubtful(self, reason: str) -> "Verdict":
        return Verdict(DOUBTFUL, reason) if self.rating == GOOD else self


def judge(periods: Floats, curves: Mapping[str, Sequence[Solution]]) -> dict[str, list[Verdict]]:
    """From each output's solutions, by rising period."""
    verdicts = {output: [_alone(o, output) for o in curve] for output, curve in curves.items()}
    electric = [output for output in ELECTRIC if output in curves]
    for output in electric:
        _doubt_beside_sources(periods, curves[output], verdicts[output])
        _doubt_kinks(periods, curves[output], verdicts[output], ELECTRIC.index(output))
    for i, solution in enumerate(curves.get("hz", ())):
        witnesses = [verdicts[name][i] for name in electric if not curves[name][i].failure]
        verdicts["hz"][i] = _tipper_given(verdicts["hz"][i], solution, witnesses)
    return verdicts


def _alone(solution: Solution, output: str) -> Verdict:
    if solution.failure:
        return Verdict(NO_SIGNAL, solution.failure)
    estimate, tipper = solution.estimate, output == "hz"
    size = max(float(np.linalg.norm(estimate.row)), TIPPER_SCALE if tipper else 1e-300)
    error = np.sqrt(estimate.variance.sum()) / size
    coherence = 1.0 if tipper else estimate.coherence
    one_direction = estimate.weaker_input < ONE_DIRECTION
    subtracted = estimate.roles is not None and estimate.roles.subtracted
    # A remote, or a subtraction that has come out sharp, finds a field that noise outweighs.
    found = solution.referenced or (subtracted and error < DOUBTFUL_ERROR)
    if coherence < HOPELESS_COHERENCE + min(LUCK / solution.kept, 0.4) and not found:
        return Verdict(NO_SIGNAL, f"noise only: coherence {coherence:.2f}")
    if not error < HOPELESS_ERROR:
        return Verdict(NO_SIGNAL, f"noise only: the error is {error:.0%} of the value")
    if output in ELECTRIC:
        phase = np.angle(estimate.row[1 - ELECTRIC.index(output)], deg=True)
        if min(abs(phase), 180 - abs(phase)) < NEAR_PHASE:
            sign = f"{NEAR_SOURCE}: phase {round(phase)} degrees"
            if one_direction:
                return Verdict(NO_SIGNAL, f"{sign}, one magnetic direction")
            return Verdict(DOUBTFUL, f"possible {sign}")
    doubts = {
        f"possible {NEAR_SOURCE}: one magnetic direction": one_direction,
        f"too few events: {solution.kept}": solution.kept < FEW_EVENTS,
        "another cluster is about as credible": solution.contested,
        "hardly any event passes the criteria": solution.selection.starved,
        f"coherence {coherence:.2f}: noise on H may bias it low": (
            coherence < (SUBTRACTED_COHERENCE if subtracted else DOUBTFUL_COHERENCE)
            and not solution.referenced
        ),
        f"the error is {error:.0%} of the value": error > DOUBTFUL_ERROR,
        f"possible {NEAR_SOURCE}: a tipper of {size:.1f}": tipper and size > 1,
    }
    return next((Verdict(DOUBTFUL, doubt) for doubt, holds in doubts.items() if holds), Verdict())


def _doubt_beside_sources(
    periods: Floats, curve: Sequence[Solution], verdicts: list[Verdict]
) -> None:
    """Where a source fades, its mixture with the natural field has an earth-like phase."""
    for source in [i for i, verdict in enumerate(verdicts) if NEAR_SOURCE in verdict.reason]:
        for onward in (range(source + 1, len(curve)), range(source - 1, -1, -1)):
            for i in onward:
                traces = 1 - curve[i].estimate.coherence > TRACE_OF_NOISE
                within_decade = abs(np.log10(periods[i] / periods[source])) < 1
                if not (abs(i - source) == 1 or (traces and within_decade)):
                    break
                verdicts[i] = verdicts[i].or_doubtful(
                    f"beside a possible source at {periods[source]:.3g} s"
                )


def _doubt_kinks(
    periods: Floats, curve: Sequence[Solution], verdicts: list[Verdict], row: int
) -> None:
    """An earth's Z is smooth, and the slope of its size follows its phase."""
    at = [i for i, verdict in enumerate(verdicts) if verdict.rating != NO_SIGNAL]
    if len(at) < 2:
        return
    z = np.array([curve[i].estimate.row[1 - row] for i in at])
    error = np.sqrt([curve[i].estimate.variance[1 - row] for i in at]) / abs(z)
    step, change = np.diff(np.log(periods[at])), np.log(z[1:] / z[:-1])
    phase = np.angle(z[:-1] * np.exp(0.5j * change.imag)) % np.pi  # whatever the polarity
    slope = np.where(phase < np.pi / 2, phase / (np.pi / 2), 0.5)
    rise = change.real + slope * step
    allowed = KINK * np.maximum(1, step / 0.35) + 2 * np.hypot(error[1:], error[:-1])
    allowed = allowed + np.where(phase < np.pi / 2, 0, 0.5 * step)
    kinked = (abs(rise) > allowed) | (abs(change.imag) > allowed + 0.3 * step)
    # Between a jump and the jump back, the curve is smooth but on another level.
    level = np.concatenate([[0], np.cumsum(np.where(kinked, rise, 0))])
    displaced = np.minimum(abs(level), abs(level - level[-1])) > 2 * KINK
    for place, i in enumerate(at):
        if kinked[max(place - 1, 0) : place + 1].any() or displaced[place]:
            verdicts[i] = verdicts[i].or_doubtful("out of line with the neighbouring periods")


def _tipper_given(verdict: Verdict, solution: Solution, electric: Sequence[Verdict]) -> Verdict:
    """A tipper of zero looks the same over a layered earth and in noise. E tells them apart."""
    if verdict.rating == NO_SIGNAL:
        return verdict
    if any(NEAR_SOURCE in other.reason or "source at" in other.reason for other in electric):
        return verdict.or_doubtful("Ex or Ey shows a possible source nearby")
    coherence = solution.estimate.coherence
    if coherence >= DOUBTFUL_COHERENCE or any(other.rating == GOOD for other in electric):
        return verdict
    if coherence < HOPELESS_COHERENCE and electric and all(o.rating == NO_SIGNAL for o in electric):
        return Verdict(NO_SIGNAL, "noise only: neither Hz nor E follows the horizontal field")
    return verdict.or_doubtful(f"coherence {coherence:.2f}, and no good Ex or Ey to vouch for H")
