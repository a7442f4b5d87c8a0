"""The page in a real browser, with real mouse and keys, against the Python API."""

import sys
from pathlib import Path

import mtsift
import mtsift.dashboard
import numpy as np
import pytest
from mtsift.data.project import demo_project
from support.browser import DIRECTION, Person, Server
from support.projects import write_site
from support.watched_server import UNBATCHED, WATCHED

pytestmark = pytest.mark.browser
STYLE_SHEETS = """[...Bokeh.documents[0].all_models]
  .find(model => model.css_classes?.includes("brush-bar")).stylesheets.map(one => one.id ?? one)"""


@pytest.fixture(scope="module")
def project():
    return demo_project()


@pytest.fixture(scope="module")
def server(project, tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    write_site(root / "crew" / "no-hz.txt", rate_line="", rows=4)
    (root / "crew" / "broken.txt").write_text("hx hy ex ey\n1 2 3 4\n1 2 oops 4\n5 6 7 8\n")
    with Server("--root", root, program=WATCHED) as running:
        yield running
        assert UNBATCHED not in running.log, running.log
        assert running.log.count("Traceback") == 0, running.log


@pytest.fixture
def visit(browser, server):
    people = []

    def open_page(query=""):
        people.append(Person(browser, server.url + query))
        return people[-1]

    yield open_page
    for person in people:
        person.page.close()
        assert not person.faults


def by_api(project, variant):
    found = project.variants.get(variant)
    path = project.station(found.station).source.path
    return mtsift.process(mtsift.open_recording(path, sample_rate=8), found.recipe)


def kept_words(curve, period, output="ex"):
    cell = curve.data.sel(period=period, method="nearest").sel(output=output)
    return f"{cell['kept'].item()} of {cell['events'].item()} events kept"


def assert_shows(person, curve, period):
    person.settle(kept_words(curve, period))
    expected = curve.apparent_resistivity.values[:, [0, 1], [1, 0]].T.ravel()
    expected = expected[np.isfinite(expected)]

    def agrees():
        shown = person.source("resistivity curve")["value"]
        return len(shown) == len(expected) and np.allclose(shown, expected, rtol=1e-9)

    person.until(agrees)


def test_a_period_is_clicked_a_box_rejected_and_the_edi_downloaded(visit, project):
    person, before = visit(), by_api(project, 1)
    person.click_period(9.7)
    person.sees("verdict", "Ex at 9.68 s")
    assert_shows(person, before, 9.7)
    sheets = person.page.evaluate(STYLE_SHEETS)
    person.drag(DIRECTION, (1, 155), (17, 173))
    person.sees("brushed", "events brushed")
    assert person.page.evaluate(STYLE_SHEETS) == sheets  # new ones would lay the page out again
    count = int(person.read("brushed").split()[0])
    person.press("Reject")
    person.until(lambda: project.variants.get(1).recipe.edits)

    after = by_api(project, 1)
    changed = (before.data["kept"] - after.data["kept"]).values
    assert changed.sum() == changed[8, 0] == count > 250
    assert abs(after.impedance[8, 0, 1] / before.impedance[8, 0, 1] - 1) > 0.1
    assert_shows(person, after, 9.7)
    assert "period=9.68" in person.page.url and "variant=1" in person.page.url

    person.dock("Export")
    exported = mtsift.read_result(person.download("EDI"))
    np.testing.assert_allclose(exported.impedance, after.usable().impedance, rtol=1e-6)
    assert exported.recipe == after.recipe


def test_weckmanns_workflow_on_two_clusters(visit, project):
    person, before = visit("?station=2&period=4.8"), by_api(project, 4)
    events = mtsift.event_statistics(
        mtsift.open_recording(project.station(2).source.path), "robust"
    )
    level = events["8 Hz/level 3"].to_dataset().sel(output="ex").isel(period=0)
    hours = level["time"].values.astype(float) / 3.6e12
    noisy = np.convolve(abs(level["phase"].values) < 20, np.ones(9), "same") > 2
    assert 0.25 < noisy.mean() < 0.45
    quiet = max(np.split(hours, np.flatnonzero(noisy)), key=len)

    person.drag(DIRECTION, (quiet[20], 0.5), (quiet[-20], 179.5))
    person.sees("brushed", "events brushed")
    person.choose("scope", "A range")
    person.choose("shortest", "1.71 s")
    person.choose("longest", "19.4 s")
    person.page.locator(".all-outputs input").click()
    person.press("Keep only")
    person.until(lambda: project.variants.get(4).recipe.edits)

    after = by_api(project, 4)
    assert_shows(person, after, 4.8)
    mended = (after.data["kept"] < before.data["kept"]).all("output")
    assert after.period[mended.values].round(1).tolist() == [
        1.7,
        2.4,
        3.4,
        4.8,
        6.8,
        9.7,
        13.7,
        19.4,
    ]
    assert (after.phase.values[mended.values, 0, 1] > 35).all() and before.phase[6, 0, 1] < 10

    person.key("Control+z")
    assert_shows(person, before, 4.8)
    person.key("Control+Shift+z")
    assert_shows(person, after, 4.8)
    person.key("ArrowRight")
    person.key("ArrowRight")
    person.sees("verdict", "Ex at 9.68 s")


def test_a_slider_and_a_lasso_work_after_a_look_at_other_views(visit, project):
    person = visit("?station=4")
    for away, back in (("Curves", "Events"), ("Power", "Main")):
        person.press(away)
        person.until(lambda: not person.shown_plot(DIRECTION))
        person.press(back)
        person.plot(DIRECTION)
    person.slide("md", 3)
    person.page.mouse.down()
    person.slide("md", 1.5)
    person.page.mouse.up()

    def stored():
        md = project.variants.get(10).recipe.criterion("md")
        return md and md.threshold == person.threshold("md") and md

    assert person.until(stored).threshold < 2.2
    assert_shows(person, by_api(project, 10), 4.8)

    person.press("Lasso")
    person.until(lambda: "LassoSelectTool" in person.plot(DIRECTION)["tools"])
    person.drag(DIRECTION, (2, 10), (16, 10), (9, 170))
    person.sees("brushed", "events brushed")
    assert 0.25 < int(person.read("brushed").split()[0]) / 1021 < 0.45
    person.press("Reject")
    person.until(lambda: project.variants.get(10).recipe.edits)
    assert project.variants.get(10).recipe.edits[0].region.kind == "polygon"
    assert_shows(person, by_api(project, 10), 4.8)


def test_three_variants_a_sweep_and_another_programs_result_are_compared(visit, project, tmp_path):
    from mtsift.core.checks.quality import quality

    person = visit("?station=3&view=compare&period=4.8")
    person.sees("comparison", "auto")
    rows = person.page.locator(".comparison tr:has(td + td)").all()
    curves = [by_api(project, variant) for variant in (7, 8, 9)]
    assert len(rows) == 3
    for line, curve in zip(rows, curves, strict=True):
        cells = line.locator("td").all_text_contents()
        assert cells[1] == f"{quality(curve):.0f}" and kept_words(curve, 4.8).startswith(cells[3])
    assert "with DD_pol; with MD" in rows[1].locator("+ tr").text_content()

    person.press("Side by side")
    person.press("Sweep")
    person.sees("comparison", "MD 1.5")
    swept = project.variants.get(7).recipe.with_criterion("md", threshold=5)
    curve = mtsift.process(mtsift.open_recording(project.station(3).source.path), swept)
    assert kept_words(curve, 4.8).removesuffix(" events kept") in person.read("comparison")

    mtsift.write_result(curves[2], tmp_path / "vendor.xml")
    person.page.locator("input[type=file]").set_input_files(tmp_path / "vendor.xml")
    person.sees("comparison", "vendor.xml")


def test_a_person_chooses_another_cluster(visit, project):
    person = visit("?station=3&variant=9&period=4.8")
    person.until(lambda: person.page.locator(".clusters option").count() > 1)
    person.page.locator(".clusters select").select_option(index=1)
    person.until(lambda: project.variants.get(9).recipe.edits)
    assert_shows(person, by_api(project, 9), 4.8)
    person.sees("verdict", "near source")
    person.key("Control+z")
    person.sees("verdict", "Good")


def test_every_view_opens_and_settings_are_reached(visit, project):
    person = visit("?station=6")
    for page in ("Power", "In time", "Linearity"):
        person.press(page)
        person.page.wait_for_timeout(700)
    person.drag("md_qq of ", (0.5, 2), (3, 3))
    person.sees("brushed", "events brushed")
    person.press("Curves")
    person.press("Checks and phase tensor")
    person.sees("summary", "D+ misfit: xy 0.")
    person.press("Events")
    person.press("Time and period")
    person.until(lambda: person.plot("map")["x"][1] > 18)
    person.drag("map", (3, 2), (6, 20))
    person.until(lambda: "168" in person.read("brushed") or "169" in person.read("brushed"))
    person.press("Time series")
    person.until(lambda: person.plot("series ex")["x"][1] > 18)

    person.dock("Criteria")
    person.choose("add-criterion", "Coherence")
    field = person.page.get_by_label("Threshold", exact=True)
    field.fill("7")
    field.press("Enter")
    person.sees("settings", "Threshold: should be less than or equal to 1")
    assert field.get_attribute("aria-invalid") == "true"
    field.fill("0.995")
    field.press("Enter")
    person.until(lambda: project.variants.get(16).recipe.criteria[0].threshold == 0.995)
    assert_shows(person, by_api(project, 16), 4.8)

    person.press("Survey")
    person.until(lambda: all(person.source("survey")["verdicts"] or [""]))
    person.page.get_by_role("button", name="synthetic-a1").click()
    person.until(lambda: "station=8&variant=24" in person.page.url)


def test_data_are_opened_from_the_page_which_asks_only_what_is_missing(visit, project):
    person = visit()
    person.press("Add stations")
    person.choose("files", "crew/")
    person.choose("files", "broken.txt")
    person.sees("question", "line 3")
    person.choose("files", "no-hz.txt")
    person.sees("question", "no-hz.txt: it has no time column")
    person.page.get_by_label("Sample rate").fill("8")
    person.key("Enter")
    person.sees("understood", "32768 samples  hx hy ex ey")
    person.press("Add as a new station")
    person.until(lambda: "station=18" in person.page.url)
    assert_shows(person, by_api(project, 52), 0.6)

    person.sees("legend", "Kept")
    person.drag("rose of h", (0.02, 0.8), (0.8, 0.02))
    person.sees("brushed", "events brushed")
    person.press("Reject")
    person.sees("brushed", "Drag in any plot")
    person.drag("rose of h", (0.15, 0.8), (0.8, 0.15))
    person.sees("brushed", "events brushed")
    person.press("Keep only")
    person.sees("verdict", "the edits reject every event")
    person.press("Curves")
    person.press("Checks and phase tensor")
    person.sees("summary", "no-hz")


def test_a_plain_panel_serve_opens_the_demo(browser, project):
    import socket

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    app = Path(mtsift.dashboard.__file__).with_name("app.py")
    command = [
        sys.executable,
        "-m",
        "panel",
        "serve",
        app,
        "--address",
        "localhost",
        "--port",
        port,
    ]
    with Server(command=list(map(str, command))) as running:
        person = Person(browser, running.url + "?station=5")
        assert_shows(person, by_api(project, 13), 4.8)
        person.sees("status", "Synthetic")
        assert not person.faults

        proxied = browser.new_context(
            extra_http_headers={"X-Forwarded-For": "192.0.2.1"}
        ).new_page()
        proxied.goto(running.url)
        proxied.get_by_text("open only to its own machine").wait_for()
        assert "synthetic" not in proxied.content()
        proxied.close()
    person.page.get_by_text("The server is out of reach").wait_for()
    person.page.close()


@pytest.mark.reference
def test_serve_opens_a_real_site(browser, reference):
    folder = reference / "field" / "emi-d05"
    responses = {name: folder / f"{name}.csv" for name in ("hx", "hy", "hz", "ex", "ey")}
    flags = [f"--response={name}={path}" for name, path in responses.items()]
    with Server(folder / "d05.txt", "--sample-rate", 2, *flags) as running:
        person = Person(browser, running.url + "?period=10")
        curve = mtsift.process(
            mtsift.open_recording(folder / "d05.txt", sample_rate=2, responses=responses)
        )
        assert_shows(person, curve, 10)
        person.sees("status", "Reversed or swapped")
        assert not person.faults
        person.page.close()
