"""All the curves side by side, on common axes."""

from ...data.project.overview import Need, Overview, StationRow
from ...data.support.markup import Markup, tag
from ..controls.html import Html, action, grow, line, review_mark, scrolling, stack, tick, unseen
from ..controls.widgets import hint, key
from ..look import theme
from ..plots.small_curves import CommonAxes, contact_print
from .stations import Stations


class ContactSheet:
    def __init__(self, stations: Stations) -> None:
        self._stations = stations
        self._html = Html("contact-sheet", stations.acts, frame=True, sizing_mode="stretch_both")
        self.layout = self._html.pane

    def show(self, overview: Overview) -> None:
        axes, selected = CommonAxes.of(overview.summaries), {r.id for r in self._stations.selected}
        prints = (_print(row, axes, row.id in selected) for row in overview.rows)
        keys = (key(theme.ELEMENTS[name], name, "━") for name in ("xy", "yx"))
        everything = tick(
            "Select all", "select-all", bool(selected) and len(selected) == len(overview.rows)
        )
        self._html.show(
            stack(
                line(
                    grow(*keys, hint(f"With x north, {axes.describe()}." if axes else "")),
                    everything,
                ),
                scrolling("Curves", tag("ul", *prints, kind="sheet"), kind="grow"),
                kind="full",
            )
        )


def _print(row: StationRow, axes: CommonAxes | None, is_selected: bool) -> Markup:
    need, why = row.need
    trouble = need < Need.IN_REVIEW
    quality = f"Quality {row.summary.quality:.0f}" if row.summary else ""
    return tag(
        "li",
        line(
            tick(unseen(f"Select {row.name}"), "select", is_selected, row.id),
            grow(action(row.name, "open", row.id, "link")),
            review_mark(row.review, trouble),
            style="gap:6px",
        ),
        tag("div", contact_print(row.summary, axes), data_act="open", data_value=row.id),
        hint(" · ".join(filter(None, (quality, why * (trouble or not quality))))),
        kind="stack", style="justify-content:space-between",
    )  # fmt: skip
