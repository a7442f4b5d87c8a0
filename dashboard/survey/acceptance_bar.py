"""The project's acceptance band and tolerance, and how many stations pass by them."""

from ...core.support.errors import InputError
from ...data.project.overview import Overview
from ...data.support.markup import Markup, tag
from ...data.survey.acceptance import band_in_words, tally, typed_band, typed_tolerance
from ..controls.forms import Field, Form
from ..controls.html import line, scrolling
from ..state.set_up_changes import Entry
from ..state.tab import Tab

READERS = {"band": typed_band, "tolerance": typed_tolerance}


class AcceptanceBar(Form):
    """An empty field stands for the default, which it shows as its placeholder."""

    def __init__(self, tab: Tab) -> None:
        super().__init__("acceptance", self._enter, height=34, margin=(0, 4, 4, 4))
        self._tab = tab
        self._stated: dict[str, str] = {}

    def refresh(self) -> None:
        if not (overview := self._tab.overview):
            return
        # From the project, since the overview follows an entry only a moment later.
        terms, used = self._tab.project.terms, overview.acceptance
        stated = {
            "band": band_in_words(band).removesuffix(" s") if (band := terms.band) else "",
            "tolerance": f"{tolerance:g}" if (tolerance := terms.tolerance) else "",
        }
        self.entries = {k: e for k, e in self.entries.items() if stated[k] == self._stated.get(k)}
        self._stated = stated
        reached = (
            band_in_words(used.band).removesuffix(" s") if used.band else "shortest to longest"
        )
        fields = {
            150: Field("band", "Acceptance band (s)", stated["band"], placeholder=reached),
            50: Field(
                "tolerance", "Tolerance (%)", stated["tolerance"], placeholder=f"{used.tolerance:g}"
            ),
        }
        notes = [note for field in fields.values() if (note := self.note(field))]
        self.show(
            line(
                *(self._labelled(field, width) for width, field in fields.items()),
                scrolling(
                    "Acceptance", *(notes or [_standing(overview)]), kind="grow",
                    data_part="outcomes", style="max-height:34px;line-height:16px",
                ),
                kind="full",
            )
        )  # fmt: skip

    def _labelled(self, field: Field, width: int) -> Markup:
        label = tag("label", field.label, style="white-space:nowrap", **{"for": field.key})
        box = tag("span", self.control(field, labelled=True), style=f"flex:0 0 {width}px")
        return Markup(label + box)

    def _enter(self, entry: Entry) -> None:
        tab, text = self._tab, entry.text.strip()
        self.entries.pop(entry.key, None)
        try:
            value = READERS[entry.key](text) if text else None
        except InputError as error:
            self.entries[entry.key] = entry.refused(error.message)
        else:
            with tab.reporting():
                tab.project.terms.state(tab.user, **{entry.key: value})
        self.refresh()


def _standing(overview: Overview) -> Markup:
    acceptance, counts = overview.acceptance, tally(row.outcome for row in overview.rows)
    if acceptance.band_is_stated:
        default = ""
    elif acceptance.band:
        default = (
            f"By default, the band is what most stations reach: {band_in_words(acceptance.band)}."
        )
    else:
        default = "By default, each station's best decade is used until most results share one."
    return Markup(tag("b", counts and f"{counts}. ") + tag("span", default, kind="help"))
