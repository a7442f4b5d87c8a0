"""Finished results as stations, in a real browser."""

import io
import json
import zipfile

import mtsift
import numpy as np
import pytest
from mtsift.data.project import Project
from support.browser import Person, Server
from support.commands import run_mtsift
from support.projects import small_project
from support.result_files import PERIODS, true_rows, turned, write_edi
from support.watched_server import UNBATCHED, WATCHED

pytestmark = pytest.mark.browser
FINISHED = "of a finished result"


def unzipped(file):
    with zipfile.ZipFile(io.BytesIO(file.read_bytes())) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_result_is_added_masked_turned_placed_approved_and_exported(browser, tmp_path):
    project = small_project(tmp_path)
    write_edi(tmp_path / "old.edi", None, azimuth=-20)
    with Server(project.folder, "--root", tmp_path, program=WATCHED) as server:
        person = Person(browser, server.url + "?view=data", wait=False)
        person.choose("files", "old.edi")
        person.sees("understood", "with x at -20° east of north")
        assert not person.page.get_by_text("Add as a remote of").is_visible()
        person.press("Add as a new station")
        person.sees("strike", "From the phase tensor")

        person.choose("period", "4 s · 0.25 Hz")
        person.until(lambda: "period=4" in person.page.url)
        person.choose("elements", "Everything")
        person.until(lambda: "elements=" in person.page.url)
        person.press("Mask")
        person.until(lambda: project.variants.of(2)[0].recipe.masks)
        angle = person.page.get_by_label("x, in degrees east of north")
        angle.fill("30")
        angle.press("Enter")
        person.sees("large-more-keys", "x at 30°")

        assert not person.page.get_by_role("button", name="Events", exact=True).count()
        angle.blur()
        person.key("3")
        person.sees("stand-in", "old.edi holds only the curve")
        person.press("Name and place")
        person.sees("result-file", "from old.edi")
        person.enter("option-latitude", "-12.5")
        person.enter("option-longitude", "179.999")
        person.until(lambda: project.station(2).source.options.longitude)
        person.settle(FINISHED)
        person.sees("verdict", "masked by hand")
        person.press("Compare")
        person.sees("comparison", "as imported")

        person.choose("review", "Approved")
        person.until(lambda: project.variants.of(2)[0].state == "approved")
        person.dock("Export")
        person.sees("no-samples", "A finished result has no events.")
        result, expected = mtsift.read_result(person.download("EDI")), turned(true_rows(), 30)
        expected[PERIODS == 4] = np.nan
        np.testing.assert_allclose(result.data["value"], expected, rtol=1e-5, atol=1e-7)
        assert (result.station.latitude, result.recipe) == (-12.5, "")

        person.open_station("site")
        person.press("Set-up")
        person.press("Station and remotes")
        offered = person.page.locator(".add-remote option, .magnetic option")
        assert person.until(offered.all_text_contents) == ["Add a remote…", "Its own coils"]
        assert not person.faults and UNBATCHED not in server.log, server.log
        assert "Traceback" not in server.log, server.log


def test_dropped_results_are_mapped_with_either_kind_of_arrow(browser, tmp_path):
    files = [write_edi(tmp_path / "mine" / f"E{n}.edi", (50, 10 + n / 10)) for n in range(3)]
    run_mtsift("add", tmp_path / "p", files[0])

    def first_arrow():
        xs = person.model("arrows", "model?.data.xs.map(xs => xs[1] - xs[0])")
        return xs[0] if xs and len(xs) == len(files) + 1 else 0  # the last is the key's

    with Server(tmp_path / "p", "--root", tmp_path / "p", program=WATCHED) as server:
        person = Person(browser, server.url, wait=False)
        person.sees("strike", "From the phase tensor")  # it opens on its curves
        person.press("Add stations")
        person.page.locator("input[type=file]").set_input_files(files[1:])
        person.sees("understood", "2 finished results")
        person.press("Add them as stations")
        wiese = person.until(first_arrow)
        person.sees("map-legend", "away from conductors (Wiese)")
        person.choose("arrows-after", "Arrows after Parkinson")
        person.sees("map-legend", "towards conductors (Parkinson)")
        person.until(lambda: first_arrow() == pytest.approx(-wiese))

        person.press("Apply to all")
        person.sees("work", "Passed over, as finished results, with no samples: 3.")
        assert len(Project(tmp_path / "p").variants.of(1)) == 1
        person.press("Export the survey")
        arrows = json.loads(unzipped(person.download("GeoJSON files"))["arrows.geojson"])
        said = {
            (a["properties"]["station"], a["properties"]["convention"]) for a in arrows["features"]
        }
        assert said == {(f"E{n}", "Parkinson") for n in range(3)}
        assert not person.faults and UNBATCHED not in server.log, server.log
        assert "Traceback" not in server.log, server.log


def test_serve_opens_a_result(browser, tmp_path):
    with Server(write_edi(tmp_path / "old.edi")) as server:
        person = Person(browser, server.url + "?view=sounding", wait=False)
        person.settle(FINISHED)
        person.sees("summary", "old: 19 periods")
        person.key("ArrowRight")
        person.sees("verdict", "Ex at 32 s")
        assert not person.faults
