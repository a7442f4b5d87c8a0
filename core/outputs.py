"""Which channels are solved for, from which inputs, and against which reference."""

from collections.abc import Callable

import numpy as np

from .errors import RecipeError
from .events import BandEvents, Events
from .recipe import Recipe
from .site import BASE, REMOTE, Site

INTERSTATION = ("hx", "hy")
WITHOUT_REMOTE = "the remote site has too few events here, so this is a single-site estimate"
FEWEST_PAIRED = 10


def outputs_of(site: Site, recipe: Recipe) -> tuple[str, ...]:
    own = tuple(name for name in ("ex", "ey", "hz") if name in site.local.channels)
    if recipe.interstation and not site.partners:
        raise RecipeError("interstation needs a second station: give --remote or --base.")
    return own + (INTERSTATION if recipe.interstation or site.base or not own else ())


def events_for(
    shared: BandEvents, output: str, use_remote: bool, adjacent: Callable[[], Events] | None = None
) -> Events:
    has_base, has_remote = BASE[0] in shared.channels, REMOTE[0] in shared.channels
    inputs = ("hx", "hy") if output not in INTERSTATION else BASE if has_base else REMOTE
    if not (use_remote and has_remote) or inputs == REMOTE:
        return Events(shared, output, inputs, None, adjacent)
    alone = np.count_nonzero(shared.has_data(output, *inputs))
    paired = np.count_nonzero(shared.has_data(output, *inputs, *REMOTE))
    if paired < min(FEWEST_PAIRED, alone / 2):
        return Events(shared, output, inputs, None, adjacent, (WITHOUT_REMOTE,))
    return Events(shared, output, inputs, REMOTE, adjacent)
