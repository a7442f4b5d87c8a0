"""What has been found in the open station's data, with each remedy that mtsift can apply."""

from functools import partial
from typing import Any

from ...core.checks.assessment import assess
from ...core.sounding.finding import DOUBTFUL, NO_SIGNAL, Finding
from ...core.sounding.transfer_function import TransferFunction
from ...data.support.markup import Markup, tag
from ...data.support.wording import DECISIONS, for_page
from ..controls.widgets import SMALL, WRAPPING, button, column, heading, hint, row, text
from ..plots import style
from ..state.tab import Tab

COLOURS = {NO_SIGNAL: "#B3261E", DOUBTFUL: "#D08700"}


class Findings:
    """`follow` is `Tab.on`, or a view's lazier one."""

    def __init__(self, tab: Tab, follow: Any) -> None:
        self._tab = tab
        self._shown: Any = None
        self.layout = column(css_classes=["findings"])
        follow("curves pending", self._show)

    def _show(self) -> None:
        curves = self._tab.curves
        result = curves.result.transfer_function if curves else None
        # Out of date, a remedy would be applied on top of itself.
        self.layout.styles = (
            {"opacity": "0.4", "pointer-events": "none"}
            if self._tab.pending
            else {"opacity": "1", "pointer-events": "auto"}
        )
        shown = result and (result.findings, result.notes, assess(result))
        if shown == self._shown and self.layout.objects:
            return
        self._shown = shown
        if result is None:
            self.layout.objects = [heading("Findings"), text(hint("They come with the curve."))]
            return
        cards = [self._card(finding) for finding in result.findings]
        notes = [tag("p", hint(for_page(note))) for note in result.other_notes]
        self.layout.objects = [
            heading("Findings"),
            text(_assessment(result)),
            *(cards or [text(hint("No mistake and no source of noise was recognized."))]),
            *([heading("Notes"), text(*notes)] if notes else []),
        ]

    def _card(self, finding: Finding) -> Any:
        where = [finding.station, ", ".join(name.capitalize() for name in finding.channels)]
        if finding.periods:
            where.append(" to ".join(dict.fromkeys(map(style.seconds, finding.periods))))
        if spans := len(finding.times):
            where.append(f"{spans} span{'s' * (spans > 1)} of time")
        title = tag("b", finding.title[:1].upper() + finding.title[1:])
        top = [text(title, hint(" · ".join(["", *filter(None, where)])), align="center")]
        if finding.periods or finding.times:
            top.append(button("Show", partial(self._visit, finding), "light", **SMALL))
        remedies = [
            button(remedy.action, partial(self._tab.apply_remedy, remedy), "primary", **WRAPPING)
            if remedy.setup or remedy.recipe
            else text(hint(f"{remedy.action}."))
            for remedy in finding.remedies
        ]
        if sum(bool(remedy.setup) for remedy in finding.remedies) > 1:
            remedies.insert(0, text(hint("Press what the crew's notes bear out, to correct it:")))
        colour = COLOURS.get(NO_SIGNAL if finding.is_mistake else finding.verdict, "#8A939C")
        edge = {"border-left": f"4px solid {colour}"}
        return column(
            row(*top), text(finding.message), *remedies, margin=(4, 6, 6, 4),
            styles=edge | {"background": "#F7F8FA", "padding": "2px 4px"},
        )  # fmt: skip

    def _visit(self, finding: Finding) -> None:
        where: dict[str, Any] = {}
        if finding.periods:
            where["period"] = (finding.periods[0] * finding.periods[1]) ** 0.5
        outputs = [name for name in finding.channels if name in ("ex", "ey", "hz")]
        where |= {"output": outputs[0]} if outputs else {}
        if station := self._tab.station:
            self._tab.open_station(station.id, **where)


def _assessment(result: TransferFunction) -> Markup:
    found = assess(result)
    good = f" Good from {' to '.join(map(style.seconds, found.good))}" if found.good else ""
    gaps = ", ".join(" to ".join(dict.fromkeys(map(style.seconds, gap))) for gap in found.gaps)
    reach = good + (f", but not at {gaps}." if gaps else "." * bool(good))
    return tag("span", tag("b", f"{DECISIONS[found.decision]}."), reach)
