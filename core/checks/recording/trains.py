"""A finding for each source of pulses or steps that the cleaning has learnt."""

from collections.abc import Iterator

from ...cleaning.settings import Cleaning
from ...cleaning.trains.source_facts import SourceFacts
from ...sounding.finding import Finding, Remedy
from ...spectra.cubes import Cubes
from ..phrases import during, listed, moments


def check_trains(cubes: Cubes) -> Iterator[Finding]:
    for source in cubes.sources:
        shares = listed(f"{_percent(s)} of {n.capitalize()}" for n, s in source.shares.items())
        when = f" They come {during(cubes.plan.site.local, source.spans)}." if source.spans else ""
        yield Finding(
            kind="steps" if source.steps else "pulses",
            title=source.title,
            message=f"At {source.rate:g} Hz, {source.count} {source.title} (source {source.name}) "
            f"{'were subtracted' if source.subtracted else 'are not subtracted, as asked'}. "
            f"From one sample to the next, they are {shares} in power.{when}",
            channels=tuple(source.shares),
            times=moments(source.spans),
            evidence={"sample_rate_hz": source.rate, "count": source.count}
            | {"example_time_s": source.example}
            | ({"interval_s": source.interval} if source.interval else {})
            | {f"share_of_{name}": share for name, share in source.shares.items()},
            remedies=(_switching(source, cubes.plan.cleaning),),
        )


def _switching(source: SourceFacts, cleaning: Cleaning) -> Remedy:
    """The change of recipe that switches this source's subtraction off, or on again."""
    return Remedy(
        action="To compare, do not subtract them" if source.subtracted else "Subtract them again",
        recipe={"cleaning": cleaning.switching(source.name, not source.subtracted)},
    )


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %" if 0.01 <= share <= 0.99 else f"{100 * share:.1f} %"
