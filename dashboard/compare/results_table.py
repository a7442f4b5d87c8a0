"""The table of a comparison: how good each result is, and how it differs from the first."""

from collections.abc import Sequence

from ...core.checks.quality import count_verdicts
from ...core.recipes.recipe import Recipe
from ...core.support.errors import joined
from ...data.store.merging import differences
from ...data.support.markup import Markup, tag
from ...data.support.wording import for_page
from ..controls.widgets import hint
from ..plots import style
from ..plots.comparison import colour_of, symbol_of
from ..state.comparison import Entry, disagreement


def marked_name(entry: Entry) -> Markup:
    """Unlike a legend's entry, it wraps."""
    colour = f"color:{colour_of(entry)}"
    mark = tag("span", symbol_of(entry), style=colour, kind="drawn", aria_hidden="true")
    return tag("span", mark, f" {entry.name}", style="overflow-wrap:anywhere")


def results_table(entries: Sequence[Entry], period: float, output: str) -> Markup:
    at = style.seconds(period).replace(" ", "\N{NO-BREAK SPACE}")
    heads = ("Result", "Quality", "Good, doubtful, none", f"Kept at {at}", "Lost / gained")
    rows = [tag("tr", *(tag("th", head) for head in heads))]
    for entry in entries:
        about = _remarks(entry, entries[0])
        cells = (marked_name(entry), *_figures(entry, entries[0], period, output))
        joined_below = "border:0;padding-bottom:0" if about else ""
        rows.append(tag("tr", *(tag("td", cell, style=joined_below) for cell in cells)))
        if about:
            rows.append(
                tag("tr", tag("td", hint(about), colspan=len(heads), style="padding-top:0"))
            )
    return tag("table", *rows, style="width:100%", aria_label="Results")


def _figures(entry: Entry, first: Entry, period: float, output: str) -> tuple[str, str, str, str]:
    """Its quality, verdicts, events kept, and events lost and gained against the first."""
    if not entry.result:
        return "", "", "", ""
    verdicts = " / ".join(map(str, count_verdicts(entry.curve).values()))
    kept = changes = ""
    if (band := entry.band_at(period, output)) and (own := entry.kept_at(period, output)):
        solution = entry.result.solutions[band, output]
        kept = f"{solution.kept} of {solution.events}"
        if entry is not first and (theirs := first.kept_at(period, output)):
            changes = "{} / {}".format(*disagreement(theirs, own))
    return f"{entry.result.quality:.0f}", verdicts, kept, changes


def _remarks(entry: Entry, first: Entry) -> str:
    if not entry.times:
        notes = for_page(joined("; ", *entry.curve.other_notes))
        if notes or not entry.result:
            return notes or "Another program's result"
    if entry is first or not (entry.result and first.result):
        return ""
    settings = _settings(first.result.recipe, entry.result.recipe)
    return f"Against {first.name}: {settings or 'the same settings'}"


def _settings(first: Recipe, other: Recipe) -> str:
    words = {"present": "with", "absent": "without"}
    listed = "; ".join(
        f"{words[new]} {name}" if new in words else f"{name} is {new}, not {old}"
        for name, old, new in differences(first, other)
    )
    return listed or ("" if first == other else "another order")
