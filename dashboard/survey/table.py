"""The table of stations."""

from typing import Any

from bokeh import models

from .stations import Stations

# `<%-` escapes what it inserts.
_TEXT = '<span title="<%- value %>"><%- value %></span>'
_NAME = (
    '<span role="link" data-station="<%- id %>" title="<%- value %>" '
    'style="color:#0072B2;cursor:pointer;text-decoration:underline"><%- value %></span>'
)
_REVIEW = '<span style="color:<%- colour %>">●</span> <%- value %>'
_BADGE = (
    '<% if (value) { %><span title="<%- value %>" style="background:#C2299B;color:white;'
    'border-radius:9px;padding:1px 7px"><%- value %></span><% } %>'
)
_NUMBER = "<%- isFinite(value) ? value : '' %>"
_HEADS = {
    "station": ("Station", 150, _NAME),
    "variant": ("Variant", 70, _TEXT),
    "review": ("Review", 100, _REVIEW),
    "quality": ("Quality", 55, _NUMBER),
    "verdicts": ("Good / doubtful / none", 150, _TEXT),
    "need": ("Needs a look", 140, _TEXT),
    "findings": ("Findings", 150, _TEXT),
    "news": ("New", 90, _BADGE),
}
# A table tells of no click, so the page listens for one on a station's name.
OPEN_BY_NAME = """
window.addEventListener("click", (event) => {
  const id = event.composedPath()[0].dataset?.station
  const opener = id && Bokeh.documents[0].get_model_by_name("opener")
  if (opener) opener.tags = [Date.now(), +id, null, "ex"]
}, true)
"""


def station_table(stations: Stations) -> Any:
    columns = [
        models.TableColumn(
            field=name,
            title=title,
            width=width,
            formatter=models.HTMLTemplateFormatter(template=how),
        )
        for name, (title, width, how) in _HEADS.items()
    ]
    table = models.DataTable(
        source=stations.source,
        columns=columns,
        index_position=None,
        selectable="checkbox",
        scroll_to_selection=False,
        sizing_mode="stretch_both",
    )
    # Bokeh redraws a table only when the number of its rows changes.
    redraw = models.CustomJS(args={"view": table.view}, code="view.change.emit()")
    stations.source.js_on_change("data", redraw)
    return table
