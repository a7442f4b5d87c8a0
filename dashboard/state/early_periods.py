"""A long recording's periods, handed on as they are done, the nearest to the chosen one first."""

import time
from collections.abc import Callable
from queue import SimpleQueue

import numpy as np

from ...core.estimators.base import Estimate
from ...core.recording.runs import ELECTRIC, Station
from ...core.sounding.transfer_function import TransferFunction
from ...core.spectra.band_choice import bands_of
from ...core.spectra.bands import Band
from ...core.support.scheduling import Runner
from .focus import Focus, nearest_band

MANY_EVENTS = 20_000  # with fewer, the whole curve is there as soon
EVERY = 0.35  # seconds; drawing takes the processor too


def solve_nearest_first(
    focus: Focus, runner: Runner, show: Callable[[TransferFunction], object]
) -> None:
    """The processor remembers each solution, so the whole curve then costs little more."""
    recipe, outputs = (
        focus.recipe,
        [n for n in focus.cube.outputs(focus.recipe) if n in ELECTRIC],
    )
    is_final = recipe.rotation is None and not (recipe.splices or recipe.masks)
    if not (is_final and outputs) or max(band.events for band in focus.bands) < MANY_EVENTS:
        return
    waiting: SimpleQueue[Band] = SimpleQueue()  # dask has an order of its own
    for band in sorted(focus.bands, key=lambda band: abs(np.log(band.period / focus.band.period))):
        waiting.put(band)
    by_output = {name: bands_of(name, focus.cube.cubes(recipe).bands) for name in outputs}
    done: dict[float, list[Estimate]] = {}
    shown = time.monotonic()

    def solve_next(_: Band) -> None:
        nonlocal shown
        band = waiting.get()
        done[band.period] = [
            focus.cube.solution(recipe, nearest_band(own, band.period), name).estimate
            for name, own in by_output.items()
        ]
        if time.monotonic() - shown > EVERY or len(done) == len(focus.bands):
            shown, periods = time.monotonic(), sorted(done)
            rows = [[estimate.row for estimate in done[period]] for period in periods]
            variances = [[estimate.variance for estimate in done[period]] for period in periods]
            show(TransferFunction.from_arrays(Station(), periods, outputs, rows, variances))

    runner.map("Periods", solve_next, focus.bands)
