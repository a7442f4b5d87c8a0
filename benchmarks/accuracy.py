"""Every built-in recipe on every kind of synthetic noise, as a Markdown table.

A figure is the share of Zxy and Zyx values, at periods of 8 to 2048 samples, that lie within 5 %
of the truth. A value with no usable signal counts as a miss.
"""

import sys

import numpy as np
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.builtin import NAMES, builtin_recipe
from mtsift.core.recipes.recipe import Recipe
from mtsift.core.recording.site import Site
from mtsift.data.synthetic.noises import NOISES, simulate
from mtsift.data.synthetic.simulation import Simulation

SAMPLES = 2**20
HOPELESS = ("endless-source", "only-noise")


def count(site: Simulation, cube: EventCube, recipe: Recipe) -> list[int]:
    """Values in all, within 5 %, called good, and called good though over 10 % off."""
    curve = cube.result(recipe).transfer_function.usable()
    truth = site.earth.transfer_function(curve.period).impedance.values
    scored = abs(np.log2(curve.period * site.sample_rate) - 7) <= 4
    misses = abs(curve.impedance.values / truth - 1)[scored][:, [0, 1], [1, 0]]
    good = curve.data["verdict"].values[scored, :2] == "good"
    return [misses.size, np.sum(misses <= 0.05), good.sum(), np.sum(good & (misses > 0.1))]


def print_row(name: str, cells: list[str]) -> None:
    print("|", " | ".join([name, *cells]), "|", flush=True)


def main(seeds: str = "101,102,103") -> None:
    print_row("Noise", [f"`{name}`" for name in NAMES])
    print_row("---", ["---:"] * len(NAMES))
    counts, recipes = {}, [builtin_recipe(name) for name in NAMES]
    for noise in NOISES:
        rate = 1024.0 if noise == "mains" else 8.0
        sites = [simulate(noise, int(seed), SAMPLES, rate) for seed in seeds.split(",")]
        each = ((site, EventCube(Site(site.recording(), site.remote()))) for site in sites)
        counts[noise] = np.sum([[count(*pair, one) for one in recipes] for pair in each], axis=0)
        print_row(noise, [f"{100 * near / every:.0f}" for every, near, *_ in counts[noise]])
    mendable = sum(counts[noise] for noise in NOISES if noise not in HOPELESS)
    print_row("**All but the last two**", [f"{100 * n / every:.1f}" for every, n, *_ in mendable])
    print_row(
        "**Of those called good, over 10 % off**",
        [f"{100 * wrong / good:.1f}" for *_, good, wrong in sum(counts.values())],
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
