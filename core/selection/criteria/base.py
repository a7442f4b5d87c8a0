"""The one interface of all criteria."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...events.band_events import Events
from ...events.methods import Method
from ...support.arrays import Complexes, Floats, Mask
from ...support.errors import RecipeError
from ...support.settings import Scoped


@dataclass(frozen=True, eq=False)
class Context:
    """What was settled before the criteria act.

    `offered` are the events that edits and rules on times left, and `by_hand` says that a person
    kept only a region. `picked` are the values of the main element that a person pointed at.
    """

    offered: Mask
    by_hand: bool
    picked: tuple[complex, ...]
    estimator_is_unbiased: bool


@dataclass(frozen=True, eq=False)
class Cluster:
    """One of several solutions at a period. `objection` is empty for the chosen one."""

    row: Complexes
    share: float
    description: str
    chosen: bool
    objection: str


@dataclass(frozen=True, eq=False)
class Advice:
    """What a criterion has learnt that the estimator and the verdicts need too."""

    start: Any = None  # the solution for the estimator to stay near
    by_dipole: bool = False  # the output should be its own reference
    clusters: tuple[Cluster, ...] = ()
    contested: bool = False  # another cluster was about as credible as the chosen one


@dataclass(frozen=True, eq=False)
class Judgement:
    """Each event's excess, or why the criterion is not applied."""

    excess: Floats | str
    advice: Advice | None = None


class Criterion(Method, Scoped):
    """A rule that selects events. Subclass it, and write `keep` or `excess`.

    Annotated attributes are its settings, and the docstring's first line is its help on the page.
    It may also have `across_periods`.
    """

    # A person's rule on times. It acts before all others, and holds however few events it leaves.
    excludes_time: ClassVar[bool] = False
    may_bias: ClassVar[bool] = True  # by preferring events whose noise happens to fit

    @property
    def display_name(self) -> str:
        return self.title

    @property
    def label(self) -> str:
        """Its name, with whatever tells it from another of its kind."""
        return self.display_name

    @property
    def widening(self) -> float:
        """What an estimate's variance is multiplied by, for having been made from what it keeps."""
        return 1.0

    @property
    def chooses_by_z(self) -> bool:
        """Whether a person's limits say where the events' own transfer function is to lie."""
        return False

    def keep(self, events: Events, kept: Mask) -> Mask:
        """True for each event that passes. `kept` are those that earlier criteria have left."""
        return kept & (self.excess(events, kept) <= 0)

    def excess(self, events: Events, kept: Mask) -> Floats:
        """How far each event is beyond the limit: at most 0 passes, and NaN does not.

        Unlike `keep`, it tells which events are the best where too few pass.
        """
        if type(self).keep is Criterion.keep:
            raise RecipeError(f"The criterion {self.title} needs a method `keep` or `excess`.")
        return np.where(self._checked(self.keep(events, kept), events, "keep"), -1.0, 1.0)

    def judge(self, events: Events, kept: Mask, context: Context) -> Judgement:
        """Raises NotApplicable where it cannot."""
        return Judgement(self._checked(self.excess(events, kept.copy()), events, "excess"))

    def _checked(self, found: Any, events: Events, method: str) -> Any:
        """A mask that was taken for an excess would keep just the wrong events."""
        values = np.asarray(found)
        types, each = ("b", "True or False") if method == "keep" else ("fi", "a real number")
        if values.shape != (len(events),) or values.dtype.kind not in types:
            raise RecipeError(
                f"{self.title}.{method} must give {each} for each of the {len(events)} events, "
                f"and gave {values.dtype} of shape {values.shape}."
            )
        return values
