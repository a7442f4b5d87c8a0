"""Samples that stay in their files, and putting files together into runs."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.recording.runs import Channel, Run, Samples
from ...core.support.errors import InputError
from ..support.faults import reading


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
        with reading(self.path):
            values = np.fromfile(self.path, self.dtype, stop - start, offset=at)
        if len(values) < stop - start:
            raise InputError(f"{self.path} has become shorter since it was opened. Open it again.")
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
    """One channel's stretch in one file."""

    name: str
    sample_rate: float
    channel: Channel

    @property
    def end_ns(self) -> int:
        return self.channel.start_ns + round(len(self.channel.samples) / self.sample_rate * 1e9)


def assemble_runs(pieces: Iterable[Piece]) -> tuple[Run, ...]:
    """Join each channel's consecutive pieces, then gather the channels that overlap in time."""
    chains: list[list[Piece]] = []
    filled = (piece for piece in pieces if len(piece.channel.samples))
    for piece in sorted(filled, key=lambda p: (p.sample_rate, p.name, p.channel.start_ns)):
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
            runs.append(Run(piece.sample_rate, later | {piece.name: piece.channel}))
        under_way = going | {piece.name: piece}
    return tuple(runs)


@dataclass(frozen=True)
class _Slice:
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


def _before(channel: Channel, rate: float, time_ns: int) -> int:
    return min(len(channel.samples), max(0, round((time_ns - channel.start_ns) * rate / 1e9)))


def _ended(run: Run, time_ns: int) -> Run:
    channels = {
        name: replace(c, samples=_Slice(c.samples, 0, _before(c, run.sample_rate, time_ns)))
        for name, c in run.channels.items()
    }
    return replace(run, channels=channels)


def _from(piece: Piece, time_ns: int) -> Channel:
    channel = piece.channel
    first = _before(channel, piece.sample_rate, time_ns)
    return replace(
        channel,
        samples=_Slice(channel.samples, first, len(channel.samples)),
        start_ns=channel.start_ns + round(first / piece.sample_rate * 1e9),
    )


def _continues(one: Piece, other: Piece) -> bool:
    return (
        (one.name, one.sample_rate) == (other.name, other.sample_rate)
        and abs(other.channel.start_ns - one.end_ns) * one.sample_rate < 0.05e9
        and one.channel.response == other.channel.response
        and one.channel.azimuth == other.channel.azimuth
    )


def _joined(chain: Sequence[Piece]) -> Piece:
    if len(chain) == 1:
        return chain[0]
    samples = JoinedSamples(tuple(piece.channel.samples for piece in chain))
    return replace(chain[0], channel=replace(chain[0].channel, samples=samples))
