"""What real recordings do, each with the value that should come out."""

from dataclasses import replace

import numpy as np
import pytest
from mtsift.core.recipes.builtin import NAMES, builtin_recipe
from mtsift.core.recording.response import Delay, Gain, PolesZeros, Response, Table
from mtsift.core.recording.runs import ArraySamples, Channel, Recording, Run, Station
from mtsift.core.recording.site import Site
from mtsift.core.spectra.plan import plan_cubes
from mtsift.core.support.errors import InputError
from mtsift.data.synthetic.noises import simulate
from support.known_earth import (
    ROBUST,
    curve_of,
    fields_of,
    misses,
    recording_of,
    result_of,
    simulated,
    with_channels,
)

LEAST_SQUARES = builtin_recipe("least-squares")  # it hides no leak by down-weighting it
YEAR_2024 = 1_704_067_200 * 10**9


def run_of(fields, first, stop, rate=8.0, start_ns=YEAR_2024):
    start = start_ns + round(first / rate * 1e9)
    return Run(rate, {n: Channel(ArraySamples(x[first:stop]), start) for n, x in fields.items()})


def delayed(values, samples):
    """The same signal, sampled this much later."""
    turn = np.exp(2j * np.pi * np.fft.rfftfreq(len(values)) * samples)
    return np.fft.irfft(np.fft.rfft(values) * turn)


def test_a_nan_costs_only_the_windows_that_it_touches():
    simulation = simulated()
    fields = fields_of(simulation)
    fields["ex"][30_000] = np.nan
    whole, holed = curve_of(simulation.recording()), curve_of(recording_of(fields))
    lost = (whole.data["events"] - holed.data["events"]).values
    assert lost[:2, 0].tolist() == [2, 2] and lost[:, 0].max() == 2
    assert not lost[:, 1:].any() and not lost[4:].any()
    assert "are missing: 1 of ex" in holed.notes[0]


@pytest.mark.parametrize("length", [40, 3000])
@pytest.mark.parametrize(
    ("value", "full_scale", "word"),
    [(np.nan, None, "missing"), (0.0, None, "do not change"), (1e7, 1e7, "saturated"),
     (1e7, None, "saturated"), (np.inf, None, "missing")],
)  # fmt: skip
def test_bad_stretches_are_reported_and_do_not_leak(value, full_scale, word, length):
    simulation = simulated()
    fields = fields_of(simulation)
    fields["ey"] += 1e5  # an electrode's offset makes a stretch of zeros a huge step
    fields["ey"][20_000 : 20_000 + length] = value
    recording = with_channels(recording_of(fields), ey={"full_scale": full_scale})
    curve = curve_of(recording, LEAST_SQUARES)
    assert misses(curve, simulation.earth, longest=150).max() < 0.03
    assert word in curve.notes[0] and f"{length} of ey" in curve.notes[0]


def test_coarse_counts_are_not_taken_for_saturation():
    fields = fields_of(simulated())
    count = np.diff(fields["hx"]).std() / 3
    fields["hx"] = count * np.round(fields["hx"] / count)
    assert not curve_of(recording_of(fields)).notes


def test_runs_of_any_length_and_one_without_a_channel_all_count():
    simulation = simulated()
    fields = fields_of(simulation)
    no_ey = {name: values for name, values in fields.items() if name != "ey"}
    runs = (
        run_of(no_ey, 50_000, 60_000),
        run_of(fields, 0, 40_000),
        run_of(fields, 41_000, 42_000),
        run_of(fields, 43_000, 43_050),
    )
    curve = curve_of(Recording(Station(), runs))
    assert misses(curve, simulation.earth).max() < 0.02
    ex, ey, _ = curve.data["events"].values[0]
    assert ex == pytest.approx(51_000 / 64, abs=8) and ex - ey == pytest.approx(10_000 / 64, abs=3)
    assert "1 of 4 runs at 8 Hz are too short" in curve.notes[0]
    assert "ey is missing from 1 of 4" in curve.notes[1]


def test_a_repeated_stretch_counts_once():
    fields = fields_of(simulated())
    twice = Recording(Station(), (run_of(fields, 0, 40_000), run_of(fields, 20_000, 60_000)))
    once = Recording(Station(), (run_of(fields, 0, 60_000),))
    assert curve_of(twice).data["events"][0, 0] == curve_of(once).data["events"][0, 0]


@pytest.mark.parametrize("names", [("ex", "ey"), ("hz",), ("ey",)])
@pytest.mark.parametrize("recipe", NAMES)
def test_a_site_gives_the_outputs_it_has(names, recipe):
    simulation = simulated(samples=2**14)
    fields = {name: fields_of(simulation)[name] for name in ("hx", "hy", *names)}
    curve = curve_of(recording_of(fields), recipe)
    truth = simulation.earth.transfer_function(curve.period).rows(*names).values
    assert curve.outputs == names
    assert abs(curve.data["value"].values - truth)[:4].max() < 0.03 * abs(truth[:4]).max()


@pytest.mark.parametrize("recipe", NAMES)
def test_a_dead_channel_affects_only_its_output(recipe):
    simulation = simulated(samples=2**14)
    curve = curve_of(recording_of(fields_of(simulation) | {"ex": np.zeros(2**14)}), recipe)
    assert np.isnan(curve.rows("ex")).all()
    assert set(curve.data["reason"].sel(output="ex").values) == {"no data on ex"}
    assert misses(curve, simulation.earth, longest=3)[:, 1].max() < 0.03


@pytest.mark.parametrize("recipe", NAMES)
def test_two_copies_of_one_coil_give_no_value(recipe):
    fields = fields_of(simulated(samples=2**13))
    curve = curve_of(recording_of(fields | {"hy": fields["hx"]}), recipe)
    assert set(curve.data["verdict"].values.ravel()) == {"no usable signal"}


@pytest.mark.parametrize("rate", [0.1, 2.5, 10.00064, 65536.0])
def test_any_rate(rate):
    simulation = simulate("quiet", 1, 2**15, rate)
    run = run_of(fields_of(simulation), 0, 2**15, rate, YEAR_2024 + 123_456_789)
    curve = curve_of(Recording(Station(), (run,)))
    assert misses(curve, simulation.earth, longest=100 / rate).max() < 0.015


@pytest.mark.parametrize("lag", [3, 0.4, -2.5])
def test_channels_that_start_apart_are_aligned(lag):
    simulation = simulated()
    late = {
        "samples": ArraySamples(delayed(simulation.fields[2], lag)),
        "start_ns": int(lag / 8 * 1e9),
    }
    assert (
        misses(curve_of(with_channels(simulation.recording(), ex=late)), simulation.earth).max()
        < 0.015
    )


@pytest.mark.parametrize("declination", [0, -12.5])
@pytest.mark.parametrize("azimuths", [(30, 120, 30, 120), (180, 90, 0, 270), (10, 75, -40, 200)])
def test_sensors_at_any_azimuth(azimuths, declination):
    simulation = simulated()
    fields, changes = fields_of(simulation), {}
    for name, azimuth in zip(("hx", "hy", "ex", "ey"), azimuths, strict=True):
        angle = np.radians(azimuth + declination)
        seen = np.cos(angle) * fields[f"{name[0]}x"] + np.sin(angle) * fields[f"{name[0]}y"]
        changes[name] = {"samples": ArraySamples(seen), "azimuth": azimuth}
    recording = with_channels(simulation.recording(), **changes)
    recording = replace(recording, station=Station(declination=declination))
    expected = curve_of(simulation.recording(), LEAST_SQUARES).data["value"].values[:12]
    north = curve_of(recording, LEAST_SQUARES)
    np.testing.assert_allclose(north.data["value"][:12], expected, atol=1e-3)
    sensors = curve_of(recording, LEAST_SQUARES.changed(spectra={"axes": "sensors"}))
    assert sensors.data["rotation"][0] == azimuths[2] + declination
    np.testing.assert_allclose(sensors.rotated(0).data["value"][:12], expected, atol=1e-3)


def test_parallel_sensors_are_refused():
    with pytest.raises(InputError, match="ex at 0 degrees and ey at 5 degrees are nearly parallel"):
        curve_of(with_channels(simulated().recording(), ey={"azimuth": 5}))


def test_a_chain_of_responses_is_divided_out():
    simulation = simulated()
    s = 2j * np.pi * simulation.frequency
    recorded = np.fft.irfft(
        np.fft.rfft(simulation.fields[1]) * -40 * s / (s + 2) * np.exp(-0.07 * s)
    )
    stages = (
        PolesZeros(name="coil", poles=(-2,), zeros=(0,), factor=4),
        Gain(name="logger", factor=-10),
        Delay(name="filter", seconds=0.07),
    )
    hy = {"samples": ArraySamples(recorded), "response": Response(stages)}
    assert (
        misses(curve_of(with_channels(simulation.recording(), hy=hy)), simulation.earth).max()
        < 0.015
    )


def flat_table(lowest, highest):
    table = Table(name="coil.csv", frequency=(lowest, highest), amplitude=(1, 1), phase_deg=(0, 0))
    return {"response": Response((table,))}


def test_a_table_is_never_extrapolated():
    recording = simulated().recording()
    curve = curve_of(with_channels(recording, hx=flat_table(0.01, 10)))
    assert 50 < curve.period[-1] < 100 and "hx (coil.csv" in curve.notes[0]
    with pytest.raises(
        InputError, match=r"hx \(coil.csv: table from 10 to 100 Hz\) does not cover"
    ):
        curve_of(with_channels(recording, hx=flat_table(10, 100)))


@pytest.mark.parametrize(("lowest", "warned"), [(0.3, False), (10, True)])
def test_a_range_is_warned_of_only_where_no_other_rate_supplies_it(lowest, warned):
    fields = fields_of(simulated())
    fast = Recording(Station(), (run_of(fields, 0, 2**16, 150.0),))
    (fast,) = with_channels(fast, hx=flat_table(lowest, 100)).runs
    site = Site(Recording(Station(), (run_of(fields, 0, 2**16), fast)))
    plan = plan_cubes(site, ROBUST.cleaning, ROBUST.spectra)
    gap = np.diff(np.log([band.period for band in plan.bands if band.primary])).max() > 0.6
    assert any("does not cover" in note for note in plan.notes) == gap == warned


def test_sample_rates_merge_into_one_curve():
    slow = simulated()
    fast = simulate("quiet", 2, 2**15, 150.0, slow.earth)
    bursts = [run_of(fields_of(fast), at, at + 8000, 150.0) for at in (0, 10_000, 20_000)]
    result = result_of(Recording(Station(), (run_of(fields_of(slow), 0, 2**16), *bursts)), ROBUST)
    curve = result.transfer_function
    assert misses(curve, slow.earth).max() < 0.025
    assert curve.period[0] < 0.04 and np.diff(np.log(curve.period)).max() < 0.6
    assert (np.diff(curve.data["sample_rate"]) <= 0).all()
    assert "s from 150 Hz" in curve.notes[0] and "s from 8 Hz" in curve.notes[0]
    assert set(result.overlap.data["sample_rate"].values) == {150.0}
    assert result.overlap.period[0] > 0.5


def test_reversed_polarity_is_named_and_left_as_it_is():
    simulation = simulated()
    curve = curve_of(recording_of(fields_of(simulation) | {"ey": -simulation.fields[3]}))
    assert 'flip=["ey"].' in curve.notes[-1]
    np.testing.assert_allclose(misses(curve, simulation.earth)[:, 1], 2, atol=0.02)
