"""Completing a station's channels, from its runs at other rates or from a neighbour."""

from collections.abc import Iterator
from dataclasses import replace

from ..recording.runs import COILS, Recording, Run, azimuth
from ..recording.site import on_clock_of
from ..sampling.grid import Extent, cut_channel, run_extent, sample_number
from ..support.errors import InputError
from .resampling import LOBES, partner_runs_at, resampled

MIN_SHARED_SAMPLES = 256  # of the slower rate: a shorter run gives no period


def at_common_rates(recording: Recording) -> Recording:
    """Each run also gets what it lacks from faster runs, unless both have hx and hy of their own.

    The faster channels are decimated, so nothing is made up.
    """
    if len(recording.sample_rates) == 1 or all(map(_has_coils, recording.runs)):
        return recording
    pieces: list[tuple[Run, Run]] = []
    given: dict[int, set[tuple[str, float, float]]] = {}  # by the id of the faster run
    for run in recording.runs:
        parts = [run]
        faster = (other for other in recording.runs if other.sample_rate > run.sample_rate)
        for other in sorted(faster, key=lambda other: other.sample_rate):
            if _has_coils(run) and _has_coils(other):
                continue
            for part in list(parts):
                if names := _supplied(part, other):
                    parts = [*(p for p in parts if p is not part), *_completed(part, other, names)]
                    taken = {(name, other.sample_rate, run.sample_rate) for name in names}
                    given.setdefault(id(other), set()).update(taken)
        pieces += ((run, part) for part in sorted(parts, key=lambda part: part.start_ns))
    runs = tuple(part for run, part in pieces if id(run) not in given or _is_of_use(part))
    return replace(recording, runs=runs, notes=(*recording.notes, *_notes(*given.values())))


def _has_coils(run: Run) -> bool:
    return set(COILS) <= set(run.channels)


def _is_of_use(run: Run) -> bool:
    return set(COILS) < set(run.channels)


def _shared(slow: Run, fast: Run) -> Extent:
    """In the slower run's samples, without the ends that the filter cannot give."""
    first, stop = (round(sample_number(t, slow.sample_rate)) for t in (fast.start_ns, fast.end_ns))
    return run_extent(slow) & Extent(first, stop).widened(-LOBES - 1, -LOBES - 1)


def _supplied(slow: Run, fast: Run) -> list[str]:
    names = [name for name in fast.channels if name not in slow.channels]
    return names if names and len(_shared(slow, fast)) >= MIN_SHARED_SAMPLES else []


def _completed(slow: Run, fast: Run, names: list[str]) -> Iterator[Run]:
    """The slower run before, during and after the faster one."""
    rate, whole, shared = slow.sample_rate, run_extent(slow), _shared(slow, fast)
    for extent in (Extent(whole.first, shared.first), shared, Extent(shared.stop, whole.stop)):
        cut = {name: cut_channel(c, rate, extent) for name, c in slow.channels.items()}
        channels = {name: channel for name, channel in cut.items() if len(channel.samples)}
        if extent is shared:
            for name in names:
                channels[name] = resampled(fast.channels[name], fast.sample_rate, rate, shared)
        if channels and len(extent) >= MIN_SHARED_SAMPLES:
            yield replace(slow, channels=channels)


def _notes(*given: set[tuple[str, float, float]]) -> Iterator[str]:
    names: dict[tuple[float, float], list[str]] = {}
    for name, fast, slow in sorted(set().union(*given)):
        names.setdefault((fast, slow), []).append(name)
    for (fast, slow), some in names.items():
        yield (
            f"{', '.join(some)}: decimated from {fast:g} Hz to {slow:g} Hz, the sample rate of "
            "the other channels."
        )


def with_field_of(neighbour: Recording, local: Recording) -> Recording:
    """The local station during the time that they share, with the neighbour's hx and hy."""
    name = neighbour.station.name
    if not {"hx", "hy"} <= set(neighbour.channels):
        raise InputError(f"{name} has no hx and hy to give. Choose a neighbour with coils.")
    neighbour, runs = on_clock_of(local, neighbour), []
    turn = neighbour.station.declination - local.station.declination
    for own in local.runs:
        for theirs in partner_runs_at(own.sample_rate, neighbour, [own]):
            coils = {
                n: replace(c, azimuth=azimuth(theirs, n) + turn) for n, c in theirs.channels.items()
            }
            both = run_extent(own) & run_extent(theirs)
            cut = {
                n: cut_channel(c, own.sample_rate, both)
                for n, c in {**own.channels, **coils}.items()
            }
            if kept := {n: channel for n, channel in cut.items() if len(channel.samples)}:
                runs.append(Run(own.sample_rate, kept, own.name))
    if not runs:
        raise InputError(
            f"{name} did not record while {local.station.name} did, so it cannot give hx and hy. "
            "Choose another neighbour, or check the clocks."
        )
    notes = (*local.notes, *(f"{name}: " + note for note in neighbour.notes))
    health = tuple(reading for reading in local.health if reading.channel not in COILS)
    return replace(local, runs=tuple(runs), notes=notes, magnetic_from=name, health=health)
