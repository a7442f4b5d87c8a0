"""Whole processes on recordings as people have them: in bursts, compressed, or small."""

import sys
from pathlib import Path

from support.projects import write_site

from .measuring import SCRATCH, Cost, mth5_file, processing, rewritten, side_by_side

SAMPLES = 2**23
IMPORTS = (sys.executable, "-c", "import numpy, xarray, dask, numba")
ARCHIVED = {"compression": "gzip", "compression_opts": 4, "shuffle": True, "fletcher32": True}


def bursts(count: int) -> Path:
    """As a broadband logger records: a slow rate throughout, and bursts at two fast ones."""
    fast = [
        (600.0 * at + lag, rate, length)
        for at in range(count)
        for lag, rate, length in ((0, 24000.0, 48_000), (300, 2400.0, 16_000))
    ]
    slow = count * SAMPLES // 100 - sum(length for _, _, length in fast)
    return rewritten(f"bursts-{count}", SAMPLES, [(0.0, 30.0, slow), *fast])


def compare(what: str, cost: Cost, against: str, base: Cost) -> None:
    print(
        f"{what:32} {cost}: {cost.seconds / base.seconds:5.2f} times {against} ({base})", flush=True
    )


def main(small: str | None = None, *options: str) -> None:
    """`small` is a short recording with its input options; by default, 40,000 rows of text."""
    plain, packed = mth5_file(SAMPLES), rewritten("gzip", SAMPLES, [(0, 8.0, SAMPLES)], **ARCHIVED)
    small = str(
        Path(small).absolute() if small else write_site(SCRATCH / "small.txt", samples=40_000)
    )
    for recipe in ("robust", "auto"):
        files = plain, packed, bursts(100), bursts(10)
        one, gzip, many, few = side_by_side(*(processing(recipe, file) for file in files))
        compare(f"{recipe}, 201 runs", many, "one run", one)
        compare(f"{recipe}, gzip", gzip, "uncompressed", one)
        compare(f"{recipe}, 201 runs", many, "21 runs", few)
        short, imports = side_by_side(processing(recipe, small, *options), IMPORTS, repeats=11)
        compare(f"{recipe}, small", short, "the imports", imports)


if __name__ == "__main__":
    main(*sys.argv[1:])
