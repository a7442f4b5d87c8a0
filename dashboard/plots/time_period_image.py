"""An image over a recording's whole time and its periods."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import models

from ...core.recording.runs import Recording
from ...core.spectra.bands import Band
from ...core.support.arrays import Floats
from ..look import theme
from . import style
from .axes import Span
from .clock import Clock
from .colouring import SCALE
from .style import empty_source
from .time_axis import TimeAxis, bursts

COLUMNS, ROWS = 400, 300


def whole_time(local: Recording) -> TimeAxis:
    return TimeAxis.whole(local, local.end_ns / 1e9)


def strip(local: Recording, band: Band, time: Floats, values: Floats, step: int = 1) -> Floats:
    """The mean in each column of time, of every `step`-th event's value."""
    edges, known = np.linspace(local.start_ns, local.end_ns, COLUMNS + 1) / 1e9, np.isfinite(values)
    middles, sums = (edges[1:] + edges[:-1]) / 2, np.append(0, np.cumsum(values[known]))
    # An event that is longer than a column colours all the columns that it covers.
    half = max(edges[1] - edges[0], step * band.level.hop / band.level.sample_rate) / 2
    if len(spans := bursts(local, band.level.recorded_rate)):
        half = max(half, np.median(np.diff(spans[:, 0])) / 2)  # or each would be a thin stripe
    first, stop = np.searchsorted(time[known], [middles - half, middles + half])
    return np.asarray((sums[stop] - sums[first]) / np.where(stop > first, stop - first, np.nan))


def evenly_in_period(periods: Floats, values: Floats) -> tuple[Floats, Span]:
    """`values` (period, any) in even steps of log period, as an image needs; and their span."""
    logs = np.log(periods)
    steps = np.linspace(logs.min() - 0.17, logs.max() + 0.17, ROWS)
    image = values[abs(steps[:, None] - logs).argmin(axis=1)].astype(np.float32)
    return image, (float(np.exp(steps[0])), float(np.exp(steps[-1])))


@dataclass(frozen=True, eq=False)
class Strips:
    """`values` are (period, column)."""

    local: Recording
    periods: Floats
    values: Floats
    colours: Span


class TimePeriodImage:
    def __init__(self, name: str) -> None:
        self.figure: Any = style.bare_figure(
            "Time", "Period (s)", "y", name=name, min_border_left=58
        )
        self.clock = Clock()
        self.clock.put_on(self.figure)
        names = ("image", "x", "y", "dw", "dh")
        self._source = empty_source(*names, name=f"{name} image")
        self._mapper = models.LinearColorMapper(palette=SCALE, nan_color=theme.PAPER)
        self.figure.image(*names, source=self._source, color_mapper=self._mapper)

    def show(self, strips: Strips) -> None:
        local, axis = strips.local, whole_time(strips.local)
        image, (bottom, top) = evenly_in_period(strips.periods, strips.values)
        left, right = axis.shown(np.array([local.start_ns, local.end_ns]) / 1e9)
        place = {"x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
        self._source.data = {"image": [image]} | place
        self._mapper.update(low=strips.colours[0], high=strips.colours[1])
        style.set_range(self.figure.x_range, left, right)
        style.set_range(self.figure.y_range, bottom, top)
