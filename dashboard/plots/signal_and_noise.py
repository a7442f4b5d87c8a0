"""The natural signal against each channel's noise, with a plot for Zxy and one for Zyx."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.checks.curve.row_curve import RowCurve
from ...core.checks.gaps import ELEMENTS, dipole_of_gap
from ...core.checks.signal_and_noise import Power, split_powers, vertical_noise
from ...core.events.elements import main_input
from ...core.processing.result import Result
from ...core.recording.runs import COILS
from ...core.sounding.finding import GOOD
from ...core.support.arrays import Floats, Mask
from ...data.support.markup import Markup
from ..controls.widgets import key
from ..look import theme
from . import style
from .axes import Span
from .curves import NAMES, CurvePlot
from .finding_marks import PeriodMarks

SIGNAL_AND_NOISE = "Signal and noise"  # its tab in the Spectra view
SIGNAL, DIPOLE, COIL = "natural signal", "dipole's noise ÷ |Z|", "coil's noise"
VERTICAL, REMOTE = "Hz's noise, at most", "remote's noise"
# Colour, marker and the marker's sign in the legend, in the order of drawing.
LOOKS = {
    VERTICAL: (theme.UNSELECTED, "", "━"),
    REMOTE: (theme.KEPT, "triangle", "▲"),
    COIL: (theme.IMAGINARY, "square", "■"),
    DIPOLE: (theme.ADJACENT, "diamond", "◆"),
    SIGNAL: (theme.INK, "circle", "●"),
}
UNIT = "nT/√Hz"


def powers_of(result: Result) -> dict[str, dict[str, Power]]:
    """By dipole and label, over the periods of the curve as it was processed."""
    curve = result.processed
    curves = {
        name: RowCurve(
            name, curve.period, [result.solutions[b, name] for b in result.bands_of(name)]
        )
        for name in curve.outputs
    }
    verdicts = curve.data["element_verdict"].values
    good = {name: verdicts[:, at, main_input(name)] == GOOD for at, name in enumerate(curves)}
    bands = list(dict.fromkeys(band for band, _ in result.solutions))
    vertical = {VERTICAL: vertical_noise(curves["hz"])} if "hz" in curves else {}
    return {
        name: vertical
        | {REMOTE: own.remote_noise, COIL: own.coil_noise, DIPOLE: own.dipole_noise}
        | {SIGNAL: own.signal}
        for name, own in split_powers(bands, curves, good).items()
    }


class SignalAndNoisePlots:
    """`pick` hears the dipole and the period that were clicked."""

    def __init__(self, pick: Callable[[str, float], None]) -> None:
        self._plots, self._marks = {}, {}
        for name, element in ELEMENTS.items():
            coil = COILS[main_input(name)]
            plot = self._plots[name] = CurvePlot(
                f"Magnetic field ({UNIT})", "xy", lambda period, _, name=name: pick(name, period),
                name=f"signal and noise {name}",
                title=f"{element}: dipole {name.capitalize()}, coil {coil.capitalize()}",
            )  # fmt: skip
            plot.add_lines("lines", line_width=1.3)
            plot.add_points("points", size=6, hover=True)
            plot.allow_zoom(lambda: None)
            self._marks[name] = PeriodMarks(plot.figure)
        self._limits: tuple[list[float], Span] = [1.0, 10.0], (1.0, 10.0)
        self.keys: list[Markup] = []

    @property
    def figures(self) -> list[Any]:
        return [plot.figure for plot in self._plots.values()]

    def show(self, result: Result) -> None:
        period, by_dipole = result.processed.period, powers_of(result)
        drawn: dict[str, list[float]] = {}
        for name, plot in self._plots.items():
            lines, points = [], []
            for label, power in by_dipole.get(name, {}).items():
                level = np.sqrt(power.measured_or_limit)
                if (known := np.isfinite(level) & (level > 0)).any():
                    lines.append((period, np.where(known, level, np.nan), LOOKS[label][0]))
                    points += _points(label, period[known], level[known], power.is_measured[known])
                    drawn.setdefault(label, []).extend(level[known])
            plot.show(
                lines=style.as_columns(("xs", "ys", "colour"), lines),
                points=style.as_columns(NAMES, points),
            )
            gaps = [f for f in result.processed.findings if dipole_of_gap(f) == name]
            self._marks[name].show(gaps, float(np.median(period)))
        levels = [level for some in drawn.values() for level in some] or [1.0]
        self._limits = list(period), (min(levels) / 4, max(levels) * 2)
        self.keys = [key(LOOKS[n][0], n, LOOKS[n][2]) for n in reversed(LOOKS) if n in drawn]
        self.keys.append(key(theme.INK, "at most", "▽"))

    def fit(self) -> None:
        for plot in self._plots.values():
            plot.fit(*self._limits)

    def point_at(self, period: float | None) -> None:
        for plot in self._plots.values():
            plot.point_at(period)


def _points(label: str, periods: Floats, levels: Floats, measured: Mask) -> list[tuple[Any, ...]]:
    """What is known only by its upper limit is an open triangle."""
    colour, marker, _ = LOOKS[label]
    rows = []
    for period, level, is_measured in zip(periods, levels, measured, strict=True):
        look = (colour, marker) if is_measured else (theme.PAPER, "inverted_triangle")
        size = f"{'' if is_measured else 'at most '}{level:.2g} {UNIT}"
        about = f"{label[0].upper()}{label[1:]} at {style.seconds(period)}: {size}"
        rows.append((period, level, level, level, colour, *look, about))
    return rows if marker else []
