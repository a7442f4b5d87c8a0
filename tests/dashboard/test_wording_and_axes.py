"""What the page says and where it draws, without a browser."""

import re
from dataclasses import replace
from types import SimpleNamespace

import mtsift
import numpy as np
import pytest
from mtsift.core.recording.runs import Recording, Station
from mtsift.core.sounding.transfer_function import TransferFunction
from mtsift.core.support.errors import MtsiftError
from mtsift.dashboard.controls.forms import SettingsForm
from mtsift.dashboard.plots.curves import points, trusted_values
from mtsift.dashboard.plots.time_axis import TimeAxis
from mtsift.dashboard.state.brushing import with_brush
from mtsift.data.readers import InputOptions
from mtsift.data.readers.options import checked_options
from mtsift.data.store.merging import summarize_change
from mtsift.data.support.wording import for_page
from support.known_earth import ROBUST
from support.projects import rejection


def test_no_key_or_folder_is_named(tmp_path):
    (folder := tmp_path / "line two").mkdir()
    assert for_page(MtsiftError(folder / "a.txt", " is empty.").message) == "a.txt is empty."
    with pytest.raises(MtsiftError) as caught:
        checked_options(dipoles={"hx": 5})
    assert for_page(caught.value.message).startswith("Dipoles, hx: should be 'ex' or 'ey'")
    changed = ROBUST.with_changes({"spectra": {"enough_events": 200}})
    assert summarize_change(ROBUST, changed) == "enough events (spectra): 16 to 200"
    form = SettingsForm(InputOptions, print, ["dipoles", "gains"])
    form.show(InputOptions())
    assert re.findall('placeholder="(.*?)"', form.layout.html) == ["ex=…, ey=…", "hx=…, hy=…"]


def test_bad_values_do_not_set_the_axes_and_each_element_has_its_own_verdict():
    period = np.geomspace(1, 100, 8)
    resistivity = np.array([100, 110, 120, 130, 140, 300, 1e7, 1e-4])
    verdicts = np.full((8, 1, 2), "no usable signal")
    verdicts[:7, 0, 1] = ["good"] * 5 + ["doubtful"] * 2
    z = np.sqrt(5 * resistivity / period)[:, None, None]
    curve = TransferFunction.from_arrays(Station(), period, ["ex"], z, 0, element_verdict=verdicts)
    np.testing.assert_allclose(trusted_values(curve, "resistivity", ["xy"]), resistivity[:6])
    assert points(curve, "phase", ["xy"])["marker"] == ["circle"] * 7 + ["x"]
    assert points(curve, "phase", ["xx"])["marker"] == ["x"] * 8


def test_bursts_fill_a_time_axis_and_a_brush_finds_their_times():
    burst = Recording.from_arrays({"hx": np.zeros(200)}, 100)
    local = replace(burst, runs=tuple(burst.delayed(n * 600 * 10**9).runs[0] for n in range(5)))
    focus = SimpleNamespace(
        cube=SimpleNamespace(site=SimpleNamespace(local=local)),
        band=SimpleNamespace(level=SimpleNamespace(recorded_rate=100)),
    )
    axis, times = TimeAxis.of(focus), np.array([0, 2, 1200.5, 2402])
    shown = axis.shown(times)
    assert 5 * (shown[1] - shown[0]) > 0.95 * (shown[-1] - shown[0])
    np.testing.assert_allclose([axis.absolute(place) for place in shown], times)


def test_a_kept_span_that_overlaps_another_widens_it():
    first, second, apart = (rejection(at).changed(action="keep-only") for at in (0, 90, 500))
    recipe = with_brush(with_brush(with_brush(ROBUST, first), apart), second)
    assert [edit.kept_span for edit in recipe.edits] == [(500, 600), (0, 190)]


@pytest.mark.reference
@pytest.mark.filterwarnings("error:overflow")
def test_auto_logs_no_overflow_on_uncalibrated_counts(reference):
    counts = mtsift.open_recording(reference / "field" / "emi-d05" / "d05.txt", sample_rate=2)
    assert np.isfinite(mtsift.process(counts).impedance).any()
