"""Timing whole processes and single calls, and the recordings that they are timed on."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from statistics import median

import h5py
import numpy as np
from mtsift.data.synthetic.noises import simulate
from mtsift.data.synthetic.simulation import ROWS
from support.logger_files import START, write_mth5

MTSIFT = (sys.executable, "-m", "mtsift.cli")
SCRATCH = Path(tempfile.gettempdir()) / "mtsift-benchmarks"
STATION = "Experiment/Surveys/survey/Stations/S1"
LONGEST_SIMULATION = 2**23
# A child starts with its parent's peak memory, so a small process in between does the measuring.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float
    said: str

    def __str__(self) -> str:
        return f"{self.seconds:6.2f} s {self.mebibytes:5.0f} MiB"


def run(*command: object, **variables: object) -> Cost:
    """One whole process, with compiled bytecode allowed."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    done = subprocess.run(
        [sys.executable, "-c", _LAUNCHER, *map(str, command)],
        env=environment | {name: str(value) for name, value in variables.items()},
        cwd=SCRATCH, capture_output=True, text=True, check=False,
    )  # fmt: skip
    if done.returncode:
        raise SystemExit(done.stderr[-3000:])
    seconds, peak = map(float, done.stdout.split())
    return Cost(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), done.stderr)


def side_by_side(*commands: Sequence[object], repeats: int = 5) -> list[Cost]:
    """Each one's median. They take turns, so that a slow spell of the machine meets them all.

    A first round fills the caches of bytecode, kernels and disk.
    """
    each: list[list[Cost]] = [[] for _ in commands]
    for turn in range(repeats + 1):
        for at in np.roll(range(len(commands)), turn):  # one may leave the next its memory
            each[at].append(run(*commands[at]))
    return [sorted(costs[1:], key=lambda cost: cost.seconds)[repeats // 2] for costs in each]


def processing(recipe: str, *inputs: object) -> list[object]:
    return [*MTSIFT, "process", *inputs, "--recipe", recipe, "-o", "out.edi"]


def seconds_for(call: Callable[[], object], repeats: int = 5) -> float:
    """The median, after one call to warm up."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return median(times[1:])


def mth5_file(samples: int) -> Path:
    """Five channels at 8 Hz with two clusters. A very long one repeats a periodic simulation."""
    SCRATCH.mkdir(exist_ok=True)
    path = SCRATCH / f"site-{samples}.h5"
    if not path.exists():
        fields = simulate("two-clusters", 1, min(samples, LONGEST_SIMULATION)).fields
        channels = {name: np.resize(row, samples) for name, row in zip(ROWS, fields, strict=True)}
        write_mth5(path.with_name("draft.h5"), {"S1": channels}, rate=8.0).rename(path)
    return path


def rewritten(
    name: str, samples: int, runs: Sequence[tuple[float, float, int]],
    noise: Callable[[str, np.ndarray, float], np.ndarray] | None = None, **storage: object,
) -> Path:  # fmt: skip
    """The samples of `mth5_file` cut into runs of (start in s, rate, count), stored this way.

    `noise` is given a channel, its samples and their rate, and adds to them.
    """
    path = SCRATCH / f"{name}.h5"
    if path.exists():
        return path
    whole, draft = mth5_file(samples), shutil.copy(mth5_file(2**12), path.with_suffix(".part"))
    with h5py.File(whole) as source, h5py.File(draft, "a") as file:
        station, at = file[STATION], 0
        fields = {channel: source[f"{STATION}/a/{channel}"][:] for channel in ROWS}
        for number, (start, rate, count) in enumerate(runs):
            run = station.create_group(f"run{number}")
            run.attrs.update(station["a"].attrs)
            for channel, values in fields.items():
                part = (
                    np.roll(values, -at)[:count]
                    if at + count > len(values)
                    else values[at : at + count]
                )
                part = noise(channel, part, rate) if noise else part
                stored = run.create_dataset(channel, data=part, chunks=True, **storage)
                stored.attrs.update(station["a"][channel].attrs)
                stored.attrs["sample_rate"] = rate
                stored.attrs["time_period.start"] = (START + timedelta(seconds=start)).isoformat()
            at = (at + count) % samples
        del station["a"]
    return Path(draft).rename(path)
