"""Ten times the samples, and two threads against one. It needs 7 GiB of temporary disk space."""

from functools import partial

import mtsift
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recording.site import Site
from mtsift.core.support.scheduling import Runner

from .measuring import mth5_file, processing, seconds_for, side_by_side


def compute(site: Site, recipe: str, threads: int) -> None:
    EventCube(site).result(mtsift.load_recipe(recipe), Runner(threads))


def main() -> None:
    short, long = mth5_file(2**23), mth5_file(10 * 2**23)
    site = Site(mtsift.open_recording(short))
    for recipe in ("robust", "auto"):
        one, two = (seconds_for(partial(compute, site, recipe, threads), 3) for threads in (1, 2))
        print(f"{recipe:6} one thread {one:.2f} s, two {two:.2f} s: {one / two:.2f} times as fast")
        small, large = side_by_side(processing(recipe, short), processing(recipe, long), repeats=1)
        ratio = large.seconds / small.seconds
        print(f"{recipe:6} 2^23 {small}; 10 x 2^23 {large}: {ratio:.1f} times as long")


if __name__ == "__main__":
    main()
