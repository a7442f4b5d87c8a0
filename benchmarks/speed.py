"""Whole processes beside Aurora's. Give the Python of an environment that has aurora 0.6.2."""

import shutil
import sys
from pathlib import Path

from .measuring import MTSIFT, SCRATCH, mth5_file, typical_run


def main(aurora_python: str) -> None:
    script = Path(__file__).with_name("aurora_process.py")
    for power in (20, 23):
        path = mth5_file(2**power)
        copy = shutil.copy(path, SCRATCH / "for-aurora.h5")  # it opens its input for writing
        theirs = typical_run(Path(aurora_python).absolute(), script, copy, "aurora.edi")
        print(f"2^{power} samples  Aurora {theirs}")
        for recipe in ("robust", "auto"):
            ours = typical_run(*MTSIFT, "process", path, "--recipe", recipe, "-o", "out.edi")
            ratio = theirs.seconds / ours.seconds
            print(f"2^{power} samples  {recipe:6} {ours}  {ratio:.1f} times as fast")


if __name__ == "__main__":
    main(*sys.argv[1:] or sys.exit(__doc__))
