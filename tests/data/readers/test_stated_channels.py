"""Channels are told by what the files say of them, and a person can choose among them."""

import json

import h5py
import numpy as np
import pytest
from mtsift.core.support.errors import InputError, MissingOption
from mtsift.data.readers import InputOptions, open_recording
from support import logger_files as files
from support.commands import run_mtsift, write_text_site
from support.half_space import assert_half_space, half_space_fields
from support.known_earth import ROBUST
from support.restating import in_stationxml

FIELDS = files.random_fields()
RUN = "Experiment/Surveys/survey/Stations/S1/a"


def opened(path, **options):
    return open_recording(path, InputOptions(**options))


def roles(recording):
    return {each.label: each.channel for each in recording.inputs}


def assert_holds(recording, **sources):
    for name, values in sources.items():
        found = files.physical(recording.runs[0].channels[name])
        np.testing.assert_allclose(found, values, atol=2e-3)


@pytest.fixture(scope="module")
def archive_bytes(tmp_path_factory):
    return files.WRITERS["mth5"](tmp_path_factory.mktemp("mth5"), half_space_fields()).read_bytes()


@pytest.fixture
def archive(archive_bytes, tmp_path):
    """Of sensors that lie at these azimuths and tilts over the half-space."""

    def write(**directions):
        path, fields = tmp_path / "a.h5", half_space_fields()
        path.write_bytes(archive_bytes)
        with h5py.File(path, "a") as file:
            run = file[RUN]
            for field in {label[0] for label in directions}:
                attributes = dict(run[f"{field}x"].attrs)
                for old in [name for name in run if name[0] == field]:
                    del run[old]
                for label in (label for label in directions if label[0] == field):
                    azimuth, tilt = np.append(directions[label], 0)[:2]
                    turn, dip = np.radians([azimuth, tilt])
                    level = fields[f"{field}x"] * np.cos(turn) + fields[f"{field}y"] * np.sin(turn)
                    run[label] = level * np.cos(dip) + fields["hz"] * np.sin(dip)
                    stated = {"measurement_azimuth": azimuth, "measurement_tilt": tilt}
                    run[label].attrs.update(attributes | stated)
        return path

    return write


@pytest.mark.parametrize(
    ("directions", "expected"),
    [
        ({"e2": 0, "e3": 90}, "ex ey"),
        ({"e1": 90, "e2": 0}, "ey ex"),
        ({"e1": 60, "e2": 150}, "ex ey"),
        ({"e3": 100, "e4": 350}, "ey ex"),
        ({"e5": 5, "e6": 40}, "ex ey"),
        ({"ey": 90, "e2": 0}, "ey ex"),
        ({"h1": (0, 90), "h2": 90, "h3": 0}, "hz hy hx"),
        ({"h4": 20, "h5": (0, -90), "h6": 110}, "hx hz hy"),
        ({"hx": (0, 90), "hy": 90, "hz": 0}, "hz hy hx"),
        ({"hx": (10, 12), "hy": (95, -8), "hz": (200, 75)}, "hx hy hz"),
        ({"hx": 0, "hy": 90, "hz": (30, -80)}, "hx hy hz"),
    ],
)
def test_directions_say_which_sensor_is_which(archive, directions, expected):
    recording = opened(archive(**directions))
    assert [roles(recording)[label] for label in directions] == expected.split()
    assert_half_space(recording, recipe=ROBUST.changed(rotation=0))


def test_of_four_dipoles_the_first_pair_serves_and_the_others_can_be_chosen(archive):
    path = archive(e1=0, e2=90, e3=10, e4=100, hx=0, hy=90)
    first, second = opened(path), opened(path, use={"ex": "E3", "ey": "e4"})
    assert [note.settings[0].value for note in first.notes] == [{"ex": "e3"}, {"ey": "e4"}]
    assert [roles(second)[f"e{n}"] for n in (1, 2, 3, 4)] == ["", "", "ex", "ey"]
    assert not second.notes and second.runs[0].channels["ex"].azimuth == 10


def test_a_spare_dipole_does_not_stand_in_where_the_first_breaks_off(archive):
    with h5py.File(path := archive(e1=0, e2=90, e3=0), "a") as file:
        file.copy(RUN, f"{RUN}2")
        del file[f"{RUN}2/e1"]
        for dataset in file[f"{RUN}2"].values():
            dataset.attrs["time_period.start"] = "2024-04-01T00:00:00"
    assert ["ex" in run.channels for run in opened(path).runs] == [True, False]


@pytest.mark.parametrize("use", [{"ex": "e9"}, {"ex": "hx"}, {"ex": "ey", "ey": "ey"}])
def test_a_choice_that_cannot_be_is_refused_with_those_that_can(tmp_path, use):
    with pytest.raises(InputError, match=r"is not possible\. For e., the files have ex"):
        opened(files.write_text(tmp_path, FIELDS), use=use)


def test_numbers_with_no_directions_go_by_custom_only_from_one(tmp_path):
    def table(*labels):
        columns = dict(zip(("hx", "hy", "hz", *labels), FIELDS.values(), strict=True))
        return write_text_site(tmp_path / "site.csv", columns)

    assert_holds(opened(table("e2", "e1")), ex=FIELDS["ey"], ey=FIELDS["ex"])
    with pytest.raises(MissingOption, match="which of e2, e3 is ex"):
        opened(table("e2", "e3"))
    status, out, _ = run_mtsift("info", table("e2", "e3"), "--use", "ex=e2", "--use", "ey=e3")
    assert status == 0 and "e2: is ex, as chosen" in out
    assert "e3: not used" in opened(table("e1", "e3")).notes[0]
    assert_holds(opened(table("ex", "ch5"), use={"ey": "ch5"}), ey=FIELDS["ey"])


def test_the_spare_inputs_of_a_lemi424_can_be_chosen(tmp_path):
    path = files.write_lemi424(tmp_path, FIELDS)
    assert roles(opened(path))["e3"] == "" and len(opened(path).notes) == 1
    assert_holds(opened(path, use={"ex": "e2", "ey": "e4"}), ex=FIELDS["ey"], ey=0)


def test_a_second_metronix_dipole_is_named_and_can_be_chosen(tmp_path):
    second = (files.write_atss(tmp_path, FIELDS) / "001_ADU-08e_C005_TEx_1Hz").with_suffix
    (-FIELDS["ey"]).tofile(second(".atss"))
    second(".json").write_text(json.dumps({"datetime": files.START.isoformat(), "units": "mV/km"}))
    assert "ex.5: not used, as ex.0 is ex" in opened(tmp_path).notes[0]
    assert_holds(opened(tmp_path, use={"ex": "ex.5"}), ex=FIELDS["ey"])


@pytest.fixture
def two_locations(tmp_path):
    """The second's samples are twice as large."""
    import obspy

    inventory = obspy.read_inventory(files.write_miniseed(tmp_path, FIELDS) / "station.xml")
    for channel in list(inventory[0][0]):
        (trace,) = obspy.read(tmp_path / f"{channel.code}.mseed")
        inventory[0][0].channels.append(other := channel.copy())
        trace.data, trace.stats.location, other.location_code = 2 * trace.data, "10", "10"
        trace.write(str(tmp_path / f"10.{channel.code}.mseed"), "MSEED")
    inventory.write(str(tmp_path / "station.xml"), "STATIONXML")
    return tmp_path


def test_two_location_codes_are_not_mixed(two_locations):
    recording = opened(two_locations)
    assert_holds(recording, **FIELDS)
    assert len(recording.notes) == 5 and all("10.L" in note for note in recording.notes)
    assert_holds(opened(two_locations, use={"ex": "10.LQN"}), ex=2 * FIELDS["ex"], hx=FIELDS["hx"])


def test_location_codes_at_two_places_are_two_stations(two_locations):
    in_stationxml(lambda c, _: setattr(c, "latitude", 5 if c.location_code else 1))(two_locations)
    with pytest.raises(MissingOption, match="several stations"):
        opened(two_locations)


def test_a_tilt_that_cannot_be_undone_without_hz_is_named(tmp_path):
    in_stationxml(lambda c, _: setattr(c, "dip", 10), "LFN")(files.write_miniseed(tmp_path, FIELDS))
    assert "tilted by 10 degrees from the horizontal, which is not" in opened(
        tmp_path, omit=["hz"]
    ).notes[0]  # fmt: skip


def test_an_hz_with_no_calibration_is_left_out_with_a_warning(tmp_path):
    (files.write_mtu5a(tmp_path, half_space_fields()) / "COIL13.CLC").unlink()
    recording = opened(tmp_path)
    assert recording.channels == ("hx", "hy", "ex", "ey")
    assert "coil13" in recording.notes[0] and "no tipper" in recording.notes[0]
    assert not opened(tmp_path, omit=["hz"]).notes
    with pytest.raises(MissingOption, match="hz has no calibration"):
        opened(tmp_path, gains={"hz": 2})


def test_a_channel_is_left_out_after_its_cable_is_changed_back(tmp_path):
    recording = opened(files.write_text(tmp_path, FIELDS), swap=[("ex", "ey")], omit=["ey"])
    assert "ey" not in recording.channels
    assert_holds(recording, ex=FIELDS["ey"])


@pytest.mark.parametrize("name", ["S01{}.txt", "site{}.dat", "{}0412.asc", "A_128Hz_{}raw.txt"])
def test_a_channel_is_found_joined_to_the_rest_of_a_files_name(tmp_path, name):
    for channel, values in FIELDS.items():
        np.savetxt(tmp_path / name.format(channel.replace("h", "B").title()), values)
    np.savetxt(tmp_path / "survey.txt", np.arange(50) / 3)
    recording = opened(tmp_path, sample_rate=1)
    assert_holds(recording, **FIELDS)
    assert "survey.txt" in recording.notes[0]
