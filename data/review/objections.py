"""What speaks against approving a station, so that a person has to confirm it."""

from ...core.checks.quality import LOW_QUALITY, titles, unmended
from ...core.sounding.transfer_function import TransferFunction
from ..survey.summaries import CurveSummary
from .decisions import Decision


def objections(result: TransferFunction) -> list[str]:
    """Each goes on from the station's name."""
    summary, found = CurveSummary.of(result), []
    if mistakes := titles(unmended(result)):
        found.append(f"has a mistake that is not mended: {mistakes}")
    elif mistakes := titles(finding for finding in result.findings if finding.is_mistake):
        found.append(f"has a set-up to mend, in a time that the result does without: {mistakes}")
    if summary.quality < LOW_QUALITY:
        found.append(f"has a quality of only {int(summary.quality)}")
    if summary.decision == "repeat":
        found.append("has under a decade of good values")
    return found


def overruled(decision: Decision, variant_name: str = "") -> str:
    """A decision that another would replace, in words that go on from the station's name."""
    variant = f" with {variant_name}" if variant_name else ""
    reason = f" ({decision.reason})" if decision.reason else ""
    return f"is {decision.state}{variant}, by {decision.author} on {decision.time[:10]}{reason}"
