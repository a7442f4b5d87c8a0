"""Whole processes on recordings as people have them: in bursts, compressed, or small."""

import sys
from pathlib import Path

from support.projects import write_site

from .measuring import MTSIFT, SCRATCH, Cost, mth5_file, rewritten, typical_run

SAMPLES = 2**23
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

        def timed(*inputs: object, recipe: str = recipe, repeats: int = 3) -> Cost:
            command = (*MTSIFT, "process", *inputs, "--recipe", recipe, "-o", "out.edi")
            return typical_run(*command, repeats=repeats)

        one, many = timed(plain), timed(bursts(100))
        compare(f"{recipe}, 201 runs", many, "one run", one)
        compare(f"{recipe}, gzip", timed(packed), "uncompressed", one)
        compare(f"{recipe}, 201 runs", many, "21 runs", timed(bursts(10)))
        imports = typical_run(sys.executable, "-c", "import numpy, xarray, dask, numba", repeats=5)
        compare(f"{recipe}, small", timed(small, *options, repeats=5), "the imports", imports)


if __name__ == "__main__":
    main(*sys.argv[1:])
