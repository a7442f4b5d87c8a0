"""Findings on the axes that they concern."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh import models

from ...core.recording.runs import nanoseconds
from ...core.sounding.finding import Finding
from ...core.support.settings import PERIOD_SLACK
from ..look import theme
from .time_axis import TimeAxis

ROWS, ROW_PIXELS = 3, 15
HALF_STEP = 1.15  # a range of periods is drawn to reach this factor beyond its ends


class PeriodMarks:
    """Named bars along the foot of a curve plot, for the worst findings that have periods."""

    def __init__(self, figure: Any) -> None:
        self._rows = []
        for row in range(ROWS):
            foot = 2 + row * ROW_PIXELS
            bar = models.BoxAnnotation(
                bottom=foot, top=foot + ROW_PIXELS - 2, bottom_units="screen", top_units="screen",
                fill_color=theme.FINDING, fill_alpha=0.13, line_color=None, visible=False,
            )  # fmt: skip
            label = models.Label(
                x=1, y=foot + 1, y_units="screen", text="", text_font_size="10px",
                text_font=theme.FONT, text_color=theme.FINDING, visible=False,
                name=f"{figure.name} finding {row}",
            )  # fmt: skip
            figure.add_layout(bar)
            figure.add_layout(label)
            self._rows.append((bar, label))

    def show(self, findings: Sequence[Finding], middle: float) -> None:
        """A label runs from its bar's outer end toward the `middle` period, so that it fits."""
        placed = list(dict.fromkeys((f.periods, f.title) for f in findings if f.periods))
        for at, (bar, label) in enumerate(self._rows):
            bar.visible = label.visible = at < len(placed)
            if at < len(placed):
                (shortest, longest), title = placed[at]
                left = shortest * longest <= middle**2
                bar.update(left=shortest / HALF_STEP, right=longest * HALF_STEP)
                label.update(
                    x=bar.left if left else bar.right, text_align="left" if left else "right",
                    text=f" {title[:60].replace('$$', '$ $')} ",
                )  # fmt: skip


def time_strips(
    findings: Sequence[Finding], axis: TimeAxis, period: float | None = None
) -> dict[str, list[float]]:
    """The spans of those that concern this period, or any, along the axis."""
    spans = [
        [nanoseconds(moment) / 1e9 for moment in span]
        for finding in findings
        if not (period and finding.periods)
        or finding.periods[0] / PERIOD_SLACK <= period <= finding.periods[1] * PERIOD_SLACK
        for span in finding.times
    ]
    starts, ends = axis.shown(np.array(spans).reshape(-1, 2)).T
    return {"x0": starts.tolist(), "x1": ends.tolist()}


def draw_times(figure: Any, source: Any) -> None:
    """From a source with the columns x0 and x1. Hatched, so that it hides no colour."""
    figure.vstrip(
        "x0", "x1", source=source, fill_alpha=0, line_color=theme.FINDING, line_alpha=0.35,
        hatch_pattern="/", hatch_color=theme.FINDING, hatch_alpha=0.16, hatch_scale=30,
        hatch_weight=0.8,
    )  # fmt: skip
