"""Reads damaged files. Fails on any error but MtsiftError, or on too much time or memory."""

import argparse
import resource
import sys
import tempfile
import time
import traceback
from pathlib import Path

from support.fuzzing import SPECIMENS

MOST_SECONDS, MOST_MEBIBYTES = 2.0, 1024


def fuzz(kind: str, seeds: range) -> bool:
    refused, faults, slowest = 0, 0, (0.0, 0)
    with tempfile.TemporaryDirectory() as folder:
        specimen = SPECIMENS[kind](Path(folder))
        specimen.use()
        for seed in seeds:
            with specimen.damaged(seed):
                start = time.process_time()
                try:
                    refused += not specimen.survives()
                except Exception:
                    faults += 1
                    print(f"{kind}, seed {seed}:\n{traceback.format_exc(-2)[-600:]}")
                slowest = max(slowest, (time.process_time() - start, seed))
    unit = 2**20 if sys.platform == "darwin" else 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    print(
        f"{kind:15} {refused} of {len(seeds)} refused, {faults} faults; "
        f"at most {slowest[0]:.2f} s (seed {slowest[1]}); {peak:.0f} MiB so far"
    )
    return not faults and slowest[0] < MOST_SECONDS and peak < MOST_MEBIBYTES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(SPECIMENS), help=", ".join(SPECIMENS))
    parser.add_argument("--cases", type=int, default=1000, help="for each kind")
    parser.add_argument("--first-seed", type=int, default=0)
    asked = parser.parse_args()
    seeds = range(asked.first_seed, asked.first_seed + asked.cases)
    passed = [fuzz(kind, seeds) for kind in asked.kinds]
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
