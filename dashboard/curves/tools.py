"""The tools that finish a curve: masks and other edits of values, splices and the rotation."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn

from ...core.recipes.recipe import VALUE_EDITS, Recipe
from ...core.sounding.phase_tensor import Strike
from ...core.support.errors import RecipeError
from ..controls.angles import AzimuthField
from ..controls.guards import with_samples
from ..controls.html import Html, grow, icon_action, line, stack
from ..controls.widgets import (
    Control,
    Text,
    button,
    column,
    heading,
    hint,
    row,
)
from ..plots.axes import Span
from ..state.masking import Picked
from ..state.tab import Tab
from .mask_tools import MaskTools


class FinishingTools:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._strike = tab, np.nan
        self.masks = MaskTools(tab)
        self._source = Control(
            pn.widgets.Select, lambda _: None, css_classes=["splice-source"],
            called="What to splice in",
        )  # fmt: skip
        self._angle = AzimuthField("x, in degrees east of north", "as processed", self._typed_turn)
        self._strike_words = Text(name="strike", height=54)
        self._to_strike = button("Turn to the strike", self._turn_to_strike)
        self._listed = Html("finished", {"remove": self._remove}, margin=(3, 4))
        self.layout = column(
            self.masks,
            with_samples(
                tab,
                heading("Splice"),
                row(self._source, button("Splice in", self._splice, width=84)),
            ),
            heading("Rotate"),
            self._angle.layout,
            self._strike_words,
            row(self._to_strike, button("Turn back", partial(self._rotate, None))),
            heading("Done by hand"),
            self._listed,
            width=290, sizing_mode="stretch_height", scroll="y-auto", margin=(0, 0, 0, 10),
        )  # fmt: skip

    def show_curve(self, periods: list[float], strike: Strike) -> None:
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
        rates = tab.focus.cube.site.local.sample_rates if tab.focus else ()
        sources |= {f"The {rate:g} Hz data": f"rate {rate!r}" for rate in rates if len(rates) > 1}
        sources = sources or {"No other variant or sample rate": ""}
        offered = list(sources.values())
        chosen = self._source.value if self._source.value in offered else offered[0]
        self._source.show(options=sources, value=chosen)
        recipe = variant.recipe
        self._angle.show(recipe.rotation, variant.id)
        entries = [
            line(
                grow(item.describe(), hint(f" {item.note}" if group in VALUE_EDITS else "")),
                icon_action("remove", "Remove", "remove", f"{group} {place}"),
                kind="entry",
            )
            for group in ("splices", *VALUE_EDITS)
            for place, item in enumerate(getattr(recipe, group))
        ]
        self._listed.show(
            stack(*entries or [hint("None yet. They are saved in the variant's recipe.")])
        )

    def _range(self) -> Span:
        self._tab.require_in_sight("spliced")
        if (picked := Picked.on(self._tab)) is None:
            raise RecipeError("Wait for the curve, and then choose its periods.")
        return picked.periods[0], picked.periods[-1]

    def _splice(self) -> None:
        def spliced(recipe: Recipe) -> Recipe:
            kind, _, which = self._source.value.partition(" ")
            splice: dict[str, Any]
            splice = dict(zip(("shortest_period", "longest_period"), self._range(), strict=True))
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
        (shortest, longest), curves = self._range(), self._tab.curves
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

    def _turn_to_strike(self) -> None:
        def turned(recipe: Recipe) -> Recipe:
            self._tab.require_in_sight("turned")  # the strike is that of the open curve
            return recipe.changed(rotation=round(self._strike))

        self._tab.change(turned)

    def _rotate(self, azimuth: float | None) -> None:
        def turned(recipe: Recipe) -> Recipe:
            if azimuth is not None:
                tab.require_in_sight("turned")
                if tab.curves:  # one dipole cannot be turned
                    tab.curves.result.processed.rotated(azimuth)
            return recipe.changed(rotation=azimuth)

        tab = self._tab
        tab.change(turned)
        self.show_recipe()

    def _remove(self, item: str) -> None:
        self._tab.change_item(item, list.pop)
