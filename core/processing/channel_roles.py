"""Which channels are solved for, from which inputs, and against which reference."""

from collections.abc import Callable

import numpy as np

from ..events.band_events import BandEvents, Events
from ..recipes.recipe import Recipe
from ..recording.response import Stage, Table
from ..recording.runs import Recording
from ..recording.site import BASE, REMOTE, Site, remote_channels
from ..support.errors import InputError, RecipeError
from ..support.messages import Setting

INTERSTATION = ("hx", "hy")
WITHOUT_REMOTE = "no remote site serves here, so this is a single-site estimate"
FEWEST_PAIRED = 10


def outputs_of(site: Site, recipe: Recipe) -> tuple[str, ...]:
    own = tuple(name for name in ("ex", "ey", "hz") if name in site.local.channels)
    if recipe.interstation and not site.partners:
        raise RecipeError(
            "interstation needs a second station: give ",
            Setting("remote"),
            " or ",
            Setting("base"),
            ".",
        )
    if not (recipe.interstation or site.base or not own):
        return own
    inputs = site.base or next(iter(site.remotes), None)
    if inputs and _has_stage(site.local, Table) and not _has_stage(inputs, Stage):
        raise InputError(
            f"{site.local.station.name} has responses for hx and hy, and {inputs.station.name} "
            "has none, so an inter-station result would be in unknown units. Open it from "
            "Python with responses of its own."
        )
    return own + INTERSTATION


def _has_stage(recording: Recording, kind: type[Stage]) -> bool:
    coils = (run.channels["hx"] for run in recording.runs if "hx" in run.channels)
    return any(isinstance(stage, kind) for coil in coils for stage in coil.response.stages)


def events_for(
    shared: BandEvents, output: str, use_remote: bool, adjacent: Callable[[], Events] | None = None
) -> Events:
    """`shared` has the remotes' joint reference, if any of them serves at this period."""
    first_remote = remote_channels(0)
    inputs = ("hx", "hy")
    if output in INTERSTATION:
        inputs = BASE if BASE[0] in shared.channels else first_remote
    if not (use_remote and first_remote[0] in shared.channels) or inputs == first_remote:
        return Events(shared, output, inputs, None, adjacent)
    own = shared.has_data(output, *inputs)
    paired = np.count_nonzero(own if shared.covered is None else own & shared.covered)
    if REMOTE[0] not in shared.channels or paired < min(FEWEST_PAIRED, np.count_nonzero(own) / 2):
        return Events(shared, output, inputs, None, adjacent, (WITHOUT_REMOTE,))
    return Events(shared, output, inputs, REMOTE, adjacent)
