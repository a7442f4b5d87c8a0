"""Whole processes beside Aurora's. Give the Python of an environment that has aurora 0.6.2."""

import shutil
import sys
from pathlib import Path

from .measuring import SCRATCH, mth5_file, processing, side_by_side

RECIPES = ("robust", "auto")


def main(aurora_python: str) -> None:
    script = Path(__file__).with_name("aurora_process.py")
    for power in (20, 23):
        path = mth5_file(2**power)
        copy = shutil.copy(path, SCRATCH / "for-aurora.h5")  # it opens its input for writing
        theirs, *costs = side_by_side(
            (Path(aurora_python).absolute(), script, copy, "aurora.edi"),
            *(processing(recipe, path) for recipe in RECIPES),
            repeats=3,
        )
        print(f"2^{power} samples  Aurora {theirs}")
        for recipe, ours in zip(RECIPES, costs, strict=True):
            ratio = theirs.seconds / ours.seconds
            print(f"2^{power} samples  {recipe:6} {ours}  {ratio:.1f} times as fast")


if __name__ == "__main__":
    main(*sys.argv[1:] or sys.exit(__doc__))
