"""Each sensor against the others and the Earth's field: dead, misplaced, of wrong gain, noisy."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...events.strength import neighbour_mean
from ...recording.runs import PAIRS
from ...sounding.finding import DOUBTFUL, NO_SIGNAL, Effect, Finding, Remedy
from ...spectra.cubes import Cubes
from ...spectra.plan import CubePlan
from ...support.arrays import Integers
from ..phrases import period_range, sensors, swapping
from .channels import FACING, TWIN, check_azimuths, check_copies, check_samples, dead_sensor
from .probes import Probe

MAX_DEAD_COHERENCE, MIN_LIVE_COHERENCE = 0.1, 0.6  # a sensor's best coherence, at any period
# In power, of one coil over the other. At real sites the natural field gives up to 4.
MAX_COIL_POWER_RATIO = 40.0
MAX_REAL_PHASE = 12.0  # degrees from the real axis
MAX_DIPOLE_NOISE_RATIO = 8.0  # in unexplained share of power, of one dipole over the other
# Chance then gives a coherence above MAX_DEAD_COHERENCE less than once in 10,000 times.
ENOUGH_VALUES = 100
# The natural horizontal field at mid-latitudes, in nT per root Hz, by decades from 1e-5 Hz. The
# real sites that we have lie between 0.06 and 4 times this, and one in a city at up to 200 times.
FREQUENCY = 10.0 ** np.arange(-5, 5)
NATURAL_FIELD = (3000, 500, 20, 0.7, 0.015, 7e-4, 7e-4, 1.5e-4, 1e-5, 5e-5)
MIN_FIELD_RATIO, MAX_FIELD_RATIO = 1 / 300, 1000.0


def check_sensors(cubes: Cubes, probes: Sequence[Probe]) -> list[Finding]:
    plan = cubes.plan
    found = [*check_samples(cubes), *check_azimuths(plan.site.local), *check_copies(plan, probes)]
    ample = [
        probe
        for probe in probes
        if len(probe.time) * probe.turned.degrees_of_freedom >= ENOUGH_VALUES
    ]
    # A sensor is judged against its twin, so only where the runs have both.
    whole = [p for p in ample if set(TWIN) <= set(p.powers) and p.values_of(*TWIN) >= ENOUGH_VALUES]
    whole = whole if len(whole) >= 3 else []
    if len(ample) >= 3 and not any(finding.verdict == NO_SIGNAL for finding in found):
        # Each of these would be taken for the next, so only the first that holds is named.
        checks = (
            _vertical_swapped(plan, probes),
            _silent(plan, whole),
            _unequal_coils(probes),
            _vertical_too_strong(plan, probes),
            _noisy(whole),
        )
        found += next(filter(None, map(list, checks)), [])
    return found


def _over(probes: Sequence[Probe], one: str, other: str) -> np.ndarray:
    """The ratio of two sensors' powers at each period where both have data."""
    ratios = np.array(
        [probe.usual_power[one] / (probe.usual_power[other] + 1e-300) for probe in probes]
    )
    return ratios[np.isfinite(ratios)] if np.isfinite(ratios).any() else np.ones(1)


def _best_coherence(probe: Probe, name: str) -> float:
    """With the other field, in any third of the time: one that is reversed halfway is not dead."""
    ample = len(probe.time) * probe.turned.degrees_of_freedom >= 3 * ENOUGH_VALUES
    parts = 3 if ample else 1
    thirds = np.arange(len(probe.time)) * parts // len(probe.time)
    return float(probe.fits(name, PAIRS[name[0] == "h"], thirds, parts).coherence.max())


def _silent(plan: CubePlan, probes: Sequence[Probe]) -> Iterator[Finding]:
    """A sensor that follows the other field at no period, where its twin does."""
    if not probes:
        return
    best = {name: max(_best_coherence(probe, name) for probe in probes) for name in TWIN}
    silent = [
        name
        for name in TWIN
        if best[name] < MAX_DEAD_COHERENCE and best[TWIN[name]] > MIN_LIVE_COHERENCE
    ]
    if len(silent) == 2:
        # Over a layered earth, a dead coil silences the dipole that faces it, and the reverse.
        coil, dipole = silent
        oddity = [abs(np.log(np.median(_over(probes, name, TWIN[name])))) for name in silent]
        odd = np.log([MAX_COIL_POWER_RATIO / 4, MAX_COIL_POWER_RATIO])
        silent = [coil] if oddity[0] > odd[0] else [dipole] + ([coil] if oddity[1] < odd[1] else [])
    if silent:
        other = "magnetic" if silent[0] in FACING else "electric"
        sign = (
            f"it follows the {other} field at no period, though {sensors([TWIN[silent[0]]])} does"
        )
        yield dead_sensor(plan, silent, sign, coherence=best[silent[0]])


def _vertical_swapped(plan: CubePlan, probes: Sequence[Probe]) -> Iterator[Finding]:
    """Hz explains E better than a horizontal coil does; or as well, and is much stronger."""
    local = plan.site.local
    for dipole, coil in FACING.items():
        if not {dipole, "hz"} <= set(local.channels):
            continue
        inputs = (("hx", "hy"), (TWIN[coil], "hz"))
        groups = [_livelier_events(probe, dipole) for probe in probes]
        fits = [
            [probe.fits(dipole, pair, some) for probe, some in zip(probes, groups, strict=True)]
            for pair in inputs
        ]
        as_read, as_swapped = (1 - np.array([fit.coherence[0] for fit in some]) for some in fits)
        # A near source puts its own field on Hz too, but in phase with E.
        off_axis = abs(np.angle([np.sum(fit.row**2) for fit in fits[0]], deg=True)) / 2
        clear = (as_swapped < 0.2) & ((off_axis > MAX_REAL_PHASE) | (as_read > 0.2))
        over_coil, over_twin = (_over(probes, "hz", name) for name in (coil, TWIN[coil]))
        stronger = over_coil.min() > 1.5 and np.median(over_coil) > 4 > np.median(over_twin)
        better = as_swapped < (2 if stronger else 0.4) * as_read
        # Through the tipper, a true Hz stands in for a faulty coil too, but it is faint.
        better &= np.median(over_twin) > (0.2 if np.median(over_coil) > 1 else 0.5)
        if clear.sum() >= 3 and better[clear].sum() >= 0.75 * np.sum(
            np.minimum(as_read, as_swapped) < 0.2
        ):
            swap = swapping(local, (coil, "hz"))
            yield Finding(
                kind="swapped-channels",
                title=f"Hz and {sensors([coil])} look swapped",
                message=f"The cables of Hz and {sensors([coil])} look swapped: "
                f"{sensors([dipole])} follows Hz, as it should follow {sensors([coil])}.",
                channels=(coil, "hz"),
                evidence={"coherence_if_swapped": float(1 - np.median(as_swapped[clear]))},
                remedies=(Remedy(action=f"If Hz and {sensors([coil])} are swapped", setup=swap),),
                effects=(Effect(verdict=DOUBTFUL),),
                is_mistake=True,
            )
            return


def _livelier_events(probe: Probe, dipole: str) -> Integers:
    """As one group: the third with the strongest neighbours, if the rest can be spared."""
    around = np.nan_to_num(neighbour_mean(probe.powers[dipole][:, None])[:, 0])
    ample = len(around) * probe.turned.degrees_of_freedom >= 3 * ENOUGH_VALUES
    return np.where(around >= np.quantile(around, 2 / 3 * ample), 0, -1)


def _vertical_too_strong(plan: CubePlan, probes: Sequence[Probe]) -> Iterator[Finding]:
    """The natural Hz is weaker than the horizontal field, but at the edge of the sea."""
    if "hz" not in plan.site.local.channels:
        return
    ratios = _over(probes, "hz", "hx" if np.median(_over(probes, "hx", "hy")) > 1 else "hy")
    if np.quantile(ratios, 0.25) > 4 and ratios.min() > 1.5:  # a source spares some periods
        ratio = float(np.sqrt(np.median(ratios)))
        yield Finding(
            kind="vertical-field",
            title="Hz is too strong",
            message=f"Hz is {ratio:.3g} times as strong as the horizontal field at most periods, "
            "which the natural field is not. A gain is wrong, or that coil is noisy.",
            channels=("hz",),
            evidence={"ratio": ratio},
            remedies=(Remedy(action="Check the coils' gains, and the burial of that of Hz"),),
            effects=(Effect(verdict=DOUBTFUL, outputs=("hz",)),),
            is_mistake=True,
        )


def _unequal_coils(probes: Sequence[Probe]) -> Iterator[Finding]:
    for name in PAIRS[0]:
        if (
            np.quantile(ratios := _over(probes, name, TWIN[name]), 0.25) > MAX_COIL_POWER_RATIO
            and ratios.min() > 4
        ):
            ratio = float(np.sqrt(np.median(ratios)))
            yield Finding(
                kind="unequal-coils",
                title="Hx and Hy differ in size",
                message=f"{sensors([name])} is {ratio:.3g} times as strong as "
                f"{sensors([TWIN[name]])} at most periods. The natural field gives both the same.",
                channels=PAIRS[0],
                evidence={"ratio": ratio},
                remedies=(Remedy(action="Check both coils' gains, responses and cables"),),
                effects=(Effect(verdict=DOUBTFUL),),
                is_mistake=True,
            )


def _noisy(probes: Sequence[Probe]) -> Iterator[Finding]:
    """One dipole fits far worse than the other, at most of the periods where that one fits."""
    missing = {name: np.array([1 - p.fits(name).coherence[0] for p in probes]) for name in FACING}
    for name, coil in FACING.items():
        clear = missing[TWIN[name]] < 0.1
        noisy = clear & (
            missing[name] > np.maximum(0.3, MAX_DIPOLE_NOISE_RATIO * missing[TWIN[name]])
        )
        if noisy.sum() >= max(3, clear.sum() / 2):
            some = [probe for probe, bad in zip(probes, noisy, strict=True) if bad]
            # Noise that rivals the signal doubles a coil's power, which its twin then shows.
            excess = np.median(_over(some, coil, TWIN[coil]))
            names = [name] if excess < 1.2 else [coil] if excess > 5 else [name, coil]
            periods = some[0].band.period, some[-1].band.period
            yield Finding(
                kind="noisy-sensor",
                title=f"{sensors(names, 'or')} is noisy",
                message=f"{sensors(names, 'or')} is noisy {period_range(*periods)}: the magnetic "
                f"field explains {1 - np.median(missing[name][noisy]):.0%} of {sensors([name])}, "
                f"and over 90% of {sensors([TWIN[name]])}."
                + (
                    " Noise on a coil lowers Z, and noise on a dipole only scatters it."
                    if len(names) > 1
                    else ""
                ),
                channels=tuple(names),
                periods=periods,
                evidence={"coherence": float(1 - np.median(missing[name][noisy]))},
                remedies=(Remedy(action="Check its contact, its cable, and that it lies still"),),
            )


def check_field_size(probes: Sequence[Probe]) -> Iterator[Finding]:
    periods = np.array([probe.band.period for probe in probes])
    natural = np.exp(np.interp(-np.log(periods), np.log(FREQUENCY), np.log(NATURAL_FIELD)))
    ratios = np.sqrt([np.fmax(p.usual_power["hx"], p.usual_power["hy"]) for p in probes]) / natural
    ratios = ratios[np.isfinite(ratios)]
    if len(ratios) and not MIN_FIELD_RATIO < (ratio := float(np.median(ratios))) < MAX_FIELD_RATIO:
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
