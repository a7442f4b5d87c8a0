"""The numbers of a result file, on their way to a transfer function."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from pydantic import ValidationError

from ...core.events.elements import impedance_size
from ...core.sounding.finding import Finding
from ...core.sounding.transfer_function import OUTPUTS, TransferFunction
from ...core.support.arrays import Complexes, Floats
from ...core.support.errors import InputError
from .decisions import with_remarked
from .header import Header

MISSING = 1e32  # the mark that EDI's standard suggests, and that the archive uses
MISSING_FROM = 1e30
SPOILT_FROM = 1e15  # what is left of that mark after a program has rotated it as a number
NO_VARIANCE_FROM = 1e16
_OTHER_MARKS = (-999, -9999, -99999, 9999, 99999)  # where both parts of a value are one of these
_VERDICT = re.compile(
    r"(\S+) s (ex|ey|h[xyz])(?: h([xy]))? (good|doubtful|no usable signal)(?: \((.*)\))?", re.DOTALL
)


class Rows:
    """Collects a result's elements, in (mV/km)/nT; whatever is not given stays NaN."""

    def __init__(self, period: Floats, header: Header) -> None:
        if not (len(period) and np.isfinite(period).all() and (period > 0).all()):
            raise InputError("it has no periods, or one that is not a positive number.")
        self.period, self._header = period, header
        self.value = np.full((len(period), len(OUTPUTS), 2), complex(np.nan, np.nan))
        self.variance = np.full(self.value.shape, np.nan)
        self.covariance = np.zeros(self.value.shape[:2], complex)
        self.expected: set[str] = set()  # outputs that the result has even without a value
        self._zeros = self._spoilt = 0

    def put(
        self,
        output: str,
        value: Complexes,
        variance: Floats,
        covariance: Complexes | float = 0.0,
        unit: Floats | float = 1.0,
    ) -> None:
        """One output, over (period, input), as the file has it: with its marks, and in `unit`."""
        marked = (value.real == value.imag) & np.isin(value.real, _OTHER_MARKS)
        self._spoilt += int(((abs(value) >= SPOILT_FROM) & (abs(value) < MISSING_FROM)).sum())
        known = (abs(value) < SPOILT_FROM) & ~marked & ~self._stands_in(output, value, variance)
        has_error = known & (variance >= 0) & (variance < NO_VARIANCE_FROM)
        at, size = OUTPUTS.index(output), np.reshape(unit, (-1, 1))
        self.value[:, at] = np.where(known, value * size, complex(np.nan, np.nan))
        self.variance[:, at] = np.where(has_error, variance * size**2, np.nan)
        possible = np.abs(covariance) ** 2 <= variance.prod(axis=1)
        self.covariance[:, at] = np.where(
            has_error.all(axis=1) & possible, covariance * size[:, 0] ** 2, 0
        )

    def mix_inputs(self, weights: Floats, outputs: Sequence[str] = OUTPUTS) -> None:
        """Each new column is a sum of the old, by `weights` over ([period,] new, old)."""
        weights = np.broadcast_to(weights, (len(self.period), 2, 2))
        products = np.einsum("pia,pjb->pijab", weights, weights).reshape(-1, 4, 4)
        for at in map(OUTPUTS.index, outputs):
            (xx, yy), xy = self.variance[:, at].T, self.covariance[:, at]
            errors = _summed(products, np.column_stack([xx, xy, xy.conj(), yy]))
            self.value[:, at] = _summed(weights, self.value[:, at])
            self.variance[:, at] = errors[:, [0, 3]].real
            self.covariance[:, at] = np.nan_to_num(errors[:, 1])

    def mix_outputs(self, pair: Sequence[str], weights: Floats) -> None:
        """As `mix_inputs`, for two rows. Their errors count as independent."""
        at = list(map(OUTPUTS.index, pair))
        for column in range(2):
            self.value[:, at, column] = _summed(weights, self.value[:, at, column])
            self.variance[:, at, column] = _summed(weights**2, self.variance[:, at, column])
        self.covariance[:, at] = _summed(weights**2, self.covariance[:, at])

    def result(self, rotation: Floats | float = 0.0) -> TransferFunction:
        """`rotation` is the azimuth of x."""
        header = self._header
        said = (*header.remarks("verdict"), *header.remarks("element"))
        verdicts = [match.groups("") for match in map(_VERDICT.fullmatch, said) if match]
        present = np.isfinite(self.value).any(axis=(0, 2)) | np.isin(
            OUTPUTS, [*self.expected, *(v[1] for v in verdicts)]
        )
        if not present.any():
            raise InputError("it holds no impedance and no tipper.")
        if not np.isfinite(rotation).all():
            raise InputError("the direction of its axes is not a number.")
        if self._zeros:
            header.note(f"{self._zeros} values of the file are 0, and are taken as missing.")
        if self._spoilt:
            header.note(
                f"{self._spoilt} values of the file are above {SPOILT_FROM:g}, and are left out. A "
                "program may have rotated the mark for a missing value into them."
            )
        self._to_our_time_dependence()
        words = np.full((len(self.period), len(OUTPUTS), 3, 2), "", object)  # x, y, and the row
        for period, output, column, *pair in verdicts:
            at = abs(self.period - float(period)).argmin(), OUTPUTS.index(output)
            words[at]["xy".index(column) if column else slice(None)] = pair
        words = words[:, present].astype(str)
        found = TransferFunction.from_arrays(
            header.station,
            self.period,
            [name for name, there in zip(OUTPUTS, present, strict=True) if there],
            self.value[:, present],
            self.variance[:, present],
            rotation=rotation,
            covariance=self.covariance[:, present],
            verdict=words[..., 2, 0],
            reason=words[..., 2, 1],
            element_verdict=words[..., :2, 0],
            element_reason=words[..., :2, 1],
        )
        return replace(
            with_remarked(found, header.remarks("decided")),
            recipe="\n".join(header.remarks("recipe")),
            notes=(*header.remarks("note"), *header.notes),
            remote=header.remote,
            findings=read_findings(header.remarks("finding")),
            recorded_ns=header.recorded_ns,
        )

    def _stands_in(self, output: str, value: Complexes, variance: Floats) -> np.ndarray:
        """Many programs write 0 for what they lack. But a 1-D earth's diagonal and tipper are 0."""
        zero = value == 0
        missing = zero & (variance >= NO_VARIANCE_FROM)
        if output in ("ex", "ey"):
            missing |= zero & zero[:, [1 if output == "ex" else 0]]
        elif not self._header.is_ours:
            missing |= (zero & ~(variance > 0)).all(axis=1, keepdims=True)
        self._zeros += int(missing.sum())
        return np.asarray(missing)

    def _to_our_time_dependence(self) -> None:
        header = self._header
        if header.time_sign < 0:
            self.value, self.covariance = self.value.conj(), self.covariance.conj()
            header.note("The file is for exp(-iwt). Its values are conjugated, for exp(+iwt).")
        if header.is_ours or _time_sign(np.angle(self.value[:, [0, 1], [1, 0]])) > 0:
            return
        if header.time_sign:
            header.note("The file's phases suggest the other time dependence than it states.")
        else:
            header.note(
                "The file does not state its time dependence, and its phases suggest exp(-iwt). "
                "They are shown as written."
            )


def read_findings(texts: Iterable[str]) -> tuple[Finding, ...]:
    """One that another program has mangled is passed over: the notes say the same in words."""
    findings = []
    for text in texts:
        with suppress(ValidationError):
            findings.append(Finding.model_validate_json(text))
    return tuple(findings)


def numbers(text: str) -> Floats:
    """Fortran may leave no blank before a minus sign, and write D for E, or no E before +100."""
    text = re.sub(r"(?i)\*+|[-+]?(nan(\(\w*\)|q)?|1\.#\w+(\+\d+)?)", " nan ", text)
    words = re.sub(r"(?<=\d)-(?=\d*\.)", " -", text).upper().replace(",", " ").split()
    return np.array([float(re.sub(r"D|(?<=\d)(?=[-+]\d{3}$)", "E", word)) for word in words])


def from_resistivity(period: Floats, resistivity: Floats, phase: Floats, output: str) -> Complexes:
    """Many programs fold the yx phase into the quadrant of xy's."""
    angle = np.radians(np.where(abs(phase) <= 360, phase, np.nan))
    z = impedance_size(resistivity, period) * np.exp(1j * angle)
    folded = output == "ey" and np.nansum(np.cos(angle - _time_sign(angle) * np.pi / 4)) > 0
    return np.asarray(-z if folded else z)


def _time_sign(phases: Floats) -> int:
    """For exp(+iwt), those of Zxy and Zyx lie in the first and third quadrants."""
    return -1 if np.nansum(np.sin(2 * phases).round(9)) < 0 else 1


def _summed(weights: Floats, values: np.ndarray) -> np.ndarray:
    """weights @ values for each period, where a weight of zero takes nothing, not even a NaN."""
    return np.asarray(np.where(weights != 0, weights * values[:, None], 0).sum(axis=-1))
