"""Making a site of a station and the others that were named with it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ..alignment.clock import measure_clock
from ..alignment.missing_channels import at_common_rates, with_field_of
from ..checks.recording.remotes import clock_finding
from ..recording.runs import Recording
from ..recording.site import NoOverlap, Site, on_clock_of, overlap_ns
from ..sounding.finding import as_note


def site_of(
    local: Recording, remotes: Sequence[Recording] = (), base: Recording | None = None,
    magnetic: Recording | None = None,
) -> Site:  # fmt: skip
    """`magnetic` gives hx and hy. Without it, a station that has none takes a remote's.

    A remote that lies in the station's own files comes after those that are named.
    """
    remotes = _told_apart([*remotes, local.remote] if local.remote else remotes)
    if magnetic is None and remotes and not {"hx", "hy"} & set(local.channels):
        magnetic = max(remotes, key=lambda other: (_shared_time(local, other), other.station.name))
        remotes = [other for other in remotes if other is not magnetic]
    local = with_field_of(magnetic, local) if magnetic else at_common_rates(local)
    try:
        return Site(local, tuple(remotes), base)
    except NoOverlap as error:
        for other in remotes:
            if not _shared_time(local, other) and (lag := measure_clock(local, other)):
                raise NoOverlap(error.message, " ", as_note(clock_finding(other, lag))) from None
        raise


def _shared_time(local: Recording, other: Recording) -> int:
    return sum(overlap_ns(a, b) for a in local.runs for b in on_clock_of(local, other).runs)


def _told_apart(remotes: Sequence[Recording]) -> list[Recording]:
    """Findings name a remote, so a second one of the same name gets a number."""
    seen, named = Counter[str](), []
    for remote in remotes:
        seen[name := remote.station.name] += 1
        station = replace(remote.station, name=f"{name} ({seen[name]})")
        named.append(replace(remote, station=station) if seen[name] > 1 else remote)
    return named
