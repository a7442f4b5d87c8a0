"""One station's values and errors for an inversion, which sees no verdict but only the error."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...core.events.elements import phase_error
from ...core.sounding import by_hand
from ...core.sounding.finding import DOUBTFUL, NO_SIGNAL
from ...core.sounding.precision import DOUBTFUL_MISS, element_sizes
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.arrays import Complexes, Floats, Mask
from .common_periods import bracketing, resampled

OUTPUTS = ("ex", "ey", "hz")
MOST_REASONS = 5
_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?")


@dataclass(frozen=True, eq=False)
class InversionData:
    """`values` and `errors` are (period, ex ey hz, hx hy), with NaN for what is not written.

    `left_out` and `widened` have a reason for each such value within the station's own periods.
    `phases` and `phase_errors`, in degrees, are those of Zxy and Zyx where only a phase is known.
    `accepted` and `floored` count the written values that a person accepted or gave an error floor.
    """

    values: Complexes
    errors: Floats
    left_out: list[str]
    widened: list[str]
    phases: Floats
    phase_errors: Floats
    accepted: int
    floored: int

    @property
    def written(self) -> int:
        return int(np.isfinite(self.values).sum() + np.isfinite(self.phases).sum())

    @classmethod
    def of(
        cls, result: TransferFunction, periods: Floats, *, impedance_floor: float,
        tipper_floor: float, doubtful_values: bool,
    ) -> "InversionData":  # fmt: skip
        """`impedance_floor` is a share of the root of |Zxy Zyx|."""
        own, variance, verdicts, reasons = (
            result.rows(*OUTPUTS, variable=name).values
            for name in ("value", "variance", "element_verdict", "element_reason")
        )
        doubtful = verdicts == DOUBTFUL
        refused = doubtful & (_tipper_of_a_source(result) | (not doubtful_values))
        own = np.where(refused | (verdicts == NO_SIGNAL), complex(np.nan, np.nan), own)
        # The root of the complex variance, as programs that fill ModEM files from EDIs take it.
        stated, sizes = np.sqrt(variance), element_sizes(OUTPUTS, own)
        for row in range(2):  # a diagonal element is no measure of its own miss
            alone = np.isnan(own[:, row, 1 - row])
            sizes[alone, row, row] = np.fmax(sizes[:, row, row], _impedance_size(own))[alone]
        wide = np.maximum(stated, np.where(doubtful, DOUBTFUL_MISS * sizes, 0))

        values, errors = _resampled(result.period, own, wide, periods)
        floors = np.full(errors.shape, tipper_floor)
        floors[:, :2] = (impedance_floor * _impedance_size(values))[:, None, None]
        errors = np.maximum(errors, floors)  # a value with no error stays without one
        written = np.isfinite(values) & np.isfinite(errors) & (errors > 0)
        plain = np.maximum(_resampled(result.period, own, stated, periods)[1], floors)

        phases, phase_errors = _lone_phases(result, periods, impedance_floor, doubtful_values)
        phases[written] = np.nan
        has_phase = np.isfinite(phases)

        before, after, within = bracketing(result.period, periods)
        expected = within[:, None, None] & np.isin(OUTPUTS, result.outputs)[:, None]

        def of_either(cells: Mask, otherwise: str | np.ndarray) -> np.ndarray:
            words = np.where(reasons == "", "the result has no value", reasons)
            later = np.where(cells[after], words[after], otherwise)
            return np.where(cells[before], words[before], later)

        def count(cells: Mask) -> int:
            rows = _in_rows(result, cells)
            return int(((rows[before] | rows[after]) & (written | has_phase)).sum())

        others = np.select(
            [np.isnan(values), np.isnan(floors)],
            ["its own periods are too far apart", "no Zxy or Zyx gives it an error floor"],
            "it has no error",
        )
        return cls(
            np.where(written, values, complex(np.nan, np.nan)),
            errors,
            of_either(np.isnan(own), others)[expected & ~written & ~has_phase].tolist(),
            of_either(doubtful, "")[written & (errors > plain)].tolist(),
            phases,
            phase_errors,
            count(by_hand.is_accepted(result.data)),
            count(by_hand.is_floored(result.data)),
        )


def _lone_phases(
    result: TransferFunction, periods: Floats, floor: float, doubtful_values: bool
) -> tuple[Floats, Floats]:
    """The phases of Zxy and Zyx with their errors, at and beside those that are kept alone.

    The floor, and the wide error of a doubtful value, are the angles that they would cover in Z.
    """
    phases, errors = np.full((2, len(periods), len(OUTPUTS), 2), np.nan)
    lone = _in_rows(result, by_hand.is_phase_only(result.data))
    if not lone.any():
        return phases, errors
    verdicts = by_hand.phase_verdicts(result.data)
    doubtful, unusable = (_in_rows(result, verdicts == v) for v in (DOUBTFUL, NO_SIGNAL))
    unusable |= doubtful & (not doubtful_values)
    least = phase_error(1, np.where(doubtful, max(floor, DOUBTFUL_MISS), floor))
    before, after, _ = bracketing(result.period, periods)
    for row in range(2):
        at = np.s_[:, row, 1 - row]
        own = np.where(unusable[at], np.nan, np.exp(1j * np.radians(result.phase.values[at])))
        stated = np.maximum(result.phase_error.values[at], least[at])
        direction, errors[at] = resampled(result.period, own, stated, periods)
        wanted = (lone[at][before] | lone[at][after]) & np.isfinite(errors[at])
        phases[at] = np.where(wanted, np.angle(direction, deg=True), np.nan)
    return phases, errors


def _in_rows(result: TransferFunction, cells: Mask) -> Mask:
    """From the result's outputs to OUTPUTS."""
    labelled = result.data["value"].copy(data=cells)
    return np.asarray(labelled.reindex(output=list(OUTPUTS), fill_value=False).values)


def counted_reasons(reasons: Iterable[str]) -> str:
    """The commonest, each with its count. Those that differ only in a number are one."""
    groups: dict[str, list[str]] = defaultdict(list)
    for reason in reasons:
        gist = re.split("[;:] ", reason)[0]
        groups[_NUMBER.sub("#", gist, count=1)].append(gist)
    ranked = sorted(groups.values(), key=len, reverse=True)
    parts = [f"{_as_one(gists)} ({len(gists)})" for gists in ranked[:MOST_REASONS]]
    rest = sum(map(len, ranked[MOST_REASONS:]))
    return "; ".join(parts + ([f"other reasons ({rest})"] if rest else []))


def _as_one(gists: list[str]) -> str:
    numbers = sorted({found[0] for found in map(_NUMBER.search, gists) if found}, key=float)
    if len(numbers) < 2:
        return gists[0]
    return _NUMBER.sub(f"{numbers[0]} to {numbers[-1]}", gists[0], count=1)


def _tipper_of_a_source(result: TransferFunction) -> Mask:
    """Earlier releases only doubted it, and their approvals keep their verdicts."""
    ruled = np.zeros((len(result.period), len(OUTPUTS), 2), bool)
    for finding in (finding for finding in result.findings if finding.kind == "near-source"):
        for effect in finding.effects:
            ruled[effect.spans(result.period), 2] |= effect.verdict == NO_SIGNAL
    return ruled


def _impedance_size(values: Complexes) -> Floats:
    xy, yx = abs(values[:, 0, 1]), abs(values[:, 1, 0])
    return np.where(np.isnan(xy * yx), np.fmax(xy, yx), np.sqrt(xy * yx))


def _resampled(
    periods: Floats, own: Complexes, own_errors: Floats, wanted: Floats
) -> tuple[Complexes, Floats]:
    values, errors = np.empty((len(wanted), 3, 2), complex), np.empty((len(wanted), 3, 2))
    for row, column in np.ndindex(3, 2):
        values[:, row, column], errors[:, row, column] = resampled(
            periods, own[:, row, column], own_errors[:, row, column], wanted,
            slope=-0.5 if row < 2 else 0,  # Z over a half-space
        )  # fmt: skip
    return values, errors
