"""Recordings whose true transfer function is known, and how far a result is from it."""

from dataclasses import replace
from functools import cache

import numpy as np
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recording.runs import Recording
from mtsift.core.recording.site import Site
from mtsift.data.synthetic.noises import simulate
from mtsift.data.synthetic.simulation import ROWS

ROBUST = builtin_recipe("robust")


@cache
def simulated(noise="quiet", seed=1, samples=2**16, rate=8.0):
    """Shared among tests: copy its fields before changing them."""
    return simulate(noise, seed, samples, rate)


def fields_of(simulation):
    return dict(zip(ROWS, simulation.fields.copy(), strict=True))


def recording_of(fields, rate=8.0):
    return Recording.from_arrays(fields, rate)


def with_channels(recording, **changes):
    """Each keyword is a channel, and its value the fields of that Channel to replace."""
    (run,) = recording.runs
    channels = {name: replace(c, **changes.get(name, {})) for name, c in run.channels.items()}
    return replace(recording, runs=(replace(run, channels=channels),))


def result_of(recording, recipe=ROBUST, remote=None, base=None):
    recipe = builtin_recipe(recipe) if isinstance(recipe, str) else recipe
    return EventCube(Site(recording, remote, base)).result(recipe)


def curve_of(recording, recipe=ROBUST, remote=None, base=None):
    return result_of(recording, recipe, remote, base).transfer_function


def misses(curve, earth, shortest=0.0, longest=40.0):
    """(period, xy yx): |Z - truth| / |truth|."""
    within = (curve.period >= shortest) & (curve.period <= longest)
    assert within.any()
    truth = earth.transfer_function(curve.period).impedance.values
    return abs(curve.impedance.values / truth - 1)[within][:, [0, 1], [1, 0]]


def events_near(recording, period, output="ex", recipe=ROBUST, remote=None):
    cube = EventCube(Site(recording, remote))
    band = min(cube.cubes(recipe).bands, key=lambda band: abs(np.log(band.period / period)))
    return cube.events(recipe, band, output)
