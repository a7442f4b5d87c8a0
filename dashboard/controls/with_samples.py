"""Parts of the page that mean nothing for a station that is a finished result."""

from typing import Any

from ..state.tab import Tab
from .widgets import column, hint, text


def with_samples(tab: Tab, *parts: Any, otherwise: str = "") -> Any:
    """The parts while the open station has samples, and else the sentence in their place."""
    own, instead = column(*parts), text(hint(otherwise), name="no-samples")

    def show() -> None:
        own.visible = tab.has_samples
        instead.visible = bool(otherwise) and not tab.has_samples

    tab.on("station", show)
    return column(own, instead)
