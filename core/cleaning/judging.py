"""The measure by which the pilot judges a cleaning. It needs spectra, so it is handed in."""

from collections.abc import Callable, Sequence

from ..sampling.series import Series
from ..support.arrays import Floats

WORTHWHILE = 0.15  # a change in the logarithm of the unexplained power that is more than chance

# For each level, the logarithm of what H leaves of the outputs, given stretches and their channels.
Unexplained = Callable[[Sequence[Series], list[str]], Floats]
