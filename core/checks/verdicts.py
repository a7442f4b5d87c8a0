"""Whether each element of a curve can be trusted, and if not, why."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..events.elements import main_input
from ..recording.runs import ELECTRIC
from ..sounding.finding import DOUBTFUL, GOOD, NO_SIGNAL, WORST_LAST, Finding, Rating
from ..sounding.precision import DOUBTFUL_ERROR, by_error, relative_errors
from ..sounding.solution import Solution
from ..sounding.transfer_function import INPUTS
from ..support.arrays import Integers, Mask
from .curve.near_source import Marks
from .curve.row_curve import RowCurve, runs_of
from .curve.scale import unexpected_change

FEW_EVENTS = 8
# Noise on H lowers a single site's Z by up to the incoherent share; good means within 10 %.
UNBIASED_COHERENCE = 0.9
HOPELESS_COHERENCE = 0.2
SUBTRACTED_COHERENCE = 0.5  # below it, more was taken off the strong events than is left of them
TIPPER_COHERENCE = 0.8
# Over the number of events: the coherence that picking them from noise can give.
CHANCE_COHERENCE = 2.5
MAX_FIT_DIFFERENCE = 0.05  # between two fits to the same events, beyond three standard errors
MAX_KINK = 0.12  # in ln Z, beyond what the phase and the errors allow
OUT_OF_LINE = "out of line with the neighbouring periods"
MIN_GOOD_NEIGHBOURS = 4  # good periods in a row, that confirm a phase outside its quadrant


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

    def of_main(self, output: str, rating: Rating) -> Mask:
        return np.asarray(self.rank[:, main_input(output)] == WORST_LAST.index(rating))


def judge(
    curves: Mapping[str, RowCurve], findings: Sequence[Finding], marks: Mapping[str, Marks]
) -> dict[str, Verdicts]:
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
        _doubt_shape(curve, own)
    if "hz" in curves:
        _confirm_tipper(curves, verdicts)
    return verdicts


def judge_by_shape(curve: RowCurve, findings: Sequence[Finding], verdicts: Verdicts) -> None:
    """What can be said of a row without its events, as of another program's."""
    _apply_findings(findings, curve, verdicts)
    _doubt_shape(curve, verdicts)


def _doubt_shape(curve: RowCurve, verdicts: Verdicts) -> None:
    if curve.output in ELECTRIC:
        _doubt_kinks(curve, verdicts)
        _doubt_lone_values(curve, verdicts)
    else:
        _doubt_jumps(curve, verdicts)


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


def _doubt_kinks(curve: RowCurve, verdicts: Verdicts) -> None:
    """An earth's Z is smooth, and the slope of its size follows its phase."""
    at = np.flatnonzero(~verdicts.of_main(curve.output, NO_SIGNAL))
    if len(at) < 2:
        return
    z, error, step = curve.main[at], curve.main_error[at], np.diff(np.log(curve.periods[at]))
    change = unexpected_change(curve.periods[at], z)
    allowed = MAX_KINK * np.maximum(1, step / 0.35) + 2 * np.hypot(error[1:], error[:-1])
    # Around a phase that leaves its quadrant, that no longer holds.
    outside = np.convolve(np.angle(z) % np.pi > np.pi / 2, np.ones(6))[3:-3] > 0
    allowed = allowed + 0.5 * step * outside
    kinked = (abs(change.real) > allowed) | (abs(change.imag) > allowed + 0.3 * step)
    verdicts.lower(at[_out_of_line(kinked, change.real, 2 * MAX_KINK)], DOUBTFUL, OUT_OF_LINE)


def _doubt_jumps(curve: RowCurve, verdicts: Verdicts) -> None:
    """A tipper is smooth too."""
    at = np.flatnonzero((verdicts.rank < WORST_LAST.index(NO_SIGNAL)).all(axis=1))
    step = np.diff(np.log(curve.periods[at]))
    for values, variance in zip(curve.row[at].T, curve.variance[at].T, strict=True):
        allowed = MAX_KINK * np.maximum(1, step / 0.35) + 2 * np.sqrt(variance[1:] + variance[:-1])
        change = np.diff(values)
        if len(change):
            verdicts.lower(
                at[_out_of_line(abs(change) > allowed, change, MAX_KINK)], DOUBTFUL, OUT_OF_LINE
            )


def _out_of_line(kinked: Mask, change: np.ndarray, shift: float) -> Mask:
    """Beside a kink; or between a jump and the jump back, where the curve is smooth but shifted."""
    level = np.concatenate([[0], np.cumsum(np.where(kinked, change, 0))])
    displaced = np.minimum(abs(level), abs(level - level[-1])) > shift
    return np.asarray(np.append(kinked, False) | np.append(False, kinked) | displaced)


def _doubt_lone_values(curve: RowCurve, verdicts: Verdicts) -> None:
    """A phase leaves its quadrant over many periods, and noise gives a sharp value now and then."""
    good = verdicts.of_main(curve.output, GOOD)
    lost = np.pad(verdicts.of_main(curve.output, NO_SIGNAL), 1, constant_values=len(good) > 2)
    along = np.sign(np.sum((curve.main.real + curve.main.imag)[good] / abs(curve.main[good])))
    along = along if good.sum() >= MIN_GOOD_NEIGHBOURS else 1 if curve.output == "ex" else -1
    outside = ((along * curve.main).real < 0) | ((along * curve.main).imag < 0)
    for run in runs_of(good):
        if len(run) < MIN_GOOD_NEIGHBOURS:
            verdicts.lower(
                [i for i in run if outside[i]], DOUBTFUL, "a lone phase outside its quadrant"
            )
        if len(run) == 1 and lost[run[0]] and lost[run[0] + 2]:
            verdicts.lower(run[0], DOUBTFUL, "the neighbouring periods have no signal")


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
