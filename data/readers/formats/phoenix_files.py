"""One channel's file of a Phoenix MTU-5C or its family: decimated, or at the native rate.

Pages are those of the vendor's DAA09, "Time series file specifications", version 210915.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from ....core.recording.health import BATTERY, GPS_LOCK, SATELLITES, Reading
from ....core.recording.response import Gain
from ....core.recording.runs import Samples
from ..samples import BinarySamples, PackedSamples
from ..statements import measured

HEADER, BURST_HEADER = 128, 32
NATIVE, DECIMATED = 1, 2
CONTINUOUS_UP_TO = 150.0  # Hz; faster rates are stored as bursts (p. 7)
FRAME, FRAME_SAMPLES = 64, 20  # p. 3: big-endian samples, then a footer
COUNTER = 2**28  # p. 4: the footer's low bits count the frames
FULL_SCALE = 2**23
_FIELDS = struct.Struct("<BB18xIBIH8s12x8sHb30xB8xH2xH")  # tables 1 and 2, pp. 8-9


@dataclass(frozen=True)
class FileHeader:
    kind: int
    version: int
    stamp: int  # of the recording's start, in seconds since 1970 on the GPS clock
    index: int
    sequence: int
    file_seconds: int
    board: str
    switches: bytes
    sample_rate: float
    satellites: int
    saturated: int
    millivolts: int  # of the battery

    @classmethod
    def of(cls, path: Path) -> "FileHeader":
        with path.open("rb") as stream:
            fields = _FIELDS.unpack_from(stream.read(HEADER))
        kind, version, stamp, index, sequence, seconds, board, switches, base, power = fields[:10]
        name, rate = board.decode(errors="replace"), base * 10.0**power
        return cls(
            kind, version, stamp, index, sequence, seconds, name, switches, rate, *fields[10:]
        )

    @property
    def health(self) -> tuple[Reading, ...]:
        """The flags of the timing are not described, so any satellite counts as a lock."""
        if not self.millivolts:  # the status was not filled in
            return ()
        return (
            *measured(BATTERY, self.millivolts, scale=1e-3),
            *measured(SATELLITES, self.satellites),
            *measured(GPS_LOCK, self.satellites > 0),
        )

    @property
    def lag(self) -> int:
        """Before firmware 2.0, every stamp is one second behind (pp. 3, 6 and 7)."""
        return int(self.version < (4 if self.kind == NATIVE else 3))

    @property
    def full_count(self) -> int:
        """The samples of a continuous file that is not the last; 0 if they have their own times."""
        continuous = self.kind == DECIMATED and self.sample_rate <= CONTINUOUS_UP_TO
        return round((self.file_seconds - (self.sequence <= 1)) * self.sample_rate) * continuous

    def counts_a_volt(self) -> Gain:
        """Of a native file. The switches are as in TimeSeries.py of the vendor's PhoenixGeoPy."""
        first, second, _, _, fifth = self.switches[:5]
        early = self.board.startswith(("BCM01", "BCM03", "BCM05-A"))
        gain = ((1, 4, 16, 32) if early else (1, 4, 6, 8))[first >> 2 & 3] / 2
        if not second & 0x08:  # magnetic: a differential sensor is not halved
            gain *= 2 if second & 0x01 else 1
        else:
            gain *= (
                (4 if early and not self.board.startswith("BCM01-L") else 8) if first & 0x10 else 1
            )
            gain *= (0.1 if early else 523 / 5223) if fifth & 0x01 else 1
        factor = gain * FULL_SCALE / 5.0  # the converter spans 5 V either way
        return Gain(name="amplifiers", factor=factor, units_in="V", units_out="counts")


def is_of_kind(kind: int, head: bytes) -> bool:
    return (
        len(head) >= HEADER and head[0] == kind and head[2:4] == b"\x80\0" and head[4:7].isalpha()
    )


def stretches(path: Path, header: FileHeader, notes: list[str]) -> Iterator[tuple[int, Samples]]:
    """Each one's start, in nanoseconds on the GPS clock. Decimated samples are volts (p. 7)."""
    size, started = path.stat().st_size, header.stamp + header.lag
    if header.kind == NATIVE:
        yield from _frames(path, header, notes)
    elif header.sample_rate <= CONTINUOUS_UP_TO:
        # The decimation filters take the recording's first second to fill (p. 7).
        since = max(1, (header.sequence - 1) * header.file_seconds)
        yield (started + since) * 10**9, BinarySamples(path, HEADER, (size - HEADER) // 4, "<f4")
    else:
        yield from _bursts(path, header, notes)


def _bursts(path: Path, header: FileHeader, notes: list[str]) -> Iterator[tuple[int, Samples]]:
    size, at = path.stat().st_size, HEADER
    with path.open("rb") as stream:
        while at + BURST_HEADER <= size:
            stream.seek(at)
            second, count = struct.unpack("<II", stream.read(8))  # p. 6
            at += BURST_HEADER
            if not (count and 0 <= second - header.stamp < 400 * 86400):
                notes.append(
                    f"{path.name} is damaged from byte {at - BURST_HEADER}; the rest is left out."
                )
                return
            if count > (size - at) // 4:
                notes.append(f"{path.name} ends within a burst; its whole samples are used.")
                count = (size - at) // 4
            yield (second + header.lag) * 10**9, BinarySamples(path, at, count, "<f4")
            at += 4 * count


def _frames(path: Path, header: FileHeader, notes: list[str]) -> Iterator[tuple[int, Samples]]:
    count = (path.stat().st_size - HEADER) // FRAME
    if not count:
        return
    if header.saturated:
        notes.append("The receiver flagged saturation in some frames; their samples are kept.")
    footers = np.memmap(path, "<u4", "r", HEADER, (count, FRAME // 4))[:, -1]
    edges = [0, count]
    if (int(footers[-1]) - int(footers[0])) % COUNTER != count - 1:
        edges[1:1] = (np.flatnonzero(np.diff(footers) % COUNTER != 1) + 1).tolist()
        notes.append(f"{path.name} has lost frames; the rest keep their times.")
    # Files count from 0 (p. 8), and frames from the recording's start, over and over.
    frames_a_file = header.file_seconds * header.sample_rate / FRAME_SAMPLES
    expected = round(header.sequence * frames_a_file)
    for first, stop in pairwise(edges):
        ahead = (int(footers[first]) - expected + COUNTER // 2) % COUNTER - COUNTER // 2
        if not -frames_a_file < ahead < 2 * frames_a_file:
            notes.append(f"{path.name} has frames of another time, which are left out.")
            continue
        since = round((expected + ahead) * FRAME_SAMPLES / header.sample_rate * 1e9)
        at = HEADER + first * FRAME
        samples = PackedSamples(path, at, stop - first, FRAME, FRAME_SAMPLES, big_endian=True)
        yield (header.stamp + header.lag) * 10**9 + since, samples
