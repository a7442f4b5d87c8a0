"""From a run's raw Fourier coefficients to nT and mV/km along common axes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..recording.response import Response
from ..recording.run_names import advice_to_omit
from ..recording.runs import CHANNELS, NOMINAL_AZIMUTH, PAIRS, Recording, Run, azimuth
from ..sampling.grid import lateness
from ..sampling.series import cascade_gain
from ..support.arrays import Complexes, Floats
from ..support.errors import InputError
from ..support.kernel import kernel
from .bands import Level
from .windows import density_scale

ALL_COILS = CHANNELS[:3]
LEAST_ANGLE = 20.0  # degrees between two sensors; nearer than this, noise swamps the solution


@dataclass(frozen=True)
class Axes:
    """For each wanted component, its share of each of the run's channels."""

    shares: dict[str, dict[str, float]]

    @classmethod
    def of(cls, run: Run, turn: float) -> "Axes":
        """`turn` is what is added to the run's azimuths to measure them from the wanted x."""
        shares = {"hz": {"hz": 1.0}} if "hz" in run.channels else {}
        for pair in PAIRS:
            present = [name for name in pair if name in run.channels]
            angles = np.radians([azimuth(run, name) + turn for name in present])
            directions = np.column_stack([np.cos(angles), np.sin(angles)]).round(12)
            if len(present) == 2:
                _require_apart(run, pair, directions)
                mix = np.linalg.inv(directions).round(12)
            else:  # a lone sensor gives a component only if it lies along it
                mix = np.where(abs(directions) > 0.9999, np.sign(directions), 0).T
            for component, row in zip(pair, mix, strict=True):
                if row.any():
                    shares[component] = {
                        n: s for n, s in zip(present, row.tolist(), strict=True) if s
                    }
        if all(name in run.channels for name in ALL_COILS) and any(
            run.channels[name].tilt is not None for name in ALL_COILS
        ):
            shares |= _of_tilted_coils(run, turn)
        return cls(shares)


def _of_tilted_coils(run: Run, turn: float) -> dict[str, dict[str, float]]:
    """Each coil records the field along itself, so three of them give all of it."""
    azimuths = np.radians([azimuth(run, name) + turn for name in ALL_COILS])
    stated = (run.channels[name].tilt for name in ALL_COILS)
    tilts = np.radians([own or usual for own, usual in zip(stated, (0, 0, 90), strict=True)])
    level = np.cos(tilts)
    directions = np.column_stack(
        [level * np.cos(azimuths), level * np.sin(azimuths), np.sin(tilts)]
    )
    if abs(np.linalg.det(directions)) < np.sin(np.radians(LEAST_ANGLE)):
        raise InputError("hx, hy and hz lie nearly in one plane. Check their azimuths and tilts.")
    mix = np.linalg.inv(directions).round(12).tolist()
    return {
        component: {name: share for name, share in zip(ALL_COILS, row, strict=True) if share}
        for component, row in zip(ALL_COILS, mix, strict=True)
    }


def sensor_frame(recording: Recording) -> float:
    """The true azimuth of the x sensors, taken from a dipole where there is one."""
    name = next(name for name in ("ex", "ey", "hx") if name in recording.channels)
    run = next(run for run in recording.runs if name in run.channels)
    return azimuth(run, name) - NOMINAL_AZIMUTH[name] + recording.station.declination


def calibrate(
    raw: Complexes, run: Run, level: Level, taper_name: str, axes: Axes, components: Sequence[str]
) -> Complexes:
    """(channel, window, harmonic) to (window, harmonic, component); NaN for a missing component."""
    factors = np.array(
        [
            _factor(channel.response, lateness(channel, run.sample_rate), level, taper_name)
            for channel in run.channels.values()
        ],
        np.complex64,
    )
    shares = [[axes.shares.get(part, {}).get(n, 0.0) for n in run.channels] for part in components]
    result = np.empty((*raw.shape[1:], len(components)), np.complex64)
    _mix(raw, factors, np.array(shares, np.float32), result)
    return result


@kernel
def _mix(raw: Complexes, factors: Complexes, shares: Floats, result: Complexes) -> None:
    """A share of zero takes nothing, not even a NaN; a component with no share at all is NaN."""
    for window in range(raw.shape[1]):
        for part in range(len(shares)):
            started = False
            for channel in range(len(raw)):
                share = shares[part, channel]
                if share != 0:
                    for k in range(raw.shape[2]):
                        term = raw[channel, window, k] * (share * factors[channel, k])
                        result[window, k, part] = (
                            result[window, k, part] + term if started else term
                        )
                    started = True
            if not started:
                for k in range(raw.shape[2]):
                    result[window, k, part] = np.nan


@lru_cache(maxsize=2048)  # a logger's bursts share their responses
def _factor(response: Response, late: float, level: Level, taper_name: str) -> Complexes:
    theirs = response.at(level.frequency) * np.exp(2j * np.pi * level.frequency * late)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.asarray(_undoing_our_filters(level, taper_name) / theirs)


@lru_cache(maxsize=256)
def _undoing_our_filters(level: Level, taper_name: str) -> Complexes:
    relative = level.frequency / level.recorded_rate
    ours = (1 - np.exp(-2j * np.pi * relative)) * cascade_gain(relative, level.depth)
    return np.asarray(density_scale(level, taper_name) / ours)


def _require_apart(run: Run, pair: tuple[str, str], directions: Floats) -> None:
    if abs(np.linalg.det(directions)) < np.sin(np.radians(LEAST_ANGLE)):
        one, other = (f"{name} at {azimuth(run, name):g} degrees" for name in pair)
        where = f" in run {run.name}" if run.name else ""
        raise InputError(
            f"{one} and {other} are nearly parallel{where}, so they cannot give two components. "
            "Check the azimuths.",
            advice_to_omit([run.name]) if run.name else "",
        )
