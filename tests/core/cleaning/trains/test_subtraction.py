import pickle
from dataclasses import replace
from functools import cache

import mtsift
import numpy as np
import pytest
from mtsift.core.cleaning.pilot import choose_treatments
from mtsift.core.cleaning.treatment import cleaned_samples, read_series
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recipes.recipe import Recipe
from mtsift.core.recording.site import Site
from mtsift.core.sampling.grid import Extent, read_channel, run_extent
from mtsift.core.spectra.cubes import cubes_in_memory
from mtsift.core.spectra.plan import plan_cubes
from mtsift.core.spectra.windows import unexplained_power
from mtsift.core.support.scheduling import Runner
from mtsift.data.synthetic.demo import STATIONS
from mtsift.data.synthetic.noises import simulate
from mtsift.data.synthetic.simulation import ROWS
from scipy.signal import spectrogram
from support import trains
from support.known_earth import ROBUST, curve_of, fields_of, misses, recording_of
from support.real_sites import real_site
from support.trains import under

SUBTRACTING = ROBUST.changed(cleaning={"subtract": "auto"})
RATE = 32.0


@cache
def processor_of(kind):
    return EventCube(Site(under(kind)[0].recording()))


def cleaned(cube, recipe=SUBTRACTING):
    (run,) = cube.site.local.runs
    samples = cleaned_samples(run, run_extent(run), cube.treatment(recipe, RATE))
    return np.array([samples[name] for name in ROWS])


def power(fields):
    """By channel, at periods of 4 to 256 samples, of the differences."""
    changes = np.diff(fields)[:, 200:-200]
    cycles = np.fft.rfftfreq(changes.shape[1])
    return np.sum(abs(np.fft.rfft(changes)[:, (cycles > 1 / 256) & (cycles < 1 / 4)]) ** 2, axis=1)


@pytest.mark.parametrize(
    ("kind", "titles"),
    [
        ("fence", ["pulses every 1.29 s"]),
        ("fence-and-pipeline", ["pulses every 1.29 s", "steps every 10 s"]),
        ("railway", ["steps at irregular times"]),
        ("popping-electrodes", ["pulses at irregular times"] * 2),
    ],
)
def test_sources_are_named_and_taken_off_and_the_field_beneath_stays(kind, titles):
    (site, natural), cube = under(kind), processor_of(kind)
    assert sorted(source.title for source in cube.cubes(SUBTRACTING).sources) == titles
    left = power(cleaned(cube) - natural)
    assert (left < 0.05 * power(natural)).all() and left.sum() < 2e-3 * power(site.fields).sum()


def test_lightning_stays_as_it_is():
    cube = processor_of("lightning")
    assert not cube.cubes(SUBTRACTING).sources
    np.testing.assert_allclose(cleaned(cube), under("lightning")[1], atol=1e-8)


def test_strokes_of_one_storm_stay_although_they_are_all_alike():
    site = trains.stormy(1, 2**16, RATE)
    strokes = np.fft.irfft(trains.impulses(site, trains.at_random(site, 100)))
    site.source += 40 * np.diff(site.source).std() * np.outer([0.8, 0.6], strokes)
    assert not EventCube(Site(site.record().recording())).cubes(SUBTRACTING).sources


def test_the_finding_tells_what_was_taken_off_and_switches_it_off_and_on():
    (site, natural), cube = under("fence-and-pipeline"), processor_of("fence-and-pipeline")

    def findings(recipe):
        return {f.kind: f for f in cube.result(recipe).transfer_function.findings}

    found = findings(SUBTRACTING)
    assert set(found) == {"pulses", "steps"}
    assert found["pulses"].evidence["interval_s"] == pytest.approx(41.3 / RATE, 0.002)
    assert found["pulses"].evidence["count"] == pytest.approx(0.97 * site.samples / 41.3, 0.02)
    assert found["steps"].evidence["count"] == pytest.approx(site.samples / 160, 0.05)
    spared = SUBTRACTING.with_changes(found["steps"].remedies[0].recipe)
    assert Recipe.from_toml(spared.to_toml()) == spared
    (name,) = (source.name for source in cube.cubes(SUBTRACTING).sources if source.steps)
    assert spared.cleaning.spared_sources == (name,)
    # What is left is the pipeline's current: one of two levels, but for its edges.
    left = (cleaned(cube, spared) - natural)[4, 10_000:12_000]
    low, high = np.quantile(left, [0.1, 0.9])
    assert np.mean(np.minimum(abs(left - low), abs(left - high)) < 0.1 * (high - low)) > 0.95
    assert spared.with_changes(findings(spared)["steps"].remedies[0].recipe) == SUBTRACTING


def test_the_waveform_and_the_shares_are_the_true_ones():
    (site, natural), (source,) = under("fence"), processor_of("fence").cubes(SUBTRACTING).sources
    noise = site.fields - natural
    for row, name in enumerate(ROWS):
        added, whole = (np.sum(np.diff(values[row]) ** 2) for values in (noise, site.fields))
        assert source.shares[name] == pytest.approx(added / whole, abs=0.02)
        area = np.trapezoid(source.levels[name], source.lags) * RATE
        assert area == pytest.approx(noise[row].sum() / source.count, 0.1)


def test_a_sources_example_is_the_time_of_one_of_its_pulses():
    (site, natural), (source,) = under("fence"), processor_of("fence").cubes(SUBTRACTING).sources
    noise, at = abs(site.fields - natural)[4], round(source.example * RATE)
    assert noise[at - 2 : at + 3].max() > noise.max() / 2


def test_the_largest_strides_of_a_rough_walk_are_no_source():
    site = trains.stormy(1, 2**17, RATE)
    size = np.diff(site.fields).std(axis=1, keepdims=True)
    site.fields += size * np.cumsum(site.rng.standard_t(3, site.fields.shape), axis=1)
    assert not EventCube(Site(site.recording())).cubes(SUBTRACTING).sources


@pytest.mark.parametrize(("seed", "samples"), [(0, 2**13), (3, 2**13), (0, 2**15), (2, 2**15)])
def test_a_source_with_no_shape_that_comes_and_goes_is_no_train(seed, samples):
    site = simulate("two-clusters", seed, samples)
    assert not EventCube(Site(site.recording())).cubes(SUBTRACTING).sources


def test_a_spike_on_one_channel_is_not_spread_to_the_others():
    site, natural = under("fence")
    fields, noise = site.fields.copy(), site.fields - natural
    pulse = noise[4, np.argmax(abs(noise[4])) - 10 :][:30]
    for at in range(5000, site.samples - 30, 9000):
        fields[4, at : at + 30] += 100 * pulse
    left = cleaned(EventCube(Site(recording_of(dict(zip(ROWS, fields, strict=True)), RATE))))
    assert np.ptp((left - natural)[0, 200:-200]) < 2 * np.ptp(noise[0])


def test_a_source_that_stops_has_its_times():
    site, natural = under("fence")
    fields = np.where(np.arange(site.samples) < site.samples / 2, site.fields, natural)
    recording = recording_of(dict(zip(ROWS, fields, strict=True)), RATE)
    (source,) = EventCube(Site(recording)).cubes(SUBTRACTING).sources
    np.testing.assert_allclose(source.spans, [[0, site.samples / 2 / RATE]], atol=1)


def test_the_result_depends_on_neither_chunks_nor_threads():
    plan = plan_cubes(processor_of("fence").site, SUBTRACTING.cleaning, SUBTRACTING.spectra)
    whole, cut = processor_of("fence").cubes(SUBTRACTING), cubes_in_memory(plan, Runner(3), 2**13)
    assert cut.facts == whole.facts
    for band in whole.bands:
        np.testing.assert_array_equal(cut.coefficients(band), whole.coefficients(band))


def test_a_treatment_can_be_sent_to_a_cluster():
    runs, extent = processor_of("fence").site.local.runs, Extent(30_000, 40_000)
    (here,) = choose_treatments([runs], SUBTRACTING.cleaning, unexplained_power)
    there = pickle.loads(pickle.dumps(here))
    np.testing.assert_array_equal(*(read_series(*runs, extent, t)[0].values for t in (here, there)))


def test_bursts_with_gaps_and_a_channel_that_dies_are_cleaned():
    site, _ = under("fence")
    fields = fields_of(site)
    fields["hy"][5000:5003], fields["ex"][21_000:21_600], fields["hz"][-20_000:] = np.nan, np.nan, 0
    runs = []
    for at in range(0, site.samples, 4096):
        (run,) = recording_of({n: v[at : at + 4096] for n, v in fields.items()}, RATE).runs
        start = {"start_ns": at * 10**9 // 8}
        runs += [replace(run, channels={n: replace(c, **start) for n, c in run.channels.items()})]
    bursts = replace(site.recording(), runs=tuple(runs))
    with_it, without = (
        misses(curve_of(bursts, r), site.earth, 0, 2) for r in (SUBTRACTING, ROBUST)
    )
    assert with_it.max() < 0.03 and without.max() > 0.3


def test_pulses_are_found_beneath_the_mains():
    site, _ = under("fence-and-mains", rate=1024.0)
    curve = curve_of(site.recording(), "auto")
    (finding,) = (finding for finding in curve.findings if finding.kind == "pulses")
    assert finding.evidence["count"] == pytest.approx(site.samples / 310.8, 0.15)
    assert np.median(misses(curve, site.earth, 0.03, 0.3)) < 0.02


def test_the_demos_fence_is_removed(tmp_path):
    (station,) = (station for station in STATIONS if station.name == "synthetic-fence")
    curve = mtsift.process(mtsift.open_recording(station.write(tmp_path)))
    (finding,) = curve.findings
    assert finding.title == "pulses every 11.3 s" and "were subtracted" in finding.message
    assert misses(curve, station.earth, longest=30).max() < 0.03


def test_recipes_that_do_not_use_it_are_written_as_before():
    assert not any(name in ROBUST.to_toml() for name in ("subtract", "spared_sources"))
    assert builtin_recipe("smirnov").cleaning.subtract == "off"


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", [k for k in trains.TRAINS if not any(x in k for x in ("mains", "ramps", "six"))]
)
def test_auto_finds_the_earth_within_honest_errors(kind):
    site, _ = under.__wrapped__(kind, 2, 2**18)
    curve = curve_of(site.recording(), "auto")
    missed = misses(curve, site.earth, 8 / RATE, 512 / RATE)
    within = (curve.period >= 8 / RATE) & (curve.period <= 512 / RATE)
    errors = (curve.impedance_error / abs(curve.impedance)).values[within][:, [0, 1], [1, 0]]
    assert np.mean(missed < 0.05) >= 0.9 and np.mean(missed < 2 * errors + 0.005) >= 0.9


@pytest.mark.slow
@pytest.mark.reference
def test_no_line_of_the_fence_is_left_at_musanda(reference):
    cube, auto = EventCube(Site(real_site(reference, "musanda"))), builtin_recipe("auto")
    curve = cube.result(auto).transfer_function
    phase = curve.phase.sel(period=slice(0.15, 0.95)).values[:, 0, 1]
    assert abs(np.diff(phase, 2)).max() < 3
    (run,) = (run for run in cube.site.local.runs if run.sample_rate == 30)
    left = cleaned_samples(run, run_extent(run), cube.treatment(auto, 30.0))
    for channel in ("hz", "ex"):
        both = np.diff([read_channel(run.channels[channel], 30.0, run_extent(run)), left[channel]])
        frequency, _, powers = spectrogram(both, 30.0, "hann", 2048, 1024)
        powers = np.median(powers[..., np.isfinite(powers).all(axis=(0, 1))], axis=-1)
        clear = abs(frequency - np.round(2 * frequency) / 2) > 0.07  # of another source's notches
        for harmonic in (1, 2, 3, 5):
            off = frequency - harmonic / 0.89
            line = clear & (abs(off) < 0.01 * harmonic + 0.01)
            sides = (clear & (abs(off - side) < 0.1) for side in (-0.25, 0.25))
            floor = np.sqrt(np.prod([np.median(powers[1][side]) for side in sides]))
            before, after = (own[line].mean() / floor for own in powers)
            assert before > 3 and after < 1.4
