"""The rest of the sounding: tipper, induction arrows, phase tensor, and the consistency check."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from bokeh import models
from bokeh.transform import transform

from ...core.checks.quality import summarize
from ...core.events.elements import folded_phase
from ...core.sounding.dplus import check_consistency
from ...core.sounding.phase_tensor import induction_arrows, phase_tensor
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.arrays import Complexes
from ...core.support.scheduling import Runner
from ...data.support.markup import tag
from ..controls.arrows import arrows_choice
from ..controls.loading_overlay import LoadingOverlay
from ..controls.theme_watch import ThemeWatch
from ..controls.widgets import Text, column, figure_grid, hint, key, row
from ..look import theme
from ..look.theme import diverging
from ..plots.curves import (
    LABELS,
    OFF_DIAGONAL,
    PHASE,
    RESISTIVITY,
    TIPPER,
    TIPPER_PARTS,
    CurvePlot,
    lines,
    points,
    trusted_values,
    value_span,
)
from ..plots.style import empty_source
from ..state.tab import Tab
from ..state.ticks import batched
from .base import View

KEY_PIXELS, LONGEST_ARROW, HEAD_PIXELS = 24, 60, 5
ELLIPSE_PIXELS, GREATEST_SKEW = 30, 10
KEY_ARROWS = (0.02, 0.05, 0.1, 0.2, 0.5)


@dataclass(frozen=True, eq=False)
class _Derived:
    result: TransferFunction
    check: xr.Dataset
    tensor: xr.Dataset
    arrows: xr.Dataset


class SoundingView(View):
    name = "sounding"

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)

        def plot(label: str, title: str, log: str = "x") -> CurvePlot:
            return CurvePlot(label, log, lambda period, _: tab.look(period=period), title=title)

        self._checks = {
            RESISTIVITY: plot("Apparent ρ (Ω·m)", "D+ fit; from phase (dashed)", "xy"),
            PHASE: plot("Phase (°)", "D+ fit; yx + 180°"),
        }
        for check in self._checks.values():
            check.add_lines("fit", line_width=1.5)
            check.add_lines("from_phase", line_dash="dashed")
            check.add_points("data", size=5, hover=True)
        self._tipper = plot(LABELS[TIPPER], "Tzx blue, Tzy orange; Im faint")
        self._tipper.add_points("data", size=5, hover=True)
        self._arrows = plot("North is up", "Induction arrows")
        self._ellipses = plot(
            "North is up",
            f"Phase tensor; colour: skew ±{GREATEST_SKEW}°",
        )
        self._principal = plot("Angle (°)", "Φmax, Φmin (violet), skew (grey)")
        self._principal.add_lines("angles", line_width=2)
        self._skew = models.LinearColorMapper(
            diverging("skew", dark=False), low=-GREATEST_SKEW, high=GREATEST_SKEW
        )
        self._shapes = self._draw_shapes()
        self._derived: _Derived | None = None
        self._frame = {"inner_width": 400, "inner_height": 170}  # until the browser has told
        for name in self._frame:
            self._arrows.figure.on_change(name, batched(self._resized))
        self._words = Text(name="summary")
        self._all = [
            *self._checks.values(),
            self._tipper,
            self._arrows,
            self._principal,
            self._ellipses,
        ]
        figures = [plot.figure for plot in self._all]
        grid = figure_grid(figures[:2], figures[2:4], figures[4:])
        self._needs_hz = (grid[1], (convention := arrows_choice(tab)).widget)
        self._loading = LoadingOverlay(tab, grid)
        watch = ThemeWatch(lambda dark: self._skew.update(palette=diverging("skew", dark)))
        self.layout = column(
            row(self._words, convention), self._loading.layout, watch, sizing_mode="stretch_both"
        )
        self.follow("curves pending", self._compute)
        self.follow("chosen", self._point)
        self.follow("arrows", self._show_convention)

    def _draw_shapes(self) -> dict[str, Any]:
        arrows = empty_source("xs", "ys", "colour", name="arrows")
        ellipses = empty_source("x", "y", "width", "height", "angle", "skew", name="ellipses")
        self._arrows.figure.multi_line("xs", "ys", source=arrows, color="colour", line_width=1.3)
        self._ellipses.figure.ellipse(
            "x",
            "y",
            "width",
            "height",
            "angle",
            source=ellipses,
            width_units="screen",
            height_units="screen",
            fill_color=transform("skew", self._skew),
            line_color=theme.INK,
            line_width=0.6,
        )
        screen = {"x_units": "screen", "y_units": "screen"}
        end = 8 + KEY_PIXELS
        rule = models.PolyAnnotation(
            xs=[8, end],
            ys=[10, 10],
            xs_units="screen",
            ys_units="screen",
            line_color=theme.INK,
            line_alpha=1,
            line_width=1.5,
        )
        self._arrows.figure.add_layout(rule)
        self._key = models.Label(
            x=end + 4, y=4, text="", text_font=theme.FONT, text_font_size="11px", **screen
        )
        self._arrows.figure.add_layout(self._key)
        for plot in (self._arrows, self._ellipses):
            plot.figure.yaxis.ticker = []
            plot.figure.ygrid.visible = False
        return {"arrows": arrows, "ellipses": ellipses}

    def _resized(self, name: str, old: int, new: int) -> None:
        self._frame[name] = new or self._frame[name]
        if self._derived:
            self._show_shapes(self._derived)

    def _show_convention(self) -> None:
        title = f"Arrows ({self.tab.arrows.author}): Re above Im"
        self._arrows.figure.title.text = title
        if self._derived:
            self._show_shapes(self._derived)

    def _point(self) -> None:
        for plot in self._all:
            plot.point_at(self.tab.chosen.period if self.tab.chosen else None)

    def _compute(self) -> None:
        curves = self.tab.curves
        self._loading.lower(briefly=curves is not None)
        if curves is None or self.tab.pending:
            return self.tab.jobs.cancel("sounding")

        def work(_: Runner) -> _Derived:
            result = curves.result.transfer_function
            usable = result.usable()
            return _Derived(
                result, check_consistency(result), phase_tensor(usable), induction_arrows(usable)
            )

        return self.tab.jobs.submit("sounding", work, self._show)

    def _show(self, derived: _Derived) -> None:
        result, check, periods = derived.result, derived.check, derived.result.period.tolist()
        self._loading.lift()
        curves = lines(result, PHASE, OFF_DIAGONAL)
        fits: dict[str, Any] = {
            RESISTIVITY: check["resistivity"].values.T,
            PHASE: [folded_phase(phase, at) for at, phase in enumerate(check["phase"].values.T)],
        }
        for quantity, plot in self._checks.items():
            data = points(result.usable(), quantity, OFF_DIAGONAL)
            plot.show(data=data, fit=curves | {"ys": list(fits[quantity])})
            plot.fit(periods, value_span(quantity, trusted_values(result, quantity, OFF_DIAGONAL)))
        self._checks[RESISTIVITY].show(
            from_phase=curves | {"ys": list(check["resistivity_from_phase"].values.T)}
        )
        tipper = points(result.usable(), TIPPER, TIPPER_PARTS)
        self._tipper.show(data=tipper)
        self._tipper.fit(periods, value_span(TIPPER, trusted_values(result, TIPPER, TIPPER_PARTS)))
        for part in self._needs_hz:
            part.visible = "hz" in result.outputs
        self._derived = derived
        self._show_shapes(derived)
        misfits = ", ".join(
            f"{m} {v:.1f}"
            for m, v in zip(OFF_DIAGONAL, check["misfit"].values, strict=True)
            if np.isfinite(v)
        )
        self._words.show(
            tag("p", summarize(result)),
            tag(
                "p",
                key(theme.INK, f"D+ misfit: {misfits or 'too few usable periods'}", "━"),
                hint(
                    "Near 1 or below, a layered earth could give these curves. The fit never "
                    "replaces the data."
                ),
            ),
        )

    def _show_shapes(self, derived: _Derived) -> None:
        period, tensor = derived.result.period, derived.tensor
        north, east = (
            self.tab.arrows.sign * derived.arrows[name].values for name in ("north", "east")
        )
        vectors = np.concatenate([east.real + 1j * north.real, east.imag + 1j * north.imag])
        known = np.isfinite(vectors) & np.tile(np.isfinite(north), 2)
        per_pixel = np.log(1.4**2 * period[-1] / period[0]) / self._frame["inner_width"]
        usual = np.quantile(abs(vectors[known]), 0.8) if known.any() else 0.2
        unit = next((size for size in KEY_ARROWS if size >= usual), KEY_ARROWS[-1])
        self._key.text = f"{unit:g}"
        outlines = _arrow_outlines(vectors[known] / unit)
        feet = np.repeat([0.4, -0.4], len(period))[known, None]
        self._shapes["arrows"].data = {
            "xs": list(np.tile(period, 2)[known, None] * np.exp(per_pixel * outlines.real)),
            "ys": list(feet + 2 * outlines.imag / self._frame["inner_height"]),
            "colour": np.repeat([theme.INK, theme.IMAGINARY], len(period))[known].tolist(),
        }
        ratio = np.tan(np.radians(tensor["phi_min"].values)) / np.tan(
            np.radians(tensor["phi_max"].values)
        )
        # In one row: where they would overlap, every second or third is drawn.
        apart = self._frame["inner_width"] / (len(period) + 1)
        every = int(np.ceil(0.7 * ELLIPSE_PIXELS / apart))
        known = np.isfinite(ratio) & (np.arange(len(period)) % every == 0)
        size = min(ELLIPSE_PIXELS, every * apart)
        self._shapes["ellipses"].data = {
            "x": period[known],
            "y": np.zeros(known.sum()),
            "width": np.full(known.sum(), size),
            "height": size * abs(ratio[known]).clip(0.04, 1),
            "angle": np.radians(90 - tensor["azimuth"].values[known]),
            "skew": tensor["skew"].values[known],
        }
        angles = [tensor[name].values for name in ("phi_max", "phi_min", "skew")]
        self._principal.show(
            angles={
                "xs": [period] * 3,
                "ys": angles,
                "colour": [theme.INK, theme.IMAGINARY, theme.UNSELECTED],
            }
        )
        self._principal.fit(period.tolist(), (-20, 95))
        self._arrows.fit(period.tolist(), (-1, 1))
        half = np.exp(per_pixel * size / 2)
        self._ellipses.fit([period[0] / half, period[-1] * half], (-1, 1))


def _arrow_outlines(vectors: Complexes) -> Complexes:
    """(arrow, corner) in pixels, east + i north: from the foot to the tip, and the two barbs."""
    length = np.minimum(KEY_PIXELS * abs(vectors), LONGEST_ARROW)
    head = np.minimum(HEAD_PIXELS, length / 2) * np.exp(0.45j)
    corners = np.column_stack([0 * length, length, length - head, length, length - head.conj()])
    return np.asarray(corners * np.exp(1j * np.angle(vectors))[:, None])
