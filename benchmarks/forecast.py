"""How well the first quarter of a recording forecasts the whole one's errors, as a Markdown table.

Give a folder of trials, and that of the outside recordings. The factor is the greater of forecast
over outcome and its inverse, at the median over the periods of Zxy and Zyx. The last three columns
are of the values for which a finding may give hours: those whose error in the quarter is over
10 %, and could fall to that within the longest extension that is advised.
"""

import sys
from pathlib import Path

import mtsift
import numpy as np
from mtsift.core.checks.gaps import MAX_EXTENSION
from mtsift.core.sounding.precision import DOUBTFUL_ERROR
from support.forecasts import forecast_and_outcome
from support.real_sites import real_site

from .accuracy import print_row

SITES = (("ST61",), ("ST62",), ("musanda",), ("ST61", "ST62"), ("ST62", "ST61"), ("d05",))
PROMISING_ERRORS = DOUBTFUL_ERROR, DOUBTFUL_ERROR * np.sqrt(1 + MAX_EXTENSION)


def figures(errors: np.ndarray) -> list[str]:
    _, forecast, low, high, outcome = errors
    if not len(outcome):
        return ["0", "", "", ""]
    logarithms = np.log(forecast / outcome)
    return [
        str(len(outcome)),
        f"{np.exp(np.median(abs(logarithms))):.2f}",
        f"{np.exp(np.median(logarithms)):.2f}",
        f"{100 * np.mean((low <= outcome) & (outcome <= high)):.0f} %",
    ]


def report(name: str, local: mtsift.Recording, remote: mtsift.Recording | None = None) -> None:
    errors = forecast_and_outcome(local, remote)
    is_promising = (PROMISING_ERRORS[0] < errors[0]) & (errors[0] < PROMISING_ERRORS[1])
    count, factor, _, covered = figures(errors[:, is_promising])
    print_row(name, [*figures(errors), count, factor, covered])


def main(trials: str, folder: str = "../shared") -> None:
    columns = ["Values", "Factor", "Forecast over outcome", "In the range"]
    print_row("Recording", [*columns, "Values at 10 to 33 %", "Factor", "In the range"])
    print_row("---", ["---:"] * 7)
    for trial in sorted(truth.parent for truth in Path(trials).glob("*/truth.npz")):
        rate = float(np.load(trial / "truth.npz")["rate"])
        files = [file for name in ("local.txt", "remote.txt") if (file := trial / name).exists()]
        report(trial.name, *(mtsift.open_recording(file, sample_rate=rate) for file in files))
    for names in SITES:
        report(" + ".join(names), *(real_site(Path(folder), name) for name in names))


if __name__ == "__main__":
    main(*sys.argv[1:])
