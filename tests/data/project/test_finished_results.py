"""Finished results as stations of a project."""

import csv
import shutil

import mtsift
import numpy as np
import pytest
from mtsift.core.support.errors import InputError, MtsiftError, RecipeError
from mtsift.data.project import DataMoved, Project, Source
from mtsift.data.project.overview import Overview
from mtsift.data.project.processing import Processing
from mtsift.data.project.set_up import as_partner, with_option, with_remedy
from mtsift.data.readers import InputOptions
from mtsift.data.store.result_files import source_at
from support.commands import run_mtsift
from support.known_earth import ROBUST
from support.projects import approve, write_site
from support.result_files import PERIODS, true_rows, turned, write_edi

ELEMENTS = {"z_xx": (0, 0), "z_xy": (0, 1), "z_yx": (1, 0), "z_yy": (1, 1), "t_zx": (2, 0)}


def project_of(file, **options):
    project = Project(file.parent / "project", create=True)
    project.add_station(source_at(file, InputOptions(**options)), "reviewer-1")
    return project


def curve(project, variant=1):
    return Processing(project).published(project.variants.get(variant))


def change(project, variant=1, **settings):
    seen = project.variants.get(variant)
    return project.variants.change(seen, seen.recipe.changed(**settings), "reviewer-1")


def names(folder):
    return list(Project(folder).station_names().values())


def approve_all(folder):
    project = Project(folder)
    for row in Overview.of(project).rows:
        variants = {variant.name: variant.id for variant in project.variants.of(row.id)}
        approve(project, variants.get("robust", row.variant))
    return project


def read_with_mtpy(folder):
    """Its rows, by the project's name for each station."""
    from mtpy.modeling.modem import Data

    frame = Data().read_data_file(folder / "modem.dat").dataframe
    with (folder / "modem-stations.csv").open(encoding="utf-8-sig") as stream:
        stations = {row["code"]: row["station"] for row in csv.DictReader(stream)}
    return {stations[code]: rows for code, rows in frame.groupby("station")}


@pytest.mark.parametrize("suffix", [".edi", ".xml", ".zmm", ".j", ".nc", ".txt"])
def test_each_format_becomes_a_station_with_the_files_numbers(tmp_path, suffix):
    edi, file = write_edi(tmp_path / "made" / "A1.edi"), tmp_path / f"other{suffix}"
    if suffix in (".edi", ".txt"):
        shutil.copy(edi, file)
    else:
        mtsift.write_result(mtsift.read_result(edi), file)
    for _ in range(2):
        assert run_mtsift("add", tmp_path / "project", file)[0] == 0
    project = Project(tmp_path / "project")
    (row,) = Overview.of(project).rows
    assert (row.name, row.variant_name, row.has_samples) == ("A1", "as imported", False)
    assert (row.deployment.place.latitude, row.deployment.place.longitude) == (50, 10)
    result = curve(project)
    np.testing.assert_allclose(result.data["value"], true_rows(), rtol=2e-3, atol=1e-4)
    assert (result.data["element_verdict"] == "good").all() and not result.findings
    assert result.recipe == "" and file.name in result.notes[0]


def test_a_folder_of_results_is_added_whole_and_a_damaged_one_stops_no_other(tmp_path):
    for name in ("A1", "B2", "C3"):
        write_edi(tmp_path / "edi" / f"{name}.edi", None if name == "C3" else (50, 10))
    (tmp_path / "edi" / "B1.edi").write_text(">HEAD\n>END\n")
    (tmp_path / "edi" / "notes.txt").write_text("From the archive.\n")
    status, _, said = run_mtsift("add", tmp_path / "p", tmp_path / "edi", "--sample-rate", 4)
    assert status == 1 and names(tmp_path / "p") == ["A1", "B2", "C3"]
    assert "not added" in said and "B1.edi" in said and "C3: It has no coordinates" in said
    assert "Not used for finished results: sample rate." in said
    status, _, said = run_mtsift("add", tmp_path / "q", tmp_path / "edi", "--place", "1,2")
    assert status == 2 and "cannot share a name or a place" in said


def test_a_survey_takes_both_kinds_but_not_a_recordings_own_result(tmp_path):
    folder = write_site(tmp_path / "raw" / "S1.txt", samples=2**10).parent
    write_edi(folder / "S1.edi")
    write_edi(folder / "old.edi")
    (tmp_path / "sheet.csv").write_text("station,latitude,longitude\nold,-30,140\nS1,-31,140\n")
    options = ("--sheet", tmp_path / "sheet.csv")
    status, _, said = run_mtsift("add", tmp_path / "p", folder, *options)
    assert status == 0 and "their recordings lie beside them: S1.edi" in said
    rows = Overview.of(Project(tmp_path / "p")).rows
    found = [(row.name, row.has_samples, row.deployment.place.latitude) for row in rows]
    assert found == [("old", False, -30), ("S1", True, -31)]
    # Named alone, a logger's folder is still one recording, whatever results lie in it.
    assert run_mtsift("add", tmp_path / "q", folder)[0] == 0
    assert [station.has_samples for station in Project(tmp_path / "q").stations()] == [True]


def test_verdicts_follow_from_the_files_errors_gaps_and_kinks(tmp_path):
    rows, error = true_rows(), np.full(len(PERIODS), 0.01)
    rows[3, 0, 1], error[[6, 9, 12]] = complex(np.nan, np.nan), (0.2, 0.7, 0)
    rows[15, 0, 1] *= 2
    data = curve(project_of(write_edi(tmp_path / "A.edi", rows=rows, error=error))).data
    verdict, reason = (data[name].values[:, 0] for name in ("verdict", "reason"))
    assert verdict[[0, 3, 6, 9, 12, 15]].tolist() == [
        "good", "no usable signal", "doubtful", "no usable signal", "doubtful", "doubtful",
    ]  # fmt: skip
    assert reason[[3, 12]].tolist() == ["the file has no value", "the file gives no error"]
    assert "out of line" in reason[15]


def test_the_verdicts_of_a_result_that_mtsift_wrote_stay(tmp_path):
    recording = mtsift.open_recording(write_site(tmp_path / "site.txt", samples=2**12))
    mtsift.write_result(result := mtsift.process(recording, "robust"), tmp_path / "site.edi")
    found = curve(project_of(tmp_path / "site.edi")).data["element_verdict"].values
    assert (found == result.data["element_verdict"].values).all() and len(set(found.flat)) > 1


@pytest.mark.parametrize(
    ("spoil", "kind"),
    [(np.conj, "missing-response"), (lambda z: z * 4e-4 * np.pi, "impossible-resistivity")],
)
def test_the_other_sign_of_time_and_an_impedance_in_ohms_are_named(tmp_path, spoil, kind):
    result = curve(project_of(write_edi(tmp_path / "A.edi", rows=spoil(true_rows()))))
    assert [finding.kind for finding in result.findings] == [kind]
    assert (result.data["verdict"].values[:, :2] != "good").all()


@pytest.mark.parametrize(
    ("signs", "remedy"),
    [([[1], [-1], [1]], 0), ([[-1], [-1], [1]], 0), ([[-1, 1]], 1), ([[-1, -1]], 1)],
)
def test_a_reversed_channel_is_named_and_its_remedy_gives_the_earth(tmp_path, signs, remedy):
    project = project_of(write_edi(tmp_path / "A.edi", rows=true_rows() * signs))
    (finding,), seen = curve(project).findings, project.station(1)
    project.set_up(seen, with_remedy(seen, finding.remedies[remedy]), "reviewer-1")
    assert finding.kind == "reversed-polarity" and not curve(project).findings
    np.testing.assert_allclose(curve(project).data["value"], true_rows(), atol=1e-7)


def test_axes_that_vary_a_declination_and_a_repeated_period_give_one_curve(tmp_path):
    periods, error = np.insert(PERIODS, 4, PERIODS[4]), np.full(len(PERIODS) + 1, 0.01)
    rows = turned(true_rows(periods), 12)  # by a compass that points 12 degrees east
    rows[4], error[4] = 1.2 * rows[4], 0.3
    azimuth = np.linspace(-40, 40, len(periods))
    file = write_edi(tmp_path / "A.edi", rows=rows, periods=periods, azimuth=azimuth, error=error)
    result = curve(project_of(file, declination=12))
    assert not result.data["rotation"].values.any()
    np.testing.assert_allclose(result.data["value"], true_rows(), atol=1e-6)


def test_it_is_masked_turned_placed_and_approved_and_outlives_its_file(tmp_path):
    project = project_of(file := write_edi(tmp_path / "A.edi", None, azimuth=-20))
    change(project, rotation=30, masks=[{"shortest_period": 4, "longest_period": 4}])
    placed = with_option(project.station(1).source, "latitude", -12.5)
    project.set_data(1, with_option(placed, "longitude", 200), [], "reviewer-1")
    project.changes.rename(1, "North 1", "reviewer-1")
    approve(project)
    file.unlink()
    assert run_mtsift("export", project.folder, "-o", tmp_path / "out")[0] == 0
    (written,) = (tmp_path / "out").glob("*.edi")
    result, expected = mtsift.read_result(written), turned(true_rows(), 30)
    expected[PERIODS == 4] = np.nan
    assert (result.station.name, result.station.longitude) == ("North 1", -160)
    np.testing.assert_allclose(result.data["value"], expected, rtol=1e-5, atol=1e-7)
    report = (tmp_path / "out" / "report.html").read_text()
    assert "A finished result, which was not processed here" in report and "Estimator" not in report


def test_a_file_that_has_changed_is_noticed_and_can_be_accepted(tmp_path):
    project = project_of(file := write_edi(tmp_path / "A.edi"))
    approval = approve(project)
    write_edi(file, rows=2 * true_rows())
    assert Processing(project).check(approval).needs_review
    with pytest.raises(DataMoved, match="has changed since it was added"):
        Processing(project).transfer_function(project.variants.get(1))
    project.set_data(1, source_at(file, InputOptions()), [], "reviewer-1")
    np.testing.assert_allclose(curve(project).data["value"], 2 * true_rows(), atol=1e-6)


def test_what_needs_samples_is_refused_in_a_sentence_and_nothing_is_stored(tmp_path):
    project = project_of(write_edi(tmp_path / "A.edi"))
    recording = Source(write_site(tmp_path / "site.txt", samples=2**10), InputOptions())
    project.add_station(recording, "reviewer-1")
    result, steps = project.station(1), project.journal.last_step()
    with pytest.raises(RecipeError, match="A is a finished result"):
        project.variants.add(1, "md", ROBUST.with_criterion("md"), "reviewer-1")
    with pytest.raises(RecipeError, match="A is a finished result"):
        change(project, estimator={"kind": "least-squares"})
    with pytest.raises(InputError, match=r"finished result.*serve another station"):
        project.set_data(2, recording, [as_partner(result)], "reviewer-1")
    with pytest.raises(InputError, match="takes no remote"):
        project.set_data(1, result.source, [recording], "reviewer-1")
    with pytest.raises(MtsiftError, match="as a new station"):
        project.set_data(2, result.source, [], "reviewer-1")
    with pytest.raises(InputError, match="no samples"):
        Processing(project).cube(result)
    assert project.journal.last_step() == steps


def test_an_export_never_overwrites_the_file_that_a_station_was_taken_from(tmp_path):
    project = project_of(file := write_edi(tmp_path / "A.edi"))
    approve(project)
    before = file.read_bytes()
    status, _, said = run_mtsift("export", project.folder, "-o", tmp_path)
    assert status == 2 and "A was taken from" in said and file.read_bytes() == before
    assert not (tmp_path / "report.html").exists()


def test_results_and_recordings_give_one_modem_file_that_mtpy_reads(tmp_path):
    folder, out = tmp_path / "p", tmp_path / "out"
    for number, azimuth in enumerate((0, 35, -70)):
        write_edi(tmp_path / "edi" / f"E{number}.edi", (50, 10 + number / 10), azimuth=azimuth)
    run_mtsift("add", folder, tmp_path / "edi")
    for number in range(2):
        site = write_site(tmp_path / f"R{number}.txt", "quiet", 2**13, number)
        run_mtsift("add", folder, site, "--place", f"50.1,10.{number}")
    approve_all(folder)
    assert run_mtsift("export", folder, "-o", out, "--modem")[0] == 0
    found = read_with_mtpy(out)
    assert set(found) == {"E0", "E1", "E2", "R0", "R1"}
    for number in range(3):
        rows = found[f"E{number}"]
        truth = true_rows(rows.period.values)
        assert len(rows) == len(PERIODS)
        assert rows.longitude.iloc[0] == pytest.approx(10 + number / 10)
        for name, at in ELEMENTS.items():
            np.testing.assert_allclose(rows[name], truth[:, *at], rtol=1e-4, atol=1e-6)
    assert 'alt="The map of the stations"' in (out / "report.html").read_text()


@pytest.mark.slow
@pytest.mark.reference
def test_the_outside_results_and_two_recordings_give_a_map_and_a_modem_file(reference, tmp_path):
    folder, out, field = tmp_path / "p", tmp_path / "out", reference / "field"
    results = (reference / "formats" / "results", field / "musanda" / "empower.edi")
    assert run_mtsift("add", folder, *results)[0] == 0
    for number, name in enumerate(("test1", "test2")):
        options = ("--sample-rate", 1, "--channels", "hx,hy,hz,ex,ey", "--flip", "ex,ey")
        site = field / "emtf-halfspace" / f"{name}.asc"
        assert run_mtsift("add", folder, site, *options, "--place", f"-22.{number},139")[0] == 0
    project = approve_all(folder)
    assert run_mtsift("export", folder, "-o", out, "--modem")[0] == 0
    overview, found = Overview.of(project), read_with_mtpy(out)
    placed = {row.name for row in overview.rows if row.deployment.place}
    assert len(overview.rows) == 19 and len(placed) == np.isfinite(overview.positions[:, 0]).sum()
    # s08 has only resistivities and phases, with x at 20 degrees: they cannot be turned north.
    assert len(placed) >= 17 and set(found) == placed - {"s08"}
    for station in project.stations():
        if station.name in found and not station.has_samples:
            stated = mtsift.read_result(station.source.path).rotated(0)
            rows = found[station.name].query("abs(z_xy) > 0")
            flat = stated.impedance.values[:, 0, 1] * np.sqrt(stated.period)
            expected = np.interp(np.log(rows.period), np.log(stated.period), flat)
            assert len(rows) >= 10, station.name
            np.testing.assert_allclose(rows.z_xy * np.sqrt(rows.period), expected, rtol=1e-3)
    assert 'alt="The map of the stations"' in (out / "report.html").read_text()
