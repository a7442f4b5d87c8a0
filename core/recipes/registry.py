"""The criteria and estimators that a recipe can name: those built in, and those of plug-ins.

A recipe holds only a kind. Code is found through installed entry points, and in no other way.
"""

import logging
from functools import cache, reduce
from importlib.metadata import entry_points
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

from pydantic import ConfigDict, Field, PlainSerializer, WrapValidator

from ..auto.criterion import NaturalSignal
from ..estimators.base import Estimator
from ..estimators.m_estimators import (
    Admittance,
    BoundedInfluence,
    HuberJackknife,
    HuberTukey,
    LeastSquares,
)
from ..estimators.repeated_median import RepeatedMedian
from ..estimators.steady_noise.estimator import SteadyNoise
from ..events.methods import AllEvents, Method
from ..selection.criteria.base import Criterion
from ..selection.criteria.coherence import Coherence, Linearity, PartialCoherence
from ..selection.criteria.limits import Limits, PhaseQuadrant
from ..selection.criteria.mahalanobis import Mahalanobis
from ..selection.criteria.polarization import DdPol, PolarizationHistogram
from ..selection.criteria.times import Hours, TimeSpan
from ..support.errors import RecipeError
from ..support.settings import unknown

CRITERIA, ESTIMATORS = "mtsift.criteria", "mtsift.estimators"  # the groups of entry points
PLUGIN = "plugin"  # in TOML, the key that says where a kind comes from
_BUILT_IN: dict[str, tuple[type[Method], ...]] = {
    CRITERIA: (
        NaturalSignal, Coherence, DdPol, Mahalanobis, PolarizationHistogram, Linearity,
        PartialCoherence, PhaseQuadrant, Limits, TimeSpan, Hours,
    ),
    ESTIMATORS: (
        HuberTukey, LeastSquares, HuberJackknife, BoundedInfluence, RepeatedMedian, Admittance,
        SteadyNoise,
    ),
}  # fmt: skip
_BUILT_IN_KINDS = {group: {m.own_kind(): m for m in some} for group, some in _BUILT_IN.items()}
_BASES: dict[str, type[Method]] = {CRITERIA: Criterion, ESTIMATORS: Estimator}


class _Missing(Method):
    """This needs a plug-in that is missing. It keeps its settings, and cannot be computed."""

    model_config = ConfigDict(extra="allow")

    def across_periods(self, all_events: AllEvents) -> NoReturn:
        group, stated = CRITERIA if isinstance(self, Criterion) else ESTIMATORS, dict(self)
        plugin, fault = stated.pop(PLUGIN), "is not installed. Install it"
        if model := _plugins(group).get(self.kind, (None,))[0]:
            try:
                model.checked(stated)
            except RecipeError as error:
                fault = f"refuses its settings. {error.message} Correct that"
        raise RecipeError(
            f"The recipe's '{self.kind}' needs the plug-in {plugin}, which {fault}, or take "
            f"'{self.kind}' out of the recipe."
        )


class MissingCriterion(Criterion, _Missing):
    __doc__ = _Missing.__doc__

    @property
    def display_name(self) -> str:
        return self.kind


class MissingEstimator(Estimator, _Missing):
    __doc__ = _Missing.__doc__


def kinds(group: str) -> dict[str, Any]:
    """The classes that can be named here, by their kind."""
    return _BUILT_IN_KINDS[group] | {kind: model for kind, (model, _) in _plugins(group).items()}


def is_plugins(kind: object) -> bool:
    if not isinstance(kind, str) or _is_built_in(kind):
        return False
    return any(kind in _plugins(group) for group in _BASES)


def _is_built_in(kind: str) -> bool:
    return any(kind.lower() in known for known in _BUILT_IN_KINDS.values())


@cache
def _plugins(group: str) -> dict[str, tuple[type[Method], str]]:
    """By kind, each with its package's name. A broken one must not stop the others."""
    found: dict[str, tuple[type[Method], str]] = {}
    for entry in sorted(entry_points(group=group), key=lambda entry: entry.value):
        package = entry.dist.name if entry.dist else entry.module
        try:
            if not issubclass(model := entry.load(), _BASES[group]):
                raise TypeError(f"it is no mtsift.{_BASES[group].__name__}")
            if (kind := model.own_kind()) in found or _is_built_in(kind):
                raise TypeError(f"the kind '{kind}' is taken")
            found[kind] = model, package
        except Exception as error:
            logging.getLogger("mtsift").warning(
                "%s of the plug-in %s cannot be used: %s", entry.name, package, error
            )
    return found


def _resolved(group: str, value: Any, as_built_in: Any) -> Any:
    if isinstance(value, _BASES[group]) and type(value) not in _BUILT_IN[group]:
        return _checked_own(value)
    if isinstance(value, type) and issubclass(value, Method):
        raise ValueError(f"give {value.__name__}(), with the brackets")
    kind = value.get("kind") if isinstance(value, dict) else None
    if not isinstance(kind, str) or kind in _BUILT_IN_KINDS[group]:
        return as_built_in(value)
    if kind in _plugins(group):
        settings = {name: setting for name, setting in value.items() if name != PLUGIN}
        try:
            return _checked_own(_plugins(group)[kind][0].checked(settings))
        except RecipeError as error:
            if PLUGIN not in value:  # or else it was stored under another version, and is kept
                raise ValueError(error.message) from None
    elif PLUGIN not in value:
        advice = "If a plug-in gives that kind, install it."
        raise ValueError(f"{unknown('kind', kind, kinds(group))} {advice}")
    return (MissingCriterion if group == CRITERIA else MissingEstimator).model_validate(value)


def _checked_own(method: Method) -> Method:
    if _is_built_in(method.kind):  # a result would claim a method that did not make it
        raise ValueError(f"'{method.kind}' is a built-in kind, so give {method.title} another")
    try:
        hash(method)
    except TypeError:
        raise ValueError(
            f"the settings of {method.title} must be numbers, text or tuples of those"
        ) from None
    return method


def _dumped(group: str, method: Method, info: Any) -> dict[str, Any]:
    values = method.model_dump(mode=info.mode, exclude_none=info.exclude_none)
    if type(method) in _BUILT_IN[group]:
        return values
    model, package = _plugins(group).get(method.kind, (None, ""))
    return {PLUGIN: package if model is type(method) else type(method).__module__} | values


def _any_of(group: str) -> Any:
    return Annotated[
        reduce(or_, _BUILT_IN[group]),
        Field(discriminator="kind"),
        WrapValidator(lambda value, handler: _resolved(group, value, handler)),
        PlainSerializer(lambda method, info: _dumped(group, method, info)),
    ]


if TYPE_CHECKING:
    AnyCriterion = Criterion
    AnyEstimator = Estimator
else:
    AnyCriterion, AnyEstimator = _any_of(CRITERIA), _any_of(ESTIMATORS)
