"""A recording together with the other stations that it is processed against."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from ..support.errors import InputError, Setting
from .runs import Recording, Run, format_time

REMOTE = ("rx", "ry")  # the reference that the remotes give together
BASE = ("base_hx", "base_hy")


def remote_channels(number: int) -> tuple[str, str]:
    """The names that the hx and hy of one remote get; the first has number 0."""
    return f"remote{number + 1}_hx", f"remote{number + 1}_hy"


class NoOverlap(InputError):
    """Two stations did not record at the same time, by their clocks."""


@dataclass(frozen=True)
class Site:
    """`remote` is the reference, or several. `base` gives an inter-station function's inputs."""

    local: Recording
    remote: Recording | tuple[Recording, ...] | None = None
    base: Recording | None = None
    only_spectra: bool = False  # they serve other sites, so it need have nothing to estimate

    def __post_init__(self) -> None:
        _require_inputs(self.local, "Station")
        if not {"ex", "ey", "hz"} & set(self.local.channels) and not (
            self.partners or self.only_spectra
        ):
            raise InputError(
                f"Station {self.local.station.name} has only hx and hy, so there is nothing to "
                "estimate. It needs ex, ey or hz as well, or ",
                Setting("base"),
                ".",
            )
        for role, others in (("remote", self.remotes), ("base", [self.base] if self.base else [])):
            for other in others:
                _require_inputs(other, f"The {role} station")
            if others and not any(map(self._overlaps, others)):
                other = others[0]
                raise NoOverlap(
                    f"The {role} station {other.station.name} ({_span(other)}) does not overlap "
                    f"with {self.local.station.name} ({_span(self.local)}). Choose one that "
                    "recorded at the same time, or check the clocks."
                )

    @property
    def remotes(self) -> tuple[Recording, ...]:
        return (self.remote,) if isinstance(self.remote, Recording) else self.remote or ()

    @cached_property
    def partners(self) -> dict[tuple[str, str], Recording]:
        """The other stations by the names that their hx and hy get, on the local clock."""
        given = {remote_channels(i): other for i, other in enumerate(self.remotes)}
        given |= {BASE: self.base} if self.base else {}
        return {names: on_clock_of(self.local, other) for names, other in given.items()}

    @property
    def channels(self) -> tuple[str, ...]:
        return self.local.channels + tuple(name for pair in self.partners for name in pair)

    @property
    def token(self) -> str:
        stations = (self.local, *self.partners.values())
        parts = [self.channels, *((other.token, other.has_times) for other in stations)]
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    @property
    def notes(self) -> tuple[str, ...]:
        notes = list(self.local.notes)
        for other in filter(None, (*self.remotes, self.base)):
            notes += [f"{other.station.name}: " + note for note in other.notes]
            if not self._overlaps(other):
                notes.append(f"{other.station.name} ({_span(other)}) recorded at another time.")
            if other.has_times != self.local.has_times:
                notes.append(
                    f"Only one of {self.local.station.name} and {other.station.name} has times: "
                    "they are taken to start together."
                )
            elif not other.has_times and (
                lag := _stamped_start(other) - _stamped_start(self.local)
            ):
                notes.append(
                    f"The times of {other.station.name} begin {lag / 1e9:g} s after those of "
                    f"{self.local.station.name}, but have no date: they are set aside, and the two "
                    "are taken to start together. If they share a clock, give both a date."
                )
        return tuple(notes)

    def _overlaps(self, other: Recording) -> bool:
        runs = on_clock_of(self.local, other).runs
        return any(overlap_ns(a, b) > 0 for a in self.local.runs for b in runs)


def on_clock_of(local: Recording, other: Recording) -> Recording:
    """Unless both have times, they are taken to start together, but for their clocks' offsets."""
    if other.has_times and local.has_times:
        return other
    return other.delayed(_stamped_start(local) - _stamped_start(other))


def _stamped_start(recording: Recording) -> int:
    return recording.start_ns + round(recording.clock.offset * 1e9)


def overlap_ns(one: Run, other: Run) -> int:
    return max(0, min(one.end_ns, other.end_ns) - max(one.start_ns, other.start_ns))


def _require_inputs(recording: Recording, role: str) -> None:
    if missing := [name for name in ("hx", "hy") if name not in recording.channels]:
        raise InputError(
            f"{role} {recording.station.name} has no {' and no '.join(missing)} (found: "
            f"{', '.join(recording.channels)}). Both horizontal magnetic channels are needed: "
            "check the files, or give ",
            Setting("channels"),
            " or ",
            Setting("magnetic_from"),
            ".",
        )


def _span(recording: Recording) -> str:
    return f"{format_time(recording.start_ns)} to {format_time(recording.end_ns)}"
