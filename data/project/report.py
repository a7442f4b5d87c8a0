"""What leaves a project: one self-contained report, and the approved EDI files."""

import base64
from collections.abc import Callable, Iterator
from dataclasses import replace
from html import escape

from ...core.checks.quality import summarize
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import MtsiftError
from ..exports import render_result, safe_file_name
from ..support.markup import table
from .project import Project
from .records import APPROVED, StationEntry, Variant, now, unused_name

Compute = Callable[[Variant], TransferFunction]
_STYLE = (
    "body{font:15px system-ui,sans-serif;max-width:70em;margin:2em auto;padding:0 1em}"
    "table{border-collapse:collapse}td,th{border-bottom:1px solid #ddd;padding:2px 10px;"
    "text-align:left;white-space:pre-wrap}img{max-width:34em;width:100%}pre{background:#f5f5f5;"
    "padding:1em;overflow:auto}h2{border-top:2px solid #444;padding-top:.5em}"
)


def approved_edis(project: Project, compute: Compute) -> tuple[dict[str, bytes], list[str]]:
    """The files by name, and what went wrong for any station; that does not stop the others."""
    files: dict[str, bytes] = {}
    faults = []
    for station in project.stations():
        approved = [v for v in project.variants.of(station.id) if v.state == APPROVED]
        for variant in approved:
            stem = safe_file_name(
                station.name if len(approved) == 1 else f"{station.name}-{variant.name}"
            )
            taken = {name.removesuffix(".edi").lower() for name in files}
            stem += unused_name(stem.lower(), taken)[len(stem) :]
            try:
                result = compute(variant)
                note = f"Variant {variant.name}; {_review(project, variant)}."
                files[f"{stem}.edi"] = render_result(
                    replace(result, notes=(*result.notes, note)), ".edi"
                )
            except MtsiftError as error:
                faults.append(f"{station.name}, {variant.name}: {error}")
    return files, faults


def render_report(project: Project, compute: Compute) -> bytes:
    stations = project.stations()
    title = escape(f"Survey {project.folder.name}")
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">",
        f"<title>{title}</title><style>{_STYLE}</style><h1>{title}</h1>",
        f"<p>Written {now()[:16]} UTC.</p>",
        table(
            ("Station", "Variant", "Review"),
            [
                (s.name, v.name, _review(project, v))
                for s in stations
                for v in project.variants.of(s.id)
            ],
        ),
        *(part for station in stations for part in _station(project, station, compute)),
        "</html>",
    ]
    return "\n".join(parts).encode(errors="replace")


def _station(project: Project, station: StationEntry, compute: Compute) -> Iterator[str]:
    remote = f"; remote {station.remote.path.name}" if station.remote else ""
    options = station.source.options.model_dump_json(exclude_defaults=True)
    yield f"<h2>{escape(station.name)}</h2><p>{escape(station.description)}</p>"
    yield f"<p>{escape(f'From {station.source.path.name}{remote}; input options {options}')}</p>"
    for variant in project.variants.of(station.id):
        yield f"<h3>{escape(variant.name)}: {escape(_review(project, variant))}</h3>"
        try:
            yield from _result(compute(variant))
        except MtsiftError as error:
            yield f"<p>{escape(str(error))}</p>"
        recipe = escape(variant.recipe.to_toml())
        yield f"<details><summary>Recipe</summary><pre>{recipe}</pre></details>"
    comments = [
        (c.time[:16], c.author, "reply" if c.parent else c.subject, c.text, c.resolved_by or "")
        for c in project.comments.of(station.id)
    ]
    if comments:
        yield "<h3>Comments</h3>" + table(("UTC", "By", "On", "Text", "Resolved by"), comments)
    steps = [
        (step.time[:19], step.author, step.summary) for step in project.journal.steps(station.id)
    ]
    yield f"<details><summary>History</summary>{table(('UTC', 'By', 'What'), steps)}</details>"


def _result(result: TransferFunction) -> Iterator[str]:
    picture = base64.b64encode(render_result(result, ".png")).decode()
    yield f'<img alt="The sounding curves" src="data:image/png;base64,{picture}">'
    yield from (f"<p>{escape(line)}</p>" for line in (summarize(result), *result.notes))
    frame = result.data[["kept", "events", "verdict", "reason"]].to_dataframe().reset_index()
    rows = [
        (
            f"{r.period:.4g}",
            r.output,
            f"{r.kept} of {r.events} ({r.kept / max(r.events, 1):.0%})",
            r.verdict,
            r.reason,
        )
        for r in frame.itertuples()
    ]
    heads = ("Period (s)", "Output", "Events kept", "Verdict", "Why")
    yield f"<details><summary>Share kept and verdicts</summary>{table(heads, rows)}</details>"


def _review(project: Project, variant: Variant) -> str:
    for step in project.journal.steps(variant.station):
        if (step.variant, step.kind) == (variant.id, "review"):
            return f"{variant.state}, by {step.author} on {step.time[:10]}"
    return variant.state
