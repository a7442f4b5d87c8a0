"""Changing a recipe in code, and what results and their pictures say of it."""

import mtsift
import numpy as np
import pytest
from support.known_earth import ROBUST, simulated


def test_with_criterion_switches_it_on_unless_told_otherwise():
    recipe = mtsift.load_recipe("weckmann")
    assert recipe.with_criterion("phase-quadrant").criteria[1].enabled
    assert not recipe.with_criterion("coherence", enabled=False).criteria[0].enabled


def test_updated_changes_one_nested_setting_and_changed_the_whole_group():
    auto = mtsift.load_recipe("auto")
    one, whole = (how(cleaning={"subtract": "off"}) for how in (auto.updated, auto.changed))
    assert (one.cleaning.subtract, one.cleaning.notch) == ("off", "lines")
    assert whole.cleaning == ROBUST.cleaning
    limited = ROBUST.updated(estimator={"huber_limit": 2}).updated(estimator={"tukey_limit": 5})
    assert (limited.estimator.huber_limit, limited.estimator.tukey_limit) == (2, 5)
    assert limited.updated(estimator={"kind": "steady-noise"}).estimator == auto.estimator


@pytest.mark.parametrize("first", [None, 50])
@pytest.mark.parametrize("azimuth", [20, np.float64(-380)])
def test_the_recipe_in_a_rotated_file_repeats_it(tmp_path, first, azimuth):
    recording = simulated(samples=2**13).recording()
    splice = {"recipe": ROBUST.changed(rotation=5), "longest_period": 1}
    result = mtsift.process(recording, ROBUST.changed(rotation=first, splices=[splice]))
    mtsift.write_result(result.rotated(azimuth), path := tmp_path / "a.edi", keep_unusable=True)
    again = mtsift.process(recording, path)
    np.testing.assert_allclose(again.impedance, mtsift.read_result(path).impedance, rtol=1e-5)


def test_a_sweep_is_labelled_by_what_differs_and_unusable_values_set_no_axis():
    cube = mtsift.event_cube(simulated(samples=2**14).recording(), "robust")
    sweep = [cube.process(ROBUST.with_criterion("md", threshold=value)) for value in (1.5, 2, 3)]
    sweep[0].data["value"][0, 0, 1] = -1 - 1j
    sweep[0].data["element_verdict"] = sweep[0].data["element_verdict"].astype("U20")
    sweep[0].data["element_verdict"][0, 0, 1] = "no usable signal"
    resistivity, phase, _ = mtsift.plot_sounding(*sweep, cube.process()).axes
    labels = [text.get_text().partition(", ")[2] for text in resistivity.get_legend().texts]
    assert labels[:3] == ["md threshold 2.0", "md threshold 3.0", "robust"]
    assert "md threshold 1.5" in resistivity.get_title() and phase.get_ylim() == (-5, 95)
    named = mtsift.plot_sounding(*sweep, labels=list("abc")).axes[0]
    assert named.get_legend_handles_labels()[1][:2] == ["b", "c"]
    with pytest.raises(mtsift.MtsiftError, match="3 labels"):
        mtsift.plot_sounding(*sweep, labels=["a"])
