"""A stretch of a run's channels as cleaned first differences."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..recording.runs import Run
from ..sampling.grid import Extent, read_channel
from ..sampling.series import Series
from ..support.arrays import Floats
from . import gaps
from .despike import despike_channels
from .gaps import Tally, differences_extent, read_differences
from .lines import Notch
from .settings import Cleaning
from .trains.subtraction import Subtraction

# A change in the logarithm of the unexplained power that is more than chance.
MIN_CLEANING_GAIN = 0.15

# For each level, the logarithm of what H leaves of the outputs, given stretches and their channels.
# It judges a cleaning. It needs spectra, which come later, so it is handed in.
Unexplained = Callable[[Sequence[Series], list[str]], Floats]


@dataclass(frozen=True)
class Treatment:
    """The cleaning settings, with what they leave to the data decided."""

    settings: Cleaning
    notch: Notch
    despike: str = "off"
    subtraction: Subtraction | None = None

    @property
    def uses_model(self) -> bool:
        return self.despike != "off" or self.settings.fill_gaps > 0

    @property
    def reach(self) -> int:
        """Samples on each side that a cleaned sample depends on."""
        model = 3 * self.settings.despike_window if self.uses_model else 0
        return gaps.REACH + self.notch.reach + model * (2 if self.despike == "pulses" else 1)


def read_series(
    run: Run, wanted: Extent, treatment: Treatment, counted: Extent | None = None
) -> tuple[Series, Tally]:
    """The cleaned differences over `wanted`, and the faults that lie within `counted`."""
    extent = wanted.widened(treatment.reach, treatment.reach) & differences_extent(run)
    counted = counted or wanted
    values, bridged, tally = read_differences(run, extent, counted)
    if treatment.subtraction:  # first, since a notch would smear the pulses
        tally.update(treatment.subtraction.apply(run, extent, values, counted))
    treatment.notch.apply(values)
    series = Series(extent, values, bridged if bridged.any() else None)
    if treatment.uses_model:
        series, counts = despiked(series, treatment, counted)
        tally.update({(name, "replaced"): n for name, n in zip(run.channels, counts, strict=True)})
    return series.cut(wanted), tally


def despiked(series: Series, treatment: Treatment, counted: Extent) -> tuple[Series, list[int]]:
    """In place; and for each channel, the samples within `counted` that were replaced."""
    extent, bridged = series.extent, series.marks()
    changed = despike_channels(
        series.values, extent.first, bridged, treatment.settings, treatment.despike
    )
    counts = np.count_nonzero(changed[:, (counted & extent).within(extent)], axis=1).tolist()
    return Series(extent, series.values, bridged if bridged.any() else None), counts


def cleaned_samples(run: Run, extent: Extent, treatment: Treatment) -> dict[str, Floats]:
    """For a person to look at: the cleaned differences, summed and laid on the record's level."""
    differences = read_series(run, extent.widened(-1, 0), treatment)[0].values
    found = {}
    for steps, (name, channel) in zip(differences, run.channels.items(), strict=True):
        summed = np.append(0, np.nancumsum(steps))
        summed[1:][np.isnan(steps)] = np.nan
        offsets = read_channel(channel, run.sample_rate, extent) - summed
        known = offsets[np.isfinite(offsets)]
        found[name] = summed + (np.median(known) if len(known) else np.nan)
    return found
