"""The tools that finish a curve: masks, splices and the rotation."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from ...core.recipes.recipe import Recipe
from ...core.sounding.strike import Strike
from ...core.support.arrays import nearest_period
from ...core.support.errors import RecipeError
from ..controls.angles import AzimuthField
from ..controls.html import Html
from ..controls.parts import grow, icon_action, line, stack
from ..controls.widgets import (
    Control,
    Text,
    button,
    column,
    heading,
    hint,
    row,
    text,
    widget,
)
from ..controls.with_samples import with_samples
from ..plots import style
from ..plots.axes import Span
from ..state.tab import Tab

MASKABLE = {
    "Everything": "",
    "Zxy": "xy",
    "Zyx": "yx",
    "Zxx": "xx",
    "Zyy": "yy",
    "Zxx and Zyy": "xx yy",
    "The impedance": "xx xy yx yy",
    "Tzx": "zx",
    "Tzy": "zy",
    "The tipper": "zx zy",
}


class FinishingTools:
    """`on_range` hears the range of periods that they would act on."""

    def __init__(self, tab: Tab, on_range: Callable[[Span], None]) -> None:
        self._tab, self._on_range, self._strike = tab, on_range, np.nan

        def select(name: str, act: Callable[[], None] = lambda: None, **options: Any) -> Control:
            return Control(pn.widgets.Select, lambda _: act(), css_classes=[name], **options)

        self._ends = [
            select(f"range-{label.lower()}", lambda: on_range(self._range), label=label)
            for label in ("From", "To")
        ]
        self._elements = select("elements", options=MASKABLE, called="Elements")
        self._note = widget(
            pn.widgets.TextInput,
            "Reason",
            placeholder="Why? It goes into the exports",
            max_length=200,
        )
        self._source = select("splice-source", called="What to splice in")
        self._angle = AzimuthField("x, in degrees east of north", "as processed", self._typed_turn)
        self._strike_words = Text(name="strike", height=54)
        self._to_strike = button("Turn to the strike", lambda: self._rotate(round(self._strike)))
        self._listed = Html("finished", {"remove": self._remove}, margin=(3, 4))
        self.layout = column(
            heading("Periods"),
            text(hint("Click a value, or drag across a range.")),
            row(*self._ends),
            heading("Mask"),
            self._note,
            row(self._elements, button("Mask", self._mask, "danger", width=84)),
            with_samples(
                tab,
                heading("Splice"),
                row(self._source, button("Splice in", self._splice, width=84)),
            ),
            heading("Rotate"),
            self._angle.layout,
            self._strike_words,
            row(self._to_strike, button("Turn back", partial(self._rotate, None))),
            heading("Masks and splices"),
            self._listed,
            width=290, sizing_mode="stretch_height", scroll="y-auto", margin=(0, 0, 0, 10),
        )  # fmt: skip

    def choose(self, shortest: float, longest: float) -> None:
        """The curve's periods within these, or else the nearest one."""
        if not (periods := list(dict(self._ends[0].widget.options or {}).values())):
            return
        middle = np.sqrt(shortest * longest)
        within = [period for period in periods if shortest <= period <= longest]
        within = within or [periods[nearest_period(periods, middle)]]
        for end, period in zip(self._ends, (within[0], within[-1]), strict=True):
            end.show(value=period)
        self._on_range(self._range)

    def show_curve(self, periods: list[float], strike: Strike) -> None:
        options = {style.seconds(period): period for period in periods}
        if options != self._ends[0].widget.options:
            for end in self._ends:
                end.show(options=options, value=periods[0])
            self.choose(*[self._tab.view_state.period or periods[0]] * 2)
        self._strike, count = strike.mean, int(np.isfinite(strike.by_period).sum())
        self._to_strike.disabled = not count
        self._strike_words.show(
            f"Strike {round(strike.mean)}° ± {strike.spread:.0f}°, or 90° from that. "
            if count
            else "No strike: ",
            hint(
                f"From the phase tensor, at {count} of {len(periods)} periods."
                if count
                else "within its errors, the phase tensor is a circle at every usable period."
            ),
        )

    def show_recipe(self) -> None:
        tab, variant = self._tab, self._tab.variant
        if variant is None:
            return
        others = (v for v in tab.project.variants.of(variant.station) if v.id != variant.id)
        sources = {f"The variant {other.name}": f"variant {other.id}" for other in others}
        rates = tab.focus.processor.site.local.sample_rates if tab.focus else ()
        sources |= {f"The {rate:g} Hz data": f"rate {rate!r}" for rate in rates if len(rates) > 1}
        sources = sources or {"No other variant or sample rate": ""}
        offered = list(sources.values())
        chosen = self._source.value if self._source.value in offered else offered[0]
        self._source.show(options=sources, value=chosen)
        recipe = variant.recipe
        self._angle.show(recipe.rotation, variant.id)
        entries = [
            line(
                grow(item.describe(), hint(f" {item.note}" * (group == "masks"))),
                icon_action("remove", "Remove", "remove", f"{group} {place}"),
                kind="entry",
            )
            for group in ("splices", "masks")
            for place, item in enumerate(getattr(recipe, group))
        ]
        self._listed.show(
            stack(*entries or [hint("None yet. They are saved in the variant's recipe.")])
        )

    @property
    def _range(self) -> Span:
        shortest, longest = sorted(end.value for end in self._ends)
        return shortest, longest

    def _scope(self) -> dict[str, Any]:
        if self._ends[0].value is None:
            raise RecipeError("Wait for the curve, and then choose its periods.")
        return dict(zip(("shortest_period", "longest_period"), self._range, strict=True))

    def _mask(self) -> None:
        def masked(recipe: Recipe) -> Recipe:
            mask = {
                "elements": self._elements.value.split() or None,
                "azimuth": recipe.rotation,
                "note": self._note.value_input.strip(),
            }
            masks = recipe.changed(masks=(*recipe.masks, self._scope() | mask)).masks
            return recipe.changed(masks=tuple(dict.fromkeys(masks)))

        before = self._tab.variant
        self._tab.change(masked)
        if self._tab.variant != before:  # a mask that is refused must not cost its reason
            self._note.param.update(value="", value_input="")

    def _splice(self) -> None:
        def spliced(recipe: Recipe) -> Recipe:
            kind, _, which = self._source.value.partition(" ")
            splice = self._scope()
            if kind == "variant":
                other = self._tab.project.variants.get(int(which))
                splice |= {"recipe": other.recipe.changed(rotation=None), "note": other.name}
            elif kind == "rate":
                splice = self._within_rate(float(which))
            else:
                raise RecipeError("There is nothing to splice in. Make another variant first.")
            (changed := recipe.changed(splices=(*recipe.splices, splice))).require_few_splices()
            return changed

        self._tab.change(spliced)

    def _within_rate(self, rate: float) -> dict[str, Any]:
        """No further than that rate reaches, or the curve would lose the other periods."""
        (shortest, longest), curves = self._range, self._tab.curves
        bands = [band for band, _ in curves.result.solutions] if curves else []
        own = [band.period for band in bands if band.level.recorded_rate == rate]
        # Another rate's periods lie between the curve's, which are about 1.41 apart.
        taken = [period for period in own if shortest / 1.19 <= period <= longest * 1.19]
        if not taken:
            reach = f" They reach from {min(own):.3g} to {max(own):.4g} s." if own else ""
            raise RecipeError(f"The {rate:g} Hz data have no period in this range.{reach}")
        ends = {"shortest_period": min(taken) / 1.18, "longest_period": max(taken) * 1.18}
        return {name: float(f"{end:.4g}") for name, end in ends.items()} | {"sample_rate": rate}

    def _typed_turn(self, azimuth: float | None) -> None:
        if self._tab.curves and azimuth is not None:  # raises for the field to say
            self._tab.curves.result.processed.rotated(azimuth)
        self._rotate(azimuth)

    def _rotate(self, azimuth: float | None) -> None:
        def turned(recipe: Recipe) -> Recipe:
            if self._tab.curves and azimuth is not None:  # one dipole cannot be turned
                self._tab.curves.result.processed.rotated(azimuth)
            return recipe.changed(rotation=azimuth)

        self._tab.change(turned)
        self.show_recipe()

    def _remove(self, item: str) -> None:
        group, place = item.split()

        def without(recipe: Recipe) -> Recipe:
            items = enumerate(getattr(recipe, group))
            return recipe.changed(**{group: [one for at, one in items if at != int(place)]})

        self._tab.change(without)
