"""One self-contained report: a summary and the map, and then a page for each station."""

import base64
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from html import escape
from importlib.resources import files
from itertools import groupby

import numpy as np
import xarray as xr

from ...core.checks.quality import count_verdicts, quality
from ...core.events.elements import element_name
from ...core.processing.event_cube import DEFAULT_RUNNER
from ...core.recipes.recipe import Recipe
from ...core.sounding import by_hand
from ...core.sounding.figure import by_hand_key
from ...core.sounding.transfer_function import GOOD, INPUTS, TransferFunction
from ...core.support.errors import MtsiftError, counted
from ...core.support.scheduling import Runner
from ...core.support.version import VERSION
from ..project.overview import Overview, StationRow
from ..project.processing import Processing
from ..project.project import Project
from ..review.provenance import PARTNERS, inputs_of, set_up_words, worded
from ..store.records import APPROVED, DRAFT, Comment, Variant, now
from ..support.markup import Markup, as_html, table, tag
from ..support.wording import DECISIONS, for_page
from ..survey.acceptance import tally
from ..survey.arrows import Convention
from ..survey.deployments import Deployment
from .figures import map_picture, result_picture
from .gis_layers import leading_results

PRINTED_DOUBTS, PRINTED_NOTES = 8, 4  # the rest are one click away, so that a station fits its page
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def render_report(
    processing: Processing, convention: Convention = Convention.WIESE,
    runner: Runner = DEFAULT_RUNNER,
) -> bytes:  # fmt: skip
    project = processing.project
    overview, results = leading_results(processing, runner)
    title = as_html(f"Survey report: {project.folder.name}")
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{title}</title><style>{style}</style><h1>{title}</h1>",
        *_summary(project, overview, convention),
    ]
    for row in overview.rows:
        page = _station(project, row, results[row.id])
        parts += [f'<section id="station-{row.id}">', *page, "</section>"]
    return "\n".join([*parts, "</html>"]).encode(errors="replace")


def _summary(project: Project, overview: Overview, convention: Convention) -> Iterator[Markup]:
    rows = overview.rows
    states = ", ".join(f"{n} {state}" for state, n in Counter(r.review for r in rows).most_common())
    sentences = [f"{counted(len(rows), 'station')}{': ' if rows else ''}{states}."]
    if known := [summary for summary in overview.summaries if summary]:
        sentences.append(
            f"Periods from {min(s.period[0] for s in known):.3g} to "
            f"{max(s.period[-1] for s in known):.4g} s. The median quality is "
            f"{np.median([s.quality for s in known]):.0f} of 100."
        )
    if unplaced := sum(not row.deployment.place for row in rows):
        sentences.append(f"Without coordinates, and so not on the map: {unplaced}.")
    yield tag("p", f"Written {now()[:16].replace('T', ' ')} UTC by mtsift {VERSION}.", kind="help")
    yield tag("p", " ".join(sentences))
    if rows:
        yield tag("p", f"{overview.acceptance} Stations: {tally(row.outcome for row in rows)}.")
    if flagged := [row.name for row in rows if row.flagged]:
        yield tag("p", tag("b", "To be reviewed again: "), ", ".join(flagged), ".", kind="flag")
    if unplaced < len(rows):
        yield _picture(map_picture(overview, convention), "The map of the stations")
        yield tag("p", f"{convention.meaning} {overview.caution}", kind="help")
    yield table(
        ("No.", "Station", "Variant", "Review", "Acceptance", "Quality", "Findings"),
        (
            (
                row.id,
                Markup(f'<a href="#station-{row.id}">{escape(row.name)}</a>'),
                row.variant_name,
                row.review if row.flagged else row.decision.signature,
                f"{row.outcome.words}, {row.outcome.percent}" if row.outcome else "",
                f"{row.summary.quality:.0f}" if row.summary else "",
                "; ".join(row.summary.findings[:2]) if row.summary else "",
            )
            for row in rows
        ),
    )


def _station(
    project: Project, row: StationRow, result: TransferFunction | MtsiftError
) -> Iterator[Markup]:
    variant = project.variants.get(row.variant)
    lead = "" if variant.state == APPROVED else "Not approved. "
    yield tag("h2", f"{row.id}. {row.name}")
    yield tag("p", tag("b", f"{lead}{variant.label}: {row.decision.signature}. "), row.description)
    if row.decision.reason and not row.flagged:
        yield tag("p", f"Reason: {row.decision.reason}")
    for approval in project.approvals.of_station(row.id):
        if approval.caveat:
            shown = (
                " The approved numbers are shown."
                if approval.stands and bool(approval.reason)
                else ""
            )
            name = project.variants.get(approval.variant).name
            own = approval.variant == variant.id
            yield tag("p", "" if own else f"{name}: ", approval.caveat, shown * own, kind="flag")
    if isinstance(result, MtsiftError):
        yield tag("p", for_page(result.message), kind="flag")
    else:
        yield _picture(result_picture(result), "The sounding curves")
        key = "Open symbols are doubtful. Crosses have no usable signal, and are not exported."
        if marks := by_hand_key(result):
            key += f" {marks.capitalize()}."
        yield tag("p", key, kind="help")
    facts = [(name, words) for name, words in _facts(project, row, variant, result) if words]
    yield tag("table", *(tag("tr", tag("td", n), tag("td", w)) for n, w in facts), kind="facts")
    if isinstance(result, TransferFunction):
        if decided := list(_decisions(result)):  # never cut short, since a person answers for them
            yield tag("h3", "Decided by hand")
            yield table(("Element", "Period (s)", "Why"), decided)
        yield from _cut_short(
            "Not good", ("Element", "Period (s)", "Why"), _doubts(result), PRINTED_DOUBTS
        )
        yield from _cut_short(
            "Findings and notes", (), ([note] for note in _notes(result)), PRINTED_NOTES
        )
    if comments := project.comments.of(row.id):
        yield tag("h3", "Comments")
        yield table((), ((_comment_heading(comment), comment.text) for comment in comments))
    yield from _details(project, row.id, result)


def _comment_heading(comment: Comment) -> Markup:
    about = "in reply" if comment.parent else comment.subject and f"on {comment.subject}"
    resolved = comment.resolved_by and f"resolved by {comment.resolved_by}"
    lines = (f"{comment.author}, {comment.time[:10]}", about, resolved)
    return tag("div", "\n".join(filter(None, lines)), kind="help who")


def _facts(
    project: Project, row: StationRow, variant: Variant, result: TransferFunction | MtsiftError
) -> Iterator[tuple[str, str]]:
    if isinstance(result, TransferFunction):
        counts = ", ".join(f"{n} {verdict}" for verdict, n in count_verdicts(result).items())
        turn = result.x_azimuth
        axes = f"; x at {turn:g}° east of north" if turn else ""
        yield "Result", f"Quality {quality(result):.0f} of 100; values: {counts}{axes}"
    if outcome := row.outcome:
        error = f"The mean error in the acceptance band is {outcome.percent}"
        yield "Site", f"{DECISIONS[outcome.decision]}. {error}."
    yield "Recipe", _recipe_words(variant.recipe, row.has_samples)
    yield "Place", row.deployment.place.describe() if row.deployment.place else "Not known"
    yield "Recorded", _recorded(row.deployment)
    inputs = inputs_of(project.station(row.id))
    partners = ((role.capitalize(), r) for key, role in PARTNERS.items() for r in inputs[key])
    for title, each in (("Data", inputs["data"]), *partners):
        responses = [f"responses {worded(each['responses'])}"] if each["responses"] else []
        words = (f"{each['name']} (fingerprint {each['fingerprint'][:12]})", *set_up_words(each))
        yield title, "; ".join((*words, *responses))
    others = (v for v in project.variants.of(row.id) if v.id != variant.id)
    yield (
        "Other variants",
        "; ".join(v.label if v.state == DRAFT else f"{v.label} ({v.state})" for v in others),
    )


def _details(
    project: Project, station: int, result: TransferFunction | MtsiftError
) -> Iterator[Markup]:
    """Folded away, and printed only if a reader has opened them."""
    if isinstance(result, TransferFunction):
        frame = result.data[["kept", "events", "verdict", "reason"]].to_dataframe().reset_index()
        rows = (
            (
                f"{r.period:.4g}",
                r.output,
                f"{r.kept} of {r.events}" if r.events else "",
                r.verdict,
                r.reason,
            )
            for r in frame.itertuples()
        )
        heads = ("Period (s)", "Output", "Events kept", "Verdict", "Why")
        yield _folded(
            "Every verdict and note", table(heads, rows), *(tag("p", n) for n in _notes(result))
        )
    recipes = (
        tag("div", tag("h3", variant.name), tag("pre", variant.recipe.to_toml()))
        for variant in project.variants.of(station)
    )
    if project.station(station).has_samples:  # the notes tell of a finished result's masks
        yield _folded("Recipes", *recipes)
    steps = ((s.time[:19], s.author, s.summary) for s in project.journal.steps(station))
    yield _folded("History", table(("UTC", "By", "What"), steps))


def _notes(result: TransferFunction) -> list[str]:
    found = (" ".join([f.message, *(f"{r.action}." for r in f.remedies)]) for f in result.findings)
    return [*found, *map(for_page, result.other_notes)]


def _doubts(result: TransferFunction) -> Iterator[tuple[str, str, str]]:
    """Neighbouring periods with the same verdict make one line, with the first one's reason."""
    for name, data in _elements(result):
        verdicts, why = by_hand.verdict_words(data), data["element_reason"].values
        cells = zip(verdicts, result.period, why, strict=True)
        for verdict, run in groupby(cells, lambda cell: cell[0]):
            _, periods, reasons = zip(*run, strict=True)
            if verdict != GOOD:
                yield name, *_span_and_why(verdict, periods, reasons)


def _decisions(result: TransferFunction) -> Iterator[tuple[str, str, str]]:
    """Neighbouring periods make one line, where their reasons differ only in an error."""
    for name, data in _elements(result):
        why = data["element_reason"].values
        gists = (re.sub(r"(?<= is )\d+%", "", reason) for reason in why)
        keys = zip(by_hand.is_decided(data), by_hand.verdict_words(data), gists, strict=True)
        cells = zip(keys, result.period, why, strict=True)
        for (is_decided, verdict, _), run in groupby(cells, lambda cell: cell[0]):
            _, periods, reasons = zip(*run, strict=True)
            if is_decided:
                yield name, *_span_and_why(verdict, periods, reasons)


def _elements(result: TransferFunction) -> Iterator[tuple[str, xr.Dataset]]:
    """Each with its name, and the diagonal ones last."""
    elements = [(output, input_) for output in result.outputs for input_ in INPUTS]
    for output, input_ in sorted(elements, key=lambda pair: pair[0][1] == pair[1][1]):
        yield (
            element_name(output, INPUTS.index(input_)),
            result.data.sel(output=output, input=input_),
        )


def _span_and_why(
    verdict: str, periods: Sequence[float], reasons: Sequence[str]
) -> tuple[str, str]:
    span = f"{periods[0]:.4g}" + (f" to {periods[-1]:.4g}" if len(periods) > 1 else "")
    first = f" (at {periods[0]:.4g} s)" if len(set(reasons)) > 1 else ""
    return span, f"{verdict}: {reasons[0]}{first}"


def _cut_short(
    title: str, heads: Iterable[str], rows: Iterable[Iterable[str]], most: int
) -> Iterator[Markup]:
    if listed := list(rows):
        more = f" (the first {most} of {len(listed)})" if len(listed) > most else ""
        yield tag("h3", title + more)
        yield table(heads, listed[:most])


def _recipe_words(recipe: Recipe, has_samples: bool) -> str:
    criteria = [
        c.label + (f" {limit:g}" if (limit := getattr(c, "threshold", None)) else "")
        for c in recipe.criteria
        if c.enabled
    ]
    lists = {
        "masks": recipe.masks, "splices": recipe.splices, "accepted ranges": recipe.accepted,
        "error floors": recipe.error_floors, "phase-only ranges": recipe.phase_only,
    }  # fmt: skip
    counts = {name: sum(x.enabled for x in some) for name, some in lists.items()}
    edits = sum(edit.enabled for edit in recipe.edits)
    return (
        f"Estimator {recipe.estimator.kind}; criteria: {', '.join(criteria) or 'none'}; "
        f"edits by hand: {edits or 'none'}"
        if has_samples
        else "A finished result, which was not processed here"
    ) + "".join(f"; {name}: {count}" for name, count in counts.items() if count)


def _recorded(deployment: Deployment) -> str:
    if not deployment.spans:
        return ""
    if not deployment.dated:
        return f"{deployment.hours:.3g} h; the files have no dates"
    start, end = (
        f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%d %H:%M}"
        for seconds in (deployment.spans[0][0], deployment.spans[-1][1])
    )
    return f"{deployment.hours:.3g} h, from {start} to {end} UTC"


def _folded(title: str, *contents: Markup) -> Markup:
    return tag("details", tag("summary", title), *contents)


def _picture(png: bytes, words: str) -> Markup:
    return Markup(
        f'<img alt="{words}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'
    )
