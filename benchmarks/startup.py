"""The help, the parsing of text, a short recording, and the first start, which compiles."""

import tempfile
from functools import partial

import mtsift
from support.projects import write_site

from .measuring import MTSIFT, SCRATCH, processing, run, seconds_for, side_by_side


def main() -> None:
    text = write_site(SCRATCH / "site.txt", samples=2**20)
    print(f"--help {side_by_side((*MTSIFT, '--help'))[0].seconds:.2f} s")
    print(f"2^20 rows of text {seconds_for(partial(mtsift.open_recording, text)):.2f} s")
    short = write_site(SCRATCH / "short.txt", samples=40_000)
    print(f"40,000 rows to an EDI {side_by_side(processing('auto', short))[0].seconds:.2f} s")
    with tempfile.TemporaryDirectory() as empty:
        first = run(*MTSIFT, "process", text, "-o", "out.edi", NUMBA_CACHE_DIR=empty)
    print(f"first start {first.seconds:.1f} s, saying: {first.said.splitlines()[0]}")


if __name__ == "__main__":
    main()
