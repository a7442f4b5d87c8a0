"""The expected values are the vendor's, from the documents of bfrmtx/MTHotel."""

import json
import struct

import numpy as np
import pytest
from mtsift.core.support.errors import InputError
from mtsift.data.readers import InputOptions, open_recording
from mtsift.data.support.wording import for_terminal
from support import logger_files as files
from support.half_space import assert_half_space, half_space_fields, turned

FIELDS = files.random_fields()
FLAT = {"f": [1e-3, 1, 10], "a": [files.COIL_GAIN] * 3, "p": [0, 0, 0]}
SIGNS = np.array([-1, 1])  # of E and of H


def ats(folder, name):
    return folder / f"001_V01_R000_T{name.title()}.ats"


def fields_in(path, name, **options):
    return files.physical(open_recording(path, InputOptions(**options)).runs[0].channels[name])


def change_header(folder, name, **changes):
    path = next(folder.glob(f"*T{name.title()}*.json"))
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    return path


def test_coils_and_dipoles_point_where_their_positions_say(tmp_path):
    files.write_ats(tmp_path, turned(half_space_fields(), 30))
    for name, degrees in {"hx": 30, "hy": 120, "ex": 30, "ey": 120}.items():
        end = (files.DIPOLE if name[0] == "e" else 1) * np.exp(1j * np.radians(degrees))
        files.patch(ats(tmp_path, name), 0x30, "<6f", 0, 0, 0, end.real, end.imag, 0)
        files.patch(ats(tmp_path, name), 0x4C, "<f", 77)  # the angle, which is no longer used
    assert_half_space(open_recording(tmp_path))


def test_turned_dipoles_beside_coils_with_no_position_are_pointed_out(tmp_path):
    files.patch(ats(files.write_ats(tmp_path, FIELDS), "ex"), 0x30, "<6f", 0, 0, 0, 50, 50, 0)
    assert "--azimuth hx=45 --azimuth hy=135" in for_terminal(open_recording(tmp_path).notes[0])


def test_a_coil_that_points_up_is_reversed(tmp_path):
    old, new = tmp_path / "ats", tmp_path / "atss"
    for folder, write in ((old, files.write_ats), (new, files.write_atss)):
        folder.mkdir()
        write(folder, FIELDS)
    files.patch(ats(old, "hz"), 0x30, "<6f", 0, 0, 0, 0, 0, -1)
    change_header(new, "hz", tilt=-90)
    for folder in (old, new):
        np.testing.assert_allclose(fields_in(folder, "hz"), -FIELDS["hz"], atol=1e-4)


def test_a_json_calibration_is_found_by_its_serial_and_chopper(tmp_path):
    (files.write_ats(tmp_path, FIELDS) / "MFS06e011.txt").unlink()
    for state, gain in (("off", 1), ("on", files.COIL_GAIN)):
        table = {"sensor_calibration": FLAT | {"a": [gain] * 3}}
        (tmp_path / f"MFS-06e_0011_chopper_{state}.json").write_text(json.dumps(table))
    np.testing.assert_allclose(fields_in(tmp_path, "hx"), FIELDS["hx"], atol=1e-4)


@pytest.mark.parametrize("content", [b"", b"<measurement><rec", b"<m" + bytes(99) + b">"])
def test_a_damaged_xml_is_passed_over(tmp_path, content):
    (files.write_ats(tmp_path, FIELDS) / "run.xml").write_bytes(content)
    assert open_recording(tmp_path).notes == ("run.xml is empty or damaged, and is passed over.",)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "gbk"])
def test_the_runs_xml_calibrates_its_coil_in_other_runs_too(tmp_path, encoding):
    for run in (1, 2):
        (tmp_path / f"{run}").mkdir()
        path = files.write_ats_file(tmp_path / f"{run}", "hx", FIELDS["hx"] * 40)
        files.patch(path, 0x0C, "<I", files.START_SECOND + 1000 * run)
    rows = "".join(
        f'<caldata chopper="on"><c1>{f}</c1><c2>{0.04 / f}</c2><c3>0</c3></caldata>'
        for f in (0.01, 0.1, 1)
    )
    (tmp_path / "1/run.xml").write_text(
        f'<?xml version="1.0" encoding="{encoding}"?><measurement><site>北</site>'
        "<calibration_sensors><channel><calibration><calibrated_item><ci_serial_number>11"
        f"</ci_serial_number></calibrated_item>{rows}</calibration></channel>"
        "</calibration_sensors></measurement>",
        encoding,
    )
    found = [files.physical(run.channels["hx"]) for run in open_recording(tmp_path).runs]
    np.testing.assert_allclose(found, [FIELDS["hx"]] * 2, atol=1e-4)


def test_a_fluxgate_needs_no_table(tmp_path):
    path = files.write_ats_file(tmp_path, "hx", FIELDS["hx"] * 0.1)
    files.patch(path, 0x28, "6s", b"FGS03e")
    np.testing.assert_allclose(fields_in(path, "hx"), FIELDS["hx"], atol=1e-4)


def test_the_radio_filters_of_e_and_h_differ(tmp_path):
    for name in ("ex", "hx"):
        path = files.write_ats_file(tmp_path, name, FIELDS[name], rate=4096)
        for field in ((0x84, "12s", b"ADU08e"), (0xB8, "B", 2), (0x50, "<f", 5000)):
            files.patch(path, *field)
    (tmp_path / "MFS06e011.txt").write_text("Chopper On\n1 40 0\n2000 40 0\n")
    channels = open_recording(tmp_path).runs[0].channels
    lags = -np.angle([channels[n].response.at(np.array([1e3]))[0] for n in ("ex", "hx")] * SIGNS)
    corners = np.array([0.159 / (5200 * 7.27e-9), 10.5e3])
    np.testing.assert_allclose(lags, np.arctan(1e3 / corners), rtol=2e-3)


@pytest.mark.parametrize(("board", "is_in"), [(b"HF", True), (b"BB", True), (b"LF", False)])
def test_the_high_pass_is_undone_on_the_boards_that_have_it(tmp_path, board, is_in):
    path = files.write_ats_file(tmp_path, "ex", FIELDS["ex"], rate=4096)
    files.patch(path, 0xFC, "4s", board)
    files.patch(path, 0xE8, "B", 2)
    (response,) = open_recording(path).runs[0].channels["ex"].response.at(np.array([482.0]))
    assert np.angle(-response, deg=True) == pytest.approx(45 * is_in, abs=0.1)


def test_masked_samples_are_missing(tmp_path):
    header = change_header(files.write_atss(tmp_path, FIELDS), "ex")
    header.with_suffix(".atmm").write_bytes(struct.pack("<4Q", 5, 7, 599, 2**63))
    assert np.flatnonzero(np.isnan(fields_in(tmp_path, "ex"))).tolist() == [5, 6, 599]


def test_a_sliced_file_is_refused_as_such(tmp_path):
    path = files.write_ats_file(tmp_path, "ex", FIELDS["ex"])
    files.patch(path, 0, "<Hh", 33760, 1080)
    with pytest.raises(InputError, match="sliced"):
        open_recording(path)
