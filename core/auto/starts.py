"""Subsets of a period's events that are each likely to be ruled by one field."""

import numpy as np

from ..estimators.steady_noise.ensemble import Ensemble
from ..estimators.steady_noise.fitting import lowest_scoring, strongest_events
from ..events.strength import neighbour_mean
from ..support.arrays import Floats, Mask

# A start need only lie mostly within the undisturbed times, since the fit grows from it. So two
# sizes cover noise that is on for up to 98 % of the time.
LARGE, SMALL = 0.25, 0.03


def starting_subsets(ensemble: Ensemble) -> tuple[list[str], Mask]:
    """Their names, and (subset, event) whether the event is in it."""
    if ensemble.by_dipole:
        loudest = lowest_scoring(ensemble, -ensemble.power[:, 0], LARGE)
        return ["the strongest times, with E as the reference"], np.array([loudest])
    spectra = ensemble.spectra
    output, magnetic = spectra.power(0), spectra.power(1) + spectra.power(2)
    # What an event's own fit leaves says how noisy it is, whatever the true row.
    unexplained = np.maximum(output - spectra.own_rows(False)[1], 1e-9 * output)
    quiet, faint = _smoothed(unexplained, 4), _smoothed(magnetic, 4)
    scored = [("the quietest times", quiet, LARGE), ("the faintest times", faint, LARGE)]
    if ensemble.output != "hz":  # picking it by its coherence would make a tipper out of noise
        incoherent = _smoothed(unexplained / output, 2)
        scored += [
            ("the quietest events", _smoothed(unexplained, 1), SMALL),
            ("the faintest times", faint, SMALL),
            ("the most coherent times", incoherent, LARGE),
            ("the most coherent events", incoherent, SMALL),
            ("the clearest events", unexplained / magnetic, 0.1),
        ]
    names = ["all events", "the strongest times", *(name for name, _, _ in scored)]
    subsets = [ensemble.eligible, strongest_events(ensemble)]
    subsets += [lowest_scoring(ensemble, scores, share) for _, scores, share in scored]
    return names, np.array(subsets)


def _smoothed(power: Floats, reach: int) -> Floats:
    """The logarithm, over the event and its neighbours."""
    own = np.log(power)
    return np.asarray(own + 2 * neighbour_mean(own[:, None], reach)[:, 0])
