"""Spans of time with incoherent power, which are put into known earths at known times."""

import re
from datetime import UTC, datetime

import numpy as np
import pytest
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recording.runs import Recording
from mtsift.core.recording.site import Site
from support.known_earth import ROBUST, curve_of, fields_of, misses, recording_of, simulated
from support.real_sites import real_site

SAMPLES, RATE = 2**16, 8.0
SECONDS = SAMPLES / RATE
FRACTION = np.arange(SAMPLES) / SAMPLES  # of the recording, at each sample
SPAN = (FRACTION > 0.55) & (FRACTION < 0.7)


def disturbed(names, gate=SPAN, size=10.0):
    """With noise of each channel's own spectrum, from 1 to 30 s."""
    site, rng = simulated(), np.random.default_rng(3)
    fields, frequency = fields_of(site), np.fft.rfftfreq(SAMPLES, 1 / RATE)
    for name in names:
        spectrum = abs(np.fft.rfft(fields[name])) * (frequency > 1 / 30) * (frequency < 1)
        noise = np.fft.irfft(spectrum * np.exp(2j * np.pi * rng.random(len(spectrum))))
        fields[name] += size * gate * noise
    return fields


def disturbances(curve):
    return [finding for finding in curve.findings if finding.kind == "disturbance"]


def fractions(finding):
    return np.array([[moment.timestamp() for moment in span] for span in finding.times]) / SECONDS


@pytest.mark.parametrize("names", [("ey",), ("hx", "hy"), ("hx", "hy", "ex", "ey")])
def test_the_channels_periods_and_times_are_named(names):
    (finding,) = disturbances(curve_of(recording_of(disturbed(names))))
    assert finding.channels == names
    np.testing.assert_allclose(fractions(finding), [[0.55, 0.7]], atol=0.01)
    assert 0.7 < finding.periods[0] < 2.5 and 10 < finding.periods[1] < 45
    assert re.search(r"from 1\.2\d to 1\.[56]\d h after the start", finding.message)
    assert not finding.effects and not finding.is_mistake


def test_two_spans_are_named_apart_in_utc():
    gate = SPAN | ((FRACTION > 0.1) & (FRACTION < 0.15))
    start = datetime(2024, 3, 15, 12, tzinfo=UTC)
    recording = Recording.from_arrays(disturbed(["ex"], gate), RATE, start=start)
    (finding,) = disturbances(curve_of(recording))
    found = fractions(finding) - start.timestamp() / SECONDS
    np.testing.assert_allclose(found, [[0.1, 0.15], [0.55, 0.7]], atol=0.01)
    assert "from 2024-03-15 12:13" in finding.message


def test_the_remedy_restores_the_curve_and_spares_the_long_periods():
    cube = EventCube(Site(recording_of(disturbed(["hx", "hy"]))))
    recipe, earth = builtin_recipe("least-squares"), simulated().earth
    before = cube.result(recipe).transfer_function
    (finding,) = disturbances(before)
    after = cube.result(recipe.with_changes(finding.remedies[0].recipe)).transfer_function
    assert np.median(misses(before, earth, 1.5, 20)) > 0.5
    assert misses(after, earth, 1.5, 20).max() < 0.05
    assert not disturbances(after)
    long = before.period > 100
    assert long.any()
    np.testing.assert_array_equal(after.impedance.values[long], before.impedance.values[long])


@pytest.mark.parametrize("noise_on", [(), ("hx", "hy"), ("ex", "ey")])
def test_a_storm_is_no_disturbance_even_where_steady_noise_hides_one_field(noise_on):
    natural, noisy = fields_of(simulated()), disturbed(noise_on, gate=1.0, size=4.0)
    gain = 1 + 9 * np.convolve(SPAN, np.hanning(999) / 499, "same")
    fields = {name: noisy[name] + (gain - 1) * natural[name] for name in natural}
    assert not disturbances(curve_of(recording_of(fields)))


@pytest.mark.parametrize("noise", ["waxing-field", "bursts", "spikes", "pump", "dropout"])
def test_what_comes_throughout_or_has_another_name_is_no_disturbance(noise):
    assert not disturbances(curve_of(simulated(noise).recording(), ROBUST))


@pytest.mark.reference
@pytest.mark.slow
def test_la_musandas_morning_is_named(reference):
    """Bursts begin at about 07:00 UTC, are dense from 09:00, and end at 11:24."""
    (finding,) = disturbances(curve_of(real_site(reference, "musanda"), "auto"))
    ((first, last),) = finding.times
    assert "31 07:00" < f"{first:%d %H:%M}" < "31 09:00" and f"{last:%d %H}" == "31 11"
