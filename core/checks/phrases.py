"""Pieces of a finding's message."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from ..recording.run_names import in_words
from ..recording.runs import Recording, Run
from ..sounding.finding import Remedy

Span = tuple[float, float]  # seconds since 1970
MOST_LISTED = 3
HOUR = 3600.0


def listed(names: Iterable[str], joint: str = "and") -> str:
    *first, last = names
    return f"{', '.join(first)} {joint} {last}" if first else last


def sensors(names: Iterable[str], joint: str = "and") -> str:
    return listed((name.capitalize() for name in names), joint)


def period_range(shortest: float, longest: float) -> str:
    first = f"{shortest:.3g}" if shortest < 100 else f"{shortest:.0f}"
    last = f"{longest:.4g}" if longest < 1000 else f"{longest:.0f}"
    return f"at {first} s" if shortest == longest else f"from {first} to {last} s"


def moments(spans: Iterable[Span]) -> tuple[tuple[datetime, datetime], ...]:
    return tuple((_moment(first), _moment(last)) for first, last in spans)


def during(recording: Recording, spans: Sequence[Span]) -> str:
    """With the names of the runs that the spans cover, if they leave others out."""
    origin = recording.start_ns / 1e9

    def words(span: Span) -> str:
        if recording.has_times:
            return "from {:%Y-%m-%d %H:%M:%S} to {:%Y-%m-%d %H:%M:%S} UTC".format(
                *map(_moment, span)
            )
        first, last = span[0] - origin, span[1] - origin
        if last < HOUR or last - first < HOUR / 10:
            return f"from {first:.0f} to {last:.0f} s after the start"
        return f"from {first / HOUR:.2f} to {last / HOUR:.2f} h after the start"

    more = [f"at {len(spans) - MOST_LISTED} later times"] if len(spans) > MOST_LISTED else []
    said = listed([*map(words, spans[:MOST_LISTED]), *more])
    names = [
        run.name or f"number {number}"
        for number, run in enumerate(recording.runs if len(recording.runs) > 1 else (), 1)
        if _is_covered(run, spans)
    ]
    return f"in run {listed(names)} ({said})" if 0 < len(names) <= MOST_LISTED else said


def _is_covered(run: Run, spans: Sequence[Span], margin: float = 0.25) -> bool:
    """But for this fraction of it at each end."""
    slack = margin * (run.end_ns - run.start_ns)
    start, end = (run.start_ns + slack) / 1e9, (run.end_ns - slack) / 1e9
    return any(first < start and last > end for first, last in spans)


def omitting_runs(recording: Recording, spans: Sequence[Span]) -> list[Remedy]:
    """If the spans are whole runs, and leave others."""
    bad = [run for run in recording.runs if _is_covered(run, spans, margin=0.02)]
    names = list(dict.fromkeys(run.name for run in bad))
    whole = all(any(_is_covered(run, [span]) for run in bad) for span in spans)
    alone = sum(run.name in names for run in recording.runs) == len(bad) < len(recording.runs)
    if not (whole and alone and all(names) and len(names) <= MOST_LISTED):
        return []
    return [omitting(recording, f"Or leave {in_words(names)} out of the set-up", names)]


def omitting(recording: Recording, action: str, names: Sequence[str]) -> Remedy:
    return Remedy(action=action, setup={"omit_runs": [*recording.omitted_runs, *names]})


def leaving_out(action: str, spans: Iterable[Span]) -> Remedy:
    criteria = [
        {"kind": "time-span", "action": "reject", "start": a.isoformat(), "end": b.isoformat()}
        for a, b in moments(spans)
    ]
    return Remedy(action=action, recipe={"criteria": criteria})


def flipping(recording: Recording, names: Iterable[str]) -> dict[str, list[str]]:
    """The set-up in which these channels have the other sign than now."""
    return {"flip": sorted(recording.flips ^ set(names))}


def swapping(recording: Recording, *pairs: tuple[str, str]) -> dict[str, Any]:
    """The set-up in which these cables lie the other way round than now."""
    swaps = [list(done) for done in recording.swapped]
    for pair in pairs:
        others = [done for done in swaps if set(done) != set(pair)]
        swaps = others if len(others) < len(swaps) else [*others, list(pair)]
    return {"swap": swaps}


def _moment(seconds: float) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(seconds, 3))
