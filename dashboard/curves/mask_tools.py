"""The picked periods and elements, and the button that masks or unmasks them."""

from functools import partial

from ...data.support.markup import tag
from ..controls.html import Acts, Html, action, choice, draft, line, stack
from ..controls.widgets import MARGIN, hint
from ..plots import style
from ..state.masking import EVERYTHING, Picked, toggle_mask
from ..state.tab import Tab

MASKABLE = {
    "Zxy": "xy", "Zyx": "yx", "Zxx": "xx", "Zyy": "yy", "Zxx and Zyy": "xx yy",
    "The impedance": "xx xy yx yy", "Tzx": "zx", "Tzy": "zy", "The tipper": "zx zy",
    "Everything": " ".join(EVERYTHING),
}  # fmt: skip


class MaskTools(Html):
    def __init__(self, tab: Tab) -> None:
        self._tab, self._made = tab, 0
        acts: Acts = {
            "range-from": partial(self._choose_end, 0),
            "range-to": partial(self._choose_end, -1),
            "elements": lambda names: tab.look(elements=names.split() or None),
            "mask": self._toggle,
        }
        super().__init__("mask-tools", acts, margin=MARGIN)

    def refresh(self) -> None:
        tab = self._tab
        if not ((picked := Picked.on(tab)) and tab.variant):
            return self.show(hint("Wait for the curve, and then choose its periods."))
        periods = {style.seconds(period): period for period in picked.all_periods}
        chosen, field = " ".join(picked.elements), f"{tab.variant.station}-{self._made}"
        elements = MASKABLE if chosen in MASKABLE.values() else {"Choose…": chosen} | MASKABLE
        is_masked = picked.is_masked(tab.variant.recipe)
        return self.show(
            stack(
                tag("h3", "Periods"),
                hint("Click a value, or drag across a range."),
                line(
                    choice("From", "range-from", periods, picked.periods[0], "flex:1"), "to",
                    choice("To", "range-to", periods, picked.periods[-1], "flex:1"),
                ),
                tag("h3", "Mask"),
                draft("Reason", field, placeholder="Why? It goes into the exports", maxlength=200),
                line(
                    choice("Elements", "elements", elements, chosen, "flex:1"),
                    action(
                        "Unmask" if is_masked else "Mask", "mask", kind="" if is_masked else "bad",
                        key="M", data_with=field, data_does="mask", disabled=not picked.elements,
                        title=in_words(picked),
                    ),
                ),
            )
        )  # fmt: skip

    def _choose_end(self, at: int, period: str) -> None:
        if picked := Picked.on(self._tab):
            ends = [picked.periods[0], picked.periods[-1]]
            ends[at] = float(period)
            self._tab.look(marked=sorted(ends))

    def _toggle(self, note: str) -> None:
        if toggle_mask(self._tab, note):  # a mask that is refused must not cost its reason
            self._made += 1
            self.refresh()


def in_words(picked: Picked) -> str:
    names = ", ".join("TZ"[name[0] != "z"] + name for name in picked.elements)
    ends = dict.fromkeys(map(style.seconds, (picked.periods[0], picked.periods[-1])))
    return f"{names} at {' to '.join(ends)}"
