"""A known earth's curve with verdicts of a test's choice, finished by a recipe."""

from dataclasses import replace

import numpy as np
from mtsift.core.processing.final_curve import finish
from mtsift.core.processing.result import Result
from mtsift.core.recipes.recipe import Recipe
from mtsift.core.recording.runs import Station
from mtsift.core.sounding.precision import element_sizes, with_row_verdicts
from mtsift.core.sounding.transfer_function import TransferFunction
from support.result_files import PERIODS, true_rows, turned

OUTPUTS = ("ex", "ey", "hz")
RANGE = {"shortest_period": 4, "longest_period": 8}
WITHIN = slice(4, 7)
XX, XY, YX, YY, ZX = ((WITHIN, *at) for at in ((0, 0), (0, 1), (1, 0), (1, 1), (2, 0)))
REASON = 'Station 12 <b>agrees</b>, 100% ("ß")'


def curve(*spoilt, azimuth=0.0, rows=None):
    """Good, with errors of 1 %, but for each (cells, verdict, relative error) of `spoilt`."""
    value = turned(true_rows() if rows is None else rows, azimuth)
    errors, verdicts = np.full(value.shape, 0.01), np.full(value.shape, "good", object)
    for cells, verdict, error in spoilt:
        verdicts[cells], errors[cells] = verdict, error
    words = with_row_verdicts(OUTPUTS, verdicts, np.where(verdicts == "good", "", "it is odd"))
    return TransferFunction.from_arrays(
        Station("A", 50.0, 10.0, 300.0), PERIODS, OUTPUTS, value,
        (errors * element_sizes(OUTPUTS, value)) ** 2, rotation=azimuth, **words,
    )  # fmt: skip


def finished(processed, **settings):
    def process(recipe):
        own = replace(processed, recipe=recipe.to_toml())
        return finish(Result(recipe, (), {}, own, None, own, own), process)

    return process(Recipe.checked(settings)).transfer_function


def on(*elements, **settings):
    """A list of one edit of RANGE."""
    return [RANGE | {"elements": elements or None, "note": REASON} | settings]


def of(result, variable, cells=...):
    return result.data[variable].values[cells]
