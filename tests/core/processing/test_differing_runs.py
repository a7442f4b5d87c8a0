"""Stations whose runs differ in channels, sample rates, gains and azimuths."""

from dataclasses import replace

import mtsift
import numpy as np
import pytest
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recording.site import Site
from mtsift.data.review.errata import run_corrections
from mtsift.data.synthetic.earth import Earth
from support.differing_runs import (
    RunPlan,
    assert_right,
    changed,
    good_periods,
    random_plans,
    traces_of,
    write_archive,
    write_seed,
)
from support.known_earth import ROBUST
from support.logger_files import NAMES
from support.trials import sampled

WRITERS = {"MTH5": write_archive, "miniSEED": write_seed}
FIRST = RunPlan("a", 0, 4.0, 8192)
RELAID = RunPlan("b", FIRST.end, 4.0, 8192, azimuths={"ex": 30, "ey": 120, "hx": 340, "hy": 70})


def curve_from(path, **options):
    return mtsift.process(mtsift.open_recording(path, **options))


def lost_values(before, after):
    """By output, how many good values have no good one within half a band afterwards."""
    counts = {}
    for name in before.outputs:
        apart = np.log(good_periods(before, name)[:, None] / good_periods(after, name))
        counts[name] = int((abs(apart).min(axis=1) > 0.25).sum())
    return counts


@pytest.fixture(scope="module")
def first_alone(tmp_path_factory):
    return curve_from(write_archive(tmp_path_factory.mktemp("first"), traces_of(FIRST)))


@pytest.mark.parametrize(
    ("seed", "form"),
    sampled(
        [(seed, list(WRITERS)[seed % 2]) for seed in range(8)],
        *[(0, "MTH5"), (1, "miniSEED")],
    ),
)
def test_a_known_earth_cut_into_random_runs(tmp_path, seed, form):
    rng = np.random.default_rng(seed)
    earth, plans = Earth.drawn(rng, 2.0), random_plans(rng)
    fewer, whole = (
        curve_from(WRITERS[form](tmp_path / str(len(own)), traces_of(*own, earth=earth, seed=seed)))
        for own in (plans[:-1], plans)
    )
    assert_right(fewer, earth)
    assert_right(whole, earth)
    # The longest good period is at the limit of its error, and may fall either way.
    assert max(lost_values(fewer, whole).values()) <= 1


@pytest.mark.parametrize("how", ["absent", "zeros"])
def test_a_rate_with_more_data_but_no_ey_does_not_take_its_periods(tmp_path, first_alone, how):
    traces = traces_of(FIRST, RunPlan("b", 3600, 1.0, 8192))
    if how == "absent":
        traces = [trace for trace in traces if (trace.run, trace.name) != ("b", "ey")]
    curve = curve_from(write_archive(tmp_path, changed(traces, "b", np.zeros_like, ["ey"])))
    assert_right(curve)
    assert lost_values(first_alone, curve) == {"ex": 0, "ey": 0, "hz": 0}
    assert good_periods(curve, "ex")[-1] > 2 * good_periods(first_alone, "ex")[-1]
    assert any("Ey" in note and "from the runs at 4 Hz" in note for note in curve.notes)


def test_gains_and_azimuths_that_change_inside_a_trace_are_no_finding(tmp_path):
    later = replace(RELAID, gains={"ex": 4e5, "hy": 2e4})
    recording = mtsift.open_recording(write_seed(tmp_path, traces_of(FIRST, later)))
    assert [len(run.channels["ex"].samples) for run in recording.runs] == [8192, 8192]
    curve = mtsift.process(recording)
    assert_right(curve, fewest=11)
    assert not curve.findings and not recording.notes


def test_dipoles_that_were_relaid_in_silence_are_found_and_their_run_can_be_left_out(
    tmp_path, first_alone
):
    later = RunPlan("b", 3000, 4.0, 4096, azimuths={"ex": 40, "ey": 130})
    unstated = [replace(trace, azimuth=90 * (trace.name[1] == "y")) for trace in traces_of(later)]
    path = write_archive(tmp_path, [*traces_of(FIRST), *unstated])
    (change,) = (finding for finding in curve_from(path).findings if finding.kind == "change")
    assert "in run b" in change.message and change.remedies[-1].setup == {"omit_runs": ["b"]}
    without = curve_from(path, **change.remedies[-1].setup)
    np.testing.assert_allclose(without.impedance, first_alone.impedance)


def test_no_remedy_replaces_the_azimuths_that_differ_between_runs(tmp_path):
    skewed = replace(RELAID, samples=2048, azimuths={"ex": 30, "ey": 105})
    path = write_archive(tmp_path, traces_of(replace(FIRST, samples=2048), skewed))
    (finding,) = curve_from(path).findings
    assert "30 and 105 degrees in run b" in finding.message
    assert [remedy.setup for remedy in finding.remedies] == [{}]
    notes = mtsift.open_recording(path, azimuths={"ey": 120}).notes
    assert any("ey was laid again" in note and "every run" in note for note in notes)


def test_a_merged_run_gives_only_its_recorded_samples(tmp_path):
    def filled(values):
        values[1024:7168] = np.linspace(values[1024], values[7167], 6144)
        return values

    merged = changed(traces_of(RunPlan("merged", 0, 1.0, 8192)), "merged", filled)
    curve = curve_from(write_archive(tmp_path, [*traces_of(replace(FIRST, start=9000)), *merged]))
    assert_right(curve)
    assert not curve.findings
    assert any("straight line" in note and "of ex (75 %)" in note for note in curve.notes)


@pytest.mark.parametrize(
    ("slower", "factor"), [(("hx", "hy", "hz"), 2), (("ex", "ey"), 5)], ids=["H", "E"]
)
def test_e_and_h_at_different_rates_give_a_curve(tmp_path, slower, factor):
    plan = RunPlan("a", 0, float(factor), 4096 * factor, decimated=dict.fromkeys(slower, factor))
    curve = curve_from(write_seed(tmp_path, traces_of(plan)))
    assert_right(curve)
    assert any(f"decimated from {factor} Hz to 1 Hz" in note for note in curve.notes)


@pytest.mark.reference
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rate_lacks_channel", {}),
        ("relaid_dipoles", {}),
        ("merged_run.h5", {}),
        ("two_rates", {}),
        ("run_without_filters.h5", {"omit_runs": ["b"]}),
    ],
)
def test_files_that_other_programs_wrote(reference, name, options):
    curve = curve_from(reference / "faults/inputs" / name, **options)
    assert not curve.findings
    assert min(len(good_periods(curve, output)) for output in ("ex", "ey")) >= 11


@pytest.mark.parametrize(("channels", "touched"), [(NAMES, False), (NAMES[:4], True)])
def test_an_approval_of_the_first_release_is_reviewed_where_runs_differ(
    tmp_path, channels, touched
):
    plans = replace(FIRST, samples=1024), RunPlan("b", 3600, 1.0, 1024, channels)
    recording = mtsift.open_recording(write_archive(tmp_path, traces_of(*plans)))
    assert bool(run_corrections(ROBUST, EventCube(Site(recording)))) == touched
