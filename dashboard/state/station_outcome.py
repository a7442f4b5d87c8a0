"""How the open variant fares by the project's acceptance band and tolerance."""

from functools import lru_cache

from ...core.checks.assessment import Assessment, assess
from .tab import Tab

OUTCOME_FOLLOWS = "curves overview approval approved"  # the tab's parameters

_assess = lru_cache(maxsize=16)(assess)  # the station's bar is drawn again at every step of period


def open_assessment(tab: Tab) -> Assessment | None:
    """Of the approved numbers if it has any, as in the Survey, and else of the curve in sight."""
    result = tab.curves.result.transfer_function if tab.curves else None
    if tab.approval and tab.approval.stands:
        result = tab.approved or result
    if not (result and tab.overview):
        return None
    return _assess(result, tab.overview.acceptance.band, tab.overview.acceptance.tolerance)
