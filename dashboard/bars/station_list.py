"""All stations, each with its curve in small and its state."""

from ...data.project.overview import IN_REVIEW, Need, StationRow
from ...data.support.markup import Markup, tag
from ...data.survey.names import without_shared_words
from ..controls.html import Acts, Html, action, grow, icon_action, line, meter, review_mark, stack
from ..controls.widgets import hint
from ..look.icons import icon
from ..plots.small_curves import thumbnail
from ..state.roster import Roster
from ..state.tab import Tab

LONGEST_NAME = 17  # letters that fit


class StationList(Html):
    def __init__(self, tab: Tab, roster: Roster) -> None:
        self._tab, self._is_folded = tab, False
        acts: Acts = {
            "station": lambda station: roster.open(int(station)),
            "add": lambda: tab.look(view="data"),
            "fold": self.fold,
        }
        super().__init__("station-list", acts, frame=True, width=None, sizing_mode="stretch_height")
        tab.on("overview", self._show)
        tab.on("view_state dock", self._place)

    def fold(self) -> None:
        self._is_folded = not self._is_folded
        self._place()

    def _place(self) -> None:
        here = self._tab.view_state
        width = (
            "list-folded" if self._is_folded else "list-beside-dock" if self._tab.dock else "list"
        )
        self.pane.param.update(
            styles={"flex": f"0 0 var(--{width})", "min-width": "0"},
            visible=here.view != "survey",
            current=str(here.station) if here.station and here.is_at_station else "",
        )

    def _show(self) -> None:
        rows = self._tab.overview.rows if self._tab.overview else []
        done = sum(row.is_decided for row in rows)
        names = [row.name for row in rows]
        if any(len(name) > LONGEST_NAME for name in names):
            names = without_shared_words(names)
        count = f"{done} of {len(rows)} decided" if rows else "No stations"
        top = line(
            grow(hint(count), meter(done / max(1, len(rows))), kind="wide", data_part="decided",
                 style="padding:0 var(--gap-1)"),
            icon_action("add", "Add stations", "add"),
            icon_action("fold", "Fold the list", "fold"),
            kind="close", style="height:30px",
        )  # fmt: skip
        listed = tag("ul", *map(_entry, rows, names), kind="scroll")
        self.show(tag("nav", top, listed, kind="stack stations", aria_label="Stations"))


def _entry(row: StationRow, name: str) -> Markup:
    """The marks say all that the words do, since a narrow list has no room for those."""
    need, why = row.need
    quality = f"Quality {row.summary.quality:.0f} · {row.variant_name}" if row.summary else why
    trouble, news = need < Need.IN_REVIEW, f"New: {row.news.describe()}" if row.news else ""
    below = news or (why if need <= Need.IN_REVIEW else quality)
    words = stack(tag("b", name, kind="clip"), tag("span", below, kind="help clip"), kind="grow")
    marks = line(
        tag("span", icon("comments"), kind="state asked", title=news) if row.news.comments else "",
        review_mark(IN_REVIEW) if row.requests and row.review != IN_REVIEW else "",
        review_mark(row.review, trouble and need != Need.COMMENTS),
        kind="close marks",
    )
    about = (row.name, row.review.capitalize(), why * (need <= Need.IN_REVIEW), news, quality)
    title = ". ".join(dict.fromkeys(filter(None, about)))
    label = thumbnail(row.summary) + words + marks
    return tag("li", action(label, "station", row.id, "repeats", title=title, aria_label=title))
