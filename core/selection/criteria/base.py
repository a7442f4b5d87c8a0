"""The one shape that all criteria have."""

from typing import ClassVar

from ...events.band_events import Events
from ...support.arrays import Floats, Mask
from ...support.settings import Scoped


class Criterion(Scoped):
    """The first line of a subclass's docstring is its help on the page."""

    title: ClassVar[str]
    # A person's rule on times. It acts before all others, and holds however few events it leaves.
    excludes_time: ClassVar[bool] = False
    kind: str

    @property
    def label(self) -> str:
        return self.title

    def excess(self, events: Events, kept: Mask) -> Floats:
        """How far each event is beyond the limit: at most 0 passes, and NaN does not.

        It ranks the events where too few pass. Raises NotApplicable where it cannot judge.
        """
        raise NotImplementedError

    @property
    def widening(self) -> float:
        """What an estimate's variance is multiplied by, for having been made from what it keeps."""
        return 1.0

    def keep(self, events: Events, kept: Mask) -> Mask:
        return kept & (self.excess(events, kept) <= 0)
