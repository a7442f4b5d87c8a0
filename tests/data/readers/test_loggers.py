import struct
import sys

import numpy as np
import pytest
from mtsift.core.support.errors import InputError
from mtsift.data.readers import InputOptions, MissingOption, open_recording
from mtsift.data.readers.description import describe
from support import logger_files as files
from support.known_earth import curve_of, fields_of, misses, simulated

FIELDS = files.random_fields()


def samples_of(recording, name):
    samples = recording.runs[0].channels[name].samples
    return samples.read(0, len(samples))


@pytest.mark.parametrize(
    ("write", "calibration"),
    [(files.write_phoenix, "12_0.scal"), (files.write_ats, "MFS06e012.txt")],
)
def test_a_missing_calibration_names_the_channel_and_the_coil(tmp_path, write, calibration):
    (write(tmp_path, FIELDS) / calibration).unlink()
    with pytest.raises(MissingOption, match=r"hy has no calibration.*serial number 12") as caught:
        open_recording(tmp_path)
    assert caught.value.settings[0].name == "calibration"


def test_phoenix_bursts_are_runs_and_a_cut_one_is_reported(tmp_path):
    files.write_phoenix(tmp_path, FIELDS)
    bursts = [
        struct.pack("<II24x", files.START_SECOND + 18 + delay, 100) + bytes(400)
        for delay in (5, 65)
    ]
    (tmp_path / "1/a.td_2400").write_bytes(files.phoenix_header(1, 2400) + b"".join(bursts)[:-40])
    recording = open_recording(tmp_path)
    found = [
        (run.start_ns // 10**9 - files.START_SECOND, len(run.channels["ex"].samples))
        for run in recording.runs
        if run.sample_rate == 2400
    ]
    assert found == [(5, 100), (65, 90)]
    assert "ends within a burst" in describe(recording)
    assert "Phoenix coils record -H" in describe(recording)


def test_a_lost_phoenix_file_leaves_the_later_samples_at_their_times(tmp_path):
    (files.write_phoenix(tmp_path, FIELDS) / "1/1_0_1_00000002.td_1").unlink()
    last = open_recording(tmp_path).runs[-1]
    for name, channel in last.channels.items():
        assert channel.start_ns == (files.START_SECOND + 399) * 10**9
        np.testing.assert_allclose(files.physical(channel), FIELDS[name][399:], atol=1e-4)


def test_an_ats_header_that_claims_too_much_gives_the_sound_part(tmp_path):
    path = files.write_ats_file(tmp_path, "ex", FIELDS["ex"], claimed=2**31)
    recording = open_recording(path)
    assert len(samples_of(recording, "ex")) == 600
    assert "claims 2147483648 samples but holds 600" in recording.notes[0]


def test_a_file_that_changes_changes_the_token_and_is_not_read_short(tmp_path):
    path = files.write_ats_file(tmp_path, "ex", FIELDS["ex"])
    recording = open_recording(path)
    token = recording.token
    path.write_bytes(path.read_bytes()[:-40])
    assert open_recording(path).token != token
    with pytest.raises(InputError, match="shorter"):
        samples_of(recording, "ex")


def test_lemi_coordinates_keep_their_sign(tmp_path):
    station = open_recording(files.write_lemi424(tmp_path, FIELDS)).station
    assert (station.latitude, station.longitude) == (-0.5, -70.25)


def test_without_the_extra_the_message_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "mt_io.zen", None)
    (tmp_path / "a.z3d").write_bytes(b"\nGPS Brd339 Logfile")
    with pytest.raises(InputError, match="pip install"):
        open_recording(tmp_path)


@pytest.mark.reference
def test_ats_and_atss_copies_agree(reference):
    folder = reference / "formats/metronix"
    old, new = (
        open_recording(next(folder.glob(f"*TEx*.{suffix}"))).runs[0] for suffix in ("ats", "atss")
    )
    assert (old.sample_rate, old.start_ns) == (new.sample_rate, new.start_ns) == (0.5, 1250774545e9)
    np.testing.assert_allclose(*(files.physical(r.channels["ex"]) for r in (old, new)), rtol=1e-6)
    # The .ats has no table of its own; the .atss's header serves as its calibration file.
    options = InputOptions(responses={"hx": next(folder.glob("*THx*.json"))})
    old = open_recording(next(folder.glob("*THx*.ats")), options).runs[0]
    new = open_recording(next(folder.glob("*THx*.atss"))).runs[0]
    np.testing.assert_allclose(*(files.physical(r.channels["hx"]) for r in (old, new)), rtol=1e-6)


@pytest.mark.reference
def test_a_site_recorded_through_a_genuine_coil_gives_its_earth(reference, tmp_path):
    table = reference / "formats/metronix/calibration/MFS07104.txt"
    rows = table.read_text("latin-1").lower().split("chopper on")[1].split("chopper off")[0]
    rows = [line.split() for line in rows.splitlines() if line.strip(" +")[:1].isdigit()]
    known, amplitude, phase = np.array(rows, float).T
    simulation = simulated()
    frequency = np.fft.rfftfreq(simulation.fields.shape[1], 1 / 8)
    coil = 1000 * frequency * np.interp(frequency, known, amplitude)
    coil = coil * np.exp(1j * np.radians(np.interp(frequency, [0, *known], [90, *phase])))
    for name in files.NAMES:
        gain = coil if name[0] == "h" else -files.DIPOLE / 1000
        recorded = np.fft.irfft(np.fft.rfft(fields_of(simulation)[name]) * gain)
        files.write_ats_file(tmp_path, name, recorded, rate=8.0)
    recording = open_recording(
        tmp_path, InputOptions(responses=dict.fromkeys(files.SERIALS, table))
    )
    assert np.median(misses(curve_of(recording), simulation.earth)) < 0.02


@pytest.mark.reference
def test_musanda_comes_out_in_the_vendors_polarity_from_three_rates(reference):
    folder = reference / "field/musanda"
    options = InputOptions(calibration=folder / "calibration")
    recording = open_recording(folder / "11041_2026-01-30-223614", options)
    assert recording.sample_rates == (24000, 2400, 30) and not recording.notes
    curve = curve_of(recording)
    period, *parts = np.loadtxt(folder / "reference.csv", delimiter=",", skiprows=1).T
    ours = curve.impedance.values[:, [0, 1], [1, 0]].T
    misfits = [
        abs(np.interp(np.log(period), np.log(curve.period), z) / (real + 1j * imaginary) - 1)
        for z, real, imaginary in zip(ours, parts[::2], parts[1::2], strict=True)
    ]
    assert np.mean(np.array(misfits) < 0.1) >= 0.5


@pytest.mark.reference
def test_genuine_lemi_and_zonge_files(reference):
    lemi = open_recording(reference / "formats/lemi424")
    assert lemi.runs[1].start_ns - lemi.runs[0].start_ns == 86400 * 10**9
    path = reference / "formats/lemi424/202010010000.TXT"
    np.testing.assert_array_equal(samples_of(lemi, "ey"), np.loadtxt(path, usecols=12))
    zen = open_recording(next((reference / "formats/zen").glob("*.Z3D")))
    assert (zen.sample_rates, zen.channels) == ((1024,), ("ex",)) and not zen.notes
