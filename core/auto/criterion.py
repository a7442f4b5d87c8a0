"""The automatic selection, as a criterion."""

from typing import Literal, Self

from pydantic import Field, PrivateAttr

from ..events.band_events import Events
from ..events.methods import AllEvents
from ..selection.criteria.base import Advice, Context, Criterion, Judgement
from ..support.arrays import Mask
from .choosing import Choices, choose

BY_HAND, TOO_FEW = "a person chose the events", "there are too few events to choose among"


class NaturalSignal(Criterion):
    """Finds the natural signal by comparing all periods and times, even where noise prevails."""

    title = "Auto"
    may_bias = False  # it rejects by the residual alone
    kind: Literal["natural-signal"] = "natural-signal"
    dipole_reference: bool = Field(
        False, description="Where a coil is noisy and its dipole clean, let E be the reference."
    )
    _choices: Choices = PrivateAttr(default_factory=dict)

    def across_periods(self, all_events: AllEvents) -> Self:
        prepared = self.model_copy()
        prepared._choices = choose(all_events, self.dipole_reference)
        return prepared

    def judge(self, events: Events, kept: Mask, context: Context) -> Judgement:
        if (choice := self._choices.get((events.shared.band, events.output))) is None:
            return Judgement(BY_HAND if context.by_hand else TOO_FEW)
        choice = choice.among(context.offered)
        for value in context.picked:
            choice = choice.nearest(value)
        advice = Advice(
            None if context.by_hand else choice.model,
            choice.ensemble.by_dipole,
            tuple(choice.clusters),
            choice.is_contested and not (context.by_hand or context.picked),
        )
        if context.by_hand:
            return Judgement(BY_HAND, advice)
        return Judgement(choice.excess(events, not context.estimator_is_unbiased), advice)
