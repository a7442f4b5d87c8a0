"""Whether each element of a curve can be trusted, and if not, why."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ..events.elements import main_input
from ..recording.runs import ELECTRIC
from ..sounding.finding import DOUBTFUL, GOOD, NO_SIGNAL, WORST_LAST, Finding, Rating
from ..sounding.precision import DOUBTFUL_ERROR, by_error, relative_errors
from ..sounding.solution import Solution
from ..sounding.transfer_function import INPUTS
from ..support.arrays import Floats, Integers, Mask
from .curve.earth_model import impedance_doubts, magnetic_doubts
from .curve.near_source import Marks
from .curve.row_curve import RowCurve, period_widths

FEW_EVENTS = 8
# Noise on H lowers a single site's Z by up to the incoherent share; good means within 10 %.
UNBIASED_COHERENCE = 0.9
HOPELESS_COHERENCE = 0.2
SUBTRACTED_COHERENCE = 0.5  # below it, more was taken off the strong events than is left of them
TIPPER_COHERENCE = 0.8
# Over the number of events: the coherence that picking them from noise can give.
CHANCE_COHERENCE = 2.5
MAX_FIT_DIFFERENCE = 0.05  # between two fits to the same events, beyond three standard errors

# For some periods and an output, the (period, input) values that a person has masked or replaced.
LeftOut = Callable[[Floats, str], Mask]


class Verdicts:
    """One output's (period, input) ratings. The first reason given for the worst rating stays."""

    def __init__(self, periods: int) -> None:
        self.rank: Integers = np.full((periods, len(INPUTS)), WORST_LAST.index(GOOD))
        self.reason = np.full(self.rank.shape, "", object)

    @property
    def rating(self) -> np.ndarray:
        return np.asarray(np.array(WORST_LAST)[self.rank])

    def lower(self, where: object, rating: Rating, reason: str) -> None:
        """`where` indexes the (period, input) array."""
        chosen = np.zeros(self.rank.shape, bool)
        chosen[where] = True  # type: ignore[call-overload]
        chosen &= self.rank < WORST_LAST.index(rating)
        self.rank[chosen], self.reason[chosen] = WORST_LAST.index(rating), reason

    def hold_to(self, other: "Verdicts", why: str) -> None:
        """No value is better than the other's. `why` goes before the other's reason."""
        better = self.rank < other.rank
        self.rank[better], self.reason[better] = other.rank[better], why + other.reason[better]


def judge(
    curves: Mapping[str, RowCurve], findings: Sequence[Finding], marks: Mapping[str, Marks],
    left_out: LeftOut,
) -> dict[str, Verdicts]:  # fmt: skip
    verdicts = {name: Verdicts(len(curve.periods)) for name, curve in curves.items()}
    for name, curve in curves.items():
        own = verdicts[name]
        for at, solution in enumerate(curve.solutions):
            if solution.failure:
                own.lower(at, NO_SIGNAL, solution.failure)
        _apply_findings(findings, curve, own)
        if name in marks:
            own.lower(marks[name].possible, DOUBTFUL, "possible near source")
        _apply_own_figures(curve, own)
        for other, mark in marks.items():
            if other == name:
                own.lower(mark.beside, DOUBTFUL, "beside a possible source")
            # A source that shows on one dipole is in H, and so in every row.
            traces = (curve.coherence < UNBIASED_COHERENCE + 0.05) | (name == "hz")
            where = (mark.possible | (mark.beside & (name == "hz"))) & traces & ~curve.referenced
            own.lower(where, DOUBTFUL, f"{other.capitalize()} shows a possible source nearby")
        _doubt_shape(curve, own, left_out)
    if "hz" in curves:
        _confirm_tipper(curves, verdicts)
    return verdicts


def judge_by_shape(
    curve: RowCurve, findings: Sequence[Finding], verdicts: Verdicts, left_out: LeftOut
) -> None:
    """What can be said of a row without its events, as of another program's."""
    _apply_findings(findings, curve, verdicts)
    _doubt_shape(curve, verdicts, left_out)


def _doubt_shape(curve: RowCurve, verdicts: Verdicts, left_out: LeftOut) -> None:
    """Values that are left out have no say on the others, but get a verdict themselves."""
    columns = [main_input(curve.output)] if curve.output in ELECTRIC else range(len(INPUTS))
    doubts = []
    for column in columns:
        rating, values = verdicts.rating[:, column], curve.row[:, column]
        usable = (rating != NO_SIGNAL) & np.isfinite(values)
        usable &= (values != 0) | (curve.output not in ELECTRIC)
        doubts.append(_shape_doubts(curve, column, usable, rating == GOOD))
        kept = usable & ~left_out(curve.periods, curve.output)[:, column]
        if (kept != usable).any():
            doubts[-1][kept] = _shape_doubts(curve, column, kept, rating == GOOD)[kept]
    for reasons in doubts:
        for reason in dict.fromkeys(filter(None, reasons)):
            verdicts.lower(reasons == reason, DOUBTFUL, reason)


def _shape_doubts(curve: RowCurve, column: int, chosen: Mask, good: Mask) -> np.ndarray:
    doubts = np.full(len(chosen), "", object)
    if not (chosen & good).any():
        return doubts
    periods, values = curve.periods[chosen], curve.row[chosen, column]
    variance = np.nan_to_num(curve.variance[chosen, column], posinf=0).clip(min=0)
    decades = (period_widths(curve.periods) * good)[chosen]
    if curve.output in ELECTRIC:
        row_size = np.linalg.norm(np.nan_to_num(curve.row[chosen]), axis=1)
        doubts[chosen] = impedance_doubts(periods, values, variance, row_size, decades)
    else:
        doubts[chosen] = magnetic_doubts(periods, values, variance, decades)
    return doubts


def _apply_findings(findings: Sequence[Finding], curve: RowCurve, verdicts: Verdicts) -> None:
    for finding in findings:
        for effect in (effect for effect in finding.effects if curve.output in effect.outputs):
            within = effect.spans(curve.periods)
            verdicts.lower(
                np.outer(within, np.isin(INPUTS, effect.inputs)), effect.verdict, finding.title
            )


def _apply_own_figures(curve: RowCurve, verdicts: Verdicts) -> None:
    errors = relative_errors([curve.output], curve.row[:, None], curve.variance[:, None])[:, 0]
    for at, solution in enumerate(curve.solutions):
        if solution.failure:
            continue
        coherence = 1.0 if curve.output == "hz" else curve.coherence[at]
        # A remote, or a subtraction that has come out sharp, finds a field that noise outweighs.
        is_sharp = solution.estimate.subtracted and curve.error[at] < DOUBTFUL_ERROR
        found = solution.referenced or is_sharp
        if (
            coherence < HOPELESS_COHERENCE + min(CHANCE_COHERENCE / solution.kept, 0.4)
            and not found
        ):
            verdicts.lower(at, NO_SIGNAL, f"noise only: coherence {coherence:.2f}")
        if doubt := _doubt(solution, coherence, curve.output):
            verdicts.lower(at, DOUBTFUL, doubt)
        for column, error in enumerate(errors[at]):
            verdicts.lower((at, column), *by_error(error))


def _doubt(solution: Solution, coherence: float, output: str) -> str:
    estimate = solution.estimate
    size = float(np.linalg.norm(estimate.row))
    least = SUBTRACTED_COHERENCE if estimate.is_unbiased else UNBIASED_COHERENCE
    gap = 0.0 if estimate.is_unbiased or solution.referenced else estimate.gap * size
    gap -= 3 * np.sqrt(estimate.variance.sum())
    doubts = {
        f"too few events: {solution.kept}": solution.kept < FEW_EVENTS,
        "the coil is noisy, so it rests on the dipole being clean": solution.by_dipole,
        "another cluster is about as credible": solution.contested,
        "hardly any event passes the criteria": solution.selection.starved,
        f"coherence {coherence:.2f}: noise may bias it": coherence < least
        and not solution.referenced,
        f"two fits to its events differ by {estimate.gap:.0%}": gap
        > MAX_FIT_DIFFERENCE * max(size, 0.5 * (output == "hz")),
        f"possible near source: a tipper of {size:.1f}": output == "hz" and size > 1,
    }
    return next((doubt for doubt, holds in doubts.items() if holds), "")


def _confirm_tipper(curves: Mapping[str, RowCurve], verdicts: Mapping[str, Verdicts]) -> None:
    """A tipper of zero looks the same over a layered earth and in noise. E tells them apart."""
    for at, coherence in enumerate(curves["hz"].coherence):
        dipoles = [n for n in ELECTRIC if n in curves and not curves[n].solutions[at].failure]
        ratings = {WORST_LAST[verdicts[name].rank[at].min()] for name in dipoles}
        # A wrong unit or a reversed dipole spoils Z, but its sharp fit still shows that H is sound.
        sharp = any(curves[name].coherence[at] > UNBIASED_COHERENCE for name in dipoles)
        if coherence >= TIPPER_COHERENCE or GOOD in ratings or (sharp and DOUBTFUL in ratings):
            continue
        if coherence < HOPELESS_COHERENCE and ratings == {NO_SIGNAL}:
            reason = "noise only: neither Hz nor E follows the horizontal field"
            verdicts["hz"].lower(at, NO_SIGNAL, reason)
        reason = f"coherence {coherence:.2f}, and no good Ex or Ey to confirm H"
        verdicts["hz"].lower(at, DOUBTFUL, reason)
