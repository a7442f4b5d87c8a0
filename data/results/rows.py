"""What the readers of results have in common."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from pydantic import ValidationError

from ...core.events.resistivity import impedance_size
from ...core.recording.runs import Station
from ...core.sounding.finding import Finding
from ...core.sounding.transfer_function import OUTPUTS, TransferFunction
from ...core.support.arrays import Complexes, Floats
from ...core.support.errors import InputError
from .remarks import HEADER, read_remarks

MISSING_FROM = 1e30
_VERDICT = re.compile(
    r"(\S+) s (ex|ey|h[xyz])(?: h([xy]))? (good|doubtful|no usable signal)(?: \((.*)\))?", re.DOTALL
)


class Rows:
    """Collects a result's elements; whatever is not given stays NaN."""

    def __init__(self, period: Floats) -> None:
        if not (len(period) and np.isfinite(period).all() and (period > 0).all()):
            raise InputError("it has no periods, or one that is not a positive number.")
        self.period = period
        self.value = np.full((len(period), len(OUTPUTS), 2), complex(np.nan, np.nan))
        self.variance = np.full(self.value.shape, np.nan)

    def put(
        self, output: str, column: int, value: Complexes, variance: Floats | float = np.nan
    ) -> None:
        known = abs(value) < MISSING_FROM
        self.value[known, OUTPUTS.index(output), column] = value[known]
        variance = np.where(known & (np.abs(variance) < MISSING_FROM), np.abs(variance), np.nan)
        self.variance[:, OUTPUTS.index(output), column] = variance

    def turn_inputs(self, output: str, degrees: Floats) -> None:
        """Give one output's row for x this much further east. Its errors count as independent."""
        turned, at = degrees != 0, OUTPUTS.index(output)
        cos, sin = np.cos(np.radians(degrees[turned])), np.sin(np.radians(degrees[turned]))
        turn = np.array([[cos, sin], [-sin, cos]])
        self.value[turned, at] = np.einsum("ijp,pj->pi", turn, self.value[turned, at])
        self.variance[turned, at] = np.einsum("ijp,pj->pi", turn**2, self.variance[turned, at])

    def result(
        self, station: Station, rotation: Floats | float = 0.0, remarks: str = ""
    ) -> TransferFunction:
        """`remarks` may hold what mtsift wrote beside the numbers."""
        lines = remarks.split("\n")
        said = (*read_remarks(lines, "verdict"), *read_remarks(lines, "element"))
        verdicts = [match.groups("") for match in map(_VERDICT.fullmatch, said) if match]
        present = np.isfinite(self.value).any(axis=(0, 2)) | np.isin(
            OUTPUTS, [v[1] for v in verdicts]
        )
        if not present.any():
            raise InputError("it holds no impedance and no tipper.")
        words = np.full((len(self.period), len(OUTPUTS), 3, 2), "", object)  # x, y, and the row
        for period, output, column, *pair in verdicts:
            at = abs(self.period - float(period)).argmin(), OUTPUTS.index(output)
            words[at]["xy".index(column) if column else slice(None)] = pair
        words = words[:, present].astype(str)
        header = {topic: text for topic in HEADER for text in read_remarks(lines, topic)[:1]}
        station = replace(station, **header)  # type: ignore[arg-type]
        found = TransferFunction.from_arrays(
            replace(station, name=next(iter(read_remarks(lines, "station")), station.name)),
            self.period,
            [name for name, there in zip(OUTPUTS, present, strict=True) if there],
            self.value[:, present],
            self.variance[:, present],
            rotation=np.nan_to_num(rotation),
            verdict=words[..., 2, 0],
            reason=words[..., 2, 1],
            element_verdict=words[..., :2, 0],
            element_reason=words[..., :2, 1],
        )
        recipe, remote = (
            "\n".join(read_remarks(lines, "recipe")),
            "".join(read_remarks(lines, "remote")),
        )
        notes, findings = (
            tuple(read_remarks(lines, "note")),
            read_findings(read_remarks(lines, "finding")),
        )
        return replace(found, recipe=recipe, notes=notes, remote=remote, findings=findings)


def read_findings(texts: Iterable[str]) -> tuple[Finding, ...]:
    """One that another program has mangled is passed over: the notes say the same in words."""
    findings = []
    for text in texts:
        with suppress(ValidationError):
            findings.append(Finding.model_validate_json(text))
    return tuple(findings)


def numbers(text: str) -> Floats:
    """Fortran may leave no blank before a minus sign, and write D for E."""
    words = re.sub(r"(?<=\d)-(?=\d*\.)", " -", text).replace(",", " ").split()
    return np.array([np.nan if "*" in w else float(w.upper().replace("D", "E")) for w in words])


def from_resistivity(period: Floats, resistivity: Floats, phase: Floats, output: str) -> Complexes:
    """Many programs fold the yx phase into the first quadrant."""
    z = impedance_size(abs(resistivity), period) * np.exp(1j * np.radians(phase))
    folded = output == "ey" and np.nansum(np.cos(np.radians(phase - 45))) > 0
    return np.asarray(-z if folded else z)
