"""What a station's runs are called, so that a bad one can be named and left out."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..support.errors import Message, Setting
from .runs import Run, format_time

MAX_LISTED_RUNS = 8


def named_runs(runs: Sequence[Run]) -> tuple[Run, ...]:
    """Where the files do not name it, one of several runs is called by its start.

    Unlike a number, that stays the same when another run is added or left out.
    """
    if len(runs) == 1:
        return tuple(runs)
    starts = [format_time(run.start_ns).removesuffix(" UTC").replace(" ", "T") for run in runs]
    rates = defaultdict(set)
    for run, start in zip(runs, starts, strict=True):
        rates[start].add(run.sample_rate)
    names = (
        run.name or (f"{start}@{rate_name(run.sample_rate)}" if len(rates[start]) > 1 else start)
        for run, start in zip(runs, starts, strict=True)
    )
    return tuple(replace(run, name=name) for run, name in zip(runs, names, strict=True))


def rate_name(sample_rate: float) -> str:
    """It stands for all the runs at that rate."""
    return f"{sample_rate:.6g}Hz"


def is_called(name: str, given: str, sample_rate: float | None = None) -> bool:
    """Whether `given` is this name of a run, or its rate."""
    rate = re.fullmatch(r"(?i)(\d+\.?\d*(?:e[-+]?\d+)?) ?hz", given)
    if rate and sample_rate and abs(float(rate[1]) / sample_rate - 1) < 1e-3:
        return True
    return given.casefold() in (name.casefold(), name.partition("@")[0].casefold())


def in_words(names: Iterable[str]) -> str:
    """As in "run b", or "runs a, b"."""
    each = list(dict.fromkeys(names))
    more = f" and {len(each) - MAX_LISTED_RUNS} more" if len(each) > MAX_LISTED_RUNS else ""
    return f"{'run' if len(each) == 1 else 'runs'} {', '.join(each[:MAX_LISTED_RUNS])}{more}"


def advice_to_omit(names: Iterable[str], omitted: Iterable[str] = ()) -> Message:
    """`omitted` are those that are left out already."""
    each = list(dict.fromkeys(names))
    setting = Setting("omit_runs", [*omitted, *each])
    return Message(f" To do without {in_words(each)}, give ", setting, ".")
