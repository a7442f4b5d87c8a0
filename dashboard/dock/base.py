"""What the panels have in common."""

from collections.abc import Callable
from functools import partial

from ...core.support.errors import InputError
from ...data.project import Variant
from ...data.support.safe_text import safe_file_name
from ..state.tab import Tab


def open_variant(tab: Tab) -> Variant:
    """The one that was on the screen."""
    if (seen := tab.seen).variant is None or not seen.view_state.is_at_station:
        raise InputError("Open a station first.")
    return seen.variant


def download_order(
    tab: Tab, ending: str, make: Callable[[Variant], bytes]
) -> tuple[str, Callable[[], bytes]]:
    variant = open_variant(tab)
    return safe_file_name(tab.project.station(variant.station).name) + ending, partial(
        make, variant
    )
