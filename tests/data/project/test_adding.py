"""Adding a survey's folder, and telling which data a project has already."""

import shutil
from dataclasses import replace

import pytest
from mtsift.data.project import Project, ProjectError, Source
from mtsift.data.project.adding import SurveyAdder, survey_stations
from mtsift.data.project.set_up import as_partner, with_option, with_remote
from mtsift.data.readers import InputOptions
from mtsift.data.readers.site_files import SiteFiles
from support.logger_files import random_fields, write_mth5, write_phoenix
from support.projects import write_site
from support.result_files import write_edi


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "project", create=True)


def add_all(project, folder, sheet=None):
    usual, adder = SiteFiles(folder, InputOptions()), SurveyAdder(project, "reviewer-1")
    stations, notes = survey_stations(usual, [folder], sheet, project.folder)
    added = [station.name for files in stations for station in adder.add(files)]
    return added, " ".join([*notes, *adder.notes])


def test_a_folder_adds_only_what_is_new_whatever_was_changed_since(project, tmp_path):
    line = tmp_path / "line"
    for seed, name in enumerate("ABCD"):
        write_site(line / f"{name}.txt", samples=2**9, seed=seed)
    write_edi(line / "old.edi")
    (table := tmp_path / "coil.csv").write_text("frequency_hz,amplitude,phase_deg\n1e-4,2,0\n9,2,0")
    assert add_all(project, line)[0] == ["A", "B", "C", "D", "old"]
    a, b, c, d, old = project.stations()
    tables = dict.fromkeys(("hx", "hy", "hz"), table)  # they count in the fingerprint
    project.set_data(a.id, with_option(a.source, "responses", tables), (), "reviewer-1")
    project.set_data(b.id, with_option(b.source, "station", "Bee"), (c.source,), "reviewer-1")
    project.set_data(old.id, with_option(old.source, "flip", ["ex"]), (), "reviewer-1")
    project.changes.rename(c.id, "Sea", "reviewer-1")
    project.changes.remove(d.id, "reviewer-1")
    write_site(line / "E.txt", samples=2**9, seed=9)
    (sheet := tmp_path / "sheet.csv").write_text("station,path\nSecond,line/B.txt\n")

    added, notes = add_all(project, line, sheet)
    assert added == ["E"] and "already, and left as they are: B, A, Sea, old." in notes
    assert "can bring them back: D (removed)." in notes
    assert add_all(project, line)[0] == []
    (copy := tmp_path / "copy").mkdir()
    shutil.copy(line / "E.txt", copy)
    assert add_all(project, copy)[0] == []


def test_a_logger_gets_the_calibrations_beside_it_and_its_vendors_result_is_left(project, tmp_path):
    line = tmp_path / "line"
    for name in ("1_2024", "calibration", "calendar"):
        (line / name).mkdir(parents=True)
    for file in write_phoenix(line / "1_2024", random_fields()).glob("*.scal"):
        file.rename(line / "calibration" / file.name)
    site = write_site(line / "K7.txt", samples=2**9)
    site.write_text("# latitude: 7.611002\n# longitude: -73.609913\n" + site.read_text())
    write_edi(line / "vendor.edi", (7.611, -73.609917))
    write_edi(line / "next.edi", (7.6112, -73.609917))  # 22 m north
    added, notes = add_all(project, line)
    assert added[1:] == ["K7", "next"]
    assert project.stations()[0].source.options.calibration == line / "calibration"
    assert "lie beside them: vendor.edi." in notes and "are from: calibration." in notes


@pytest.mark.reference
def test_la_musanda_is_added_as_a_recording(project, reference):
    folder = reference / "field" / "musanda"
    added, notes = add_all(project, folder)
    assert added == ["LaMusanda"] and "lie beside them: empower.edi" in notes
    assert project.stations()[0].source.options.calibration == folder / "calibration"


def test_a_remote_is_known_by_its_data_and_an_archives_stations_differ(project, tmp_path):
    (line := tmp_path / "line").mkdir()
    write_mth5(line / "two.h5", {"P": random_fields(), "Q": random_fields()})
    write_mth5(line / "one.h5", {"R": random_fields()})
    assert sorted(add_all(project, line)[0]) == ["P", "Q", "R"]
    text = Source(write_site(tmp_path / "far.txt", samples=2**9), InputOptions(station="F"))
    local = project.add_station(text, "reviewer-1")
    for other in project.stations():
        local = with_remote(local, as_partner(other))
    assert len(local.remotes) == 4
    for other in project.stations():
        renamed = as_partner(replace(other, name="North"))
        name = renamed.open().station.name
        assert name == ("North" if other.name == "F" else other.name)
        with pytest.raises(ProjectError, match="a remote of F already"):
            with_remote(local, with_option(renamed, "flip", ["hx"]))
    assert add_all(project, line)[0] == []
