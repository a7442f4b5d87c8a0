"""What is told of a source of pulses or steps."""

from ...support.settings import Settings


class SourceFacts(Settings):
    """`name` is what `cleaning.spared_sources` takes. Times and lags are in seconds.

    `shares` are the parts of each channel's power, in first differences, that are the source's.
    `levels` are what a usual pulse adds at the `lags`, in recorded units. Both are of the stretches
    that it was learnt from, while `count` and `spans`, since 1970, are of the whole recording.
    There are no `spans` if it never stops. `example` is the time of a usual pulse, since 1970.
    """

    name: str
    rate: float
    steps: bool
    interval: float | None
    shares: dict[str, float]
    lags: tuple[float, ...]
    levels: dict[str, tuple[float, ...]]
    example: float
    subtracted: bool
    count: int = 0
    spans: tuple[tuple[float, float], ...] = ()

    @property
    def title(self) -> str:
        rhythm = f"every {self.interval:.3g} s" if self.interval else "at irregular times"
        return f"{'steps' if self.steps else 'pulses'} {rhythm}"
