"""What the panels have in common."""

from collections.abc import Callable
from functools import partial

from ...core.support.errors import InputError
from ...data.project import Variant
from ...data.support.safe_text import safe_file_name
from ..state.tab import Tab


def open_variant(tab: Tab) -> Variant:
    if tab.variant is None:
        raise InputError("Open a station first.")
    return tab.variant


def download_order(
    tab: Tab, ending: str, make: Callable[[Variant], bytes]
) -> tuple[str, Callable[[], bytes]]:
    variant = open_variant(tab)
    return safe_file_name(tab.project.station(variant.station).name) + ending, partial(
        make, variant
    )
