"""Verdicts and quality at the outside sites that people have judged. Give their folder."""

import sys
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr
from support.judged_sites import colombia, failing_fraction, good_fraction, usarray

from .accuracy import print_row


def main(folder: str = "../shared") -> None:
    sites, ratings = usarray(Path(folder))
    groups = {"Colombia, kept": colombia(Path(folder))}
    groups |= {f"USArray, rated {rating}": sites[ratings == rating] for rating in range(5, 0, -1)}
    print_row("Sites", ["Number", "Good values", "Do not pass", "Median quality"])
    print_row("---", ["---:"] * 4)
    for name, some in groups.items():
        good, failing = 100 * good_fraction(some), len(some) * failing_fraction(some)
        middle = np.median([one.quality for one in some])
        print_row(name, [str(len(some)), f"{good:.1f} %", f"{failing:.0f}", f"{middle:.0f}"])
    agreement = spearmanr([site.quality for site in sites], ratings).statistic
    print(f"\nRank correlation of quality with the ratings: {agreement:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
