"""Every number that can be shown for an event, limited or brushed.

None depends on the selection, so a rule that is drawn on them means the same ever after.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field
from scipy.special import fdtri

from ..estimators.base import Unsolvable
from ..estimators.m_estimators import HuberTukey, hat_diagonal
from ..events.band_events import Events
from ..events.elements import apparent_resistivity, element_name
from ..events.strength import field_strength
from ..recording.runs import ELECTRIC
from ..support.arrays import Floats
from ..support.errors import RecipeError
from ..support.settings import Settings, unknown
from . import linearity, mahalanobis, polarization
from .linearity import Grouping
from .polarization import DDPolSettings

HIGH_QUALITY, INCOHERENT_NOISE, COHERENT_NOISE = range(3)


@dataclass(frozen=True)
class Statistic:
    """`is_element`: it is in the transfer function's unit, and changes with period as that does."""

    label: str
    measure: Callable[[Events], Floats]
    unit: str = ""
    logarithmic: bool = False
    is_element: bool = False

    def label_for(self, output: str) -> str:
        first, second = (element_name(output, column) for column in range(2))
        return self.label.format(output=output.capitalize(), z1=first, z2=second)

    def unit_for(self, output: str) -> str:
        electric = output in ELECTRIC
        if self.is_element:
            return "(mV/km)/nT" if electric else ""
        return self.unit.format(output="(mV/km)" if electric else "nT")


class Measuring(Settings):
    """For the statistics that have settings, where those are not the usual ones."""

    dispersion: DDPolSettings | None = None
    grouping: Grouping | None = None


def statistic(events: Events, name: str, how: Measuring | None = None) -> Floats:
    """One value for each event; NaN where it has none."""
    if name not in STATISTICS:
        raise RecipeError(unknown("statistic", name, STATISTICS))
    if how and how.dispersion and name == "dd_pol":
        return how.dispersion.measure(events.shared)
    if how and how.grouping and name in ("plcoh", "par", "multiple_coherence"):
        return np.asarray(getattr(linearity.predict(events, **dict(how.grouping)), name))
    with np.errstate(divide="ignore", invalid="ignore"):
        return STATISTICS[name].measure(events)


def partial_coherence(bivariate: Floats, other_alone: Floats) -> Floats:
    """Weckmann's eq. 6 and 7."""
    return np.asarray(np.clip((bivariate - other_alone) / (1 - other_alone), 0, 1))


def _coherence(events: Events) -> Floats:
    return np.asarray(np.clip(events.explained / events.spectra.power(0), 0, 1))


def _partial_coherence(events: Events, of: int) -> Floats:
    spectra, other = events.spectra, 2 - of
    alone = abs(spectra.cross(0, other)) ** 2 / (spectra.power(0) * spectra.power(other))
    return partial_coherence(_coherence(events), alone)


def _error(events: Events, of: int) -> Floats:
    """Weckmann's eq. 12 and 13, at 68 %; with a remote, for the event's referenced estimate."""
    spectra, spare = events.spectra, max(2 * events.shared.degrees_of_freedom - 4, 1.0)
    if events.reference is None:
        determinant = spectra.power(1) * spectra.power(2) - abs(spectra.cross(1, 2)) ** 2
        ratio = (1 - _coherence(events)) * spectra.power(0) * spectra.power(2 - of) / determinant
    else:
        # The residual power times that diagonal element of [H R*]^-H [R R*] [H R*]^-1.
        first, second = events.rows.T
        residual = spectra.power(0) + abs(first) ** 2 * spectra.power(1)
        residual += abs(second) ** 2 * spectra.power(2)
        residual += 2 * (first * second.conj() * spectra.cross(1, 2)).real
        residual -= (
            2 * (first.conj() * spectra.cross(0, 1) + second.conj() * spectra.cross(0, 2)).real
        )
        (a, b), (c, d) = ((spectra.cross(h, 3), spectra.cross(h, 4)) for h in (1, 2))
        x, y = (d, -c) if of == 0 else (-b, a)
        spread = abs(x) ** 2 * spectra.power(3) + abs(y) ** 2 * spectra.power(4)
        spread += 2 * (x.conj() * y * spectra.cross(3, 4)).real
        ratio = abs(residual) * spread / abs(a * d - b * c) ** 2
    return np.asarray(np.sqrt(ratio * 4 / spare * fdtri(4, spare, 0.68)))


def _chen_class(events: Events) -> Floats:
    prediction = linearity.predict(events)
    linear = np.minimum(prediction.plcoh, prediction.par) > 0.8
    polarized = DDPolSettings().measure(events.shared) > 0.5
    classes = np.where(linear, np.where(polarized, COHERENT_NOISE, HIGH_QUALITY), INCOHERENT_NOISE)
    return np.where(events.valid, classes, np.nan)


def _hat(events: Events) -> Floats:
    values, count = np.full(len(events), np.nan), np.count_nonzero(events.valid)
    values[events.valid] = hat_diagonal(events, np.flatnonzero(events.valid), np.ones(count))
    return values


def _residual(events: Events) -> Floats:
    def compute() -> Floats:
        try:
            row = HuberTukey().estimate(events, np.flatnonzero(events.valid)).row
        except Unsolvable:
            return np.full(len(events), np.nan)
        return np.sqrt(events.spectra.misfit(np.arange(len(events)), row))

    return events.cached("residual", compute)


def _distance(events: Events) -> Floats:
    try:
        return mahalanobis.distances(events, mahalanobis.fit_ellipsoid(events, events.valid))
    except mahalanobis.NotApplicable:
        return np.full(len(events), np.nan)


def _resistivity(events: Events) -> Floats:
    if events.output not in ELECTRIC:
        return np.full(len(events), np.nan)
    return np.asarray(apparent_resistivity(events.rows[:, events.main_input], events.period))


STATISTICS: dict[str, Statistic] = {
    "time": Statistic("Time", lambda e: e.time, "s since 1970"),
    "hour": Statistic("Hour of the day", lambda e: e.time / 3600 % 24, "h UTC"),
    "output_power": Statistic("{output} power", lambda e: e.spectra.power(0), "{output}²/Hz", True),
    "hx_power": Statistic("Hx power", lambda e: e.spectra.power(1), "nT²/Hz", True),
    "hy_power": Statistic("Hy power", lambda e: e.spectra.power(2), "nT²/Hz", True),
    "z1_real": Statistic("Re {z1}", lambda e: e.rows[:, 0].real, is_element=True),
    "z1_imag": Statistic("Im {z1}", lambda e: e.rows[:, 0].imag, is_element=True),
    "z2_real": Statistic("Re {z2}", lambda e: e.rows[:, 1].real, is_element=True),
    "z2_imag": Statistic("Im {z2}", lambda e: e.rows[:, 1].imag, is_element=True),
    "z1_error": Statistic("Error of {z1}", lambda e: _error(e, 0), "", True, True),
    "z2_error": Statistic("Error of {z2}", lambda e: _error(e, 1), "", True, True),
    "resistivity": Statistic("Apparent resistivity", _resistivity, "Ω·m", True),
    "phase": Statistic("Phase", lambda e: np.angle(e.rows[:, e.main_input], deg=True), "°"),
    "coherence": Statistic("Bivariate coherence", _coherence),
    "hx_partial_coherence": Statistic("Partial coherence, Hx", lambda e: _partial_coherence(e, 0)),
    "hy_partial_coherence": Statistic("Partial coherence, Hy", lambda e: _partial_coherence(e, 1)),
    "multiple_coherence": Statistic(
        "Multiple coherence", lambda e: linearity.predict(e).multiple_coherence
    ),
    "plcoh": Statistic("PLcoh", lambda e: linearity.predict(e).plcoh),
    "par": Statistic("PAR", lambda e: linearity.predict(e).par),
    "electric_polarization": Statistic(
        "Electric polarization", lambda e: polarization.direction(e.shared, "e"), "°"
    ),
    "magnetic_polarization": Statistic(
        "Magnetic polarization", lambda e: polarization.direction(e.shared), "°"
    ),
    "magnetic_polarization_one": Statistic(
        "Magnetic polarization, one coefficient",
        lambda e: polarization.direction(e.shared, "h", "one"),
        "°",
    ),
    "electric_azimuth": Statistic(
        "Azimuth of E", lambda e: polarization.azimuth(e.shared, "e"), "°"
    ),
    "magnetic_azimuth": Statistic("Azimuth of H", lambda e: polarization.azimuth(e.shared), "°"),
    "dd_pol": Statistic("DD_pol", lambda e: DDPolSettings().measure(e.shared)),
    "chen_class": Statistic("Chen's class (0 good, 1 incoherent, 2 coherent noise)", _chen_class),
    "hat": Statistic("Leverage over its expectation", _hat, "", True),
    "residual": Statistic("Residual of the unselected fit", _residual, "{output}/√Hz", True),
    "md": Statistic("MD among all events", _distance, "", True),
    "strength": Statistic("Strength of the field", field_strength, "dB"),
    # New ones go last: these are the columns of the events' files, in order.
    "magnetic_bearing": Statistic(
        "Azimuth of H, 0 to 180", lambda e: polarization.azimuth(e.shared, least=0), "°"
    ),
}

# Those that tell where an event's own transfer function lies.
OF_OWN_Z = (
    "z1_real", "z1_imag", "z2_real", "z2_imag", "resistivity", "phase", "residual", "md",
)  # fmt: skip


def _known(name: str) -> str:
    if name not in STATISTICS:
        raise ValueError(unknown("statistic", name, STATISTICS))
    return name


StatisticName = Annotated[
    str, AfterValidator(_known), Field(json_schema_extra={"enum": list(STATISTICS)})
]
