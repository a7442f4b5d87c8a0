"""Samples that stay in their files, and putting files together into runs."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ...core.recording.runs import Channel, Run, Samples, SlicedSamples, format_time
from ...core.support.errors import InputError
from ..support.faults import reading
from .leap_seconds import SECOND, leap_note, leaps_between

COMPARED_SAMPLES = 1024


def file_stamp(path: Path) -> str:
    """Changes when the file does, but not when it is moved."""
    status = path.stat()
    return f"{path.name} {status.st_size} {status.st_mtime_ns}"


def file_token(path: Path, part: int | str) -> str:
    """For the samples in one part of a file."""
    with reading(path):
        return f"{path.absolute().parent} {file_stamp(path)} {part}"


@dataclass(frozen=True)
class BinarySamples:
    path: Path
    offset: int
    count: int
    dtype: str

    def __len__(self) -> int:
        return self.count

    @property
    def token(self) -> str:
        return file_token(self.path, self.offset)

    def read(self, start: int, stop: int) -> NDArray[Any]:
        at = self.offset + start * np.dtype(self.dtype).itemsize
        return read_array(self.path, self.dtype, stop - start, at)


@dataclass(frozen=True)
class PackedSamples:
    """Three-byte integers, `per_record` of them in each of `records` records of `size` bytes.

    The first is `within` bytes into its record, and the others follow `stride` bytes apart.
    """

    path: Path
    offset: int
    records: int
    size: int
    per_record: int
    within: int = 0
    stride: int = 3
    big_endian: bool = False

    def __len__(self) -> int:
        return self.records * self.per_record

    @property
    def token(self) -> str:
        return file_token(self.path, f"{self.offset}+{self.within}")

    def read(self, start: int, stop: int) -> NDArray[Any]:
        first, last = start // self.per_record, -(-stop // self.per_record)
        raw = read_array(
            self.path, "u1", (last - first) * self.size, self.offset + first * self.size
        )
        records = raw.reshape(-1, self.size)[:, self.within :]
        low, middle, high = (
            records[:, byte :: self.stride][:, : self.per_record].ravel()
            for byte in ((2, 1, 0) if self.big_endian else (0, 1, 2))
        )
        values = high.view(np.int8).astype(np.int32) << 16 | middle.astype(np.int32) << 8 | low
        return np.asarray(values[start - first * self.per_record :][: stop - start])


@dataclass(frozen=True)
class MaskedSamples:
    """With NaN from each span's first sample up to, but not at, its second."""

    whole: Samples
    spans: tuple[tuple[int, int], ...]

    def __len__(self) -> int:
        return len(self.whole)

    @property
    def token(self) -> str:
        return f"{self.whole.token} {hashlib.sha256(repr(self.spans).encode()).hexdigest()}"

    def read(self, start: int, stop: int) -> NDArray[Any]:
        values = self.whole.read(start, stop).astype(float)
        for first, last in self.spans:
            values[max(0, first - start) : max(0, last - start)] = np.nan
        return values


def read_array(path: Path, dtype: DTypeLike, count: int, offset: int) -> NDArray[Any]:
    with reading(path):
        values = np.fromfile(path, dtype, count, offset=offset)
    if len(values) < count:
        raise InputError(path, " has become shorter since it was opened. Open it again.")
    return values


@dataclass(frozen=True)
class JoinedSamples:
    parts: tuple[Samples, ...]

    @cached_property
    def _edges(self) -> NDArray[Any]:
        return np.cumsum([0, *map(len, self.parts)])

    def __len__(self) -> int:
        return int(self._edges[-1])

    @property
    def token(self) -> str:
        tokens = " ".join(part.token for part in self.parts)
        return hashlib.sha256(tokens.encode(errors="replace")).hexdigest()

    def read(self, start: int, stop: int) -> NDArray[Any]:
        edges = self._edges.tolist()
        pieces = [
            part.read(max(start, first) - first, min(stop, last) - first)
            for part, first, last in zip(self.parts, edges, edges[1:], strict=False)
            if first < stop and last > start
        ]
        return np.concatenate(pieces) if pieces else np.empty(0)


@dataclass(frozen=True)
class Piece:
    """One channel's stretch in one file. `run` is the files' own name for its run, if any."""

    name: str
    sample_rate: float
    channel: Channel
    run: str = ""

    @property
    def end_ns(self) -> int:
        return self.channel.start_ns + round(len(self.channel.samples) / self.sample_rate * 1e9)


def assemble_runs(pieces: Iterable[Piece], notes: list[str]) -> tuple[Run, ...]:
    """Join each channel's consecutive pieces, then gather the channels that overlap in time."""
    chains: list[list[Piece]] = []
    for piece in _each_time_once(pieces, notes):
        if chains and _continues(chains[-1][-1], piece):
            chains[-1].append(piece)
        else:
            chains.append([piece])
    stretches = sorted(map(_joined, chains), key=lambda p: (p.sample_rate, p.channel.start_ns))
    runs: list[Run] = []
    under_way: dict[str, Piece] = {}
    for piece in stretches:
        start = piece.channel.start_ns
        # A channel that outlasts its neighbour's break belongs to the next run too.
        going = {
            name: other
            for name, other in under_way.items()
            if other.sample_rate == piece.sample_rate and other.end_ns > start
        }
        if runs and going and piece.name not in runs[-1].channels:
            runs[-1] = replace(runs[-1], channels={**runs[-1].channels, piece.name: piece.channel})
        else:
            if runs and going:
                runs[-1] = _ended(runs[-1], start)
            later = {name: _from(other, start) for name, other in going.items()}
            runs.append(Run(piece.sample_rate, later | {piece.name: piece.channel}, piece.run))
        under_way = going | {piece.name: piece}
    return tuple(runs)


def _each_time_once(pieces: Iterable[Piece], notes: list[str]) -> Iterator[Piece]:
    """By rate, channel and time. Archives repeat records, and folders hold copies."""
    filled = (piece for piece in pieces if len(piece.channel.samples))
    last: Piece | None = None
    conflicts: dict[str, int] = {}
    ordered = sorted(filled, key=lambda p: (p.sample_rate, p.name, p.channel.start_ns, -p.end_ns))
    for piece in _without_leap_seconds(ordered, notes):
        same = last and (last.name, last.sample_rate) == (piece.name, piece.sample_rate)
        if last and same and _before(piece.channel, piece.sample_rate, last.end_ns):
            if piece.name not in conflicts and not _repeats(last, piece):
                conflicts[piece.name] = piece.channel.start_ns
            piece = replace(piece, channel=_from(piece, last.end_ns))
        if len(piece.channel.samples):
            yield (last := piece)
    if conflicts:
        notes.append(
            f"There are two different recordings of {', '.join(conflicts)} for the same time, from "
            f"{format_time(min(conflicts.values()))}. The one that began first is used until it "
            "ends. If they are two stations, name only one."
        )


def _without_leap_seconds(pieces: list[Piece], notes: list[str]) -> Iterator[Piece]:
    """A piece that counted on through a leap second ends one second after the next begins."""
    for piece, following in pairwise(pieces):
        rate, start = piece.sample_rate, piece.channel.start_ns
        surplus = piece.end_ns - following.channel.start_ns - SECOND
        same = (piece.name, rate) == (following.name, following.sample_rate)
        overlaps = same and rate >= 1 and abs(surplus) * rate < SECOND / 2
        if not (overlaps and (leaps := leaps_between(start, piece.end_ns + SECOND // 2))):
            yield piece
            continue
        notes.append(leap_note(leaps[-1]))
        before = _before(piece.channel, rate, min(leaps[-1], following.channel.start_ns))
        head = replace(piece.channel, samples=SlicedSamples(piece.channel.samples, 0, before))
        tail = _from(piece, start + round(before / rate * 1e9) + SECOND)
        for part in (head, replace(tail, start_ns=tail.start_ns - SECOND)):
            yield from ([replace(piece, channel=part)] if len(part.samples) else [])
    yield from pieces[-1:]


def _repeats(one: Piece, other: Piece) -> bool:
    """Whether they begin their overlap with the same signal, on whatever scale."""
    start = max(one.channel.start_ns, other.channel.start_ns)
    first, second = (_from(piece, start).samples for piece in (one, other))
    count = min(len(first), len(second), COMPARED_SAMPLES)
    a, b = (np.nan_to_num(samples.read(0, count).astype(float)) for samples in (first, second))
    return np.array_equal(a, b) or (count > 8 and np.corrcoef(np.diff(a), np.diff(b))[0, 1] > 0.999)


def _before(channel: Channel, rate: float, time_ns: int) -> int:
    return min(len(channel.samples), max(0, round((time_ns - channel.start_ns) * rate / 1e9)))


def _ended(run: Run, time_ns: int) -> Run:
    channels = {
        name: replace(c, samples=SlicedSamples(c.samples, 0, _before(c, run.sample_rate, time_ns)))
        for name, c in run.channels.items()
    }
    return replace(run, channels=channels)


def _from(piece: Piece, time_ns: int) -> Channel:
    channel = piece.channel
    first = _before(channel, piece.sample_rate, time_ns)
    return replace(
        channel,
        samples=SlicedSamples(channel.samples, first, len(channel.samples)),
        start_ns=channel.start_ns + round(first / piece.sample_rate * 1e9),
    )


def _continues(one: Piece, other: Piece) -> bool:
    return (
        (one.name, one.sample_rate, one.run) == (other.name, other.sample_rate, other.run)
        and abs(other.channel.start_ns - one.end_ns) * one.sample_rate < 0.05e9
        and one.channel.response == other.channel.response
        and (one.channel.azimuth, one.channel.tilt) == (other.channel.azimuth, other.channel.tilt)
    )


def _joined(chain: Sequence[Piece]) -> Piece:
    if len(chain) == 1:
        return chain[0]
    samples = JoinedSamples(tuple(piece.channel.samples for piece in chain))
    return replace(chain[0], channel=replace(chain[0].channel, samples=samples))
