"""A recording together with the other stations that it is processed against."""

import hashlib
from dataclasses import dataclass, replace

from ..support.errors import InputError
from .runs import Recording, Run, format_time

REMOTE = ("rx", "ry")
BASE = ("bx", "by")


@dataclass(frozen=True)
class Site:
    """`remote` is the reference. `base` gives the inputs of the inter-station transfer function."""

    local: Recording
    remote: Recording | None = None
    base: Recording | None = None

    def __post_init__(self) -> None:
        _require_inputs(self.local, "Station")
        if not {"ex", "ey", "hz"} & set(self.local.channels) and not self.partners:
            raise InputError(
                f"Station {self.local.station.name} has only hx and hy, so there is nothing to "
                "estimate. It needs ex, ey or hz as well, or another station as --base."
            )
        for names, partner in self.partners.items():
            role = "The remote station" if names == REMOTE else "The base station"
            _require_inputs(partner, role)
            if not any(overlap_ns(a, b) > 0 for a in self.local.runs for b in partner.runs):
                raise InputError(
                    f"{role} {partner.station.name} ({_span(partner)}) does not overlap with "
                    f"{self.local.station.name} ({_span(self.local)}). Choose one that recorded "
                    "at the same time, or check the clocks."
                )

    @property
    def partners(self) -> dict[tuple[str, str], Recording]:
        """The other stations by the names that their hx and hy get, on the local clock."""
        given = {REMOTE: self.remote, BASE: self.base}
        return {names: self._on_local_clock(other) for names, other in given.items() if other}

    @property
    def channels(self) -> tuple[str, ...]:
        return self.local.channels + tuple(name for pair in self.partners for name in pair)

    @property
    def token(self) -> str:
        parts = [other and (other.token, other.has_times) for other in vars(self).values()]
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    @property
    def notes(self) -> tuple[str, ...]:
        notes = list(self.local.notes)
        for other in filter(None, (self.remote, self.base)):
            notes += [f"{other.station.name}: {note}" for note in other.notes]
            if other.has_times != self.local.has_times:
                notes.append(
                    f"Only one of {self.local.station.name} and {other.station.name} has times: "
                    "they are taken to start together."
                )
            elif not other.has_times and (lag := other.start_ns - self.local.start_ns):
                notes.append(
                    f"The times of {other.station.name} begin {lag / 1e9:g} s after those of "
                    f"{self.local.station.name}, but have no date: they are set aside, and the two "
                    "are taken to start together. If they share a clock, give both a date."
                )
        return tuple(notes)

    def _on_local_clock(self, other: Recording) -> Recording:
        if other.has_times and self.local.has_times:
            return other
        shift = self.local.start_ns - other.start_ns

        def shifted(run: Run) -> Run:
            moved = {n: replace(c, start_ns=c.start_ns + shift) for n, c in run.channels.items()}
            return replace(run, channels=moved)

        return replace(other, runs=tuple(map(shifted, other.runs)))


def overlap_ns(one: Run, other: Run) -> int:
    return max(0, min(one.end_ns, other.end_ns) - max(one.start_ns, other.start_ns))


def _require_inputs(recording: Recording, role: str) -> None:
    if missing := [name for name in ("hx", "hy") if name not in recording.channels]:
        raise InputError(
            f"{role} {recording.station.name} has no {' and no '.join(missing)} (found: "
            f"{', '.join(recording.channels)}). Both horizontal magnetic channels are needed: "
            "check the files, or name the columns with --channels."
        )


def _span(recording: Recording) -> str:
    return f"{format_time(recording.start_ns)} to {format_time(recording.end_ns)}"
