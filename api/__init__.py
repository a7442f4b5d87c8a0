"""Magnetotelluric processing that shows which events to trust.

The names in `__all__` are the public interface. They load on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core.support.version import VERSION

if TYPE_CHECKING:
    from .core.checks.assessment import assess
    from .core.estimators.base import Estimate, Estimator
    from .core.recipes.recipe import Recipe
    from .core.recording.runs import Recording
    from .core.selection.criteria.base import Criterion
    from .core.sounding.dplus import check_consistency
    from .core.sounding.figure import plot_sounding
    from .core.sounding.finding import Finding
    from .core.sounding.transfer_function import TransferFunction
    from .core.support.errors import MtsiftError
    from .data.recipe_files import load_recipe
    from .data.results import read_result, read_results, write_result
    from .functions import event_cube, event_statistics, open_recording, process
    from .projects import open_project

__version__ = VERSION
__all__ = [
    "Criterion",
    "Estimate",
    "Estimator",
    "Finding",
    "MtsiftError",
    "Recipe",
    "Recording",
    "TransferFunction",
    "assess",
    "check_consistency",
    "event_cube",
    "event_statistics",
    "load_recipe",
    "open_project",
    "open_recording",
    "plot_sounding",
    "process",
    "read_result",
    "read_results",
    "write_result",
]

_NAMES = {
    ".core.checks.assessment": "assess",
    ".core.estimators.base": "Estimate Estimator",
    ".core.recipes.recipe": "Recipe",
    ".core.recording.runs": "Recording",
    ".core.selection.criteria.base": "Criterion",
    ".core.sounding.dplus": "check_consistency",
    ".core.sounding.figure": "plot_sounding",
    ".core.sounding.finding": "Finding",
    ".core.sounding.transfer_function": "TransferFunction",
    ".core.support.errors": "MtsiftError",
    ".data.recipe_files": "load_recipe",
    ".data.results": "read_result read_results write_result",
    ".functions": "event_cube event_statistics open_recording process",
    ".projects": "open_project",
}
_MODULES = {name: module for module, names in _NAMES.items() for name in names.split()}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'mtsift' has no attribute '{name}'")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
