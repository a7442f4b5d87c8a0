"""A LEMI-423 file's records, each put at its own time.

A record has the second, the sample's number within it, and five counts (bvkay/LEMI-423_Reader).
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.support.arrays import Floats, Integers
from ..samples import file_token, read_array
from ..timing import LONGEST_FILLED_GAP

HEADER_BYTES = 1024
RECORD = np.dtype([("second", "<u4"), ("sample", "<u2"), ("counts", "<i4", 5), ("rest", "V4")])
PROBE_STEP = 2**14  # records; between two that are in step, none is looked at until it is read
FEWEST_IN_STEP = 8  # fewer are taken for damaged stamps
_BLANK = np.iinfo(np.int64).min


@dataclass(frozen=True)
class Span:
    """`count` records from the file's `record` on, the first of them sample `number` since 1970."""

    record: int
    count: int
    number: int

    @property
    def stop(self) -> int:
        return self.number + self.count


@dataclass(frozen=True)
class RecordSamples:
    """NaN between the spans, and where a record's stamp is out of step with its neighbours'."""

    path: Path
    rate: int
    spans: tuple[Span, ...]
    column: int

    def __len__(self) -> int:
        return self.spans[-1].stop - self.spans[0].number

    @property
    def token(self) -> str:
        return file_token(self.path, f"{self.spans[0].record} {self.column}")

    def read(self, start: int, stop: int) -> Floats:
        values = np.full(stop - start, np.nan)
        first, last = self.spans[0].number + start, self.spans[0].number + stop
        for span in self.spans[bisect_right(self.spans, first, key=lambda span: span.stop) :]:
            begin, end = max(first, span.number), min(last, span.stop)
            if begin >= end:
                break
            records = _records(self.path, span.record + begin - span.number, end - begin)
            in_step = _numbers(records, self.rate) == np.arange(begin, end)
            values[begin - first : end - first] = np.where(
                in_step, records["counts"][:, self.column], np.nan
            )
        return values


def record_count(path: Path) -> int:
    return max(0, path.stat().st_size - HEADER_BYTES) // RECORD.itemsize


def sample_rate(path: Path) -> int:
    """By how far the samples are counted before a new second; 0 if none begins."""
    count = record_count(path)
    for first in range(0, count, PROBE_STEP):
        records = _records(path, first, min(PROBE_STEP + 1, count - first))
        turns = (np.diff(records["second"]) == 1) & (records["sample"][1:] == 0)
        if turns.any():
            counts = np.bincount(records["sample"][:-1][turns])
            return len(counts) - int(counts[::-1].argmax())  # a lost record only lowers it
    return 0


def stretches(path: Path, rate: int) -> list[tuple[Span, ...]]:
    """Each has spans in the order of time, with only short gaps between them."""
    found: list[list[Span]] = []
    for span in _spans(path, rate):
        last = found[-1][-1] if found else None
        if last and last.number - last.record == span.number - span.record:
            found[-1][-1] = Span(last.record, span.stop - last.number, last.number)
        elif last and 0 <= span.number - last.stop <= LONGEST_FILLED_GAP:
            found[-1].append(span)
        else:
            found.append([span])
    return list(map(tuple, found))


def _spans(path: Path, rate: int) -> Iterator[Span]:
    """Of records in step. Those of neighbouring probes share a record."""
    count = record_count(path)
    probes = [*range(0, count - 1, PROBE_STEP), count - 1]
    numbers = [int(_numbers(_records(path, at, 1), rate)[0]) for at in probes]
    for (first, begin), (last, end) in pairwise(zip(probes, numbers, strict=True)):
        if end - begin == last - first:
            yield Span(first, last + 1 - first, begin)
            continue
        own = _numbers(_records(path, first, last + 1 - first), rate)
        edges = np.array([0, *np.flatnonzero(np.diff(own) != 1) + 1, len(own)])
        for at in np.flatnonzero(np.diff(edges) >= FEWEST_IN_STEP).tolist():
            start, stop = int(edges[at]), int(edges[at + 1])
            yield Span(first + start, stop - start, int(own[start]))


def _records(path: Path, first: int, count: int) -> NDArray[Any]:
    return read_array(path, RECORD, count, HEADER_BYTES + first * RECORD.itemsize)


def _numbers(records: NDArray[Any], rate: int) -> Integers:
    numbers = records["second"].astype(np.int64) * rate + records["sample"]
    return np.where((records["second"] > 0) & (records["sample"] < rate), numbers, _BLANK)
