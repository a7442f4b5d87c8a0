"""One station's time series: runs of channels whose samples are read when needed."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..support.errors import InputError, counted, summary
from .health import Reading
from .response import Gain, Response
from .statements import Input, Statement

CHANNELS = ("hx", "hy", "hz", "ex", "ey")
COILS, ELECTRIC = PAIRS = (("hx", "hy"), ("ex", "ey"))
NOMINAL_AZIMUTH = {"hx": 0.0, "hy": 90.0, "hz": 0.0, "ex": 0.0, "ey": 90.0}


class Samples(Protocol):
    """Lazy samples. They are pickled to dask workers and read from several threads at once."""

    def __len__(self) -> int: ...

    def read(self, start: int, stop: int) -> NDArray[Any]:
        """Samples start to stop (both within the length) in recorded units; NaN where missing."""

    @property
    def token(self) -> str:
        """Changes when the samples do; keys the cache."""


class ArraySamples:
    """Samples that are in memory already."""

    def __init__(self, values: ArrayLike) -> None:
        self._values = np.ascontiguousarray(values)

    def __len__(self) -> int:
        return len(self._values)

    def read(self, start: int, stop: int) -> NDArray[Any]:
        return self._values[start:stop]

    @cached_property
    def token(self) -> str:
        return hashlib.sha256(self._values.data).hexdigest()


@dataclass(frozen=True)
class SlicedSamples:
    whole: Samples
    first: int
    stop: int

    def __len__(self) -> int:
        return self.stop - self.first

    @property
    def token(self) -> str:
        return f"{self.whole.token} {self.first}:{self.stop}"

    def read(self, start: int, stop: int) -> NDArray[Any]:
        return self.whole.read(self.first + start, self.first + stop)


@dataclass(frozen=True)
class Channel:
    """One sensor's evenly spaced samples.

    `start_ns` is the first sample's time in nanoseconds since 1970 UTC. `azimuth` is in degrees
    clockwise from north (None: nominal), before the station's declination is added. Samples whose
    size reaches `full_scale`, in recorded units, count as saturated. A coil's `tilt` is in degrees
    below the horizontal (None: nominal).
    """

    samples: Samples
    start_ns: int = 0
    response: Response = field(default_factory=Response)
    azimuth: float | None = None
    full_scale: float | None = None
    sensor: str = ""
    tilt: float | None = None


@dataclass(frozen=True)
class Run:
    """Channels recorded together at one rate. Their starts and lengths may differ a little."""

    sample_rate: float
    channels: Mapping[str, Channel]
    name: str = ""

    def __post_init__(self) -> None:
        self.require_rate(self.sample_rate)
        if self.channels and not -(2**62) < self.start_ns <= self.end_ns < 2**62 * 1.9:
            raise InputError("The samples' times are not possible: the header must be damaged.")
        if not self.channels or not set(self.channels) <= set(CHANNELS):
            raise InputError(
                f"Channels must be among {', '.join(CHANNELS)}; "
                f"found {', '.join(self.channels) or 'none'}."
            )

    @staticmethod
    def require_rate(sample_rate: float) -> None:
        if not 1e-6 <= sample_rate <= 1e8:
            raise InputError(f"A sample rate of {sample_rate:g} Hz is not possible.")

    @cached_property
    def start_ns(self) -> int:
        return min(channel.start_ns for channel in self.channels.values())

    @cached_property
    def end_ns(self) -> int:
        return max(
            channel.start_ns + round(len(channel.samples) / self.sample_rate * 1e9)
            for channel in self.channels.values()
        )


@dataclass(frozen=True)
class Station:
    """Where a recording was made. `declination` is what turns its azimuths into true ones."""

    name: str = "station"
    latitude: float | None = None
    longitude: float | None = None
    elevation: float | None = None
    declination: float = 0.0
    _: KW_ONLY
    operator: str = ""
    survey: str = ""
    location: str = ""


@dataclass(frozen=True)
class Clock:
    """How far a logger's clock is ahead at its first sample, in s, and what it gains, in ppm."""

    offset: float = 0.0
    drift: float = 0.0


@dataclass(frozen=True)
class Recording:
    """One station. Without `has_times` it starts at 0. `notes` are its reader's warnings.

    `clock` and `swapped` say what has been corrected. `magnetic_from` names the station whose hx
    and hy these are, if it is another. `statements` tell what became of all that the files
    state, and `inputs` are their sensors, in use or not. `remote` is a remote reference whose
    channels lie in the same files, and `omitted_runs` names the runs that were left out.
    `health` is what the logger recorded of itself; no spectrum depends on it.
    """

    station: Station
    runs: tuple[Run, ...]
    has_times: bool = True
    notes: tuple[str, ...] = ()
    clock: Clock = Clock()
    swapped: tuple[tuple[str, str], ...] = ()
    magnetic_from: str = ""
    statements: tuple[Statement, ...] = ()
    inputs: tuple[Input, ...] = ()
    remote: "Recording | None" = None
    omitted_runs: tuple[str, ...] = ()
    health: tuple[Reading, ...] = ()

    def __post_init__(self) -> None:
        if not self.runs:
            raise InputError(f"Station {self.station.name} has no samples.")

    def __repr__(self) -> str:
        station, seconds = self.station, (self.end_ns - self.start_ns) / 1e9
        size, unit = next(u for u in _DURATIONS if seconds >= 2 * u[0] or u[0] == 1)
        since = f" from {format_time(self.start_ns)}" if self.has_times else ", with no date"
        rates = (
            f"{rate:g} Hz in {counted(sum(run.sample_rate == rate for run in self.runs), 'run')}"
            for rate in self.sample_rates
        )
        is_placed = station.latitude is not None and station.longitude is not None
        lines = {
            "channels": " ".join(self.channels),
            "sampled at": ", ".join(rates),
            "place": f"{station.latitude:g}° N, {station.longitude:g}° E" if is_placed else "",
            "notes": (f"{len(self.notes)}, in .notes" if self.notes else ""),
        }
        return summary(f"Recording {station.name}: {seconds / size:.3g} {unit}{since}", lines)

    @classmethod
    def from_arrays(
        cls,
        channels: Mapping[str, ArrayLike],
        sample_rate: float,
        *,
        station: str = "station",
        start: datetime | None = None,
    ) -> "Recording":
        """A recording of samples that are calibrated already.

        Args:
            channels: By name: hx, hy and hz in nT, ex and ey in mV/km, with x north and z down.
                NaN marks a gap.
            sample_rate: In Hz.
            station: Its name.
            start: The first sample's time, which a remote needs. With no time zone it is UTC.
        """
        start_ns = 0 if start is None else nanoseconds(start)
        built = {}
        for name, values in channels.items():
            samples = np.asarray(values, float)
            if samples.ndim != 1:
                raise InputError(f"Channel {name} must be one row of samples, not {samples.shape}.")
            built[name.lower()] = Channel(ArraySamples(samples), start_ns)
        return cls(Station(station), (Run(sample_rate, built),), has_times=start is not None)

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(name for name in CHANNELS if any(name in run.channels for run in self.runs))

    @property
    def sample_rates(self) -> tuple[float, ...]:
        """From the fastest down."""
        return tuple(sorted({run.sample_rate for run in self.runs}, reverse=True))

    @property
    def start_ns(self) -> int:
        return min(run.start_ns for run in self.runs)

    @property
    def end_ns(self) -> int:
        return max(run.end_ns for run in self.runs)

    @cached_property
    def token(self) -> str:
        """Changes when anything does that the spectra depend on."""
        parts = [
            (run.sample_rate, name, channel.samples.token, replace(channel, samples=None))  # type: ignore[arg-type]
            for run in self.runs
            for name, channel in sorted(run.channels.items())
        ]
        return hashlib.sha256(repr((self.station.declination, parts)).encode()).hexdigest()

    def without(self, names: Iterable[str]) -> "Recording":
        if not (gone := set(names) & set(self.channels)):
            return self
        kept = (
            (run, {n: c for n, c in run.channels.items() if n not in gone}) for run in self.runs
        )
        runs = tuple(replace(run, channels=own) for run, own in kept if own)
        health = tuple(reading for reading in self.health if reading.channel not in gone)
        return replace(self, runs=runs, health=health)

    def flipped(self, names: Iterable[str]) -> "Recording":
        """The same recording with these channels' signs reversed."""
        wanted = set(names)
        if absent := wanted - set(self.channels):
            raise InputError(
                f"Cannot flip {', '.join(sorted(absent))}: "
                f"the channels are {', '.join(self.channels)}."
            )

        def flip_run(run: Run) -> Run:
            turned = {
                name: replace(channel, response=channel.response.then(_FLIP))
                for name, channel in run.channels.items()
                if name in wanted
            }
            return replace(run, channels={**run.channels, **turned})

        return replace(self, runs=tuple(map(flip_run, self.runs)))

    @property
    def flips(self) -> frozenset[str]:
        """The channels that `flipped` has reversed."""
        channels = (item for run in self.runs for item in run.channels.items())
        return frozenset(name for name, c in channels if c.response.stages.count(_FLIP) % 2)

    def exchanged(self, one: str, other: str) -> "Recording":
        """With two cables changed back: each sensor's response gets the other input's samples."""
        if absent := {one, other} - set(self.channels):
            raise InputError(
                f"Cannot swap {one} and {other}: there is no {' or '.join(sorted(absent))}."
            )

        def exchange(run: Run) -> Run:
            if not {one, other} <= set(run.channels):
                return run
            changed = {
                name: replace(
                    run.channels[name],
                    samples=source.samples,
                    start_ns=source.start_ns,
                    full_scale=source.full_scale,
                )
                for name, source in ((one, run.channels[other]), (other, run.channels[one]))
            }
            return replace(run, channels={**run.channels, **changed})

        runs = tuple(map(exchange, self.runs))
        # The logger measured at its inputs, so its readings go with the samples.
        names = {one: other, other: one}
        health = tuple(replace(r, channel=names.get(r.channel, r.channel)) for r in self.health)
        return replace(self, runs=runs, swapped=(*self.swapped, (one, other)), health=health)

    def delayed(self, delay_ns: int) -> "Recording":
        return self._retimed(lambda time_ns: time_ns + delay_ns, 1.0)

    def on_true_time(self, clock: Clock) -> "Recording":
        """With the error of its logger's clock taken out."""
        if clock == Clock():
            return self
        first, pace = self.start_ns, 1 + clock.drift / 1e6
        origin = first - round(clock.offset * 1e9)
        mended = self._retimed(lambda time_ns: origin + round((time_ns - first) / pace), pace)
        gain = f" and {clock.drift:g} ppm" if clock.drift else ""
        note = f"The clock was corrected for being {clock.offset:g} s{gain} ahead."
        return replace(mended, clock=clock, notes=(*self.notes, note))

    def _retimed(self, true_time: Callable[[int], int], pace: float) -> "Recording":
        def retime(run: Run) -> Run:
            moved = {n: replace(c, start_ns=true_time(c.start_ns)) for n, c in run.channels.items()}
            return replace(
                run,
                channels=moved,
                sample_rate=float(f"{run.sample_rate * pace:.13g}")
                if pace != 1
                else run.sample_rate,
            )

        return replace(self, runs=tuple(map(retime, self.runs)))


_DURATIONS = ((86400, "days"), (3600, "hours"), (60, "minutes"), (1, "s"))
_FLIP = Gain(name="flipped on request", factor=-1.0)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def nanoseconds(moment: datetime) -> int:
    """Nanoseconds since 1970; a naive moment is UTC."""
    aware = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return (aware - _EPOCH) // timedelta(microseconds=1) * 1000


def format_time(time_ns: int) -> str:
    return f"{_EPOCH + timedelta(microseconds=time_ns // 1000):%Y-%m-%d %H:%M:%S} UTC"


def main_run(recording: Recording, names: Iterable[str]) -> Run:
    """The longest that has these channels, or most of them. Its layout stands for the station's."""
    wanted = set(names)
    return max(recording.runs, key=lambda r: (len(wanted & set(r.channels)), r.end_ns - r.start_ns))


def is_relaid(recording: Recording, name: str) -> bool:
    """Whether this sensor has another azimuth in some runs."""
    return len({azimuth(run, name) % 360 for run in recording.runs if name in run.channels}) > 1


def azimuth(run: Run, name: str) -> float:
    """In degrees east of the station's north."""
    given = run.channels[name].azimuth
    return NOMINAL_AZIMUTH[name] if given is None else given
