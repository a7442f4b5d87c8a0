"""The recipes that have names: the two baselines, the five papers, and `auto`."""

from functools import cache
from typing import Any

from ..support.errors import RecipeError
from ..support.settings import unknown
from .recipe import Recipe

DEFAULT = "auto"

_RECIPES: dict[str, dict[str, Any]] = {
    "auto": {
        "cleaning": {"subtract": "auto", "notch": "lines", "despike": "auto"},
        # Short windows fit between spells of noise, and a few clean events beat many spoilt ones.
        "spectra": {"enough_events": 200},
        "criteria": [{"kind": "natural-signal", "dipole_reference": True}],
        "estimator": {"kind": "steady-noise"},
        "minimum_events": 4,
    },
    "least-squares": {"estimator": {"kind": "least-squares"}},
    "robust": {},
    "weckmann": {
        "criteria": [
            {"kind": "coherence", "threshold": 0.95},
            {"kind": "phase-quadrant", "enabled": False},
        ]
    },
    "platz": {
        "criteria": [{"kind": "coherence", "threshold": 0.9}, {"kind": "mpd"}, {"kind": "md"}]
    },
    "chen": {"criteria": [{"kind": "linearity"}, {"kind": "dd-pol"}]},
    "smirnov": {
        "cleaning": {"despike": "spikes", "fill_gaps": 4},
        "criteria": [{"kind": "partial-coherence"}],
        "estimator": {"kind": "repeated-median"},
    },
    "parnian": {
        "cleaning": {"notch": "mains"},
        "spectra": {"window": "borah", "bands": "parzen"},
        "criteria": [{"kind": "md", "robust": False}],
        "estimator": {"kind": "huber-jackknife"},
    },
}
NAMES = tuple(_RECIPES)


@cache
def builtin_recipe(name: str) -> Recipe:
    if name not in _RECIPES:
        raise RecipeError(unknown("recipe", name, NAMES))
    return Recipe.checked(_RECIPES[name])
