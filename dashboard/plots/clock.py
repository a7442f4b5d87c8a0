"""Clock time along a `TimeAxis`, down to a single sample: UTC, local, or time from the start.

Local time is that of the browser's zone, which only the browser knows. So it makes the ticks.
"""

from typing import Any

from bokeh import models

from ...data.support.markup import Markup
from ..controls.html import Acts, segments
from ..state.tab import Tab
from .time_axis import TimeAxis

UTC, LOCAL, ELAPSED = "utc", "local", "elapsed"
AXIS_LABELS = {UTC: "Time (UTC)", LOCAL: "Local time", ELAPSED: "Time from the start (h:min)"}
_SHARED = """
const [times, places, seconds, kind] = knots.tags
if (!times) return fallback
const knot = (place) => Math.max(0, places.findLastIndex((known) => known <= place + 1e-12))
const time = (place) => times[knot(place)] + (place - places[knot(place)]) * seconds
const offset = (place) =>
  kind == "local" ? -60 * new Date(1e3 * time(place)).getTimezoneOffset() : 0
const two = (number) => `${Math.floor(number)}`.padStart(2, "0")
const read = (place, step) => {
  const signed = Math.round((time(place) + offset(place)) * 1e5), moment = Math.abs(signed)
  const whole = Math.floor(moment / 1e5), hours = whole / 3600
  const digits = Math.min(5, Math.max(0, Math.ceil(-Math.log10(step) - 0.01)))
  const fraction = digits ? "." + `${moment - whole * 1e5}`.padStart(5, "0").slice(0, digits) : ""
  const rest = step > 59 && whole % 60 == 0 ? "" : `:${two(whole % 60)}${fraction}`
  const hour = (signed < 0 ? "−" : "") + two(kind == "elapsed" ? hours : hours % 24)
  const day = kind == "elapsed" ? "" : new Date(1e3 * whole).toISOString().slice(0, 10)
  return [day, `${hour}:${two(whole / 60 % 60)}${rest}`]
}
const zone = (place) => {
  const minutes = Math.abs(offset(place)) / 60, sign = offset(place) < 0 ? "−" : "+"
  return `UTC${sign}${Math.floor(minutes / 60)}` + (minutes % 60 ? `:${two(minutes % 60)}` : "")
}
"""
# Across several bursts, their starts; within one, round times.
_TICKS = """
const {start, end} = cb_data
const starts = places.filter((place, at) => at % 2 == 0 && place >= start && place <= end)
if (starts.length > 1) return starts.filter((_, at) => at % Math.ceil(starts.length / 4) == 0)
const steps = [1e-5, 1e-4, 1e-3, 0.01, 0.1, 1].flatMap((power) => [power, 2 * power, 5 * power])
steps.push(10, 15, 30, 60, 120, 300, 600, 900, 1800, ...[1, 2, 3, 4, 6, 12].map((h) => 3600 * h))
const least = (end - start) * seconds / 5, ticks = []
const step = steps.find((size) => size >= least) ?? 86400 * Math.ceil(least / 86400)
for (let at = knot(start) - knot(start) % 2; at <= knot(end); at += 2) {
  const from = at ? Math.max(start, places[at]) : start, to = Math.min(end, places[at + 1] ?? end)
  const origin = times[at] + offset(from)
  const first = Math.ceil((origin + (from - places[at]) * seconds) / step)
  for (let n = 0; n < 8; n++) {
    const place = places[at] + ((first + n) * step - origin) / seconds
    if (place <= to) ticks.push(place)
  }
}
return ticks
"""
# The second line has the date where it changes, and the zone where that does.
_LABEL = """
const step = ticks.length > 1 ? (ticks[1] - ticks[0]) * seconds : 1
const [day, clock] = read(tick, step), before = ticks[index - 1]
const notes = []
if (day && (!index || read(before, step)[0] != day)) notes.push(day)
if (kind == "local" && (!index || zone(before) != zone(tick))) notes.push(zone(tick))
return notes.length ? `${clock}\\n${notes.join(" ")}` : clock
"""
_HOVER = """return [...read(value, 1), kind == "elapsed" ? "" : zone(value)].join(" ")"""


class Clock:
    """For any number of axes that show the same time."""

    def __init__(self) -> None:
        self._knots = models.Spacer(visible=False)
        self._axes: list[Any] = []

    def put_on(self, figure: Any) -> None:
        axis = figure.xaxis[0]
        axis.ticker = figure.xgrid.ticker = models.CustomJSTicker(
            args={"knots": self._knots, "fallback": []},
            major_code=_SHARED + _TICKS,
            minor_code="return []",
        )
        axis.formatter = models.CustomJSTickFormatter(
            args={"knots": self._knots, "fallback": ""}, code=_SHARED + _LABEL
        )
        self._axes.append(axis)

    def hover_format(self) -> Any:
        args = {"knots": self._knots, "fallback": ""}
        return models.CustomJSHover(args=args, code=_SHARED + _HOVER)

    def follow(self, time: TimeAxis, local: bool) -> None:
        kind = ELAPSED if not time.dated else LOCAL if local else UTC
        self._knots.tags = [time.times.tolist(), time.places.tolist(), time.seconds, kind]
        pauses = ", without the pauses between bursts" if time.has_pauses else ""
        for axis in self._axes:
            axis.axis_label = AXIS_LABELS[kind] + pauses


def clock_choice(tab: Tab, dated: bool) -> Markup:
    """For an `Html` that has `clock_acts`. An undated recording leaves nothing to choose."""
    if not dated:
        return Markup("")
    chosen = LOCAL if tab.view_state.local_time else UTC
    return segments("Clock", "clock", {"UTC": UTC, "Local": LOCAL}, chosen)


def clock_acts(tab: Tab) -> Acts:
    return {"clock": lambda kind: tab.look(local_time=kind == LOCAL)}
