"""From samples to Fourier coefficients, against plain NumPy and SciPy."""

import numpy as np
import pytest
import scipy.signal
from mtsift.core.events.band_events import BandEvents
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recording.site import Site
from mtsift.core.sampling import series
from mtsift.core.sampling.grid import Extent
from mtsift.core.sampling.series import Series, taper
from mtsift.core.spectra.bands import Level, borah_window
from mtsift.core.spectra.cubes import cubes_in_memory
from mtsift.core.spectra.plan import plan_cubes
from mtsift.core.spectra.windows import fourier_coefficients
from mtsift.core.support.errors import InputError
from mtsift.core.support.scheduling import Runner
from support.known_earth import ROBUST, curve_of, fields_of, misses, recording_of, simulated


def test_decimation_is_convolution_at_the_even_sample_numbers():
    values = np.random.default_rng(0).normal(size=(2, 101))
    extent = Extent(1001, 1102)
    numbers = np.arange(1001, 1102)[series.DECIMATION_REACH : -series.DECIMATION_REACH]
    plain = np.array([np.convolve(row, series.TAPS, "valid") for row in values])
    np.testing.assert_allclose(series.decimate(values, extent), plain[:, numbers % 2 == 0])
    assert series.decimated_extent(extent).first == numbers[numbers % 2 == 0][0] // 2


def test_aliases_of_the_harmonics_in_use_are_85_db_down():
    _, gain = scipy.signal.freqz(series.TAPS, worN=np.linspace(0.375, 0.5, 200), fs=1)
    assert abs(gain).max() < 10 ** (-85 / 20)


def test_coefficients_are_those_of_detrended_tapered_windows():
    values = np.random.default_rng(1).normal(size=(1, 700)) + np.arange(700)
    level = Level(1.0, 0, 128, 64, range(5, 32))
    found = fourier_coefficients(Series(Extent(10, 710), values), level, Extent(1, 9), "hann")
    windows = np.array([values[0, 64 * k - 10 :][:128] for k in range(1, 9)])
    plain = np.fft.rfft(scipy.signal.detrend(windows) * taper("hann", 128))[:, 5:32] / 128
    np.testing.assert_allclose(found[0], plain, atol=1e-6)  # single precision


def test_power_is_a_one_sided_density_at_every_level():
    rng, rate = np.random.default_rng(2), 4.0
    white = {name: 3 * rng.normal(size=2**17) for name in ("hx", "hy", "hz")}
    cubes = EventCube(Site(recording_of(white, rate))).cubes(ROBUST)
    for band in [band for band in cubes.bands if band.events > 200]:
        power = np.sum(abs(BandEvents.load(cubes, band).channel("hz")) ** 2, axis=1).mean()
        assert power == pytest.approx(2 * 3**2 / rate, rel=0.1)


@pytest.mark.parametrize(("noise", "rate"), [("spikes", 8.0), ("mains", 1024.0)])
def test_neither_chunks_nor_threads_change_the_cubes(noise, rate):
    fields = fields_of(simulated(noise, rate=rate))
    fields["ex"][8000:8300] = fields["hy"][16380:16390] = np.nan
    auto = builtin_recipe("auto")
    plan = plan_cubes(Site(recording_of(fields, rate)), auto.cleaning, auto.spectra)
    whole = cubes_in_memory(plan, Runner(threads=1), chunk_size=2**20)
    pieces = cubes_in_memory(plan, Runner(threads=3), chunk_size=2**10)
    assert whole.notes == pieces.notes and len(whole.notes) >= 2
    for path in plan.shapes:
        one, other = (c.arrays[path] for c in (whole, pieces))
        np.testing.assert_allclose(one, other, rtol=1e-4)


@pytest.mark.parametrize(
    "settings",
    [
        {"window": 256, "periods_per_decade": 12},
        {"window": 64, "periods_per_decade": 4},
        {"window": "borah", "bands": "parzen"},
        {"taper": "hamming", "overlap": 0.25},
        {"taper": "blackman", "overlap": 0.0},
        {"taper": "tukey", "enough_events": 500},
    ],
)
def test_every_way_of_making_spectra_finds_the_earth(settings):
    simulation = simulated()
    curve = curve_of(simulation.recording(), ROBUST.changed(spectra=settings))
    assert misses(curve, simulation.earth, longest=20).max() < 0.02
    per_decade = 1 / np.diff(np.log10(curve.period))
    np.testing.assert_allclose(per_decade, settings.get("periods_per_decade", 6.64), rtol=1e-3)


def test_borahs_rule():
    # 2^20 / (256 * 2^5) = 128 windows >= 100; one doubling more leaves 64 < 120.
    assert borah_window(2**20, 256) == 8192
    assert borah_window(5000, 256) == 256


def test_the_period_range_is_kept():
    recipe = ROBUST.changed(spectra={"shortest_period": 2, "longest_period": 20})
    period = curve_of(simulated().recording(), recipe).period
    assert 2 <= period[0] < 2.83 and 14.1 < period[-1] <= 20


def test_too_short_a_recording_is_refused_with_the_length_it_needs():
    fields = {name: values[:300] for name, values in fields_of(simulated()).items()}
    with pytest.raises(InputError, match=r"too short.*300 samples, and 385"):
        curve_of(recording_of(fields))
    enough = {name: values[:385] for name, values in fields_of(simulated()).items()}
    assert len(curve_of(recording_of(enough)).period) >= 1
