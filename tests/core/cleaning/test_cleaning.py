import numpy as np
import pytest
import scipy.linalg
import scipy.signal
from mtsift.core.cleaning.despike import _fit_models, despike
from mtsift.core.cleaning.lines import Notch, find_lines
from mtsift.core.cleaning.settings import Cleaning
from support.known_earth import ROBUST, curve_of, fields_of, misses, recording_of, simulated


def despiked(values, mode="spikes"):
    differences = np.diff(values)
    changed = despike(differences, 0, np.zeros(len(differences), bool), Cleaning(), mode)
    return values[0] + np.concatenate([[0], np.cumsum(differences)]), changed


def test_the_despiker_changes_under_a_thousandth_of_a_clean_channel():
    for channel in simulated(samples=2**18).fields:
        assert despiked(channel)[1].mean() < 0.001


def test_spikes_are_replaced_and_the_level_after_them_is_kept():
    clean = simulated().fields[0]
    spoilt, step = clean.copy(), np.diff(clean).std()
    spoilt[[5000, 20000, 20001, 20002]] += step * np.array([90, -200, -70, -25])
    mended, changed = despiked(spoilt)
    assert abs(mended - clean)[[5000, 20000, 20001, 20002]].max() < 4 * step
    np.testing.assert_allclose(mended[21000:], clean[21000:], atol=1e-6 * step)
    assert changed[[4999, 19999]].all()


def test_a_step_is_removed_only_on_request():
    clean = simulated().fields[0]
    step = np.diff(clean).std()
    spoilt = clean + 2000 * step * (np.arange(len(clean)) > 30000)
    assert abs(despiked(spoilt, "spikes-and-steps")[0] - clean).max() < 5 * step
    assert (despiked(spoilt)[0] - clean)[-1] == pytest.approx(2000 * step)


def test_the_model_solves_the_yule_walker_equations():
    values = scipy.signal.lfilter(
        [1], [1, -0.6, 0.3], np.random.default_rng(0).uniform(-1, 1, 4096)
    )
    models, means, _ = _fit_models(values, np.array([0]), 4096, 4)
    lags = np.correlate(values - means[0], values - means[0], "full")[4095:4100]
    np.testing.assert_allclose(
        models[0, 1:], -scipy.linalg.solve_toeplitz(lags[:4], lags[1:]), atol=1e-6
    )


def test_short_gaps_are_filled_on_request():
    simulation = simulated()
    fields = fields_of(simulation)
    for start in range(1500, 64000, 100):
        fields["ex"][start : start + 2] = np.nan
    left = curve_of(recording_of(fields))
    filled = curve_of(recording_of(fields), ROBUST.changed(cleaning={"fill_gaps": 2}))
    assert left.data["events"][0, 0] < 50 and filled.data["events"][0, 0] > 1000
    assert misses(filled, simulation.earth, longest=20).max() < 0.03


def hum(frequencies, rate=1024.0):
    time = np.arange(2**16) / rate
    lines = sum(np.sin(2 * np.pi * frequency * time) for frequency in frequencies)
    return np.random.default_rng(0).normal(size=(3, len(time))) + lines


@pytest.mark.parametrize("base", [50, 60, 16.7])
def test_the_grid_is_found_from_the_data_and_other_lines_only_on_request(base):
    samples = hum([base, 3 * base, 77.3])
    mains = find_lines([samples], 1024.0, 4096, Cleaning(notch="mains"))
    every = find_lines([samples], 1024.0, 4096, Cleaning(notch="lines"))
    assert mains.frequencies == pytest.approx([base, 3 * base], abs=0.3)
    assert every.frequencies == pytest.approx(sorted([base, 3 * base, 77.3]), abs=0.3)


def test_noise_has_no_lines_but_a_given_frequency_is_removed_anyway():
    assert not find_lines([hum([])], 1024.0, 4096, Cleaning(notch="lines")).bins
    given = find_lines([hum([])], 1024.0, 4096, Cleaning(notch="mains", mains_frequency=60))
    assert given.frequencies == pytest.approx(60 * np.arange(1, 9), abs=0.3)


def test_the_notch_removes_its_line_and_leaves_the_rest_in_phase():
    time = np.arange(2**16) / 1024
    wanted = np.sin(2 * np.pi * 46 * time)
    values = np.array([wanted + 100 * np.sin(2 * np.pi * 50.02 * time)])
    Notch(1024.0, 4096, frozenset({199, 200, 201})).apply(values)
    assert abs(values[0] - wanted)[2048:-2048].max() < 0.05


def test_a_pulse_that_two_channels_show_is_replaced_on_the_one_where_it_is_faint():
    site = simulated("fence", samples=2**18)

    def worst(mode):
        curve = curve_of(site.recording(), ROBUST.changed(cleaning={"despike": mode}))
        return misses(curve, site.earth, longest=10).max()

    assert worst("pulses") < 0.05 < worst("spikes")
