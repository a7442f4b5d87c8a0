"""Ticks that tell the time of day, down to a single sample, along a `TimeAxis`."""

from typing import Any

from bokeh import models

from .time_axis import TimeAxis

_SHARED = """
const [times, places, seconds, dated] = knots.tags
if (!times) return fallback
const knot = (place) => Math.max(0, places.findLastIndex((known) => known <= place + 1e-12))
const time = (place) => times[knot(place)] + (place - places[knot(place)]) * seconds
"""
# Across several bursts, their starts; within one, round times.
_TICKS = """
const {start, end} = cb_data
const starts = places.filter((place, at) => at % 2 == 0 && place >= start && place <= end)
if (starts.length > 1) return starts.filter((_, at) => at % Math.ceil(starts.length / 6) == 0)
const steps = [1e-5, 1e-4, 1e-3, 0.01, 0.1, 1].flatMap((power) => [power, 2 * power, 5 * power])
steps.push(10, 15, 30, 60, 120, 300, 600, 900, 1800, ...[1, 2, 3, 6, 12].map((h) => 3600 * h))
const least = (end - start) * seconds / 6, ticks = []
const step = steps.find((size) => size >= least) ?? 86400 * Math.ceil(least / 86400)
for (let at = knot(start) - knot(start) % 2; at <= knot(end); at += 2) {
  const from = at ? Math.max(start, places[at]) : start, to = Math.min(end, places[at + 1] ?? end)
  const first = Math.ceil((times[at] + (from - places[at]) * seconds) / step)
  for (let n = 0; n < 8; n++) {
    const place = places[at] + ((first + n) * step - times[at]) / seconds
    if (place <= to) ticks.push(place)
  }
}
return ticks
"""
_LABEL = """
const moment = Math.round(time(tick) * 1e5), whole = Math.floor(moment / 1e5)
const text = new Date(1000 * whole).toISOString()
const step = ticks.length > 1 ? (ticks[1] - ticks[0]) * seconds : 1
const digits = Math.min(5, Math.max(0, Math.ceil(-Math.log10(step) - 0.01)))
const fraction = digits ? "." + `${moment - whole * 1e5}`.padStart(5, "0").slice(0, digits) : ""
const year = (at) => new Date(1e3 * time(at)).getUTCFullYear()
const years = new Set([ticks[0], ticks.at(-1)].map(year))
const day = dated ? text.slice(years.size > 1 ? 0 : 5, 10) : `day ${Math.floor(whole / 86400) + 1}`
const clock = step > 59 && whole % 60 == 0 ? text.slice(11, 16) : text.slice(11, 19) + fraction
return step > 86399 && dated ? day : step > 1700 || years.size > 1 ? `${day} ${clock}` : clock
"""


class UtcTicks:
    def __init__(self) -> None:
        self._knots = models.Spacer(visible=False)

    def put_on(self, axis: Any) -> None:
        axis.ticker = models.CustomJSTicker(
            args={"knots": self._knots, "fallback": []},
            major_code=_SHARED + _TICKS,
            minor_code="return []",
        )
        axis.formatter = models.CustomJSTickFormatter(
            args={"knots": self._knots, "fallback": ""}, code=_SHARED + _LABEL
        )

    def follow(self, axis: TimeAxis, dated: bool) -> None:
        self._knots.tags = [axis.times.tolist(), axis.places.tolist(), axis.seconds, dated]
