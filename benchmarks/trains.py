"""`auto` with and without its subtraction, under noise with a shape in time, as a Markdown table.

A figure is the share of Zxy and Zyx values, at periods of 8 to 2048 samples, that lie within 5 %
of the truth. A value with no usable signal counts as a miss. Give the seeds, as in 101,102, and
then any kinds that it should keep to.
"""

import sys

import numpy as np
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recording.site import Site
from support.trains import TRAINS, under

from .accuracy import SAMPLES, count, print_row

RECIPES = {
    "`auto`": builtin_recipe("auto"),
    'With `subtract = "off"`': builtin_recipe("auto").with_changes(
        {"cleaning": {"subtract": "off"}}
    ),
    "`robust`": builtin_recipe("robust"),
}


def main(seeds: str = "101", *kinds: str) -> None:
    print_row("Noise", list(RECIPES))
    print_row("---", ["---:"] * len(RECIPES))
    total = np.zeros((len(RECIPES), 4), int)
    for kind in kinds or TRAINS:
        counts = np.zeros_like(total)
        for seed in map(int, seeds.split(",")):
            site, _ = under.__wrapped__(kind, seed, SAMPLES, 1024.0 if "mains" in kind else 32.0)
            cube = EventCube(Site(site.recording()))
            counts += [count(site, cube, recipe) for recipe in RECIPES.values()]
        print_row(kind, [f"{100 * near / every:.0f}" for every, near, *_ in counts])
        total += counts
    print_row("**All**", [f"{100 * near / every:.1f}" for every, near, *_ in total])
    print_row(
        "**Of those called good, over 10 % off**",
        [f"{100 * wrong / good:.1f}" for *_, good, wrong in total],
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
