"""Sets of events, described in data coordinates so that they survive reprocessing."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..events.band_events import Events
from ..recording.runs import format_time
from ..statistics.mahalanobis import distances
from ..statistics.mcd import Ellipsoid, SingularCovariance
from ..statistics.polarization import azimuth
from ..statistics.registry import STATISTICS, Measuring, StatisticName, statistic
from ..support.arrays import Floats, Mask
from ..support.kernel import kernel
from ..support.settings import Settings, require_order

Four = tuple[float, float, float, float]  # Re Z1, Im Z1, Re Z2, Im Z2
UNDATED_BEFORE = 365 * 86400  # seconds; an undated recording starts at 0, and none is from 1970


class Bounds(Settings):
    lower: float | None = None
    upper: float | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require_order(self.lower, self.upper, "lower", "upper")
        return self

    def hold(self, values: Floats) -> Mask:
        lower = -np.inf if self.lower is None else self.lower
        return np.asarray(
            (values >= lower) & (values <= (np.inf if self.upper is None else self.upper))
        )

    def worded(self, name: str) -> str:
        def word(value: float) -> str:
            if name != "time":
                return f"{value:.4g}"
            if value < UNDATED_BEFORE:
                return f"{value / 3600:.4g} h"
            return format_time(round(value * 1e9))

        lower = "" if self.lower is None else f" from {word(self.lower)}"
        return (
            name.replace("_", " ")
            + lower
            + ("" if self.upper is None else f" up to {word(self.upper)}")
        )


class Range(Bounds):
    statistic: StatisticName


class _OnStatistics(Measuring):
    def _values(self, events: Events, name: str, scale: float) -> Floats:
        values = statistic(events, name, self)
        return values / scale if STATISTICS[name].is_element and scale != 1 else values


class Box(_OnStatistics):
    """The events within all the ranges. A span of time is a range of the statistic `time`."""

    kind: Literal["box"] = "box"
    ranges: tuple[Range, ...] = Field(min_length=1)

    def contains(self, events: Events, scale: float = 1.0) -> Mask:
        """`scale` takes a transfer function from the period it was drawn at to the events'."""
        inside = [r.hold(self._values(events, r.statistic, scale)) for r in self.ranges]
        return np.asarray(np.logical_and.reduce(inside))

    def describe(self) -> str:
        return " and ".join(part.worded(part.statistic) for part in self.ranges)


class Polygon(_OnStatistics):
    """A lasso. Its sides are straight as plotted: in the logarithm, for a logarithmic statistic."""

    kind: Literal["polygon"] = "polygon"
    x: StatisticName
    y: StatisticName
    points: tuple[tuple[float, float], ...] = Field(min_length=3)

    def contains(self, events: Events, scale: float = 1.0) -> Mask:
        def plotted(values: Floats, name: str) -> Floats:
            if STATISTICS[name].logarithmic:
                return np.asarray(np.log(np.maximum(values, 1e-300)))
            return np.ascontiguousarray(values)

        xs, ys = np.array(self.points).T
        inside = np.empty(len(events), bool)
        _within_polygon(
            plotted(self._values(events, self.x, scale), self.x),
            plotted(self._values(events, self.y, scale), self.y),
            plotted(xs, self.x),
            plotted(ys, self.y),
            inside,
        )
        return inside

    def describe(self) -> str:
        return f"a lasso in {self.y} against {self.x}".replace("_", " ")


class Sector(Settings):
    """The events whose field is polarized within `width` degrees clockwise from `start`.

    An azimuth and its opposite are one direction, so a sector may run on through 180.
    """

    kind: Literal["sector"] = "sector"
    field: Literal["h", "e"] = "h"
    start: float = Field(ge=0, lt=180)
    width: float = Field(gt=0, le=180)

    def contains(self, events: Events, scale: float = 1.0) -> Mask:
        beyond_start = azimuth(events.shared, self.field, least=0) - self.start
        return np.asarray(beyond_start + 180 * (beyond_start < 0) <= self.width)

    def describe(self) -> str:
        end = self.start + self.width
        until = f"up to {end:.4g}°" if end <= 180 else f"through 180° to {end - 180:.4g}°"
        return f"azimuth of {self.field.upper()} from {self.start:.4g}° {until}"


class Shell(Bounds):
    """The events within a range of Mahalanobis distances from a given centre."""

    kind: Literal["shell"] = "shell"
    centre: Four
    covariance: tuple[Four, Four, Four, Four]

    @model_validator(mode="after")
    def _is_an_ellipsoid(self) -> Self:
        try:
            self._ellipsoid().squared_distances(np.zeros((4, 1)))
        except SingularCovariance:
            raise ValueError("the covariance must be positive definite") from None
        return self

    def contains(self, events: Events, scale: float = 1.0) -> Mask:
        return self.hold(distances(events, self._ellipsoid().scaled(scale)))

    def describe(self) -> str:
        return self.worded("MD")

    def _ellipsoid(self) -> Ellipsoid:
        return Ellipsoid(np.array(self.centre), np.array(self.covariance))


class Misfit(Bounds):
    """The events within a range of residuals from a given row, in units of the median residual."""

    kind: Literal["misfit"] = "misfit"
    row: Four

    def values(self, events: Events, scale: float = 1.0) -> Floats:
        row = np.array(self.row).view(np.complex128) * scale
        residuals = np.sqrt(events.spectra.misfit(np.arange(len(events)), row))
        return residuals / np.median(residuals[events.valid]) if events.valid.any() else residuals

    def contains(self, events: Events, scale: float = 1.0) -> Mask:
        return self.hold(self.values(events, scale))

    def describe(self) -> str:
        return self.worded("residual")


Region = Annotated[Box | Polygon | Sector | Shell | Misfit, Field(discriminator="kind")]


@kernel
def _within_polygon(x: Floats, y: Floats, xs: Floats, ys: Floats, inside: Mask) -> None:
    """By the even-odd rule, side by side so that the loop over events vectorizes."""
    for i in range(len(x)):
        inside[i] = False
    for side in range(len(xs)):
        x0, y0, y1 = xs[side - 1], ys[side - 1], ys[side]
        if y0 != y1:
            slope = (xs[side] - x0) / (y1 - y0)
            for i in range(len(x)):
                inside[i] ^= ((y0 > y[i]) != (y1 > y[i])) & (x[i] < x0 + slope * (y[i] - y0))
