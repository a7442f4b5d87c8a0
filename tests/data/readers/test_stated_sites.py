"""Files of two sites, and files that contradict each other, are never joined in silence."""

import shutil

import pytest
from mtsift.core.support.errors import InputError, MissingOption
from mtsift.data.readers import InputOptions, list_stations, open_recording
from support import logger_files as files
from support.commands import run_mtsift
from support.restating import in_mth5

FIELDS = files.random_fields()


def second_usgs_file(folder, **changes):
    text = files.write_usgs_ascii(folder, FIELDS).read_text().replace("T12:", "T14:")
    for old, new in changes.items():
        text = text.replace(old.strip("_"), new)
    (folder / "rgr004a.asc").write_text(text)
    return folder


def moved_lemi424(folder, latitude):
    later = files.write_lemi424(folder, FIELDS) / "202403151203.TXT"
    later.write_text(later.read_text().replace("0030.00000", latitude).replace("03 15", "03 25"))
    return folder


def test_two_usgs_sites_on_one_card_are_two_stations(tmp_path):
    second_usgs_file(tmp_path, **{"ID: 003": "ID: 004", "39.28": "40.28"})
    with pytest.raises(MissingOption, match=r"several stations, up to 111 km apart.*003, 004"):
        open_recording(tmp_path)
    for name, latitude in (("003", 39.28), ("004", 40.28)):
        recording = open_recording(tmp_path, InputOptions(station=name))
        assert (recording.station.name, recording.station.latitude) == (name, latitude)
        assert len(recording.runs) == 1


def test_a_name_that_was_left_set_does_not_join_two_places(tmp_path):
    assert list_stations(second_usgs_file(tmp_path, **{"39.28": "39.29"})) == ("003", "rgr004a")


def test_sites_with_no_names_are_named_for_their_first_files(tmp_path):
    moved_lemi424(tmp_path, "0130.00000")
    assert list_stations(tmp_path) == ("202403151200", "202403151203")
    second = open_recording(tmp_path, InputOptions(station="202403151203"))
    assert (second.station.latitude, len(second.runs[0].channels["hx"].samples)) == (-1.5, 400)
    status, out, _ = run_mtsift("info", tmp_path)
    assert (status, out.count("Station 2024")) == (0, 2)


def test_two_sites_that_were_pasted_into_one_file_are_told_apart(tmp_path):
    first, second = sorted(moved_lemi424(tmp_path, "0130.00000").iterdir())
    first.write_text(first.read_text() + second.read_text())
    assert list_stations(first) == ("202403151200", "202403151200-2")


@pytest.mark.parametrize("latitude", ["0030.01000", "0000.00000 S 00000.00000 W 0 0 0 #"])
def test_the_scatter_of_a_gps_and_a_file_with_no_fix_part_nothing(tmp_path, latitude):
    later = moved_lemi424(tmp_path, latitude) / "202403151203.TXT"
    later.write_text("\n".join(line.partition(" #")[0] for line in later.read_text().split("\n")))
    recording = open_recording(tmp_path)
    assert len(recording.runs) == 2 and not any("apart" in note for note in recording.notes)
    assert recording.station.latitude == pytest.approx(-0.5, abs=1e-3)


def test_frames_that_differ_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"rgr003a.asc has azimuths from true north, and rgr004a"):
        open_recording(second_usgs_file(tmp_path, geographic="geomagnetic"))


def test_declinations_that_differ_are_refused_unless_one_is_given(tmp_path):
    path = files.write_usgs_ascii(tmp_path, FIELDS)
    text = path.read_text().replace("geographic north", "geomagnetic north\nDeclination: 9")
    path.write_text(text)
    (tmp_path / "b.asc").write_text(text.replace("T12:", "T14:").replace("n: 9", "n: -9"))
    with pytest.raises(InputError, match="contradict each other"):
        open_recording(tmp_path)
    assert open_recording(tmp_path, InputOptions(declination=9)).station.declination == 9


def test_magnetic_axes_with_no_declination_ask_for_it(tmp_path):
    path = files.WRITERS["mth5"](tmp_path, FIELDS)
    in_mth5(".", "orientation.reference_frame")(tmp_path, "geomagnetic")
    (note,) = open_recording(path).notes
    assert "from magnetic north" in note and [s.name for s in note.settings] == ["declination"]
    assert not open_recording(path, InputOptions(declination=0)).notes


def test_a_given_place_far_from_the_files_own_is_pointed_out(tmp_path):
    path = files.write_usgs_ascii(tmp_path, FIELDS)
    near, far = (
        open_recording(path, InputOptions(latitude=39.28, longitude=east))
        for east in (-108.161, 108.16)
    )
    assert not near.notes and "km from the one that was given" in far.notes[0]


def test_a_phoenix_file_of_another_recording_is_left_out(tmp_path):
    own = files.write_phoenix(tmp_path, FIELDS) / "1/1_0_1_00000001.td_1"
    stray = shutil.copyfile(own, own.with_name("1_9_1_00000001.td_1"))
    files.patch(stray, 20, "<I", files.START_SECOND + 9999)
    recording = open_recording(tmp_path)
    assert len(recording.runs) == 1 and stray.name in recording.notes[0]
