"""Verdicts and findings on an imported transfer function, from its values and errors alone."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..recording.runs import ELECTRIC
from ..sounding.finding import DOUBTFUL, NO_SIGNAL, Finding, Remedy, as_note
from ..sounding.precision import by_error, relative_errors, with_row_verdicts
from ..sounding.transfer_function import INPUTS, TransferFunction
from ..support.arrays import Complexes, Floats, Mask
from .curve.rewiring import FEWEST_PERIODS, MIN_AGREEING_FRACTION
from .curve.row_curve import RowCurve
from .curve.scale import check_resistivity, check_response
from .phrases import listed, sensors
from .verdicts import LeftOut, Verdicts, judge_by_shape

NO_VALUE, NO_ERROR = "the file has no value", "the file gives no error"
REVERSED_WITHIN = 60.0  # degrees, of the phase that is opposite to a half-space's
_AT_THE_SOURCE = Remedy(action="Check the file's units and sign of time with whoever made it")


@dataclass(frozen=True, eq=False)
class _StatedRow(RowCurve):
    """A file tells no coherence, so its errors are taken at their word."""

    values: Complexes
    variances: Floats

    @cached_property
    def row(self) -> Complexes:
        return self.values

    @cached_property
    def variance(self) -> Floats:
        return self.variances

    @cached_property
    def coherence(self) -> Floats:
        return np.ones(len(self.periods))

    @cached_property
    def referenced(self) -> Mask:
        return np.zeros(len(self.periods), bool)

    def without_gaps(self) -> "_StatedRow":
        """A diagonal or an error that the file lacks need not hide a mistake."""
        return replace(
            self, values=np.nan_to_num(self.values), variances=np.nan_to_num(self.variances)
        )


def _nothing(periods: Floats, output: str) -> Mask:
    return np.zeros((len(periods), len(INPUTS)), bool)


def judged(
    curve: TransferFunction, flips: Collection[str] = (), left_out: LeftOut = _nothing
) -> TransferFunction:
    """`flips` are the channels that have been reversed since it was read.

    Where mtsift wrote the file, its verdicts were made from the events, and they stay.
    """
    data = curve.data
    rows = {
        name: _StatedRow(name, curve.period, (), value, variance)
        for name, value, variance in zip(
            curve.outputs,
            data["value"].values.swapaxes(0, 1),
            data["variance"].values.swapaxes(0, 1),
            strict=True,
        )
    }
    dipoles = {name: rows[name].without_gaps() for name in ELECTRIC if name in rows}
    found = list(_mistakes(dipoles, flips)) if dipoles else []
    # Its own remedies are for the recording; and a reversal may have been fixed since.
    kinds = {"reversed-polarity", *(finding.kind for finding in found)}
    earlier = [f.changed(remedies=()) for f in curve.findings if f.kind not in kinds]
    findings = (*found, *earlier)

    own = [_verdicts(row, found, left_out) for row in rows.values()]
    stated = data["element_verdict"].values != ""
    missing = np.isnan(data["value"].values) & (data["element_verdict"].values != NO_SIGNAL)
    ratings, reasons = (
        np.where(stated & ~missing, data[name].values, np.stack(made, axis=1))
        for name, made in (
            ("element_verdict", [verdicts.rating for verdicts in own]),
            ("element_reason", [verdicts.reason for verdicts in own]),
        )
    )
    words = with_row_verdicts(curve.outputs, ratings, reasons)
    return replace(
        curve,
        data=data.assign({name: (data[name].dims, values) for name, values in words.items()}),
        findings=findings,
        notes=(*curve.other_notes, *map(as_note, findings)),
    )


def _verdicts(row: _StatedRow, findings: list[Finding], left_out: LeftOut) -> Verdicts:
    verdicts = Verdicts(len(row.periods))
    verdicts.lower(np.isnan(row.values), NO_SIGNAL, NO_VALUE)
    errors = relative_errors([row.output], row.values[:, None], row.variances[:, None])[:, 0]
    for at, error in np.ndenumerate(errors):
        stated = row.variances[at] > 0
        verdicts.lower(at, *(by_error(float(error)) if stated else (DOUBTFUL, NO_ERROR)))
    judge_by_shape(row, findings, verdicts, left_out)
    return verdicts


def _mistakes(dipoles: Mapping[str, RowCurve], flips: Collection[str]) -> Iterator[Finding]:
    measured = {name: row.measured for name, row in dipoles.items()}
    wrong_phase = list(check_response(dipoles))
    for finding in (*wrong_phase, *check_resistivity(dipoles, measured)):
        yield finding.changed(remedies=(_AT_THE_SOURCE,))
    if not wrong_phase and (names := [n for n, row in dipoles.items() if _is_reversed(row)]):
        yield _reversal(names, flips)


def _is_reversed(row: RowCurve) -> bool:
    """At the shortest periods: deep 3-D bodies turn a phase out of its quadrant at long ones."""
    main = row.main[row.measured & (abs(row.main) > 0)] * (1 if row.output == "ex" else -1)
    main = main[: max(FEWEST_PERIODS, len(main) // 3)]
    off = abs(np.angle(main / (-1 - 1j), deg=True))
    return len(main) >= FEWEST_PERIODS and bool(
        np.mean(off < REVERSED_WITHIN) >= MIN_AGREEING_FRACTION
    )


def _reversal(dipoles: list[str], flips: Collection[str]) -> Finding:
    coils = sorted({"ex": "hy", "ey": "hx"}[name] for name in dipoles)
    elements = listed({"ex": "Zxy", "ey": "Zyx"}[name] for name in dipoles)
    return Finding(
        kind="reversed-polarity",
        title="reversed polarity",
        message=f"The polarity looks reversed: the phase of {elements} is 180 degrees from where "
        "an earth puts it. The dipoles and the coils can both do this. Nothing was changed.",
        channels=(*dipoles, *coils),
        remedies=tuple(
            Remedy(
                action=f"If {sensors(names)} {'is' if len(names) == 1 else 'are'} reversed",
                setup={"flip": sorted({*flips} ^ {*names})},
            )
            for names in (dipoles, coils)
        ),
        is_mistake=True,
    )
