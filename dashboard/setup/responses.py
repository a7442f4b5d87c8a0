"""Each channel's whole response, as it is used."""

from typing import Any

import numpy as np

from ...core.recording.runs import CHANNELS, Recording
from ...core.support.arrays import Complexes, Floats
from ...data.support.markup import tag
from ...data.text.units import physical_unit
from ..controls.widgets import Text, column, figure_pane, hint, key, row
from ..look import theme
from ..plots import style
from ..plots.style import empty_source, fill

COLOURS = dict(zip(CHANNELS, theme.VARIANTS, strict=False))
# Twin sensors have the same response: the narrower line lies within the wider.
WIDTHS = {"hx": 6.0, "hy": 3.5, "hz": 1.2, "ex": 6.0, "ey": 2.5}


class ResponsePlots:
    def __init__(self) -> None:
        self._source = empty_source("period", "size", "phase", "colour", "width", name="responses")
        self._size = style.bare_figure("Period (s)", "Recorded per nT or mV/km", "xy", ticks=6)
        self._phase = style.bare_figure("Period (s)", "Phase (°)", "x", x_range=self._size.x_range)
        for plot, name in ((self._size, "size"), (self._phase, "phase")):
            plot.multi_line("period", name, source=self._source, color="colour", line_width="width")
        self._phase.yaxis.ticker = list(range(-720, 721, 45))
        self._stages = Text(name="stages")
        plots = row(figure_pane(self._size), figure_pane(self._phase), height=330)
        self.layout = column(plots, self._stages)

    def show(self, recording: Recording | None) -> None:
        if recording is None:
            fill(self._source)
            return self._stages.show(hint("The responses are shown once the files are read."))
        shortest = 2.5 / recording.sample_rates[0]
        longest = max(10 * shortest, (recording.end_ns - recording.start_ns) / 1e10)
        period = np.geomspace(shortest, longest, 200)
        lines: list[tuple[Any, ...]] = []
        words = []
        for name in recording.channels:
            run = max(
                (r for r in recording.runs if name in r.channels), key=lambda r: r.sample_rate
            )
            response = run.channels[name].response
            values = response.at(1 / period)
            phase = _unwrapped(values)
            lines.append((period, abs(values), phase, COLOURS[name], WIDTHS[name]))
            stages = "; ".join(f"{stage.name}: {stage.summary()}" for stage in response.stages)
            said = hint(stages or f"taken as {physical_unit(name)}")
            words.append(tag("p", key(COLOURS[name], name.capitalize(), "━"), said))
        fill(self._source, lines)
        sizes = np.concatenate([line[1] for line in lines])
        sizes = sizes[sizes > 0] if (sizes > 0).any() else np.ones(1)
        style.set_range(self._size.x_range, shortest, longest)
        style.set_range(self._size.y_range, sizes.min() / 3, sizes.max() * 3)
        phases = np.concatenate([[-45, 45], *(line[2] for line in lines)])
        style.set_range(self._phase.y_range, np.nanmin(phases) - 15, np.nanmax(phases) + 15)
        return self._stages.show(*words)


def _unwrapped(values: Complexes) -> Floats:
    """In degrees, without jumps, and from -135 to 225 in the middle of the band."""
    phase, known = np.full(len(values), np.nan), np.isfinite(values)
    if known.any():
        angles = np.degrees(np.unwrap(np.angle(values[known])))
        phase[known] = angles - 360 * ((angles[len(angles) // 2] + 135) // 360)
    return phase
