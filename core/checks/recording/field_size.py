"""Whether the magnetic field has the size of the Earth's."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...sounding.finding import DOUBTFUL, Effect, Finding, Remedy
from .probes import Probe

# The natural horizontal field at mid-latitudes, in nT per root Hz, by decades from 1e-5 Hz. The
# real sites that we have lie between 0.06 and 4 times this, and one in a city at up to 200 times.
FREQUENCY = 10.0 ** np.arange(-5, 5)
NATURAL_FIELD = (3000, 500, 20, 0.7, 0.015, 7e-4, 7e-4, 1.5e-4, 1e-5, 5e-5)
SMALLEST, LARGEST = 1 / 300, 1000.0


def check_field_size(probes: Sequence[Probe]) -> Iterator[Finding]:
    periods = np.array([probe.band.period for probe in probes])
    natural = np.exp(np.interp(-np.log(periods), np.log(FREQUENCY), np.log(NATURAL_FIELD)))
    ratios = np.sqrt([np.fmax(p.usual_power["hx"], p.usual_power["hy"]) for p in probes]) / natural
    ratios = ratios[np.isfinite(ratios)]
    if len(ratios) and not SMALLEST < (ratio := float(np.median(ratios))) < LARGEST:
        yield Finding(
            kind="field-size",
            title="the magnetic field is not the Earth's in size",
            message=f"The magnetic field is about {ratio:.1g} times the Earth's. Its numbers may "
            "be counts, volts or another unit than nT, and then the resistivity is wrong too.",
            channels=("hx", "hy"),
            evidence={"ratio": ratio},
            remedies=(Remedy(action="Give the coils' responses, or their gains and units"),),
            effects=(Effect(verdict=DOUBTFUL, outputs=("ex", "ey")),),
            is_mistake=True,
        )
