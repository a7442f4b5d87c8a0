"""Each finding says what, where and when, and its remedy mends the curve."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from mtsift.core.checks.assessment import assess
from mtsift.core.recipes.builtin import NAMES, builtin_recipe
from mtsift.core.recording.runs import Recording, Station
from mtsift.data.readers import InputOptions
from mtsift.data.readers.applied_options import corrected
from mtsift.data.support.wording import for_terminal
from mtsift.data.synthetic.earth import Earth
from mtsift.data.synthetic.noises import simulate
from support.known_earth import (
    ROBUST,
    curve_of,
    fields_of,
    misses,
    recording_of,
    simulated,
    with_channels,
)
from support.mistakes import turn
from support.trials import sampled

AUTO = builtin_recipe("auto")
SITE = simulated()


def only(curve, kind):
    (finding,) = [finding for finding in curve.findings if finding.kind == kind]
    return finding


def verdicts(curve, *outputs):
    return set(curve.rows(*outputs or ("ex", "ey"), variable="verdict").values.ravel())


def mended(recording, remedy, recipe=ROBUST):
    return curve_of(
        corrected(recording, InputOptions(**remedy.setup)), recipe.with_changes(remedy.recipe)
    )


def tipper_miss(curve, earth):
    return abs(curve.tipper - earth.transfer_function(curve.period).tipper)[:12].max()


def seconds(finding):
    return [moment.timestamp() for span in finding.times for moment in span]


def test_a_coil_laid_backwards_has_two_causes_that_differ_in_the_tipper():
    recording = recording_of(fields_of(SITE) | {"hx": -SITE.fields[0]})
    curve = curve_of(recording)
    finding = only(curve, "reversed-polarity")
    assert 'flip=["ey"]' in curve.notes[0] and "--flip hx" in for_terminal(curve.notes[0])
    assert "the tipper and the diagonal" in finding.message and "good" in verdicts(curve)
    by_dipole, by_coil = (mended(recording, remedy) for remedy in finding.remedies)
    assert not by_dipole.findings and not by_coil.findings
    assert tipper_miss(by_coil, SITE.earth) < 0.02 < tipper_miss(by_dipole, SITE.earth)


@pytest.mark.parametrize(("name", "part"), [("hx", "coils"), ("ey", "dipoles")])
def test_a_remote_tells_a_reversed_coil_from_a_reversed_dipole(name, part):
    fields = fields_of(SITE)
    hiss = np.random.default_rng(0).normal(size=SITE.source.shape) * 1e-4
    remote = recording_of(dict(zip(("hx", "hy"), SITE.source + hiss, strict=True)))
    finding = only(
        curve_of(recording_of(fields | {name: -fields[name]}), remote=remote), "reversed-polarity"
    )
    assert f"points to the {part}" in finding.message and finding.remedies[0].setup == {
        "flip": [name]
    }


def test_advice_allows_for_what_has_been_flipped_already():
    recording = recording_of(fields_of(SITE) | {"ex": -SITE.fields[2]}).flipped(["ex", "ey"])
    assert only(curve_of(recording), "reversed-polarity").remedies[0].setup == {"flip": ["ex"]}


def test_at_a_distorted_site_both_dipoles_are_reversed_or_neither():
    fields = fields_of(SITE)
    channelling = np.array([[1.0, 0.2], [0.0, 0.2]])  # and the twist puts Zyx in another quadrant
    fields["ex"], fields["ey"] = turn(65) @ channelling @ SITE.fields[2:4]
    assert not curve_of(recording_of(fields)).findings
    reversed_ = recording_of(fields | {"ex": -fields["ex"], "ey": -fields["ey"]})
    assert only(curve_of(reversed_), "reversed-polarity").remedies[0].setup == {
        "flip": ["ex", "ey"]
    }


@pytest.mark.parametrize("pair", [("ex", "ey"), ("hx", "hy"), ("hy", "hz")])
@pytest.mark.parametrize("declination", [0, 40])
def test_swapped_cables_are_not_good_and_the_first_remedy_mends_them(pair, declination):
    fields = fields_of(SITE)
    for x, y in (("hx", "hy"), ("ex", "ey")):
        fields[x], fields[y] = turn(declination) @ [fields[x], fields[y]]
    fields[pair[0]], fields[pair[1]] = fields[pair[1]], fields[pair[0]]
    recording = replace(recording_of(fields), station=Station(declination=declination))
    curve = curve_of(recording)
    finding = only(curve, "swapped-channels")
    assert "good" not in verdicts(curve, "ex", "ey", "hz") and "`channels`" in curve.notes[0]
    after = mended(recording, finding.remedies[0])
    assert misses(after, SITE.earth).max() < 0.03 and not after.findings


@pytest.mark.parametrize("fault", ["hiss", "flat"])
def test_a_dead_dipole_is_judged_before_the_axes_are_turned(fault):
    fields = fields_of(SITE)
    fields["ey"] = 1e-4 * np.random.default_rng(0).normal(size=SITE.samples) * (fault == "hiss") + 1
    recording = replace(recording_of(fields), station=Station(declination=20))
    curve = curve_of(recording)
    finding = only(curve, "dead-channel")
    assert finding.channels == ("ey",) and verdicts(curve) == {"no usable signal"}
    after = mended(recording, finding.remedies[-1])
    assert verdicts(after, "ey") == {"no usable signal"} and "good" in verdicts(after, "ex")


def test_with_only_the_x_azimuths_the_sensors_are_skewed_and_it_says_so():
    fields = fields_of(SITE)
    for x, y in (("hx", "hy"), ("ex", "ey")):
        fields[x], fields[y] = turn(25) @ [fields[x], fields[y]]
    recording = with_channels(recording_of(fields), hx={"azimuth": 25.0}, ex={"azimuth": 25.0})
    curve = curve_of(recording)
    assert [f.kind for f in curve.findings] == ["skewed-sensors"] * 2 and "good" not in verdicts(
        curve
    )
    for finding in curve.findings:
        recording = corrected(recording, InputOptions(**finding.remedies[0].setup))
    assert misses(curve_of(recording), SITE.earth).max() < 0.03


def test_a_remote_shows_coils_that_are_not_square():
    fields = fields_of(SITE)
    remote = recording_of({"hx": SITE.source[0], "hy": SITE.source[1]})
    fields["hy"] = turn(55)[0] @ [fields["hx"], fields["hy"]]
    finding = only(curve_of(recording_of(fields), remote=remote), "skewed-sensors")
    assert finding.evidence["skew_degrees"] == pytest.approx(35, abs=2)


@pytest.mark.parametrize("factor", [1e4, 1e-6])
def test_no_earth_has_such_a_resistivity(factor):
    fields = fields_of(SITE)
    curve = curve_of(recording_of(fields | {name: factor * fields[name] for name in ("ex", "ey")}))
    assert "units" in curve.notes[0] and only(curve, "impossible-resistivity")
    assert "good" not in verdicts(curve) and "good" in verdicts(curve, "hz")


def test_counts_taken_for_nanotesla_are_not_good_though_their_ratio_is_an_earths():
    curve = curve_of(recording_of({name: 2e4 * values for name, values in fields_of(SITE).items()}))
    assert only(curve, "field-size").evidence["ratio"] > 1e4 and "good" not in verdicts(curve)


@pytest.mark.parametrize("gain", [1.0, 1.25])
def test_two_rates_whose_gains_differ_are_both_doubted(gain):
    fast = fields_of(simulate("quiet", 2, 2**15, 150.0, SITE.earth))
    fast = Recording.from_arrays(fast | {"ey": gain * fast["ey"]}, 150.0)
    curve = curve_of(Recording(Station(), (*SITE.recording().runs, *fast.runs), False))
    if gain == 1:
        assert not curve.findings
    else:
        ratio = only(curve, "rates-disagree").evidence["resistivity_ratio"]
        assert ratio == pytest.approx(1 / gain**2, 0.05)
        assert "good" not in verdicts(curve, "ey") and "good" in verdicts(curve, "ex")


@pytest.mark.parametrize("recipe", ["auto", "robust"])
def test_a_change_of_gain_is_dated_and_doubts_every_period(recipe):
    fields, late = fields_of(SITE), np.arange(SITE.samples) > 0.7 * SITE.samples
    recording = recording_of(
        fields | {n: np.where(late, 0.25, 1) * fields[n] for n in ("hx", "hy")}
    )
    curve = curve_of(recording, recipe)
    finding = only(curve, "change")
    assert seconds(finding) == pytest.approx([0.7 * 8192, 8192], abs=20)
    assert "the gain of Hx and Hy is 0.25 times" in finding.message and "good" not in verdicts(
        curve
    )
    early, later = (mended(recording, r, builtin_recipe(recipe)) for r in finding.remedies)
    assert not early.findings and misses(early, SITE.earth, longest=20).max() < 0.04
    assert misses(later, SITE.earth, longest=5) == pytest.approx(3, 0.05)


def test_a_run_with_exchanged_dipoles_is_named_and_the_rest_stays_good():
    runs = []
    for day in range(4):
        part = {name: values[day * 2**14 :][:16000] for name, values in fields_of(SITE).items()}
        part |= {"ex": part["ey"], "ey": part["ex"]} if day == 2 else {}
        (run,) = Recording.from_arrays(part, 8.0, start=datetime(2024, 5, 1 + day)).runs
        runs.append(replace(run, name=f"day {day + 1}"))
    curve = curve_of(Recording(Station(), tuple(runs)), AUTO)
    finding = only(curve, "change")
    assert "run day 3" in finding.message and "Ex and Ey are exchanged" in finding.message
    assert finding.times[0][0] == datetime(2024, 5, 3, tzinfo=UTC)
    assert finding.verdict == "good" and misses(curve, SITE.earth, longest=20).max() < 0.04


def test_a_dipole_that_loses_contact_is_dated():
    fields = fields_of(SITE)
    fields["ex"][20_000:40_000] = 1e-5 * np.random.default_rng(0).normal(size=20_000)
    finding = only(curve_of(recording_of(fields), AUTO), "dropout")
    assert finding.channels == ("ex",) and seconds(finding) == pytest.approx([2500, 5000], abs=30)


def test_a_noisy_dipole_is_named():
    site = simulate("quiet", 1, 2**16)
    site.fields[3] += site.coloured(2 * site.natural_spectra[3], 1)[0]
    assert "ey" in only(curve_of(site.recording()), "noisy-sensor").channels


def test_mains_are_named_and_doubt_their_periods_until_they_are_removed():
    site = simulated("mains", samples=2**18, rate=1024.0)
    curve = curve_of(site.recording())
    finding = only(curve, "mains")
    assert not {"pulses", "near-source"} & {other.kind for other in curve.findings}
    good = curve.data["verdict"].values[:, :2] == "good"
    assert finding.evidence["frequency_hz"] == 50 and misses(curve, site.earth)[good].max() < 0.05
    assert not only(mended(site.recording(), finding.remedies[0]), "mains").effects


def test_pulses_are_named_with_their_interval_and_lightning_is_not():
    finding = only(curve_of(simulated("fence").recording()), "pulses")
    assert finding.evidence["interval_s"] == pytest.approx(90.37 / 8, 0.002)
    assert not curve_of(simulated("lightning").recording()).findings


def test_a_source_is_named_with_its_direction_and_hours():
    site = simulate("quiet", 1, 2**18, 1.0)
    hour = np.arange(site.samples) / 3600 % 24
    current = site.coloured(15 * site.spectrum * site.band(), 1)[0] * ((hour >= 6) & (hour < 22))
    x, y = turn(35)[0]
    site.fields += np.outer([x, y, 12 * y, -12 * x, 0.5], current)
    recording = Recording.from_arrays(fields_of(site), 1.0, start=datetime(2024, 5, 1))
    finding = only(curve_of(recording), "near-source")
    assert finding.evidence["azimuth_degrees"] == pytest.approx(35, abs=3)
    assert (finding.evidence["first_hour_utc"], finding.evidence["last_hour_utc"]) == (6, 22)
    assert misses(mended(recording, finding.remedies[0]), site.earth, longest=100).max() < 0.05


@pytest.mark.parametrize("recipe", sampled(NAMES, "auto", "robust"))
def test_what_a_near_source_rules_is_not_exported(recipe):
    site = simulated("endless-source", samples=2**17)
    curve = curve_of(site.recording(), recipe)
    assert only(curve, "near-source") and assess(curve).decision == "repeat"
    off = misses(curve, site.earth, longest=np.inf)
    assert np.isfinite(misses(curve.usable(), site.earth, longest=np.inf)[off > 1]).mean() < 0.15
    assert "good" not in curve.data["verdict"].values[:, :2][off > 0.1]


@pytest.mark.parametrize(
    "earth",
    [Earth((100.0,), (100.0,), turning_period=10.0), Earth((2.0, 300.0), (2.0, 300.0), (300.0,))],
    ids=["out of quadrant", "basin"],
)
def test_an_earths_own_low_phases_are_no_source(earth):
    curve = curve_of(simulate("quiet", 1, 2**17, 8.0, earth).recording(), AUTO)
    assert abs(np.sin(np.radians(curve.phase.values[:14, 1, 0]))).min() < np.sin(np.radians(12))
    assert not curve.findings and set(curve.data["verdict"].values[:14].ravel()) == {"good"}


def test_a_few_events_may_share_a_direction_by_chance():
    site = simulate("quiet", 1, 2**16)
    spectrum = np.fft.rfft(site.source)
    spectrum[1, site.periods > 1200] *= 0.05
    site.source = np.fft.irfft(spectrum)
    curve = curve_of(site.record(0.02).recording())
    assert not curve.findings and "source" not in " ".join(
        curve.data["reason"].values[:, :2].ravel()
    )


def test_an_element_is_judged_against_its_own_size():
    site = simulate("quiet", 1, 2**16, 8.0, Earth())
    fields = fields_of(site)
    fields["ex"] = (
        0.003 * fields["ex"] + simulate("quiet", 1, 2**16, 8.0, Earth()).record().fields[3]
    )
    curve = curve_of(recording_of(fields))
    relative = (curve.impedance_error / abs(curve.impedance)).values[:, 0, 1]
    own = curve.data["element_verdict"].values[:, 0, 1]
    assert (relative > 0.5).any() and set(own[relative > 0.5]) == {"no usable signal"}
    assert "good" not in own[relative > 0.1] and (curve.data["verdict"].values[:, 0] == own).all()
    kept = curve.usable().impedance.values[relative > 0.5, 0]
    assert np.isnan(kept[:, 1]).all() and np.isfinite(kept[:, 0]).any()


def test_a_diagonal_of_zero_is_a_good_measurement_and_turning_judges_it_anew():
    curve = curve_of(simulate("quiet", 1, 2**16, 8.0, Earth()).recording())
    assert set(curve.data["element_verdict"].values[:12].ravel()) == {"good"}
    curve.data["element_verdict"][3, 0, 0] = "doubtful"
    turned = curve.rotated(90).data
    assert turned["element_verdict"].values[3].tolist()[:2] == [["good"] * 2, ["good", "doubtful"]]
    assert set(curve.rotated(30).data["verdict"].values[3, :2]) == {"doubtful"}
