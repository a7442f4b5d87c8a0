"""Accepted ranges, error floors and phases without their resistivity, on a known earth."""

import numpy as np
import pytest
from mtsift.core.recipes.recipe import Recipe
from mtsift.core.sounding import by_hand
from mtsift.core.sounding.finding import DOUBTFUL, GOOD, NO_SIGNAL
from mtsift.core.support.errors import RecipeError
from support.by_hand import REASON, WITHIN, XX, XY, YX, ZX, curve, finished, of, on
from support.result_files import PERIODS, true_rows, turned


def true_phase(cells, azimuth=0):
    return np.angle(turned(true_rows(), azimuth)[cells], deg=True)


def test_a_recipe_names_them_only_when_they_are_used_and_reads_them_back():
    plain = Recipe().to_toml()
    assert not any(name in plain for name in ("accepted", "error_floors", "phase_only"))
    recipe = Recipe(accepted=on("xy"), error_floors=on(percent=5), phase_only=on(), rotation=3)
    assert Recipe.from_toml(recipe.to_toml()) == recipe
    assert recipe.without_finishing() == Recipe()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"accepted": on(note=" ")}, "needs its reason"),
        ({"accepted": [{}]}, "needs its reason"),
        ({"error_floors": on()}, "percent.*missing"),
        ({"error_floors": on(percent=0)}, "greater than 0"),
        ({"phase_only": on("zx")}, "tipper has no resistivity"),
    ],
)
def test_an_impossible_one_is_refused(settings, words):
    with pytest.raises(RecipeError, match=words):
        Recipe.checked(settings)


@pytest.mark.parametrize("verdict", [DOUBTFUL, NO_SIGNAL])
def test_an_accepted_value_is_good_with_its_own_error_and_tells_what_it_was(verdict):
    before = curve((XY, verdict, 0.3), (YX, verdict, 0.3))
    after = finished(before, accepted=on("xy") * 2)
    assert set(of(after, "element_verdict", XY)) == set(of(after, "verdict", XY[:2])) == {GOOD}
    assert set(of(after, "element_reason", XY)) == {
        f"accepted by hand: {REASON}; the automatic verdict was {verdict} (it is odd)"
    }
    assert set(of(after, "element_verdict", YX)) == {verdict}
    assert after.data[["value", "variance"]].equals(before.data[["value", "variance"]])
    assert np.isfinite(of(after.usable(), "value", XY)).all()
    assert f"Accept Zxy from 4 s up to 8 s: {REASON}." in after.notes


@pytest.mark.parametrize("azimuth", [0, 5, 30, 45, 90])
def test_a_mask_wins_in_any_axes(azimuth):
    rows = true_rows()
    rows[XY] *= 1e4
    decided = {"accepted": on("xy", "xx", azimuth=azimuth), "phase_only": on("xy", azimuth=azimuth)}
    for name, edits in decided.items():
        result = finished(curve(rows=rows), masks=on("xy"), **{name: edits})
        assert np.isnan(of(result, "value", XY)).all() and np.isnan(result.phase[XY]).all()
        assert set(of(result, "element_verdict", XY)) == {NO_SIGNAL}
        assert not (abs(of(result, "value")) > 10 * abs(true_rows()).max()).any()


def test_an_acceptance_outlasts_a_rotation_but_vouches_for_no_other_element():
    before = curve((XY, NO_SIGNAL, 0.8))
    for azimuth in (10, -25):
        after = finished(before, accepted=on("xy"), rotation=azimuth)
        assert set(of(after, "element_verdict", XY)) == {GOOD}
        assert all(REASON in reason for reason in of(after, "element_reason", XY))
        assert (of(after, "variance", XY) > (0.5 * abs(of(after, "value", XY))) ** 2).all()
        assert GOOD not in of(after, "element_verdict", XX)
    swapped = finished(before, accepted=on("xy"), rotation=90)
    assert by_hand.is_accepted(swapped.data)[YX].all() and by_hand.counts(swapped.data)[0] == 3


def test_accepting_names_the_element_in_its_own_axes():
    before = curve((XY, DOUBTFUL, 0.2))
    after = finished(before, accepted=on("yx", azimuth=90), rotation=90).rotated(0)
    assert set(of(after, "element_verdict", XY)) == {GOOD}
    assert by_hand.is_accepted(after.data).sum() == 3


def test_a_floor_raises_only_smaller_errors_and_changes_no_verdict_in_any_axes():
    before = curve(((4, 0, 1), DOUBTFUL, 0.3))
    after = finished(before, error_floors=on("xy", "xx", "zx", percent=20))
    errors, size = np.sqrt(of(after, "variance")), abs(true_rows()[XY])
    np.testing.assert_allclose(errors[XY], size * [0.3, 0.2, 0.2])
    np.testing.assert_allclose(errors[XX], size * 0.2)
    np.testing.assert_allclose(errors[ZX], 0.2)
    assert (of(after, "variance") != of(before, "variance")).sum() == 8
    assert by_hand.counts(after.data) == (0, 8, 0)
    for azimuth in (0, 7, 45):
        verdicts = (of(one.rotated(azimuth), "element_verdict") for one in (before, after))
        np.testing.assert_array_equal(*verdicts)


def test_the_floor_of_a_whole_tensor_holds_in_the_exported_axes():
    rows = true_rows()
    rows[:, 0, 0], rows[:, 1, 1] = -0.9 * rows[:, 0, 1], -0.9 * rows[:, 1, 0]
    after = finished(curve(rows=rows), error_floors=on(percent=5), rotation=45)
    relative = after.impedance_error.values / abs(after.impedance.values)
    assert relative[WITHIN].min() == pytest.approx(0.05)
    np.testing.assert_allclose(of(after.rotated(0), "value"), rows)


def test_a_kept_phase_has_no_number_from_which_a_resistivity_follows():
    before = curve(((4, 0, 1), DOUBTFUL, 0.2), ((5, 0, 1), NO_SIGNAL, 0.7))
    after = finished(before, phase_only=on("xy"))
    assert np.isnan(after.apparent_resistivity[XY]).all() and np.isnan(after.impedance[XY]).all()
    np.testing.assert_allclose(after.usable().phase[XY], true_phase(XY) * [1, np.nan, 1])
    np.testing.assert_allclose(after.phase_error[XY], np.degrees(np.arcsin([0.2, np.nan, 0.01])))
    assert list(by_hand.verdict_words(after.data)[XY]) == [
        "phase only, doubtful", NO_SIGNAL, "phase only, good"
    ]  # fmt: skip
    every = finished(before, phase_only=on("xy"), accepted=on(), error_floors=on(percent=10))
    assert set(by_hand.verdict_words(every.data)[XY]) == {"phase only, good"}
    np.testing.assert_allclose(every.phase_error[XY], np.degrees(np.arcsin([0.2, 0.7, 0.1])))


@pytest.mark.parametrize("shift", [1 / 2.5, 2.5])
def test_a_rotated_phase_is_right_within_its_error_or_is_lost(shift):
    rows = true_rows()
    rows[XY] *= shift
    kept = {}
    for azimuth in (3, 10, 20, 35, 45, 60, 90):
        after = finished(curve(rows=rows), phase_only=on("xy"), rotation=azimuth)
        lone = by_hand.is_phase_only(after.data)[:, :2]
        miss = (after.phase.values - true_phase(np.s_[:, :2], azimuth) + 180) % 360 - 180
        assert (abs(miss[lone]) <= after.phase_error.values[lone]).all()
        values = np.isfinite(after.impedance.values)
        wrong = abs(after.impedance.values - turned(true_rows(), azimuth)[:, :2])
        assert (wrong[values] <= after.impedance_error.values[values]).all()
        np.testing.assert_allclose(after.rotated(0).phase[XY], true_phase(XY))
        kept[azimuth] = lone
    assert kept[3][XY].all() and kept[10][XY].all() and kept[90][YX].all()


def test_phases_are_kept_in_the_axes_in_which_they_were_judged():
    after = finished(curve(), phase_only=on(azimuth=40), rotation=40)
    np.testing.assert_allclose(after.phase[WITHIN], true_phase(np.s_[WITHIN, :2], 40))
    assert np.isfinite(after.tipper).all()
    assert "of 12 phases that are kept without" in after.rotated(0).cost_of_turn


@pytest.mark.parametrize("rotation", [None, 90])
def test_a_splice_brings_its_own_decisions_and_takes_those_of_its_holder(rotation):
    inner = {"shortest_period": 5, "recipe": {"phase_only": on("xy")}}
    outer = {"accepted": on("xy"), "error_floors": on("xy", percent=30)}
    masks = on("xy", shortest_period=8)
    before = curve((XY, DOUBTFUL, 0.2))
    after = finished(before, splices=[inner], masks=masks, rotation=rotation, **outer).rotated(0)
    assert list(by_hand.verdict_words(after.data)[XY]) == [GOOD, "phase only, good", NO_SIGNAL]
    np.testing.assert_allclose(after.phase_error[XY], np.degrees(np.arcsin([0.3, 0.3, np.nan])))
    assert len(after.period) == len(PERIODS)
