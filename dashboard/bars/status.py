"""The foot of the page: what it has to say, what it is working on, or else the main keys."""

from functools import partial

from ...data.support.markup import tag
from ..controls.html import Acts, Html, action, grow, icon_action, line, scrolling, spinner
from ..state.tab import Tab

REMINDERS = {
    "↑ ↓": "station", "← →": "period", "X Y Z": "output", "R": "reject", "K": "keep only",
    "M": "mask", "A": "approve and next", "?": "all keys",
}  # fmt: skip


class StatusLine(Html):
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        acts: Acts = {"cancel": tab.cancel, "dismiss": partial(tab.say, "")}
        super().__init__("status-line", acts, height=38, margin=(0, 8))
        tab.on("message progress station view_state", self._show)

    def _show(self) -> None:
        tab, at_station = self._tab, self._tab.view_state.is_at_station
        said = scrolling("Message", tab.message, kind="grow", data_part="message",
                         style="max-height:32px;line-height:16px")  # fmt: skip
        about = tab.station.description if tab.station and at_station else ""
        keys = (
            tag("span", tag("kbd", key), f" {what}", kind="key help")
            for key, what in REMINDERS.items()
        )
        parts = [
            line(
                said,
                icon_action("close", "Dismiss", "dismiss"),
                kind="notice grow",
                style="padding-block:0;height:32px",
            )
            if tab.message
            else line(
                grow(about, kind="help clip", data_part="about", title=about),
                *(keys if at_station else ()),
                kind="grow close",
            )
        ]
        if tab.progress:
            doing = tag(
                "span", f"{tab.progress}…", data_part="progress", style="white-space:nowrap"
            )
            parts += [spinner(), doing, action("Cancel", "cancel", kind="quiet")]
        self.show(line(*parts, kind="full", role="status"))
