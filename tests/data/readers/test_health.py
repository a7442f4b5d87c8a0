"""What loggers record of their own health: in the recording, in `info`, and as findings."""

import json
from dataclasses import replace

import h5py
import numpy as np
import pytest
from mtsift.core.checks.recording.logger_health import check_health
from mtsift.core.recording.health import (
    CONTACT_RESISTANCE,
    DC_OFFSET,
    GPS_LOCK,
    SATURATION,
    Reading,
)
from mtsift.core.recording.site import Site
from mtsift.core.sounding.finding import Finding
from mtsift.data.readers import InputOptions, open_recording
from mtsift.data.readers.opening import open_uncalibrated
from support import logger_files as files
from support.commands import run_mtsift
from support.known_earth import curve_of, fields_of, recording_of, simulated
from support.real_sites import real_site

FIELDS = files.random_fields()


def opened(path, **options):
    return open_uncalibrated(path, InputOptions(**options))


def health(recording):
    return {f"{r.channel} {r.quantity.name}".strip(): r.words for r in recording.health}


def phoenix(folder, **ex):
    path = files.write_phoenix(folder, FIELDS) / "recmeta.json"
    metadata = json.loads(path.read_text()) | {"acqtime": 600, "temp_cel": 41}
    metadata["chconfig"]["chans"][1] |= ex
    path.write_text(json.dumps(metadata))
    return folder


def test_phoenix_gives_each_electrode_and_the_status_of_each_file(tmp_path):
    phoenix(tmp_path, pot_p=800.0, pot_n=25300.0, sampleRate=24000, frameSat=72000)
    for path in tmp_path.glob("*/*.td_1"):
        sequence = int(path.stem[-1])
        files.patch(path, 92, "B", 0 if sequence == 2 else 9)
        files.patch(path, 105, "<H", 13000 - 800 * sequence)
    assert health(open_recording(tmp_path)) == {
        "ex contact resistance": "0.8 to 25.3 kΩ",
        "ex saturation": "10 %",  # of 600 s of 1200 frames
        "GPS lock": "67 %",
        "satellites": "0 to 9",
        "battery": "10.6 to 12.2 V",
        "temperature": "41 °C",
    }
    shown = run_mtsift("info", tmp_path).stdout
    of_ex = shown.partition("\n  ex:")[2].partition("\n  ey:")[0]
    assert "contact resistance 0.8 to 25.3 kΩ (unusual: above 10 kΩ)" in of_ex
    assert "battery 10.6 to 12.2 V (unusual: below 11 V)\n  temperature 41 °C\n" in shown
    assert "pot_p" not in shown


@pytest.mark.parametrize("junk", ["high", None, [1], 1e300, float("nan"), 10**400])
def test_a_damaged_reading_is_passed_over(tmp_path, junk):
    phoenix(tmp_path, pot_p=junk, pot_n=900, sampleRate=junk, frameSat="many")
    found = health(open_recording(tmp_path))
    assert found == {"ex contact resistance": "900 Ω", "temperature": "41 °C"}


def test_readings_follow_the_set_up_and_leave_the_cache_key_alone(tmp_path):
    recording = open_recording(phoenix(tmp_path, pot_p=900))
    assert recording.health and recording.token == replace(recording, health=()).token
    assert "ey contact resistance" in health(opened(tmp_path, swap=[("ex", "ey")]))
    assert health(opened(tmp_path, omit=["ex"])) == {"temperature": "41 °C"}


def test_metronix_gives_its_self_test_and_a_run_that_is_left_out_does_not_count(tmp_path):
    status = "<GPS><NumSats>7</NumSats></GPS><System><Voltage>124</Voltage></System>"
    for run, (ohms, clock) in enumerate([(40e3, b"N"), (700, b"C")]):
        (folder := tmp_path / f"meas_{run}").mkdir()
        for path in files.write_ats(folder, FIELDS).glob("*.ats"):
            files.patch(path, 0x0C, "<I", files.START_SECOND + 3600 * run)
            files.patch(path, 0x50, "<2f", ohms, -12.5)
            files.patch(path, 0x80, "c", clock)
        (folder / "run.xml").write_text(f"<m><ADU07HwStatus>{status}</ADU07HwStatus></m>")
    both = health(opened(tmp_path))
    assert both["ey contact resistance"] == "0.7 to 40 kΩ" and both["hx DC offset"] == "-12.5 mV"
    assert (both["GPS lock"], both["satellites"], both["battery"]) == ("50 %", "7", "12.4 V")
    assert "hx contact resistance" not in both
    later = health(opened(tmp_path, omit_runs=["2024-03-15T12:00:00"]))
    assert (later["ey contact resistance"], later["GPS lock"]) == ("700 Ω", "100 %")


def test_an_mtu5a_gives_its_table_and_the_flags_of_its_records(tmp_path):
    files.write_mtu5a(tmp_path, FIELDS)
    files.write_tbl(tmp_path / "1234A.TBL", EXR=2200, EYR=0, EXDC=-0.2, EXAC=0.004, BAT1=12400)
    for record in range(30):
        files.patch(tmp_path / "1234A.TS5", 47 * record + 15, "B", 0b10)
    found = {name: words for name, words in health(opened(tmp_path)).items() if words != "0 %"}
    assert found == {
        "ex contact resistance": "2.2 kΩ",
        "ex DC offset": "-200 mV",
        "ex AC voltage": "4 mV",
        "ey saturation": "5 %",
        "battery": "12.4 V",
    }


def test_a_lemi424_gives_the_state_in_each_row(tmp_path):
    first = files.write_lemi424(tmp_path, FIELDS) / "202403151200.TXT"
    first.write_text(first.read_text().replace("W 12 2 0", "W 0 0 0", 150))
    assert health(opened(tmp_path)) == {
        "GPS lock": "75 %",
        "satellites": "0 to 12",
        "battery": "12.5 V",
        "temperature": "20 °C",
    }


def test_a_lemi423_gives_the_state_in_its_header(tmp_path):
    found = health(opened(files.write_lemi423(tmp_path, FIELDS)))
    assert found == {"GPS lock": "100 %", "satellites": "12", "battery": "12.5 V"}


def test_an_archive_gives_what_its_runs_and_channels_state(tmp_path):
    path = files.write_mth5(tmp_path / "a.h5", {"S1": FIELDS})
    assert not opened(path).health
    with h5py.File(path, "r+") as archive:
        run = archive["Experiment/Surveys/survey/Stations/S1/a"]
        run.attrs["data_logger.power_source.voltage.start"] = 12.7
        run["ex"].attrs.update({"contact_resistance.start": 900, "contact_resistance.end": 1500})
        run["ey"].attrs["dc.end"] = 0.02
    assert health(opened(path)) == {
        "ex contact resistance": "0.9 to 1.5 kΩ",
        "ey DC offset": "20 mV",
        "battery": "12.7 V",
    }


def test_a_nims_gives_its_temperature(tmp_path):
    counts = np.random.default_rng(0).integers(-999, 999, (5, 8 * 200))
    path = files.write_nims(tmp_path, counts) / "DATA.BIN"
    # 18048 counts are 0 °C, and 70 make a degree.
    warm = (18048 + 70 * 25).to_bytes(2, "big")
    path.write_bytes(path.read_bytes().replace(bytes([70, 128] * 2), warm * 2))
    assert health(opened(tmp_path)) == {"temperature": "25 °C"}


@pytest.mark.reference
@pytest.mark.parametrize(
    ("path", "name", "words"),
    [
        ("formats/zen/ms02_20160726_230536_1024_EX.Z3D", "ex contact resistance", "12 kΩ"),
        ("formats/metronix/084_V01_C00_R001_TEx_BL_2S.ats", "ex contact resistance", "572 Ω"),
        ("field/saricam", "ex contact resistance", "572 Ω"),
        ("formats/lemi424", "battery", "12.9 to 13 V"),
        # Each file's own header counts 21,608 of the 72,000 frames of a minute.
        ("formats/phoenix/10128_2021-04-27-032436", "ex saturation", "31 %"),
    ],
)
def test_genuine_files(reference, path, name, words):
    assert health(opened(reference / path))[name] == words


@pytest.mark.reference
def test_la_musanda_has_the_resistances_of_the_vendors_edi(reference):
    (finding,) = check_health(Site(real_site(reference, "musanda")), [])
    assert "12.6 to 15.1 kΩ on Ex and 19 to 27.6 kΩ on Ey" in finding.message
    assert "above about 200 Hz" in finding.message  # tan 2° / (2π × 27.6 kΩ × 1 nF)


def test_poor_health_gives_findings_and_changes_no_verdict():
    sound = recording_of(fields_of(simulated(samples=2**13)))
    readings = (
        Reading(CONTACT_RESISTANCE, 900, 900, "ex"),
        Reading(CONTACT_RESISTANCE, 2e3, 30e3, "ey"),
        Reading(DC_OFFSET, 0.4, 0.4, "ex"),
        Reading(SATURATION, 0.2, 0.2, "ex"),
        Reading(GPS_LOCK, 0.25, 0.25),
    )
    before, after = curve_of(sound), curve_of(replace(sound, health=readings))
    found = {f.kind: f for f in after.findings if f not in before.findings}
    assert {kind: f.channels for kind, f in found.items()} == {
        "contact-resistance": ("ey",),
        "logger-saturation": ("ex",),
        "gps-lock": (),
    }
    assert "for 75 % of the time" in found["gps-lock"].message
    assert "high frequencies" not in found["contact-resistance"].message  # none are recorded
    assert after.data.equals(before.data) and not any(f.is_mistake for f in found.values())


def test_saturation_is_named_once_and_a_remotes_clock_is_named_too():
    local = replace(recording_of(FIELDS), health=(Reading(SATURATION, 0.2, 0.2, "ex"),))
    far = replace(local.station, name="far")
    remote = replace(local, station=far, health=(Reading(GPS_LOCK, 0, 0),))
    clipped = Finding(kind="saturated-channel", title="", message="", channels=("ex",))
    (finding,) = check_health(Site(local, remote), [clipped])
    assert (finding.kind, finding.station) == ("gps-lock", "far")
