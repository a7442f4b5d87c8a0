"""`batch --array` on 5 stations and on 50, which all recorded at once."""

import shutil
from pathlib import Path

from mtsift.data.synthetic.noises import simulate
from support.commands import write_text_site
from support.known_earth import fields_of

from .measuring import MTSIFT, SCRATCH, run

SAMPLES = 2**17


def survey(count: int) -> Path:
    folder, site = SCRATCH / f"array-{count}", simulate("waxing-field", 1, SAMPLES)
    if not folder.exists():
        folder.mkdir(parents=True)
        for number in range(count):
            write_text_site(folder / f"S{number:02}.csv", fields_of(site.record(0.2)), start=0)
    return folder


def main() -> None:
    costs = {}
    for count in (5, 5, 50):  # the first warms up
        shutil.rmtree(SCRATCH / "array", ignore_errors=True)
        costs[count] = run(*MTSIFT, "batch", survey(count), "--array", "-o", "array")
    ratio = costs[50].seconds / costs[5].seconds
    print(f"5 stations {costs[5]}; 50 stations {costs[50]}: {ratio:.1f} times as long")


if __name__ == "__main__":
    main()
