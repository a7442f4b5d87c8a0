"""Verdicts and quality follow masks, and no choice of events by their Z improves them."""

import mtsift
import numpy as np
import pytest
from mtsift.core.checks.quality import period_errors, quality
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.processing.imported_curve import ImportedCurve
from mtsift.core.recipes.recipe import Recipe
from mtsift.core.recording.runs import Station
from mtsift.core.recording.site import Site
from mtsift.core.selection.edits import Brush
from mtsift.core.sounding.finding import WORST_LAST
from mtsift.core.sounding.transfer_function import TransferFunction
from mtsift.data.synthetic.earth import Earth
from support.known_earth import ROBUST, fields_of, recording_of, simulated
from support.real_sites import real_site

PERIODS = 10 ** np.arange(-2, 3.01, 1 / 6)
SHORT = PERIODS < 3.5


def verdicts(curve, output="ex"):
    return curve.data["verdict"].sel(output=output).values


def ranks(curve):
    return np.vectorize(WORST_LAST.index)(curve.data["element_verdict"].values)


@pytest.fixture(scope="module")
def jumping():
    """Zxy jumps in the middle, so that either half may be the wrong one."""
    value = Earth().transfer_function(PERIODS).data["value"].values[:, :2].copy()
    value[SHORT, 0] *= 1.5
    variance = (0.01 * abs(value).max(axis=2, keepdims=True)) ** 2
    return ImportedCurve(
        TransferFunction.from_arrays(Station(), PERIODS, ("ex", "ey"), value, variance)
    )


@pytest.mark.parametrize(
    "edits",
    [
        {"masks": [{"longest_period": 3.5}]},
        {"masks": [{"longest_period": 3.5, "elements": ["xy"]}]},
        {"masks": [{"longest_period": 3.5, "elements": ["yx"], "azimuth": 90}]},
        {"phase_only": [{"longest_period": 3.5, "elements": ["xy"]}]},
    ],
)
def test_with_one_side_of_a_jump_taken_out_the_other_is_good(jumping, edits):
    before = jumping.result(Recipe())
    after = jumping.result(Recipe.checked(edits))
    assert set(verdicts(before.transfer_function)) == {"doubtful"}
    assert set(verdicts(after.transfer_function)[~SHORT]) == {"good"}
    assert after.quality > before.quality
    assert set(verdicts(jumping.result(Recipe()).transfer_function)) == {"doubtful"}


@pytest.mark.parametrize("mask", [{"elements": ["yx"]}, {"enabled": False}])
def test_a_mask_that_leaves_the_jump_changes_nothing(jumping, mask):
    masked = jumping.result(Recipe.checked({"masks": [{"longest_period": 3.5} | mask]}))
    assert set(verdicts(masked.transfer_function)) == {"doubtful"}


def test_an_error_floor_neither_fails_a_station_nor_lowers_its_quality(jumping):
    masked = Recipe.checked({"masks": [{"longest_period": 3.5}]})
    plain, floored = (
        mtsift.assess(jumping.result(recipe).transfer_function, (10, 1000))
        for recipe in (masked, masked.changed(error_floors=[{"percent": 20}]))
    )
    assert floored.result.impedance_error[-1, 0, 1] > 10 * plain.result.impedance_error[-1, 0, 1]
    assert (floored.decision, floored.quality) == ("keep", pytest.approx(plain.quality))


def test_verdicts_of_a_recording_follow_masks_also_through_a_splice():
    fields = fields_of(simulated())
    frequency = np.fft.rfftfreq(len(fields["ex"]), 1 / 8)
    fields["ex"] = np.fft.irfft(np.fft.rfft(fields["ex"]) * np.where(frequency > 0.1, 1.5, 1))
    cube, mask = EventCube(Site(recording_of(fields))), {"longest_period": 14}
    spliced = ROBUST.changed(splices=[{"shortest_period": 1, "recipe": ROBUST}])
    for recipe in (ROBUST, spliced):
        before, after = (
            cube.result(one).transfer_function for one in (recipe, recipe.changed(masks=[mask]))
        )
        beyond = (before.period > 14) & (before.period < 150)
        assert set(verdicts(before)[beyond]) == {"doubtful"}
        assert set(verdicts(after)[beyond]) == {"good"}


def box(centre, half_width, **scope):
    ranges = [
        {"statistic": name, "lower": part - half_width, "upper": part + half_width}
        for name, part in (("z2_real", centre.real), ("z2_imag", centre.imag))
    ]
    region = {"kind": "box", "ranges": ranges}
    return Brush.checked({"action": "keep-only", "region": region} | scope)


@pytest.fixture(scope="module")
def noisy_ex():
    """Ex is noise from 0.5 to 4 s, of the size that the signal had."""
    fields = fields_of(simulated(samples=2**17))
    spectrum, frequency = np.fft.rfft(fields["ex"]), np.fft.rfftfreq(2**17, 1 / 8)
    dead = (frequency > 0.25) & (frequency < 2)
    spectrum[dead] *= np.exp(2j * np.pi * np.random.default_rng(0).random(dead.sum()))
    return EventCube(Site(recording_of(fields | {"ex": np.fft.irfft(spectrum)})))


def test_a_box_in_pure_noise_invents_no_value(noisy_ex):
    before = noisy_ex.result(ROBUST).transfer_function
    size = float(abs(simulated(samples=2**17).earth.rows(np.ones(1))[0, 1, 0]))
    scope = {"outputs": ["ex"], "shortest_period": 0.7, "longest_period": 3, "drawn_at": 1}
    brush = box(0.4 * size * (1 + 1j), 0.15 * size, **scope)
    by_limits = ROBUST.with_criterion("phase-quadrant", margin=-35, outputs=["ex"])
    for recipe in (ROBUST.with_edit(brush), by_limits):
        after = noisy_ex.result(recipe).transfer_function
        inside = (after.period > 0.7) & (after.period < 3)
        assert (abs(after.phase.values[inside, 0, 1] - 45) < 15).all()  # it looks like an earth
        assert set(verdicts(after)[inside]) == {"no usable signal"}
        assert (ranks(after) >= ranks(before)).all() and quality(after) <= quality(before)
        assert (period_errors(after) >= period_errors(before) - 1e-12).all()
        assert "chosen-by-z" in {finding.kind for finding in after.findings}
    assert "chosen-by-z" not in {finding.kind for finding in before.findings}

    reason = {"note": "Seen at the next site too", "shortest_period": 0.7, "longest_period": 3}
    accepted = noisy_ex.result(ROBUST.with_edit(brush).changed(accepted=[reason]))
    assert set(verdicts(accepted.transfer_function)[inside]) == {"good"}


def test_windows_that_one_output_chose_may_improve_the_others():
    site = simulated(samples=2**17)
    fields, rng = fields_of(site), np.random.default_rng(1)
    for name in ("ex", "ey"):  # both dipoles are lost for most of the time
        fields[name][: 3 * 2**15] = 3 * fields[name].std() * rng.normal(size=3 * 2**15)
    cube, true = EventCube(Site(recording_of(fields))), site.earth.rows(np.ones(1))[0, 1, 0]
    scope = {"shortest_period": 0.7, "longest_period": 3, "drawn_at": 1, "drawn_on": "ex"}
    before, after = (
        cube.result(recipe).transfer_function
        for recipe in (ROBUST, ROBUST.with_edit(box(true, 0.5 * abs(true), **scope)))
    )
    inside = (after.period > 0.7) & (after.period < 3)
    assert "good" not in {*verdicts(before, "ey")[inside], *verdicts(after, "ex")[inside]}
    assert set(verdicts(after, "ey")[inside]) == {"good"}


@pytest.mark.reference
def test_masking_a_real_curve_up_to_its_dead_band_keeps_the_rest(reference):
    curve = ImportedCurve(mtsift.read_result(reference / "field" / "colombia" / "MC0052.edi"))
    whole = curve.result(Recipe())
    masked = curve.result(Recipe.checked({"masks": [{"longest_period": 1e-3}]}))
    kept = masked.transfer_function.data["verdict"].sel(period=slice(0.005, 1), output=["ex", "ey"])
    assert (kept == "good").all() and masked.quality > whole.quality - 10


@pytest.mark.slow
@pytest.mark.reference
def test_a_box_in_a_real_dead_band_exports_nothing_more(reference):
    cube = mtsift.event_cube(real_site(reference, "musanda"))
    before = cube.process()
    near = complex(before.impedance.sel(period=0.5, method="nearest")[0, 1])
    scope = {"outputs": ["ex"], "shortest_period": 1.3, "longest_period": 21, "drawn_at": 0.5}
    after = cube.process(mtsift.load_recipe("auto").with_edit(box(near, abs(near) / 2, **scope)))
    assert not np.array_equal(after.data["kept"], before.data["kept"])
    assert (ranks(after) >= ranks(before)).all() and quality(after) <= quality(before)
