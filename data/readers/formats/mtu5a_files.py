"""The files of a Phoenix MTU-5A or V5-2000: the table of settings, and the .TS2 to .TS5.

The layouts are those of readTBL.m and readTSN.m in dong-hao/MTU_utils, and of tviti/phx_files,
which cites the vendor's "MTU Time Series Format" and Data Processing User Guide 3.0, p. 192.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from ....core.recording.runs import nanoseconds
from ....core.support.errors import InputError
from ..samples import PackedSamples

ENTRY, TAG = 25, 32
_ENTRY = struct.Struct("<5s6xB13s")  # name, type, value
# Time, box, scans, channels, tag's length, status, saturation, sample's length, rate and its unit.
_TAG = struct.Struct("<8sHHBBBBxBHB11x")


@dataclass
class Stretch:
    """Records that follow each other in the file and in time."""

    start_ns: int
    rate: int
    offset: int
    scans: int
    channels: int
    box: int
    saturated: list[int]  # the flags of each record that has any, with a bit for each channel
    records: int = 1

    @property
    def size(self) -> int:
        return TAG + 3 * self.scans * self.channels

    @property
    def end_ns(self) -> int:
        return self.start_ns + self.records * self.scans * 10**9 // self.rate

    def saturated_fraction(self, column: int) -> float:
        return sum(flags >> column & 1 for flags in self.saturated) / self.records

    def samples(self, path: Path, column: int) -> PackedSamples:
        """A scan holds one little-endian sample of each channel."""
        within, stride = TAG + 3 * column, 3 * self.channels
        return PackedSamples(path, self.offset, self.records, self.size, self.scans, within, stride)


def is_table(head: bytes) -> bool:
    names = [head[at : at + 5] for at in range(0, 8 * ENTRY, ENTRY)]
    return all(re.match(rb"[A-Z][A-Z0-9]{1,3}\0", name) for name in names)


def is_series(path: Path, head: bytes) -> bool:
    return bool(re.fullmatch(r"\.TS[2-5LH]", path.suffix.upper())) and b"\0" in head[:TAG]


def read_table(path: Path) -> dict[str, Any]:
    raw, table = path.read_bytes(), dict[str, Any]()
    for name, kind, value in _ENTRY.iter_unpack(raw[: len(raw) - len(raw) % ENTRY]):
        if kind in (0, 1):
            (read,) = struct.unpack_from("<d" if kind else "<i", value)
        else:
            read = value.split(b"\0")[0].decode("latin-1").strip()
        table[name.split(b"\0")[0].decode("latin-1")] = read
    return table


def read_stretches(path: Path, notes: list[str]) -> list[Stretch]:
    stretches: list[Stretch] = []
    stamp = None
    for second, record in _records(path, notes):
        last = stretches[-1] if stretches else None
        # A second at a fast rate takes several records, which may all bear its time.
        if last and second == stamp:
            record.start_ns = last.end_ns
        stamp = second
        if last and (last.end_ns, last.rate, last.size) == (
            record.start_ns,
            record.rate,
            record.size,
        ):
            last.records += 1
            last.saturated += record.saturated
        else:
            stretches.append(record)
    return stretches


def _records(path: Path, notes: list[str]) -> Iterator[tuple[bytes, Stretch]]:
    size, at, faulty = path.stat().st_size, 0, 0
    with path.open("rb") as stream:
        while at + TAG <= size:
            stream.seek(at)
            time, box, scans, channels, length, status, flags, width, rate, unit = _TAG.unpack(
                stream.read(TAG)
            )
            if not at and (length != TAG or unit):
                raise InputError(
                    "it has the old 16-byte tags of .TSL and .TSH files, or a rate that is not in "
                    "Hz. Those are not read: convert it with the vendor's program."
                )
            start = _time(time)
            if not (start and scans and channels and rate and (length, width, unit) == (TAG, 3, 0)):
                notes.append(f"{path.name} is damaged from byte {at}; the rest is left out.")
                return
            record = Stretch(start, rate, at, scans, channels, box, [flags] if flags else [])
            if at + record.size > size:
                break
            yield time, record
            at, faulty = at + record.size, faulty + bool(status)
    if at < size:
        notes.append(f"{path.name} ends within a record; its whole records are used.")
    if faulty:
        notes.append(f"{path.name}: the box flagged {faulty} records; their samples are kept.")


def _time(raw: bytes) -> int | None:
    """In UTC."""
    second, minute, hour, day, month, year, _, century = raw
    try:
        return nanoseconds(datetime(century * 100 + year, month, day, hour, minute, second))
    except ValueError:
        return None
