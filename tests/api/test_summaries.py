"""The public names explain themselves."""

import base64
import inspect
from dataclasses import replace
from datetime import datetime

import mtsift
import numpy as np
import pytest
from mtsift.core.recording.runs import Station
from mtsift.data.readers import InputOptions
from mtsift.data.readers.site_files import SiteFiles
from mtsift.data.running.jobs import Job
from support.known_earth import ROBUST, simulated
from support.projects import MARKUP, rejection, write_site


@pytest.fixture(scope="module")
def result():
    return mtsift.process(simulated("pump", 1, 2**15).recording(), "robust")


def test_a_recording_prints_what_it_holds():
    samples = dict.fromkeys(("ey", "hx"), np.zeros(8 * 3600 * 3))
    recording = mtsift.Recording.from_arrays(samples, 8, station="K7", start=datetime(2024, 5, 1))
    assert repr(recording).splitlines() == [
        "Recording K7: 3 hours from 2024-05-01 00:00:00 UTC",
        "  channels: hx ey",
        "  sampled at: 8 Hz in 1 run",
    ]


def test_a_recipe_prints_what_is_not_the_default():
    recipe = ROBUST.with_criterion("md", threshold=2.5).with_criterion("dd-pol")
    recipe = recipe.changed(rotation=20, edits=[rejection(n) for n in range(300)])
    assert str(recipe).splitlines() == [
        "Recipe",
        "  criteria: dd-pol, md(threshold=2.5)",
        "  estimator: huber-tukey",
        "  by hand: 300 edits",
        "  other: rotation=20.0",
    ]


def test_a_batch_tells_recipes_apart_that_print_alike(tmp_path):
    files = SiteFiles(write_site(tmp_path / "a.txt", samples=2**10), InputOptions())
    one, other = (Job(files, ROBUST.with_edit(rejection(at)), False) for at in (0, 5))
    assert repr(one) == repr(other) and one.fingerprint() != other.fingerprint()


def test_a_result_and_its_findings_print_in_a_few_lines(result):
    doubtful = np.count_nonzero(result.data["verdict"] == "doubtful")
    lines = repr(result.rotated(30)).splitlines()
    assert f"{len(result.period)} periods from 0.604 to" in lines[0] and len(lines) <= 7
    assert "  x: 30° east of north" in lines and f" {doubtful} doubtful" in repr(result)
    finding = next(finding for finding in result.findings if finding.title == "near source")
    assert str(finding).startswith(f"Finding {finding.kind}: near source\n  at: ")
    assert finding.message in str(finding) and len(str(finding).splitlines()) <= 4


def test_jupyter_shows_a_results_curve_and_its_name_as_text(result):
    shown = replace(result, station=Station(MARKUP))._repr_mimebundle_(include=None, exclude=None)
    assert base64.b64decode(shown["image/png"]).startswith(b"\x89PNG")
    assert shown["text/html"].count("<img") == 1 and "&lt;img src=x" in shown["text/html"]


def test_compared_variants_are_named_by_their_recipes(result):
    other = replace(result, station=Station("K7"), recipe=mtsift.load_recipe("chen").to_toml())
    legend = mtsift.plot_sounding(result, other).axes[0].get_legend()
    assert "K7, chen" in [text.get_text() for text in legend.get_texts()]


def test_open_recording_lists_and_explains_every_option():
    names = set(inspect.signature(mtsift.open_recording).parameters)
    assert names == {"path", "misspelt", *InputOptions.model_fields}
    assert all(f"  {name}: " in mtsift.open_recording.__doc__ for name in names)
    with pytest.raises(mtsift.MtsiftError, match="Did you mean 'sample_rate'"):
        mtsift.open_recording("site.txt", samplerate=8)
