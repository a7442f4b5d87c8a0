"""The picked periods and elements, and the button that masks them or overrules their verdicts."""

from functools import partial
from typing import NamedTuple

from ...core.recipes.recipe import ELEMENTS
from ...data.support.markup import tag
from ..controls.html import Acts, Html, action, choice, draft, line, stack
from ..controls.widgets import MARGIN, hint
from ..plots import style
from ..state.masking import ACCEPTED, ERROR_FLOORS, MASKS, PHASE_ONLY, Picked, toggle
from ..state.tab import Tab

MASKABLE = {
    "Zxy": "xy", "Zyx": "yx", "Zxx": "xx", "Zyy": "yy", "Zxx and Zyy": "xx yy",
    "The impedance": "xx xy yx yy", "Tzx": "zx", "Tzy": "zy", "The tipper": "zx zy",
    "Everything": " ".join(ELEMENTS),
}  # fmt: skip
FLOORS = (1.0, 2.0, 2.5, 3.0, 4.0, 5.0, 7.5, 10.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0)  # percent
USUAL_FLOOR = 5.0


class Tool(NamedTuple):
    name: str
    doing: str
    undoing: str
    effect: str


TOOLS = {
    MASKS: Tool("Mask the values", "Mask", "Unmask", "They are left out of every export."),
    ACCEPTED: Tool(
        "Accept the values", "Accept", "Withdraw", "They count as good, with their own errors."
    ),
    ERROR_FLOORS: Tool(
        "Set an error floor", "Set floor", "Remove floor", "Of |Z|. For the tipper, 5 % is 0.05."
    ),
    PHASE_ONLY: Tool(
        "Keep only the phase", "Keep phase", "Keep both", "The resistivity is left out of exports."
    ),
}


class MaskTools(Html):
    def __init__(self, tab: Tab) -> None:
        self._tab, self._made = tab, 0
        self._group, self._floor = MASKS, USUAL_FLOOR
        acts: Acts = {
            "range-from": partial(self._choose_end, 0),
            "range-to": partial(self._choose_end, -1),
            "elements": lambda names: tab.look(elements=names.split() or None),
            "tool": self._choose_tool,
            "floor": self._choose_floor,
            "edit": self._toggle,
        }
        super().__init__("mask-tools", acts, margin=MARGIN)

    def refresh(self) -> None:
        tab = self._tab
        if not ((picked := Picked.on(tab)) and tab.variant):
            return self.show(hint("Wait for the curve, and then choose its periods."))
        periods = {style.seconds(period): period for period in picked.all_periods}
        chosen, field = " ".join(picked.elements), f"{tab.variant.station}-{self._made}"
        elements = MASKABLE if chosen in MASKABLE.values() else {"Choose…": chosen} | MASKABLE
        group, tool = self._group, TOOLS[self._group]
        picked_here = picked.within(group)
        settings = {"percent": self._floor} if group == ERROR_FLOORS else {}
        is_done = picked_here.is_in(tab.variant.recipe, group, **settings)
        floors = {f"{percent:g} %": percent for percent in FLOORS}
        names = {each.name: name for name, each in TOOLS.items()}
        return self.show(
            stack(
                tag("h3", "Periods"),
                hint("Click a value, or drag across a range."),
                line(
                    choice("From", "range-from", periods, picked.periods[0], "flex:1"), "to",
                    choice("To", "range-to", periods, picked.periods[-1], "flex:1"),
                ),
                tag("h3", "Mask, or overrule the verdict"),
                line(
                    choice("What to do", "tool", names, group, "flex:1"),
                    choice("Error floor", "floor", floors, self._floor) if settings else "",
                ),
                hint(tool.effect),
                draft("Reason", field, placeholder="Why? It goes into the exports", maxlength=200),
                line(
                    choice("Elements", "elements", elements, chosen, "flex:1"),
                    action(
                        tool.undoing if is_done else tool.doing, "edit", f"{group} {self._floor}",
                        kind="bad" if group == MASKS and not is_done else "",
                        key="M" if group == MASKS else "", data_with=field, data_does="mask",
                        disabled=not picked_here.elements, title=in_words(picked_here),
                    ),
                ),
            )
        )  # fmt: skip

    def _choose_tool(self, group: str) -> None:
        self._group = group
        self.refresh()

    def _choose_floor(self, percent: str) -> None:
        self._floor = float(percent)
        self.refresh()

    def _choose_end(self, at: int, period: str) -> None:
        if picked := Picked.on(self._tab):
            ends = [picked.periods[0], picked.periods[-1]]
            ends[at] = float(period)
            self._tab.look(marked=sorted(ends))

    def _toggle(self, seen: str, note: str) -> None:
        """`seen` is the tool and the floor that the page showed."""
        group, percent = seen.split()
        settings = {"percent": float(percent)} if group == ERROR_FLOORS else {}
        if toggle(self._tab, group, note, **settings):  # a refusal must not cost the reason
            self._made += 1
            self.refresh()


def in_words(picked: Picked) -> str:
    names = ", ".join("TZ"[name[0] != "z"] + name for name in picked.elements)
    ends = dict.fromkeys(map(style.seconds, (picked.periods[0], picked.periods[-1])))
    return f"{names} at {' to '.join(ends)}"
