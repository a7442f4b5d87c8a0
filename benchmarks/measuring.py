"""Timing whole processes and single calls, and the recordings that they are timed on."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np
from mtsift.data.synthetic.noises import simulate
from mtsift.data.synthetic.simulation import ROWS
from support.logger_files import write_mth5

MTSIFT = (sys.executable, "-m", "mtsift.cli")
SCRATCH = Path(tempfile.gettempdir()) / "mtsift-benchmarks"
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


def typical_run(*command: object, repeats: int = 3) -> Cost:
    """The median, after one run that fills the caches of bytecode, kernels and disk."""
    costs = [run(*command) for _ in range(repeats + 1)][1:]
    return sorted(costs, key=lambda cost: cost.seconds)[repeats // 2]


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
