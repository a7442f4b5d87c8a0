"""Every built-in recipe on the outside recordings, as a Markdown table. Give their folder.

A figure is how many of a reference's Zxy and Zyx values are matched within 10 %. A value with no
usable signal counts as a miss.
"""

import sys
from pathlib import Path

import mtsift
import numpy as np
from mtsift.core.recipes.builtin import NAMES
from support.real_sites import over_reference, real_site

from .accuracy import print_row

SITES = ("ST61", "ST62", "HAD", "ESK", "d05", "musanda", "test1")
WITH_REMOTES = (("ST61", "ST62"), ("ST62", "ST61"), ("HAD", "CLF"), ("HAD", "CLF", "VAL", "WNG"))


def main(folder: str = "../shared") -> None:
    print_row("Site", ["Values", *(f"`{name}`" for name in NAMES), "Bias of `auto`"])
    print_row("---", ["---:"] * (len(NAMES) + 2))
    for names in (*((site,) for site in SITES), *WITH_REMOTES):
        local, *remotes = (real_site(Path(folder), name) for name in names)
        curves = (mtsift.process(local, recipe, remote=remotes).usable() for recipe in NAMES)
        ratios = [over_reference(curve, Path(folder), names[0]) for curve in curves]
        counts = [str(np.sum(abs(found - 1) <= 0.1)) for found in ratios]
        bias = f"{100 * (np.nanmedian(abs(ratios[0])) - 1):+.1f} %"
        print_row(" + ".join(names), [str(len(ratios[0])), *counts, bias])


if __name__ == "__main__":
    main(*sys.argv[1:])
