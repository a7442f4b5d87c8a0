"""Set-up and Add stations in a real browser. The lists are found on the page."""

import numpy as np
import pytest
from mtsift.data.project import Project, Source
from mtsift.data.readers import InputOptions
from mtsift.data.store.result_files import source_at
from support.browser import Person, Server
from support.known_earth import ROBUST
from support.projects import write_site
from support.result_files import write_edi
from support.watched_server import UNBATCHED, WATCHED

pytestmark = pytest.mark.browser
SAMPLES, CHANNELS = 2**9, ("hx", "hy", "hz", "ex", "ey")
_SQUEEZED = """(field) => {
  const box = field.getBoundingClientRect(), pen = document.createElement("canvas").getContext("2d")
  pen.font = getComputedStyle(field).font
  const typed = field.value || field.placeholder || field.innerText
  const text = field.selectedOptions?.[0]?.text ?? typed
  const room = field.matches("select") ? 22 : field.matches("input") ? 14 : 0
  if (field.type != "checkbox" && box.width < pen.measureText(text).width + room) return true
  for (let part = field; part; part = part.parentElement ?? part.getRootNode().host) {
    const clips = getComputedStyle(part).overflowX != "visible"
    if (clips && part.getBoundingClientRect().right < box.right - 1) return true
  }
  return box.right > innerWidth
}"""
_DROP = """([part, x]) => {
  const files = new DataTransfer(), box = part.getBoundingClientRect()
  files.items.add(new File(["no samples"], `dropped-${x}.txt`))
  const point = [box.left + x * box.width, box.top + box.height / 2]
  const target = part.getRootNode().elementFromPoint(...point)
  const send = (kind) => target.dispatchEvent(
    new DragEvent(kind, {dataTransfer: files, bubbles: true, cancelable: true, composed: true}))
  return [send("dragover"), send("drop")]  // false where the browser's own handling is prevented
}"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    root = tmp_path_factory.mktemp("root")
    project = Project(root / "project", create=True)
    for seed, name in enumerate(("near", "far", "gone")):
        path = write_site(root / "raw" / f"{name}.txt", "quiet", SAMPLES, seed)
        project.add_station(Source(path, InputOptions()), "reviewer-2", variants={"mine": ROBUST})
    project.changes.remove(3, "reviewer-2")
    project.add_station(source_at(write_edi(root / "raw" / "old.edi"), InputOptions()), "other")
    (root / "raw" / "cal").mkdir()
    (root / "raw" / "flat.csv").write_text("frequency_hz,amplitude,phase_deg\n1e-4,2,0\n9,2,0\n")
    for seed in range(3):
        line = root / f"line{seed}"
        write_site(line / f"L{seed}.txt", "quiet", SAMPLES, 10 + seed)
        for name, latitude in (("first", 10), ("second", 20)):
            (line / f"{name}.csv").write_text(f"station,latitude,longitude\nL{seed},{latitude},5\n")
    write_site(root / "bare.txt", "quiet", SAMPLES, 20, rate_line="")
    return project


@pytest.fixture(scope="module")
def server(project):
    with Server(project.folder, "--root", project.folder.parent, program=WATCHED) as running:
        yield running
        assert UNBATCHED not in running.log and "Traceback" not in running.log, running.log


@pytest.fixture(scope="module")
def person(browser, server):
    person = Person(browser, server.url + "?station=1&view=setup", (1366, 768), wait=False)
    person.page.locator(".column-ex").wait_for()
    person.dock("History")
    yield person
    person.page.close()
    assert not person.faults


def lists_in(person, view):
    """By their names for a screen reader."""
    lists = person.page.locator(f".{view} select:visible").all()
    return {each.evaluate("s => s.ariaLabel ?? s.labels[0].innerText"): each for each in lists}


def options_of(select):
    """The chosen one last, so that picking them all leaves things as they were."""
    options = select.evaluate("s => [...s.options].map(o => [o.selected, o.text])")
    return [text for _, text in sorted(options, key=lambda option: option[0])]


def assert_nothing_is_squeezed(person, view):
    fields = person.page.locator(f".{view} :is(select:not([size]), input, button):visible").all()
    assert fields
    person.until(lambda: not any(field.evaluate(_SQUEEZED) for field in fields))


def stored_choice(station, name):
    """What the list with this name must show, judged by the samples where they can tell."""
    options, (kind, _, channel) = station.source.options, name.lower().rpartition(" of ")
    if kind in ("sensor", "column"):
        run, path = station.source.open().runs[0], station.source.path
        if channel not in run.channels:
            return "Left out"
        columns = np.genfromtxt(path, names=True, skip_header=1)
        samples = run.channels[channel].samples.read(0, SAMPLES)
        return next(n for n in CHANNELS if np.allclose(columns[n], samples, rtol=1e-5))
    if kind == "polarity" or name.lower() in CHANNELS:
        return "Reversed" if channel in options.flip else "Normal"
    if kind == "response":
        return options.responses[channel].name if channel in options.responses else None
    if name in ("Folder with the coils' calibrations", "Calibration folder"):
        return options.calibration and options.calibration.name
    if name == "Date order":
        return options.date_order
    if name == "Add a remote":
        return station.remotes[-1].path.stem if station.remotes else None
    assert name == "Hx and Hy come from", f"This test must learn what '{name}' stores."
    return station.magnetic and station.magnetic.path.stem


def meaning(option):
    nothing = ("None", "unset", "As the files say", "Its own coils", "Add a remote…")
    return None if option in nothing else option


def test_every_option_of_every_list_in_set_up_stores_what_it_says(person, project):
    held, seen = set(), set()

    def pick_all(station):
        assert_nothing_is_squeezed(person, "set-up")
        lists, before = lists_in(person, "set-up"), project.station(station)
        # Columns come last, since each choice of one moves another sensor too.
        for name in sorted(lists, key=lambda name: name.startswith("Column")):
            seen.add(name)
            select = lists[name]
            for option in options_of(select):
                last = project.station(station)
                print(name, option)  # for a failure's report
                select.select_option(label=option)
                outcome = person.until(
                    lambda s=select, n=name, o=option: (
                        (stored_choice(project.station(station), n) == meaning(o) and "stored")
                        or s.evaluate("s => s.matches('.waiting, [aria-invalid]') && 'held'")
                    )
                )
                if outcome == "held":
                    held.add((name, option))
                    assert select.locator(":checked").inner_text() == option
                    assert project.station(station) == last
                    person.press("Discard")
                    person.until(lambda: not person.read("unsaved"))
                elif name == "Add a remote" and meaning(option):
                    person.press("Remove")
                    person.until(lambda: not project.station(station).remotes)
            if not name.startswith("Column"):
                person.until(lambda: project.station(station) == before)

    parts = person.page.locator(".set-up .tabs button")
    for part in parts.all():
        person.click(part)
        person.until(lambda p=part: p.get_attribute("aria-pressed") == "true")
        pick_all(1)
    person.open_station("old")
    person.sees("result-file", "old.edi")
    pick_all(4)
    assert len(seen) >= 28
    for name, option in held:  # a lone response waits for the others, and no coil can be spared
        assert option == "flat.csv" or name.startswith("Sensor of H"), (name, option)


def test_a_refused_or_waiting_entry_is_marked_at_its_field_and_kept_with_its_station(
    person, project
):
    person.open_station("far")
    person.press("Station and remotes")
    latitude, height = (
        person.page.locator(f".option-{n} input") for n in ("latitude", "elevation")
    )
    person.enter("option-latitude", "12 30 S")
    person.enter("option-elevation", "high")
    person.until(lambda: height.get_attribute("aria-invalid") == "true")
    note = person.page.locator("#" + height.get_attribute("aria-describedby"))
    assert "valid number" in note.inner_text() and not person.read("message")
    person.open_station("near")
    person.until(lambda: not (latitude.input_value() or person.read("unsaved")))
    person.open_station("far")
    person.sees("unsaved", "Latitude (° north) waits")
    assert (latitude.input_value(), height.input_value()) == ("12 30 S", "high")
    assert project.station(2).source.options == InputOptions()
    person.enter("option-longitude", "20")
    person.enter("option-elevation", "40")
    person.until(lambda: not person.read("unsaved"))
    person.until(lambda: project.station(2).source.options.elevation == 40)
    assert project.station(2).source.options.latitude == -12.5 and not note.count()
    person.enter("station-name", "near")
    person.sees("naming", "has a station named 'near' already")


def go_to(person, *names):
    person.press("Add stations")
    person.page.locator(".files select").wait_for()
    if person.page.get_by_role("button", name="Up", exact=True).is_enabled():
        person.press("Up")
    for name in names:
        person.choose("files", name)
        person.sees("folder" if name.endswith("/") else "question", name.rstrip("/"))


def added_by(person, project, button):
    known = len(project.stations())
    person.press(button)
    person.page.locator(".files select").wait_for(state="hidden")
    return person.until(lambda: project.stations()[known:])[0]


def test_every_option_of_every_list_in_add_stations_does_what_it_says(person, project):
    go_to(person, "raw/")
    for name in options_of(person.page.locator(".files select"))[:-1]:
        person.choose("files", name)
        if name.endswith("/"):
            person.sees("folder", f"raw/{name[:-1]}")
            person.press("Up")
        else:
            person.until(lambda n=name: person.read("question").startswith(n))
    person.choose("files", "near.txt")
    person.sees("question", "near.txt reads as follows")
    person.page.get_by_label("Show all input options").check()
    person.page.get_by_label("Date order").wait_for()
    assert_nothing_is_squeezed(person, "add-stations")
    lists = lists_in(person, "add-stations")
    del lists["Files and folders"]
    removed = lists.pop("Removed stations")
    assert len(lists) >= 7
    options = {name: options_of(select) for name, select in lists.items()}
    for turn in range(max(map(len, options.values()))):  # all lists at once, to save time
        picked = {name: each[min(turn, len(each) - 1)] for name, each in options.items()}
        for name, option in picked.items():
            person.page.locator(".add-stations").get_by_label(name).select_option(label=option)
        station = added_by(person, project, "Add as a new station")
        stored = {name: stored_choice(station, name) for name in picked}
        assert stored == {name: meaning(option) for name, option in picked.items()}
        person.press("Add stations")
    assert options_of(removed)[0] == "gone (removed)"
    person.choose("removed", "gone (removed)")
    person.until(lambda: "station=3" in person.page.url and project.station(3).name == "gone")

    latitudes = {"first.csv": 10, "second.csv": 20, "None": None}
    for line, (sheet, latitude) in enumerate(latitudes.items()):
        go_to(person, f"line{line}/")
        assert set(options_of(person.page.locator(".sheet select"))) == set(latitudes)
        assert not lists_in(person, "add-stations").keys() - {
            *options, "Files and folders", "With the field sheet",
        }  # fmt: skip
        person.choose("sheet", sheet)
        assert added_by(person, project, "Add all its stations").source.options.latitude == latitude
        person.sees("work", "done")


def test_nothing_is_added_with_another_value_than_the_one_in_sight(person, project):
    go_to(person, "bare.txt")
    rate, known = person.page.get_by_label("Sample rate"), project.stations()
    person.enter("sample_rate", "10")
    person.sees("understood", "10 Hz")
    person.enter("sample_rate", "1 Hz")
    person.until(lambda: rate.get_attribute("aria-invalid") == "true")
    for button in ("Add as a new station", "Add all its stations"):
        if person.read("message"):
            person.press("Dismiss")
            person.until(lambda: not person.read("message"))
        person.press(button)
        person.sees("message", "Correct what is marked first: Sample rate")
    assert project.stations() == known
    person.enter("sample_rate", "2")
    person.sees("understood", "2 Hz")
    assert not person.read("message") and rate.get_attribute("aria-invalid") is None
    rate.fill("1")  # and straight to the button
    assert added_by(person, project, "Add as a new station").source.options.sample_rate == 1


def test_files_drop_on_the_whole_box_and_nowhere_else_and_too_much_is_never_sent(
    person, project, tmp_path
):
    go_to(person)
    box, elsewhere = person.page.locator(".drop"), person.page.locator(".question > div")
    for share in (0.03, 0.97):
        assert person.page.evaluate(_DROP, [box.element_handle(), share]) == [False, False]
        person.sees("question", "dropped")
        person.until(lambda s=share: len(list(project.uploads_folder.glob("*/*"))) == 1 + (s > 0.5))
    assert person.page.evaluate(_DROP, [elsewhere.element_handle(), 0.5]) == [False, False]
    with (large := tmp_path / "large.txt").open("wb") as stream:
        stream.truncate(200 * 2**20)
    box.locator("input").set_input_files(large)
    person.sees("upload", "An upload may have 64 MiB, and this has 200")
    go_to(person, "raw/")  # the connection stands
    assert len(list(project.uploads_folder.glob("*/*"))) == 2
