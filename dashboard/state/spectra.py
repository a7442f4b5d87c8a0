"""Each channel's spectrum as recorded and as cleaned, fine enough to show single lines."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.cleaning.lines import Notch
from ...core.cleaning.pilot import pilot_stretches
from ...core.cleaning.settings import Cleaning
from ...core.cleaning.treatment import Treatment, read_series
from ...core.support.arrays import Floats
from .focus import Focus
from .samples import runs_of, treatment_of

LONGEST_WINDOW, LOWEST_HARMONIC = 2**13, 4
MEDIAN_POWER = np.log(2)  # of Gaussian noise, over its mean


@dataclass(frozen=True, eq=False)
class FineSpectra:
    """By channel, in nT or mV/km for each √Hz, over stretches all through the recording.

    `cleaned` is empty if the recipe cleans nothing.
    """

    period: Floats
    recorded: dict[str, Floats]
    cleaned: dict[str, Floats]

    @classmethod
    def of(cls, focus: Focus) -> "FineSpectra":
        """At the sample rate of its period."""
        from scipy.signal import spectrogram

        rate, stretches = focus.band.level.recorded_rate, pilot_stretches(runs_of(focus))
        window = min(LONGEST_WINDOW, max(len(extent) for _, extent in stretches) // 2)
        stretches = [pair for pair in stretches if len(pair[1]) >= window]
        frequency = np.fft.rfftfreq(window, 1 / rate)[LOWEST_HARMONIC:]
        differencing = 2 * np.sin(np.pi * frequency / rate)

        def sizes(treatment: Treatment) -> dict[str, Floats]:
            powers: dict[str, list[Floats]] = {}
            for run, extent in stretches:
                for name, row in zip(
                    run.channels, read_series(run, extent, treatment)[0].values, strict=True
                ):
                    power = spectrogram(row, rate, "hann", window, window // 2)[2][
                        LOWEST_HARMONIC:
                    ].T
                    gain = abs(run.channels[name].response.at(frequency)) * differencing
                    powers.setdefault(name, []).extend(power[np.isfinite(power[:, 0])] / gain**2)
            # The median, or a few loud windows would hide the lines that all of them hold.
            return {
                name: np.sqrt(np.median(own, axis=0) / MEDIAN_POWER)
                for name, own in powers.items()
                if own
            }

        treatment = treatment_of(focus)
        plain = Treatment(
            Cleaning(),
            replace(treatment.notch, bins=frozenset()) if treatment else Notch(rate, window),
        )
        return cls(1 / frequency, sizes(plain), sizes(treatment) if treatment else {})
