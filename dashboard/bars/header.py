"""The two rows at the top: what is open, which view shows it, and what the page has to say."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from ...data.support.markup import tag
from ..controls.widgets import Control, Text, button, column, hint, row, text
from ..state.tab import Tab
from .approval import ApprovalBar

# It floats, so that no plot moves when it comes or goes.
MESSAGE = {
    "position": "fixed",
    "bottom": "56px",
    "right": "16px",
    "z-index": "60",
    "background": "#FFF3E0",
    "border-left": "4px solid #D55E00",
    "box-shadow": "0 2px 10px #0005",
    "padding": "4px 8px",
}
FINDINGS = "Findings"
TIGHT = ".bk-btn { padding-left: 9px; padding-right: 9px; }"
BADGE = "background:#C2299B;color:white;border-radius:9px;padding:2px 8px;white-space:nowrap"


class Header:
    def __init__(
        self, tab: Tab, views: dict[str, str], drawers: list[str],
        open_drawer: Callable[[str | None], None], visitors: Any,
    ) -> None:  # fmt: skip
        self._tab, self._open_drawer = tab, open_drawer

        def chooser(kind: Any, name: str, **options: Any) -> Control:
            return Control(
                kind,
                lambda value: tab.look(**{name: value}),
                css_classes=[name],
                align="center",
                **options,
            )

        self._station = chooser(pn.widgets.Select, "station", width=220)
        self._variant = chooser(pn.widgets.Select, "variant", width=200)
        self._period = chooser(pn.widgets.Select, "period", width=122)
        self._output = chooser(pn.widgets.RadioButtonGroup, "output", options={"Ex": "ex"})
        self._view = chooser(
            pn.widgets.RadioButtonGroup,
            "view",
            options=views,
            color="primary",
            variant="outline",
            stylesheets=[TIGHT],
        )
        self._drawer = Control(
            pn.widgets.CheckButtonGroup,
            self._toggle_drawer,
            options=drawers,
            align="center",
            stylesheets=[TIGHT],
        )
        self.opened: str | None = None
        self._status = Text(
            name="status", align="center", styles={"max-height": "38px", "overflow": "hidden"}
        )
        self._badge = Text(name="badge", align="center", width=None)
        self._cancel = button("Cancel", tab.cancel, "light")
        self._message = Text(name="message", align="center")
        self._message_row = row(
            self._message,
            button("Dismiss", partial(tab.say, ""), "light"),
            styles=MESSAGE,
            width=660,
            sizing_mode=None,
        )

        def label(words: str) -> Any:
            return text(hint(words), width=8 * len(words), align="center", margin=(0, 0, 0, 10))

        first = row(
            text(
                tag("b", "mtsift", style="font-size:19px"),
                width=70,
                align="center",
                margin=(0, 4, 0, 12),
            ),
            self._view,
            pn.layout.HSpacer(),
            button("Undo", tab.undo),
            button("Redo", partial(tab.undo, redo=True)),
            self._drawer,
            height=44,
            styles={
                "background": "#EEF2F6",
                "border-bottom": "1px solid #D5DBE1",
                "align-items": "center",
            },
        )
        second = row(
            label("Station"),
            self._station,
            button("Next", self._open_next),
            label("Variant"),
            self._variant,
            label("Period"),
            self._period,
            self._output,
            self._status,
            self._cancel,
            self._badge,
            visitors,
            height=44,
        )
        self.layout = column(first, second, ApprovalBar(tab).layout, self._message_row)
        tab.on("station variant revision news", self._show_project)
        tab.on("view_state chosen", self._show_view_state)
        tab.on("progress station curves pending", self._show_status)
        tab.on("message", self._show_message)

    def _open_next(self) -> None:
        with self._tab.reporting():
            self._tab.open_next()

    def open_drawer(self, name: str | None) -> None:
        self.opened = name
        self._drawer.show(value=[name] if name else [])
        self._open_drawer(name)

    def _toggle_drawer(self, pressed: list[str]) -> None:
        self.open_drawer(next((name for name in pressed if name != self.opened), None))

    def _show_project(self) -> None:
        project, station, variant = self._tab.project, self._tab.station, self._tab.variant
        if station and variant:
            flagged = [approval for approval in project.approvals.all() if approval.needs_review]
            news, again = self._tab.news, {approval.station for approval in flagged}
            names = {
                "⚠ " * (id_ in again)
                + name
                + (f" ● {news[id_].describe()}" if id_ in news else ""): id_
                for id_, name in project.station_names().items()
            }
            self._station.show(options=names, value=station.id)
            here = news.get(station.id)
            self._badge.show(tag("span", f"New: {here.describe()}", style=BADGE) if here else "")
            again = {approval.variant for approval in flagged}
            labels = {
                "⚠ " * (v.id in again) + v.name + f" ({v.state})" * (v.state != "draft"): v.id
                for v in project.variants.of(station.id)
            }
            self._variant.show(options=labels, value=variant.id)
        else:
            self._station.show(options={"No station yet": 0}, value=0)
            self._variant.show(options={"None": 0}, value=0)

    def _show_view_state(self) -> None:
        view_state, chosen = self._tab.view_state, self._tab.chosen
        self._view.show(value=view_state.view)
        if chosen:
            periods = {
                f"{period:.0f} s" if period > 9999 else f"{period:.4g} s": period
                for period in chosen.periods
            }
            outputs = {name.capitalize(): name for name in chosen.outputs}
            self._period.show(options=periods, value=chosen.period)
            self._output.show(options=outputs, value=chosen.output)

    def _show_status(self) -> None:
        tab = self._tab
        self._cancel.visible = bool(tab.progress)
        if tab.progress:
            return self._status.show(tag("b", f"{tab.progress}…"))
        result = tab.curves.result if tab.curves and not tab.pending else None
        parts: list[object] = [f"Quality {result.quality:.0f} of 100. "] if result else []
        if findings := result.transfer_function.findings if result else ():
            first = next((finding for finding in findings if finding.is_mistake), findings[0])
            more = f", and {len(findings) - 1} more" * (len(findings) > 1)
            colour = "#B3261E" if first.is_mistake else "#A86400"
            parts.append(
                tag("span", f"⚠ {FINDINGS}: {first.title}{more}. ", style=f"color:{colour}")
            )
        return self._status.show(*parts, hint(tab.station.description if tab.station else ""))

    def _show_message(self) -> None:
        self._message.show(self._tab.message)
        self._message_row.visible = bool(self._tab.message)
