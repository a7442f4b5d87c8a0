"""From a crew's files to a signed EDI in a real browser, and the finish of the page."""

import mtsift
import numpy as np
import pytest
from mtsift.data.project import Project, Source
from mtsift.data.readers import InputOptions
from mtsift.data.synthetic.simulation import ROWS
from support.browser import DIRECTION, Person, Server
from support.known_earth import ROBUST, fields_of, simulated
from support.projects import mtsift_command, write_site
from support.watched_server import UNBATCHED, WATCHED

pytestmark = pytest.mark.browser
SAMPLES = 2**15


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("root") / "project", create=True)


@pytest.fixture(scope="module")
def server(project):
    write_site(project.folder.parent / "other.txt", seed=5)
    with Server(project.folder, "--root", project.folder.parent, program=WATCHED) as running:
        yield running
        assert UNBATCHED not in running.log, running.log
        assert "Traceback" not in running.log and "overflow" not in running.log, running.log


@pytest.fixture
def visit(browser, server, project, request):
    """Opens a new station, of this noise or from this file, with one variant."""
    people = []

    def open_page(data="quiet", query="", recipe=ROBUST, **options):
        if data is not None:
            raw = project.folder.parent / f"{request.node.name[5:25]}.txt"
            path = write_site(raw, data) if isinstance(data, str) else data
            station = project.add_station(
                Source(path, InputOptions()), "reviewer-2", variants={"mine": recipe}, **options
            )
            query = f"?station={station.id}&{query}"
        people.append(person := Person(browser, server.url + query, wait=data is not None))
        if data is not None:
            person.station, person.variant = station.id, project.variants.of(station.id)[0].id
        person.recipe = lambda: project.variants.get(person.variant).recipe
        return person

    yield open_page
    for person in people:
        person.page.close()
        assert not person.faults


def write_crews_files(folder):
    """Counts through a coil and a gain, with the dipoles swapped, and ten spoilt minutes."""
    fields = fields_of(simulated(samples=SAMPLES))
    spoilt = slice(20 * 480, 30 * 480)
    fields["ex"][spoilt] += 30 * np.roll(fields["hy"], 1)[spoilt] - 30 * fields["hy"][spoilt]
    fields["ex"], fields["ey"] = fields["ey"], fields["ex"]
    table, files = np.geomspace(1e-5, 10, 120), []
    for name in ROWS:

        def response(f, coil=name[0] == "h"):
            return 500 * (1 + 1j * f / 2) / (1 + 1j * f / 0.2) if coil else 40 + 0j * f

        spectrum = np.fft.rfft(fields[name]) * response(np.fft.rfftfreq(SAMPLES, 1 / 8))
        fields[name] = np.fft.irfft(spectrum)
        columns = np.transpose([table, abs(response(table)), np.angle(response(table), deg=True)])
        files.append(folder / f"{name}.csv")
        np.savetxt(
            files[-1],
            columns,
            delimiter=",",
            header="frequency_hz,amplitude,phase_deg",
            comments="",
        )
    header = "# sample rate: 8 Hz\n" + " ".join(fields)
    np.savetxt(
        folder / "K7.txt", np.transpose(list(fields.values())), "%.9g", header=header, comments=""
    )
    return [*files, folder / "K7.txt"]


def test_from_an_upload_with_swapped_cables_to_an_edi_that_repeats_itself(visit, project, tmp_path):
    files, person = write_crews_files(tmp_path), visit(None, "?view=data")
    person.page.locator("input[type=file]").set_input_files(files)
    person.sees("question", "K7.txt reads as follows")
    person.press("Add as a new station")
    person.sees("status", "The cables look swapped")
    station = project.stations()[-1]
    person.variant = project.variants.of(station.id)[0].id
    assert station.name == "K7" and len(station.source.options.responses) == 5

    person.press("Set-up")
    person.sees("channel-ex", "⚠")
    person.press("If Ex and Ey are swapped")
    person.until(lambda: project.station(station.id).source.options.swap)
    person.until(lambda: person.page.locator(".column-ex select").input_value() == "ey")
    person.until(lambda: "Quality" in (said := person.read("status")) and "swapped" not in said)

    person.press("Events")
    person.sees("legend", "Kept")
    person.drag(DIRECTION, (19, 0.5), (31, 179.5))
    person.sees("brushed", "events brushed")
    person.choose("scope", "All periods")
    person.press("Reject")
    person.until(lambda: person.recipe().edits)

    person.press("Enlarge")
    person.page.get_by_label("x, in degrees east of north").fill("30")
    person.key("Enter")
    person.sees("large-more-keys", "x at 30°")
    person.drag("large phase", (2, 45), (4, 45))
    person.until(lambda: person.page.locator(".range-to select").input_value().startswith("3.4"))
    person.choose("elements", "Zyx")
    person.page.get_by_placeholder("Why?").fill("A fence")
    person.press("Mask")
    person.until(lambda: len(person.source("large resistivity masked")["value"]) == 2)
    person.dock("Export")
    edi = tmp_path / "signed.edi"
    edi.write_bytes(person.download("EDI").read_bytes())

    signed = mtsift.read_result(edi)
    cos, sin = np.cos(np.radians(30)), np.sin(np.radians(30))
    turn = np.array([[cos, sin], [-sin, cos]])
    truth = (
        turn
        @ simulated(samples=SAMPLES).earth.transfer_function(signed.period).impedance.values
        @ turn.T
    )
    misses = abs(signed.impedance.values - truth) / abs(truth).max(axis=(1, 2), keepdims=True)
    short = signed.period < 15
    assert short.sum() >= 9 and np.nanmax(misses[short]) < 0.05
    assert np.argwhere(np.isnan(misses[short])).tolist() == [[4, 1, 0], [5, 1, 0]]
    assert any(note.endswith("with x at 30°: A fence.") for note in signed.notes)

    responses = [f"--response={file.stem}={file}" for file in files[:-1]]
    done = mtsift_command(
        "process",
        files[-1],
        *responses,
        "--swap",
        "ex,ey",
        "--recipe",
        edi,
        "-o",
        tmp_path / "again.edi",
    )
    assert done.returncode == 0, done.stderr
    again = mtsift.read_result(tmp_path / "again.edi")
    assert again.data.identical(signed.data) and again.recipe == signed.recipe


def test_set_up_is_edited_replaced_only_when_confirmed_and_undone(visit, project):
    person = visit(query="view=setup")

    def station():
        return project.station(person.station)

    def shown():
        return person.source("resistivity curve")["value"][:1]

    first, before = station(), person.until(shown)[0]
    person.enter("option-units-ex", "mV")
    person.sees("channel-table", "Not saved yet")
    assert "--" not in (said := person.read("channel-table")) and "/tmp" not in said
    person.enter("option-dipoles-ex", "500")
    person.until(lambda: shown() == pytest.approx([4 * before], rel=1e-3))
    top = person.plot("resistivity")["top"]
    person.enter("option-gains-ey", "many")
    person.sees("channel-table", "Not accepted. Gains, ey: should be")
    assert person.plot("resistivity")["top"] == top
    mended = station()

    person.press("Add stations")
    person.choose("files", "other.txt")
    person.press(f"These are the data of {first.name}")
    person.sees("confirmation", "Replace the data")
    assert station() == mended
    person.press("Yes, replace them")
    person.until(lambda: station().source.path.name == "other.txt")
    person.key("Control+z")
    person.until(lambda: station() == mended)

    person.dock("History")
    person.page.get_by_role("button", name="Restore").last.click()
    person.until(lambda: station() == first)
    person.key("Escape")
    person.page.locator(".dock").wait_for(state="hidden")


def test_a_station_takes_remotes_and_a_neighbours_field_is_renamed_and_removed(visit, project):
    for name in ("far", "farther"):
        path = write_site(project.folder.parent / f"{name}.txt", "two-clusters", seed=len(name))
        project.add_station(Source(path, InputOptions()), "reviewer-2")
    person = visit(query="view=setup")

    def station():
        return project.station(person.station)

    person.press("Station and remotes")
    for count, name in enumerate(("far", "farther"), 1):
        person.choose("add-remote", name)
        person.until(lambda n=count: person.page.locator(".remote").count() == n)
    clock = person.page.locator(".remote .option-clock_offset input").last
    clock.fill("2.5")
    clock.press("Enter")
    person.until(lambda: [r.options.clock_offset for r in station().remotes] == [0, 2.5])
    person.press("Remove")
    person.until(lambda: [r.path.stem for r in station().remotes] == ["farther"])
    person.choose("magnetic", "far")
    person.until(lambda: station().magnetic)
    person.enter("station-name", "North ridge")
    person.until(lambda: station().name == "North ridge")
    person.press("Remove station")
    person.press("Yes, remove it")
    person.sees("message", "North ridge is removed")
    assert person.station not in project.station_names()
    person.key("Control+z")
    person.sees("message", "Undone: removed North ridge")
    assert project.station_names()[person.station] == "North ridge"


def test_a_folder_is_added_with_its_field_sheet(visit, project):
    line = project.folder.parent / "line"
    for seed, name in enumerate(("L1", "L2")):
        write_site(line / f"{name}.txt", seed=seed, samples=2**13)
    rows = (
        "station,latitude,longitude,remotes,path",
        "L1,10,20,L2,",
        "L2,10.1,20,,",
        "L3,10,21,,../../out.txt",
    )
    write_site(project.folder.parent.parent / "out.txt", samples=2**13)
    (line / "crew.csv").write_text("\n".join(rows))
    person = visit(None, "?view=data")
    person.choose("files", "line/")
    person.until(lambda: person.page.locator(".sheet select").is_visible())
    person.press("Add all its stations")
    person.sees("work", "out.txt is outside the served folder")
    one, two = project.stations()[-2:]
    assert (one.name, one.remotes[0].path.name, two.source.options.latitude) == (
        "L1",
        "L2.txt",
        10.1,
    )


def test_a_brush_and_a_click_count_though_the_mouse_rests_first(visit):
    person = visit(query="period=0.6")
    mouse = person.page.mouse

    def hold_at(plot, x, y):
        mouse.move(*person.pixel(plot, x, y))
        mouse.down()
        person.page.wait_for_timeout(800)

    hold_at(DIRECTION, 5, 30)
    mouse.move(*person.pixel(DIRECTION, 25, 150), steps=4)
    mouse.up()
    person.sees("brushed", "events brushed")
    hold_at("resistivity", 2.42, 100)
    mouse.up()
    person.sees("verdict", " at 2.42 s")


def test_three_spans_are_kept_and_the_scope_is_remembered(visit):
    person = visit(query="period=0.6")
    scope, counts = person.page.locator(".scope select"), []
    for number, start in enumerate((5, 25, 50), 1):
        person.drag(DIRECTION, (start, 0.5), (start + 8, 179.5))
        person.sees("brushed", "events brushed")
        counts.append(int(person.read("brushed").split()[0]))
        assert scope.input_value() == ("all periods" if counts[1:] else "this period")
        person.choose("scope", "All periods")
        person.sees("brushed", "(at this period)")
        person.press("Keep only")
        person.until(lambda n=number: len(person.recipe().edits) == n)
        person.settle(f": {sum(counts)} of")
    person.dock("Criteria")
    person.page.get_by_text("only the edits below remove events").wait_for()


def test_labels_toggle_coherence_is_at_hand_and_back_goes_back(visit):
    person = visit(query="period=0.6")
    for label, kind in (("MD", "md"), ("DD_pol", "dd-pol"), ("Coherence", "coherence")):
        person.page.locator(f".switch-{kind}").get_by_text(label, exact=True).click()
        assert person.until(lambda k=kind: person.recipe().criterion(k)).enabled
    person.slide("coherence", 0.5)
    person.page.mouse.down()
    person.page.mouse.up()
    person.until(
        lambda: person.recipe().criterion("coherence").threshold == pytest.approx(0.5, abs=0.02)
    )
    person.page.locator("select", has_text="Colour: ").select_option(
        label="Colour: Bivariate coherence"
    )
    person.sees("legend", "Bivariate coherence: 0  1")

    person.press("Curves")
    person.until(lambda: "view=curves" in person.page.url)
    person.press("Checks and phase tensor")
    person.until(lambda: "view=sounding" in person.page.url)
    person.until(lambda: len(person.source("ellipses")["y"]) > 5)
    assert set(person.source("ellipses")["y"]) == {0}
    assert person.model("arrows", "model.data.xs[0].length") == 5  # a shaft and two barbs
    person.page.go_back()
    person.plot("large phase")
    person.page.go_back()
    person.plot(DIRECTION)
    person.page.go_forward()
    person.until(lambda: not person.shown_plot(DIRECTION))
    person.dock("Help")
    person.page.get_by_text("Undo your last action").wait_for()


def test_the_curve_is_zoomed_hovered_masked_and_spliced(visit, project):
    person = visit(query="period=2.4")
    other = project.variants.add(
        person.station, "plain", mtsift.load_recipe("least-squares"), "reviewer-2"
    )
    curve, fitted = person.source("resistivity curve"), person.plot("resistivity")["x"]
    person.page.mouse.move(*person.pixel("resistivity", curve["period"][1], curve["value"][1]))
    person.page.get_by_text("at 0.855 s: ").wait_for()
    assert "±" in curve["about"][1] and curve["about"][1].endswith("events kept\nGood")
    person.page.mouse.wheel(0, -400)
    zoomed = person.until(lambda: (x := person.plot("phase")["x"])[1] < fitted[1] / 2 and x)
    person.page.wait_for_timeout(500)  # the zoom is told once the wheel rests
    person.press("Mask")
    person.settle("masked by hand")
    assert person.plot("phase")["x"] == zoomed
    person.press("Unmask")
    person.settle("Good")
    person.press("Fit the curves")
    person.until(lambda: person.plot("phase")["x"] == pytest.approx(fitted))

    person.press("Curves")
    person.choose("range-to", "4.84 s")
    person.press("Splice in")
    (splice,) = person.until(lambda: person.recipe().splices)
    assert splice.recipe == other.recipe
    assert (splice.shortest_period, splice.longest_period) == pytest.approx((2.42, 4.84), rel=0.002)


def test_single_samples_are_seen_before_and_after_cleaning_and_brushed(visit, project):
    fields = fields_of(simulated(samples=SAMPLES))
    clean = fields["ex"].copy()
    spike = SAMPLES // 2 + 32
    fields["ex"][spike] += 300 * np.diff(clean).std()
    header = "# sample rate: 8 Hz\n" + " ".join(fields)
    np.savetxt(
        path := project.folder.parent / "spike.txt",
        np.transpose(list(fields.values())),
        header=header,
        comments="",
    )
    person = visit(
        path, "view=series&period=0.6", ROBUST.with_changes({"cleaning": {"despike": "spikes"}})
    )
    person.sees("series", "cleaned spectra")
    for _ in range(3):
        person.press("Zoom in")
    person.until(lambda: 20 < len(person.source("dots ex")["x"]) < 100)
    recorded, cleaned = (person.source(f"{layer} ex") for layer in ("recorded", "cleaned"))
    at = np.round(np.array(recorded["x"][:-1]) * 60 * 8).astype(int)
    np.testing.assert_allclose(recorded["y"][:-1], fields["ex"][at])
    assert spike in at and abs(cleaned["y"][:-1] - clean[at]).max() < 6 * np.diff(clean).std()
    minutes = spike / 8 / 60
    labels = f"model.below[0].formatter.doFormat([{minutes}, {minutes + 0.5 / 60}], {{loc: 0}})"
    assert person.model("series ex", labels) == ["00:34:12.0", "00:34:12.5"]

    middle = np.mean(person.plot("series ex")["y"])
    person.drag("series ex", (minutes - 0.01, middle), (minutes + 0.01, middle))
    person.sees("brushed", "events brushed")
    assert person.read("brushed").split()[0] in ("2", "3")  # the windows that hold the spike
    person.until(lambda: "#C2299B" in person.source("shading")["colour"])
    person.press("Reject")
    assert person.until(lambda: person.recipe().edits)[0].region.ranges[0].statistic == "time"


def test_a_finding_is_drawn_at_its_periods_and_times_and_its_remedy_is_a_button(visit, project):
    path = write_site(project.folder.parent / "pump.txt", "pump")
    findings = mtsift.process(mtsift.open_recording(path), ROBUST).findings
    source = next(finding for finding in findings if finding.times and finding.periods)
    person = visit(path, f"period={source.periods[0]}")
    person.sees("legend", "finding")
    assert source.title in person.model("resistivity finding 0", "model.text")
    strips = "[...model.renderers.find(r => r.glyph.type == 'VStrip').data_source.data.x0]"
    starts = [start.timestamp() / 60 for start, _ in source.times]
    assert person.model(DIRECTION, strips)[: len(starts)] == pytest.approx(starts)
    person.dock("Findings")
    remedy = next(remedy for remedy in source.remedies if remedy.recipe)
    person.press(remedy.action)
    person.until(lambda: person.recipe() == ROBUST.with_changes(remedy.recipe))


def test_a_fence_is_shown_with_its_waveform_and_can_be_left_in(visit, project):
    path = write_site(project.folder.parent / "fence.txt", "fence")
    subtracting = ROBUST.with_changes({"cleaning": {"subtract": "auto"}})
    person = visit(path, recipe=subtracting)
    person.dock("Findings")
    person.sees("findings", "were subtracted")
    person.sees("waveform", "Ex")
    person.press("Show samples")

    def steepest(layer):
        return np.nanmax(abs(np.diff(np.array(person.source(f"{layer} hz")["y"], float))))

    person.until(lambda: 0 < len(person.source("cleaned hz")["y"]) < 2000)
    assert steepest("cleaned") < steepest("recorded") / 10
    person.press("To compare, do not subtract them")
    person.sees("findings", "are not subtracted")
    assert person.recipe().cleaning.spared_sources == ("8hz-1",)
    person.until(lambda: steepest("cleaned") > 0.9 * steepest("recorded"))
    person.press("Subtract them again")
    person.until(lambda: person.recipe() == subtracting)


def check_strength_page(person, path):
    curve = mtsift.process(mtsift.open_recording(path))
    expected = curve.apparent_resistivity.values[:, [0, 1], [1, 0]].T.ravel()
    shown = person.source("resistivity curve")["value"]
    np.testing.assert_allclose(shown, expected[np.isfinite(expected)], rtol=1e-9)
    person.press("Strength")
    person.sees("legend", "Quiet, taken off")
    lines = (
        "model.renderers.filter(r => r.glyph.type == 'Line').map(r => [...r.data_source.data.y])"
    )
    trend, level = person.model("resistivity of strength", lines)
    period = float(person.page.locator(".period select").input_value())
    estimate = curve.apparent_resistivity.sel(period=period, method="nearest").values[0, 1]
    assert level == pytest.approx([estimate] * 2)
    assert trend[0] < estimate / 2 and trend[-1] == pytest.approx(estimate, rel=0.25)
    low, high = person.plot("resistivity of strength")["y"]
    assert low < min(trend) and max(trend) < high


def test_the_strength_page_shows_the_bias_of_steady_noise(visit, project):
    rng = np.random.default_rng(3)
    strength = np.repeat(10 ** rng.uniform(-1, 0.7, 64), SAMPLES // 32)
    hx, hy = np.cumsum(strength * rng.normal(size=(2, 2 * SAMPLES)), axis=1)
    impedance = np.sqrt(500j * np.fft.rfftfreq(2 * SAMPLES, 1 / 8))  # of 100 ohm-m
    ex, ey = (np.fft.irfft(impedance * np.fft.rfft(h)) for h in (hy, -hx))
    hx, hy = np.array([hx, hy]) + np.cumsum(0.5 * rng.normal(size=(2, 2 * SAMPLES)), axis=1)
    header = "# sample rate: 8 Hz\nhx hy ex ey"
    np.savetxt(
        path := project.folder.parent / "steady.txt",
        np.transpose([hx, hy, ex, ey]),
        header=header,
        comments="",
    )
    check_strength_page(visit(path, "period=1.2", mtsift.load_recipe("auto")), path)


@pytest.mark.reference
def test_the_strength_page_at_a_real_site(visit, reference):
    path = reference / "field" / "stuart" / "ST62.txt"
    check_strength_page(visit(path, "period=38.7", mtsift.load_recipe("auto")), path)
