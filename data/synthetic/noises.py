"""Kinds of cultural noise. Each spoils a fresh simulation; its docstring says how."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.support.arrays import Floats
from .earth import Earth
from .simulation import ROWS, Simulation

Noise = Callable[[Simulation], None]
NOISES: dict[str, Noise] = {}


def simulate(
    noise: str = "quiet", seed: int = 0, samples: int = 2**18, sample_rate: float = 8.0,
    earth: Earth | None = None,
) -> Simulation:  # fmt: skip
    """A recording with one of NOISES. The seed draws the earth, unless one is given."""
    rng = np.random.default_rng([seed, *noise.encode()])
    simulation = Simulation(rng, samples, sample_rate, earth or Earth.drawn(rng, sample_rate))
    NOISES[noise](simulation)
    return simulation


def _kind(noise: Noise) -> Noise:
    NOISES[noise.__name__.replace("_", "-")] = noise
    return noise


def _coupling(site: Simulation, azimuth: Floats | float, contrast: float = 3.0) -> Floats:
    """What one unit of a nearby current gives on each channel: E in phase with H, and large."""
    impedance = contrast * np.interp(1 / 40, 1 / site.periods, abs(site.rows[0, 1]))
    cos, sin = np.cos(azimuth), np.sin(azimuth)
    parts = [
        cos,
        sin,
        impedance * (sin - 0.15 * cos),
        -impedance * (cos + 0.2 * sin),
        0.6 + 0 * cos,
    ]
    return np.array(parts).reshape(len(ROWS), -1)


def _add_sources(site: Simulation, gate: Floats | float, strength: float, count: int) -> None:
    """One source has one magnetic direction; two at right angles have none."""
    azimuth = site.rng.uniform(0, np.pi)
    for turn, current in enumerate(site.coloured(strength * site.spectrum * site.band(), count)):
        site.fields += _coupling(site, azimuth + turn * np.pi / 2) * current * gate


def _add_floor(site: Simulation, on_h: float, on_e: float) -> Simulation:
    """Steady, incoherent noise, in units of the median natural amplitude."""
    sizes = np.array([on_h, on_h, on_e, on_e, on_h])[:, None]
    site.fields += site.coloured(sizes * site.natural_spectra * site.band(), len(ROWS))
    return site


def _storm(site: Simulation, share: float, gain: float) -> None:
    site.source *= (
        1 + (gain - 1) * np.clip(site.wander(12) - np.sqrt(-np.log(2 * share)), 0, 0.1) * 10
    )


@_kind
def quiet(site: Simulation) -> None:
    """Nothing but a little sensor noise."""
    site.record()


@_kind
def polarized_field(site: Simulation) -> None:
    """No noise, but the natural field prefers one direction."""
    angle = site.rng.uniform(0, np.pi)
    direction = np.array([np.cos(angle), np.sin(angle)])
    site.source += 2 * np.outer(direction, direction @ site.source)
    site.record()


@_kind
def out_of_quadrant(site: Simulation) -> None:
    """No noise, but a 3-D body turns the yx phase out of its quadrant."""
    site.earth = replace(site.earth, turning_period=150 / site.sample_rate)
    site.record()


@_kind
def lightning(site: Simulation) -> None:
    """No noise, but much of the natural field comes as sharp pulses."""
    pulses = site.rng.standard_t(3, (2, site.samples)) * (site.rng.random(site.samples) < 0.002)
    site.source += 25 * np.diff(site.source).std() * pulses
    site.record()


@_kind
def spikes(site: Simulation) -> None:
    """Single wild samples on every channel."""
    for channel in site.record().fields:
        at = site.rng.choice(site.samples, site.samples // 500)
        channel[at] += 80 * np.diff(channel).std() * site.rng.laplace(size=len(at))


@_kind
def bursts(site: Simulation) -> None:
    """Incoherent bursts on all channels, 30 % of the time."""
    hiss = site.coloured(5 * site.natural_spectra * site.band(), len(ROWS))
    site.record().fields += hiss * site.spells(0.3, site.samples // 8000 + 1)


@_kind
def dropout(site: Simulation) -> None:
    """The Ex dipole loses contact for 40 % of the time."""
    lost = site.spells(0.4, 2)
    hiss = site.coloured(0.04 * site.natural_spectra[2], 1)[0]
    site.record().fields[2] += lost * (hiss - 0.92 * site.fields[2])


@_kind
def dead_band(site: Simulation) -> None:
    """Magnetic noise as strong as the signal, except during a storm."""
    _storm(site, 0.15, 12)
    site.record().fields[:2] += site.coloured(site.spectrum * site.band(), 2)


@_kind
def two_clusters(site: Simulation) -> None:
    """Coherent noise with no preferred direction, 35 % of the time."""
    _add_sources(site.record(), site.spells(0.35, 2), 7, 2)


@_kind
def pump(site: Simulation) -> None:
    """One strongly polarized source, 60 % of the time."""
    _add_sources(site.record(), site.spells(0.6, 2), 12, 1)


@_kind
def noise_majority(site: Simulation) -> None:
    """Unpolarized noise, more coherent than the signal, 70 % of the time."""
    _add_sources(site.record(), site.spells(0.7, 3), 25, 2)


@_kind
def nearly_always(site: Simulation) -> None:
    """Unpolarized coherent noise, 95 % of the time."""
    _add_sources(site.record(), site.spells(0.95, 2), 10, 2)


@_kind
def earth_like(site: Simulation) -> None:
    """Unpolarized noise with an earth's phase and four times its Z, 70 % of the time."""
    currents = site.coloured(8 * site.spectrum * site.band(), 2) * site.spells(0.7, 3)
    site.record().fields += np.vstack([currents, site.through(4 * site.rows, currents)])


@_kind
def moving_source(site: Simulation) -> None:
    """Trains that swell, swing through all directions and fade, 75 % of the time."""
    passage = np.arange(site.samples) / site.samples * 14 % 1 / 0.75
    nearness = np.where(passage < 1, np.sin(np.pi * passage) ** 2, 0)
    current = site.coloured(20 * site.spectrum * site.band(), 1)[0]
    site.record().fields += _coupling(site, 0.9 * np.pi * passage) * current * nearness


@_kind
def railway_steps(site: Simulation) -> None:
    """A DC railway: the current jumps every few hundred samples, 75 % of the time."""
    switching = (site.rng.random(site.samples) < 1 / 300) & (site.spells(0.75, 2) > 0)
    levels = site.rng.standard_normal(np.count_nonzero(switching) + 1)
    current = 60 * np.diff(site.source).std() * levels[np.cumsum(switching)]
    site.record().fields += _coupling(site, site.rng.uniform(0, np.pi)) * current


@_kind
def fence(site: Simulation) -> None:
    """An electric fence puts a short pulse in every window, on all channels, all the time."""
    beats = np.arange(0, site.samples - 8, 90.37) + site.rng.normal(0, 0.5)
    pulses = np.bincount(beats.astype(int).clip(0), minlength=site.samples)
    current = np.convolve(pulses, [1, 0.45, 0.12], "same") * 100 * np.diff(site.source).std()
    site.record().fields += _coupling(site, site.rng.uniform(0, np.pi)) * current


@_kind
def mains(site: Simulation) -> None:
    """A drifting 50 Hz grid with its odd harmonics; it needs a rate of some hundred Hz."""
    size = 25 * np.diff(site.record().fields).std(axis=1, keepdims=True)
    angle = 2 * np.pi * np.cumsum(50 + 0.015 * site.wander(30)) / site.sample_rate
    for order in range(1, int(site.sample_rate / 100) + 1, 2):
        lag = site.rng.uniform(0, 2 * np.pi, size.shape)
        site.fields += size / order * np.cos(order * angle - lag)


@_kind
def noisy_coils(site: Simulation) -> None:
    """Magnetic noise that never stops, and a quiet remote site."""
    site.record().fields[:2] += site.coloured(0.6 * site.spectrum * site.band(), 2)
    site.remote_fields = REMOTE_FROM_LOCAL @ site.source + site.coloured(0.04 * site.spectrum, 2)


@_kind
def waxing_field(site: Simulation) -> None:
    """No noise, and a natural field that comes and goes as a real one does."""
    site.wax_and_wane().record()


@_kind
def steady_noise(site: Simulation) -> None:
    """The magnetometers' own noise is as strong as the field, except when that swells."""
    _add_floor(site.wax_and_wane().record(), 1.0, 0.3)


@_kind
def steady_source(site: Simulation) -> None:
    """A polarized source that never changes, under a field that comes and goes."""
    _add_sources(site.wax_and_wane().record(), 1.0, 1.0, 1)


@_kind
def steady_noise_and_pump(site: Simulation) -> None:
    """Steady noise on H, and a pump 55 % of the time: a loud event may be signal or noise."""
    _add_sources(_add_floor(site.wax_and_wane().record(), 0.8, 0.3), site.spells(0.55, 5), 20, 1)


@_kind
def wind(site: Simulation) -> None:
    """Steady noise on H, and gusts of every strength that shake the coils."""
    gusts = site.coloured(site.spectrum * site.band(), 2) * np.maximum(site.wander(200), 0) ** 2
    _add_floor(site.wax_and_wane().record(), 0.7, 0.2).fields[:2] += 2 * gusts


@_kind
def endless_source(site: Simulation) -> None:
    """A polarized source that never stops, and always drowns the field. Nothing can mend it."""
    _add_sources(site.record(), 1.0, 15, 1)


@_kind
def only_noise(site: Simulation) -> None:
    """Five unrelated channels: there is no signal to find."""
    site.fields += site.coloured(site.natural_spectra, len(ROWS))


REMOTE_FROM_LOCAL = np.array([[0.93, -0.06], [0.05, 1.08]])
