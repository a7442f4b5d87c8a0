"""Each logger's scales, signs and delays, against recordings that are made from its sources."""

import re

import numpy as np
import pytest
from mtsift.core.support.errors import InputError
from mtsift.data.calibrations import zonge
from mtsift.data.readers import InputOptions, MissingOption, open_recording
from mtsift.data.readers.description import describe
from mtsift.data.support.wording import for_terminal
from support import logger_files as files
from support import logger_physics as physics
from support.half_space import assert_half_space

FIELDS = files.random_fields()
COUNTS = np.random.default_rng(0).integers(1, 9999, (5, 2560))
SECONDS = dict(enumerate(COUNTS.reshape(-1, 256)))
ZEN_COUNTS_A_MILLIVOLT = 2**31 / 2048


def opened(path, **options):
    return open_recording(path, InputOptions(**options))


def response(recording, name, *frequencies):
    return recording.runs[0].channels[name].response.at(np.array(frequencies, float))


def warnings(recording):
    return " ".join(map(for_terminal, recording.notes))


def unconfirmed(recording):
    return for_terminal(describe(recording)).partition("The calibration is unconfirmed\n")[2]


@pytest.mark.parametrize("sensitivity", [1, 400])
def test_a_lemi423_gives_one_earth_from_either_form_of_its_table(tmp_path, sensitivity):
    options = physics.lemi423_half_space(tmp_path / "site", sensitivity)
    recording = opened(tmp_path / "site", **options)
    assert_half_space(recording)
    assert "hx, hy, hz: " in unconfirmed(recording)
    assert bool(recording.notes) == (sensitivity == 400)


def test_a_lemi423_needs_its_coils(tmp_path):
    options = physics.lemi423_half_space(tmp_path / "site")
    with pytest.raises(MissingOption, match=r"responses=..hx.: FILE"):
        opened(tmp_path / "site", dipoles=options["dipoles"])


@pytest.mark.parametrize(
    ("old", "told"),
    [
        ({"gains": {"hx": 400}}, "take away --gain hx=400"),
        ({"flip": ("ex", "ey")}, "take it away"),
        ({"flip": ("hx", "hy", "hz")}, "take it away"),
        ({"flip": ("ex",)}, "--flip ey instead"),
        ({"flip": ("hx",)}, "--flip hy instead"),
        ({"responses": {}, "gains": dict.fromkeys(files.SERIALS, 400)}, "and no gain"),
    ],
)
def test_the_old_advice_for_a_lemi423_is_said_to_be_wrong(tmp_path, old, told):
    options = physics.lemi423_half_space(tmp_path / "site")
    said = warnings(opened(tmp_path / "site", **options | old))
    assert "now wrong" in said and told in said


def test_a_gain_for_a_less_sensitive_coil_is_not_the_old_advice(tmp_path):
    options = physics.lemi423_half_space(tmp_path / "site")
    assert not opened(tmp_path / "site", **options, gains={"hz": 0.5}).notes


def test_a_nims_gives_its_earth(tmp_path):
    recording = opened(physics.nims_half_space(tmp_path))
    assert_half_space(recording)
    assert "ex, ey: a NIMS is taken to record -E" in unconfirmed(recording)
    assert "unconfirmed" not in warnings(recording)


@pytest.mark.parametrize(
    ("box", "seconds"),
    [("2106-02", 30000), ("2106-10", 30000), ("2106-11", 6000), ("2612-7", 6000), ("2611-B4", 0),
     ("unread", 6000)],
)  # fmt: skip
def test_a_nims_has_the_high_pass_of_its_box(tmp_path, box, seconds):
    recording, frequency = opened(files.write_nims(tmp_path, COUNTS, box=box)), [1e-4, 0.1, 2]
    for name in files.NAMES:
        expected = physics.nims_filters(name, np.array(frequency), seconds)
        scale = 100 if name[0] == "h" else 0.08 / 2.441412e-6
        np.testing.assert_allclose(response(recording, name, *frequency), expected * scale, 5e-4)
    assert ("high-pass is unconfirmed" in warnings(recording)) == (box == "unread")


@pytest.mark.parametrize("units", [{}, {"ex": "mV"}])
def test_a_dipoles_length_replaces_that_in_a_nims_header(tmp_path, units):
    path = files.write_nims(tmp_path, COUNTS, metres=100)
    recording = opened(path, dipoles={"ex": 50}, units=units)
    assert response(recording, "ex", 0.1) == pytest.approx(response(recording, "ey", 0.1) / 2)
    assert ("--unit ex=mV is not used" in warnings(recording)) == bool(units)


@pytest.mark.parametrize(
    ("box", "seconds", "delays"),
    [("2106-4", 30000, physics.HP200_DELAYS), ("2311-11", 6000, physics.NIMS_DELAYS),
     ("NIMS", 6000, physics.NIMS_DELAYS)],
)  # fmt: skip
def test_usgs_ascii_from_a_nims_still_holds_its_filters(tmp_path, box, seconds, delays):
    fields = physics.recorded(4, lambda name, f: physics.nims_filters(name, f, seconds, delays))
    files.write_usgs_ascii(tmp_path, fields, box, 4)
    (path,) = tmp_path.iterdir()
    # The magnetometer has a serial number of its own.
    path.write_text(re.sub(rf"(H[xyz]  ){box}", r"\g<1>2612-9", path.read_text()))
    recording = opened(path, declination=-9)
    assert_half_space(recording)
    lead = np.angle(response(recording, "ex", 1e-4) / response(recording, "hy", 1e-4))
    assert lead == pytest.approx(np.arctan(1e4 / (2 * np.pi * seconds)), abs=3e-4)
    assert "filters of a NIMS" in unconfirmed(recording)


def test_a_table_given_for_usgs_ascii_stands_for_the_nims_filters(tmp_path):
    (table := tmp_path / "e.csv").write_text("frequency_hz,amplitude,phase_deg\n1e-5,2,0\n1,2,0\n")
    recording = opened(files.write_usgs_ascii(tmp_path, FIELDS, "2311-11"), responses={"ex": table})
    assert response(recording, "ex", 1e-4) == pytest.approx(2)


@pytest.mark.parametrize(
    ("kind", "doubt"),
    [("lemi424", "--flip ex,ey"), ("mtu5a", "record -H"), ("usgs-ascii", "no filter")],
)
def test_what_has_one_source_is_unconfirmed_and_draws_no_warning(tmp_path, kind, doubt):
    recording = opened(files.WRITERS[kind](tmp_path, FIELDS))
    assert doubt in unconfirmed(recording) and doubt not in warnings(recording)


def test_nothing_is_unconfirmed_in_a_text_file(tmp_path):
    assert not unconfirmed(opened(files.write_text(tmp_path, FIELDS)))


def test_a_zen_gives_its_earth_and_the_fields_size(tmp_path):
    recording = opened(physics.zen_half_space(tmp_path, gain=4))
    assert_half_space(recording)
    assert response(recording, "ex", 1) == pytest.approx(4 * 0.08 * ZEN_COUNTS_A_MILLIVOLT)
    frequency = physics.ZEN_FREQUENCIES[1:-1]
    expected = 4 * 100 * physics.coil(frequency, 0.25) * ZEN_COUNTS_A_MILLIVOLT
    np.testing.assert_allclose(response(recording, "hx", *frequency), expected, 1e-4)
    assert "signs are taken as recorded" in unconfirmed(recording) and not recording.notes


@pytest.mark.parametrize(
    ("settings", "size", "doubt"),
    [
        ("A/D Gain =  8\nChannelGain = 1.0000\nCh.Factor = 9.536743164062e-10", 8, ""),
        ("A/D Gain = 2\nCh.Factor = 4.768371582031e-10\nAttenChannelsMask = 0x80", 2, ""),
        ("A/D Gain = 1\nCh.Factor = 1.9073486e-9", 0.5, "Ch.Factor"),
        ("A/D Gain = 1\nChannelGain = 10", 1, "ChannelGain"),
        ("A/D Gain = 1\nAttenChannelsMask = 0x08", 1, "AttenChannelsMask"),
        ("Duty = 1", 1, "no A/D Gain"),
    ],
)
def test_a_zens_settings_are_used_or_named(tmp_path, settings, size, doubt):
    recording = opened(files.write_z3d(tmp_path, SECONDS, settings=settings))
    assert response(recording, "ex", 1) == pytest.approx(size * 0.08 * ZEN_COUNTS_A_MILLIVOLT)
    assert doubt in warnings(recording) and bool(recording.notes) == bool(doubt)


def test_a_zens_sensors_can_be_replaced_and_old_remedies_are_said_to_be_wrong(tmp_path):
    (table := tmp_path / "c.csv").write_text("frequency_hz,amplitude,phase_deg\n0.1,7,0\n9,7,0\n")
    files.write_z3d(tmp_path, SECONDS, "Hx", coil=physics.zen_coil_rows())
    files.write_z3d(tmp_path, SECONDS)
    options = {"responses": {"hx": table}, "dipoles": {"ex": 50}}
    recording = opened(tmp_path, **options, units={"ex": "V"})
    assert response(recording, "hx", 1) == pytest.approx(7 * ZEN_COUNTS_A_MILLIVOLT)
    assert response(recording, "ex", 1) == pytest.approx(0.05 * ZEN_COUNTS_A_MILLIVOLT)
    assert "--unit ex=V is not used" in warnings(recording)
    assert "now wrong" in warnings(opened(tmp_path, **options, gains={"hx": 0.001}))


def test_a_zen_coil_is_not_interpolated_over_a_lost_record(tmp_path):
    rows = np.delete(physics.zen_coil_rows(), range(10, 20), axis=0)
    recording = opened(files.write_z3d(tmp_path, SECONDS, "Hx", coil=rows))
    assert np.isnan(response(recording, "hx", 0.01, 0.1, 1)).tolist() == [False, True, False]
    assert "no rows between 0.0156 and 0.75 Hz" in warnings(recording)


def test_a_zen_coil_that_is_absent_or_scrambled_is_asked_for(tmp_path):
    for rows in ((), np.sort(physics.zen_coil_rows(), axis=0)):
        with pytest.raises(MissingOption, match=r"hx has no calibration.*2254.*responses="):
            opened(files.write_z3d(tmp_path, SECONDS, "Hx", coil=rows))


@pytest.mark.parametrize("spoilt", [b"0.7x:", b"0,75:", b"0.75;"])
def test_a_damaged_row_of_a_zen_coil_is_refused(tmp_path, spoilt):
    head = files.write_z3d(tmp_path, {}, "Hx", coil=physics.zen_coil_rows()).read_bytes()
    with pytest.raises(InputError, match="damaged"):
        zonge.read_coil(head.replace(b"0.75:", spoilt))
