"""Never empty axes: until plots are up to date, the last picture stays pale under a word on why."""

from typing import Any

from ...data.support.markup import tag
from ..state.tab import Tab
from .html import Html, spinner
from .widgets import column, hint

_OVER = {"position": "absolute", "inset": "0", "pointer-events": "none", "z-index": "5"}


class LoadingOverlay:
    def __init__(self, tab: Tab, *content: Any) -> None:
        self._tab, self._is_down, self._has_picture, self._says = tab, True, False, True
        self._content = column(*content, sizing_mode="stretch_both")
        self._words = Html("waiting", sizing_mode="stretch_both", styles=_OVER)
        self.layout = column(self._content, self._words, sizing_mode="stretch_both")
        tab.on("progress message", self._show)

    def lift(self) -> None:
        self._is_down, self._has_picture = False, True
        self._show()

    def lower(self, briefly: bool = False, blank: bool = False) -> None:
        """`briefly`: the picture is still of the same thing. `blank`: there is none any more."""
        self._has_picture &= not blank
        self._is_down, self._says = True, not (briefly and self._has_picture)
        self._show()

    def _show(self) -> None:
        tab, down = self._tab, self._is_down
        opacity = 1 if not down else 0.25 if self._has_picture else 0
        self._content.styles = {
            "opacity": f"{opacity}",
            "pointer-events": "none" if down else "auto",
        }
        if not (down and self._says):
            self._words.show()
        elif tab.message and not tab.progress:
            self._words.show(
                tag("div", hint("Nothing to show: the line below says why."), kind="middle")
            )
        else:
            self._words.show(
                tag("div", spinner(), hint(tab.progress or "Computing"), kind="middle")
            )
