"""Kinds of noise with a shape in time, on a field that has lightning. Times are in samples."""

from functools import cache

import numpy as np
from mtsift.data.synthetic.earth import Earth
from mtsift.data.synthetic.simulation import Simulation

TRAINS = {}


def stormy(seed, samples, rate):
    rng = np.random.default_rng(seed)
    site = Simulation(rng, samples, rate, Earth.drawn(rng, rate))
    strokes = at_random(site, 1200)
    sizes = 6 * np.diff(site.source).std() * rng.standard_t(3, (2, len(strokes)))
    site.source += [np.fft.irfft(impulses(site, strokes, own)) for own in sizes]
    return site.record()


@cache
def under(kind, seed=1, samples=2**17, rate=32.0):
    """The simulation, and its fields without the noise. Shared: copy before changing them."""
    site = stormy([seed, *kind.encode()], samples, rate)
    natural = site.fields.copy()
    TRAINS[kind](site)
    return site, natural


def impulses(site, times, sizes=1.0):
    """Their spectrum, through a logger's filter that lets a little alias through."""
    at = np.floor(times).astype(int)[:, None] + np.arange(-9, 11)
    lags = at - times[:, None]
    shapes = np.sinc(0.9 * lags) * np.cos(np.pi * lags / 20) ** 2
    shapes *= (sizes / shapes.sum(axis=1))[:, None]
    return np.fft.rfft(np.bincount((at % site.samples).ravel(), shapes.ravel(), site.samples))


def decay(site, samples):
    return 1 / (1 + samples * (1 - np.exp(-2j * np.pi / site.periods)))


def steps(site, times, levels):
    jumps = impulses(site, times, np.diff(levels, prepend=levels[-1]))
    return np.fft.rfft(np.cumsum(np.fft.irfft(jumps)))


def in_time(site, interval, jitter=0.005):
    count = int(site.samples / interval) + 10
    times = np.cumsum(interval * (1 + jitter * site.rng.standard_normal(count)))
    return times[times < site.samples - 20]


def at_random(site, interval):
    return np.sort(site.rng.uniform(0, site.samples, 2 * round(site.samples / interval / 2)))


def coupled(site, current, period, strength=10.0, rows=slice(None)):
    """What a current adds: about `strength` times the field at this period, E in phase with H."""
    near = abs(np.log2(site.periods / period)) < 0.5
    size = strength / np.sqrt(np.mean(abs(current[near]) ** 2) / site.samples)
    angle, skew = site.rng.uniform(0, np.pi), site.rng.normal(0, 0.2)
    pattern = [np.cos(angle), np.sin(angle), 3 * np.sin(angle + skew), -3 * np.cos(angle), 2]
    noise = np.zeros_like(site.fields)
    for row in np.arange(len(noise))[rows]:
        gain = size * pattern[row] * site.natural_spectra[row, near].mean()
        noise[row] = gain * np.fft.irfft(current * decay(site, site.rng.uniform(0, 1)))
    return noise


def _kind(noise):
    TRAINS[noise.__name__.replace("_", "-")] = noise
    return noise


@_kind
def lightning(site):
    """No noise."""


@_kind
def pulsations(site, period=10.0, interval=300.0, cycles=3.0, sudden=False, in_phase=True):
    """No noise either: wave packets of the natural field, 20 times as steep as it, that recur."""
    age = np.fft.fftfreq(site.samples, 1 / site.samples)
    late = age / (cycles * period / 2)
    envelope = np.exp(-abs(late)) * (late >= 0) if sudden else np.exp(-(late**2))
    packet = np.fft.fft(envelope * np.exp(2j * np.pi * age / period))
    times = in_time(site, interval, 0.01)
    phases = 0.0 if in_phase else site.rng.uniform(0, 2 * np.pi, len(times))
    sizes = site.rng.lognormal(0, 0.15, len(times)) * np.exp(1j * phases)
    real, imaginary = (np.fft.irfft(impulses(site, times, s)) for s in (sizes.real, sizes.imag))
    waves = np.fft.ifft(np.fft.fft(real + 1j * imaginary) * packet)
    azimuth, ellipticity = site.rng.uniform([0, -0.6], [np.pi, 0.6])
    along, across = np.cos(azimuth), np.sin(azimuth)
    ellipse = np.array([along, across]) + 1j * ellipticity * np.array([across, -along])
    size = 20 * np.diff(site.source).std() * period / (2 * np.pi)
    field = size * np.outer(ellipse, waves).real
    site.fields += np.vstack([field, site.through(site.rows, field)])


@_kind
def fence(site, interval=41.3, strength=10.0, rows=slice(None)):
    times = in_time(site, interval)
    sizes = site.rng.normal(1, 0.04, len(times)) * (site.rng.random(len(times)) > 0.03)
    site.fields += coupled(site, impulses(site, times, sizes), 12, strength, rows)


@_kind
def faint_fence(site):
    fence(site, 70.7, 1.5)


@_kind
def fast_fence(site):
    fence(site, 17.4)


@_kind
def three_fences(site):
    for interval, strength in ((55.1, 10), (83.9, 7), (131.4, 4)):
        fence(site, interval, strength)


@_kind
def six_fences(site, strengths=(3.0, 12.0)):
    """A pulse every six samples, all told."""
    for interval in np.geomspace(23, 98, 6) * site.rng.uniform(0.97, 1.03, 6):
        fence(site, interval, site.rng.uniform(*strengths))


@_kind
def fence_on_dipoles(site):
    fence(site, strength=20, rows=[2, 3])


@_kind
def fence_in_rain(site):
    """Its current takes another path, and lasts longer, as the ground gets wet."""
    current, wet = impulses(site, in_time(site, 64.6)), np.linspace(0, 1, site.samples)
    site.fields += (1 - wet) * coupled(site, current, 12)
    site.fields += wet * coupled(site, current * decay(site, 2), 12)


@_kind
def fence_and_mains(site):
    """It needs a rate of some hundred Hz."""
    size = 100 * np.diff(site.fields).std(axis=1, keepdims=True)
    fence(site, 310.8)
    angle = 2 * np.pi * np.cumsum(50 + 0.02 * site.wander(20)) / site.sample_rate
    for order in (1, 3, 5):
        site.fields += size / order * np.cos(order * angle + site.rng.uniform(0, 6, size.shape))


@_kind
def pipeline(site):
    """Cathodic protection, off for a fifth of the time."""
    starts = in_time(site, 320.01, 0)[:-1]
    times = (starts[:, None] + [0, 256]).ravel()
    site.fields += coupled(site, steps(site, times, np.resize([1.0, 0.0], len(times))), 100, 20)


@_kind
def fence_and_pipeline(site):
    fence(site)
    pipeline(site)


@_kind
def railway(site):
    """A direct current that goes to any level."""
    times = at_random(site, 400)
    current = steps(site, times, site.rng.standard_normal(len(times)))
    site.fields += coupled(site, current * decay(site, 2), 80)


@_kind
def three_pumps(site):
    for settling in (1, 3, 8):
        times = at_random(site, 900)
        current = steps(site, times, np.resize([1.0, 0.0], len(times)))
        site.fields += coupled(site, current * decay(site, settling), 80, 6)


@_kind
def ringing_motor(site):
    times, age = at_random(site, 250), np.arange(site.samples)
    ringing = np.fft.rfft(np.exp(-age / 18) * np.sin(age / 2))
    sizes = site.rng.lognormal(0, 0.5, len(times))
    site.fields += coupled(site, impulses(site, times, sizes) * ringing, 14, 15)


@_kind
def popping_electrodes(site):
    """Each dipole jumps by itself, and creeps back."""
    for row in (2, 3):
        times = at_random(site, 350)
        pops = impulses(site, times, site.rng.laplace(size=len(times)))
        site.fields += coupled(site, pops * decay(site, 50), 80, rows=[row])


@_kind
def uneven_ramps(site):
    """Each step takes its own time to rise, so no one waveform fits."""
    times = at_random(site, 500)
    ends = np.minimum(times + site.rng.uniform(1, 14, len(times)), np.append(times[1:], np.inf))
    levels = np.append(site.rng.standard_normal(len(times) - 1), 0)
    corners = np.column_stack([np.roll(levels, 1), levels]).ravel()
    current = np.interp(np.arange(site.samples), np.column_stack([times, ends]).ravel(), corners)
    site.fields += coupled(site, np.fft.rfft(current), 80, 8)
