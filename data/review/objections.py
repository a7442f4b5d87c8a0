"""What speaks against approving a station, so that a person has to confirm it."""

from ...core.checks.assessment import assess
from ...core.checks.quality import LOW_QUALITY, titles, unmended
from ...core.sounding.transfer_function import TransferFunction
from ..survey.acceptance import error_in_words
from ..survey.summaries import CurveSummary
from .client_terms import ClientTerms
from .decisions import Decision


def objections(result: TransferFunction, terms: ClientTerms) -> list[str]:
    """Each goes on from the station's name."""
    summary, found = CurveSummary.of(result), []
    if mistakes := titles(unmended(result)):
        found.append(f"has a mistake that is not mended: {mistakes}")
    elif mistakes := titles(finding for finding in result.findings if finding.is_mistake):
        found.append(f"has a set-up to mend, in a time that the result does without: {mistakes}")
    if summary.quality < LOW_QUALITY:
        found.append(f"has a quality of only {int(summary.quality)}")
    if terms.band or terms.tolerance:
        held = assess(result, terms.band, terms.tolerance)
        if held.decision == "repeat":
            error = error_in_words(held.error, held.tolerance)
            found.append(
                f"does not pass, with a mean error of {error} where {held.tolerance:g} % is allowed"
            )
    elif summary.decision == "repeat":
        found.append("has under a decade of good values")
    return found


def overruled(decision: Decision, variant_name: str = "") -> str:
    """A decision that another would replace, in words that go on from the station's name."""
    variant = f" with {variant_name}" if variant_name else ""
    reason = f" ({decision.reason})" if decision.reason else ""
    return f"is {decision.state}{variant}, by {decision.author} on {decision.time[:10]}{reason}"
