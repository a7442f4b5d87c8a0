"""The report of `mtsift check`, for people and for scripts."""

import json
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.checks.assessment import Assessment
from ...core.checks.phrases import listed, period_range
from ...core.checks.quality import count_verdicts
from ...core.sounding.dplus import check_consistency
from ...core.sounding.finding import as_advice, as_options
from ...core.sounding.transfer_function import TransferFunction
from ..support.wording import for_terminal
from ..survey.acceptance import error_sentence

WIDTH = 100
DECISIONS = {
    "keep": "worth keeping",
    "mend": "something needs mending",
    "repeat": "not worth keeping as it is; record for longer, or elsewhere",
}


def report_text(assessment: Assessment, is_stated: bool) -> str:
    """`is_stated`: a band or a tolerance was, and so the error decides."""
    result = assessment.result
    lines = [f"{result.station.name}: {DECISIONS[assessment.decision]}."]
    if is_stated:
        lines.append(error_sentence(assessment))
    if assessment.good:
        gaps = [period_range(*gap) for gap in assessment.gaps]
        but = f", but not {listed(gaps)}" if gaps else ""
        lines.append(f"Good from {assessment.good[0]:.3g} s up to {assessment.good[1]:.4g} s{but}.")
    else:
        lines.append("It is good over no range of periods.")
    ranges = (
        f"{name.capitalize()} {period_range(*span) if span else 'nowhere'}"
        for name, span in assessment.by_output.items()
    )
    lines.append(f"Each alone: {'; '.join(ranges)}. Quality {assessment.quality:.0f} of 100.")
    if misfits := [f"{value:.1f} for {mode}" for mode, value in _misfits(result).items()]:
        lines.append(f"A layered earth (D+) misfits by {listed(misfits)}; about 1 or less fits.")
    lines = [textwrap.fill(line, WIDTH) for line in lines]
    for finding in result.findings:
        lines += ["", f"{'Mistake' if finding.is_mistake else 'Note'} ({finding.kind})"]
        lines.append(_indented(finding.message, "  "))
        lines += [f"  - {for_terminal(as_advice(remedy))}" for remedy in finding.remedies]
    lines += [] if result.findings else ["", "No findings."]
    lines += ["", "Also"] if result.other_notes else []
    return "\n".join(
        [*lines, *(_indented(for_terminal(note), "  - ") for note in result.other_notes)]
    )


def report_json(found: Assessment | Sequence[Assessment]) -> str:
    """One station is an object, and several are a list of them."""
    report = _report(found) if isinstance(found, Assessment) else list(map(_report, found))
    return json.dumps(report, indent=2)


def _report(assessment: Assessment) -> dict[str, Any]:
    def described(finding: Any) -> dict[str, Any]:
        values = finding.model_dump(mode="json") | {"verdict": finding.verdict}
        for entry, remedy in zip(values["remedies"], finding.remedies, strict=True):
            entry["command_line"] = for_terminal(as_options(remedy))
        return dict(values)

    result = assessment.result
    return {
        "station": result.station.name,
        "decision": assessment.decision,
        "worth_keeping": assessment.good is not None and assessment.decision != "repeat",
        "band_s": assessment.band,
        "tolerance_percent": assessment.tolerance,
        "error_percent": assessment.error,
        "shortest_good_period_s": assessment.good and assessment.good[0],
        "longest_good_period_s": assessment.good and assessment.good[1],
        "gaps_s": assessment.gaps,
        "good_periods_s": assessment.by_output,
        "verdicts": count_verdicts(result),
        "quality": round(assessment.quality, 1),
        "dplus_misfit": _misfits(result),
        "findings": list(map(described, result.findings)),
        "notes": list(map(for_terminal, result.other_notes)),
    }


def _misfits(result: TransferFunction) -> dict[str, float]:
    misfit = check_consistency(result)["misfit"]
    pairs = zip(misfit["mode"].values, misfit.values, strict=True)
    return {f"Z{mode}": round(float(value), 2) for mode, value in pairs if np.isfinite(value)}


def _indented(text: str, first: str) -> str:
    return textwrap.fill(text, WIDTH, initial_indent=first, subsequent_indent=" " * len(first))
