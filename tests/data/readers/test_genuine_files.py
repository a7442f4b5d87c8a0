"""Other people's files, against a known earth or a second reader."""

import shutil

import numpy as np
import pytest
from mtsift.data.readers import InputOptions, open_recording
from support.half_space import assert_half_space
from support.known_earth import ROBUST, curve_of
from support.logger_files import physical

pytestmark = pytest.mark.reference
ARCHIVES = ("calibrated_0.6.9", "counts_0.4.1", "counts_0.6.9", "from_metronix", "hz_upward")


@pytest.fixture
def formats(reference):
    return reference / "formats"


def opened(path, **options):
    return open_recording(path, InputOptions(**options))


def all_samples(recording, name, rate=None):
    runs = [run for run in recording.runs if name in run.channels]
    own = [run.channels[name].samples for run in runs if rate in (None, run.sample_rate)]
    return np.concatenate([samples.read(0, len(samples)) for samples in own])


def nanoseconds(moment):
    return int(np.datetime64(str(moment).removesuffix("+00:00"), "ns").astype(np.int64))


def bench_test(formats, folder):
    """It had no coils, so any table serves."""
    responses = dict.fromkeys(("hx", "hy"), formats / "phoenix/53495_64F0A5EE.scal")
    (path,) = (formats / folder).glob("10128*")
    return path, opened(path, responses=responses)


@pytest.mark.parametrize(
    "name",
    [
        "lemi424",
        *(f"mth5/{name}.h5" for name in ARCHIVES),
        *(f"ats/{name}" for name in ("emptyxml", "jsoncal", "turn30")),
        *(f"miniseed/{name}" for name in ("delay", "duplicate", "q2q3")),
    ],
)
def test_what_other_programs_wrote_gives_the_half_space(reference, name):
    dipoles = {"ex": 100, "ey": 100} if name == "lemi424" else {}
    # These simulations lack the sign that a real Metronix logger gives to E.
    flip = ("ex", "ey") if name.startswith("ats") or "metronix" in name else ()
    assert_half_space(opened(reference / "faults/formats" / name, dipoles=dipoles, flip=flip))


def test_a_listed_response_gives_the_half_space_within_its_list(reference):
    recipe = ROBUST.changed(spectra=ROBUST.spectra.changed(longest_period=40))
    curve = assert_half_space(opened(reference / "faults/formats/miniseed/list"), recipe=recipe)
    assert curve.period.max() < 20


def test_decimated_phoenix_files_agree_with_mt_io(formats):
    """It leaves out the second that this firmware lags, and the one that fills the filters."""
    from mt_io.phoenix import open_phoenix

    folder, ours = bench_test(formats, "phoenix")
    slow = open_phoenix(next(folder.glob("0/*1.td_150")))
    burst = open_phoenix(next(folder.glob("0/*1.td_24k"))).read_segment()
    np.testing.assert_array_equal(all_samples(ours, "hy", 150), slow.read_sequence())
    np.testing.assert_array_equal(all_samples(ours, "hy", 24000)[: len(burst.data)], burst.data)
    assert ours.runs[0].start_ns == nanoseconds(slow.recording_start_time) + 2 * 10**9
    assert ours.runs[1].start_ns == nanoseconds(burst.segment_start_time) + 10**9


def test_native_phoenix_files_agree_with_mt_io(formats):
    from mt_io.phoenix.readers.native.native_reader import INSTRUMENT_INPUT_VOLTS, NativeReader

    folder, ours = bench_test(formats, "phoenix-native")
    for index, name in ((0, "hy"), (1, "ex"), (2, "hx"), (4, "ey")):
        theirs = NativeReader(next(folder.glob(f"{index}/*.bin")), scale_to=INSTRUMENT_INPUT_VOLTS)
        volts = all_samples(ours, name) / ours.runs[0].channels[name].response.stages[-1].factor
        np.testing.assert_allclose(volts, theirs.read_frames(len(volts) // 20), rtol=1e-6)
    # Two files of a minute came before these, and this firmware lags by a second.
    assert ours.start_ns == nanoseconds(theirs.recording_start_time) + 121 * 10**9


def test_mtu5a_samples_and_scales_agree_with_mt_io(formats):
    from mt_io.phoenix.readers.mtu.mtu_table import MTUTable
    from mt_io.phoenix.readers.mtu.mtu_ts import MTUTSN

    ours, theirs = opened(formats / "mtu5a"), MTUTSN(formats / "mtu5a/ModEM0.TS4")
    theirs.read()
    found = [all_samples(ours, name) for name in ("ex", "ey", "hx", "hy", "hz")]
    np.testing.assert_array_equal(found, theirs.ts)
    assert ours.start_ns == nanoseconds(theirs.ts_metadata["start"])
    scale = MTUTable(formats / "mtu5a/ModEM0.TBL").ex_calibration
    assert ours.runs[0].channels["ex"].response.at(np.ones(1)) == pytest.approx(1 / scale)


def test_binary_mtu5a_calibrations_give_the_curve_of_the_vendors_cts(formats, tmp_path):
    for name in ("ModEM0.TBL", "ModEM0.TS4", "TEST0000.cts"):
        shutil.copyfile(formats / "mtu5a" / name, tmp_path / name)
    binary, text = (
        curve_of(opened(folder)).impedance.values[:, [0, 1], [1, 0]]
        for folder in (formats / "mtu5a", tmp_path)
    )
    np.testing.assert_allclose(binary, text, rtol=0.01)
    assert abs(np.angle(binary * [1, -1], deg=True) - 45).max() < 10


def test_a_genuine_mtu5a_table_is_understood(formats, tmp_path):
    from mt_io.phoenix.readers.mtu.mtu_table import MTUTable

    shutil.copyfile(formats / "mtu5a/1690C16C.TBL", tmp_path / "a.TBL")
    shutil.copyfile(formats / "mtu5a/ModEM0.TS4", tmp_path / "a.TS4")
    coils = dict.fromkeys(("hx", "hy", "hz"), formats / "mtu5a/MT8C9003.CLC")
    ours, theirs = opened(tmp_path, responses=coils), MTUTable(tmp_path / "a.TBL")
    place = (ours.station.latitude, ours.station.longitude)
    assert place == pytest.approx((41 + 0.388 / 60, 104 + 0.536 / 60))
    found = ours.runs[0].channels["ey"].response.at(np.ones(1))
    assert found == pytest.approx(1 / theirs.ey_calibration)


def test_edl_text_agrees_with_mt_io_and_its_miniseed_copy_with_obspy(formats):
    import obspy
    from mt_io.uoa.pr624 import UoADataReader

    ours = opened(formats / "edl/BP02", gains={"hx": 4e5, "hy": 4e5, "ex": 250, "ey": 250})
    copy = opened(formats / "edl/miniseed")
    assert ours.sample_rates == copy.sample_rates == (10,) and ours.start_ns == copy.start_ns
    for name, code in (("hx", "BX"), ("hy", "BY"), ("ex", "EX"), ("ey", "EY")):
        expected = UoADataReader(code, formats / "edl/BP02/133").read()
        np.testing.assert_allclose(all_samples(ours, name), expected, rtol=1e-12)
        (trace,) = obspy.read(next(formats.glob(f"edl/miniseed/*.{code.lower()}.mseed")))
        np.testing.assert_array_equal(all_samples(copy, name), trace.data)


def test_observatory_files_agree_with_their_columns(formats):
    for name, start in (("BOU201601adj", "2016-01-01"), ("bou20141101vmin", "2014-11-01")):
        path = formats / f"iaga2002/{name}.min"
        rows = [line.split()[3:6] for line in path.read_text().splitlines() if line[0] == "2"]
        first, second, down = np.array(rows, float).T
        ours = opened(path)
        x, y, z = (all_samples(ours, name) for name in ("hx", "hy", "hz"))
        found = (x, y) if "adj" in name else (np.hypot(x, y), np.degrees(np.arctan2(y, x)) * 60)
        np.testing.assert_allclose([*found, z], [first, second, down], atol=1e-9)
        assert (ours.start_ns, ours.sample_rates) == (nanoseconds(start), (1 / 60,))


def test_emi_text_is_in_millivolts(formats):
    ours = opened(formats / "emi-text", gains={"hx": 2, "hy": 2}, dipoles={"ex": 50, "ey": 50})
    assert ours.sample_rates == (2,)
    for name, channel in ours.runs[0].channels.items():
        (path,) = formats.glob(f"emi-text/*{name.title()}*")
        expected = np.loadtxt(path, skiprows=14) / (2 if name[0] == "h" else 0.05)
        np.testing.assert_allclose(physical(channel), expected)


def test_lemi424_and_zonge_files_agree_with_mt_io(formats):
    from mt_io.reader import read_file

    path = formats / "lemi424/202010010000.TXT"
    ours, theirs = opened(path), read_file(path, file_type="lemi424")
    for name, column in {"hx": "bx", "hy": "by", "hz": "bz", "ex": "e1", "ey": "e2"}.items():
        np.testing.assert_array_equal(all_samples(ours, name), getattr(theirs, column).ts)
    assert ours.start_ns == nanoseconds(theirs.start)
    (path,) = formats.glob("zen/*.Z3D")
    ours, theirs = opened(path), read_file(path)
    np.testing.assert_array_equal(all_samples(ours, "ex"), theirs.ts)
    assert ours.start_ns == nanoseconds(theirs.start)


def test_a_genuine_zen_file_has_its_bytes_and_an_electrodes_offset(formats):
    (path,) = formats.glob("zen/*.Z3D")
    ours, content = opened(path), path.read_bytes()
    second = all_samples(ours, "ex")[1024:2048].astype("<i4").tobytes()
    stamp = content[content.index(second) - 64 :]
    assert stamp[:8] == bytes.fromhex("ffffff7f00000080")
    # Week 1907 began on 24 July 2016, when GPS time was 17 s ahead.
    seconds = int.from_bytes(stamp[8:12], "little") // 1024 - 17 - 1
    assert ours.start_ns == nanoseconds("2016-07-24") + seconds * 10**9
    millivolts = physical(ours.runs[0].channels["ex"]).real.mean() * 0.09
    assert 1 < abs(millivolts) < 100


def test_a_genuine_lemi424_has_the_earths_field(formats):
    """In New Mexico the field is about 48,000 nT, and dips by about 61 degrees."""
    x, y, z = (all_samples(opened(formats / "lemi424"), n).mean() for n in ("hx", "hy", "hz"))
    assert np.linalg.norm([x, y, z]) == pytest.approx(48_000, rel=0.03)
    assert np.degrees(np.arctan2(z, np.hypot(x, y))) == pytest.approx(61, abs=2)


@pytest.mark.parametrize("name", ["lemi423", "nims", "z3d"])
def test_half_spaces_that_were_built_to_other_sources(reference, name):
    inputs = reference / "faults/inputs"
    lemi = {"responses": dict.fromkeys(("hx", "hy", "hz"), inputs / "l120n.rsp")}
    options = lemi | {"dipoles": {"ex": 50, "ey": 50}} if name == "lemi423" else {}
    curve = curve_of(opened(inputs / name, **options))
    off_diagonal = (slice(None), [0, 1], [1, 0])
    np.testing.assert_allclose(curve.apparent_resistivity.values[off_diagonal], 100, rtol=0.06)
    assert abs(curve.phase.values[off_diagonal] - [45, -135]).max() < 2


def test_a_folder_of_metronix_copies_is_one_run(formats):
    ours = opened(formats / "metronix")
    assert [(run.sample_rate, sorted(run.channels)) for run in ours.runs] == [(0.5, ["ex", "hx"])]
    assert len(all_samples(ours, "hx")) == 31716


def test_newer_metronix_headers_calibrate_their_channels(formats, tmp_path):
    for path in formats.glob("metronix/newer-json/*"):
        np.ones(10).tofile(shutil.copyfile(path, tmp_path / path.name).with_suffix(".atss"))
    (run,) = opened(tmp_path).runs
    assert (run.sample_rate, len(run.channels)) == (1 / 8, 5)
    # An MFS-06 gives 200 mV/(nT Hz) at long periods (calibration.md in bfrmtx/MTHotel).
    assert run.channels["hx"].response.at(np.array([0.01])) == pytest.approx(2j, rel=0.05)


def test_a_nims_response_agrees_with_mt_metadata(formats, tmp_path):
    import obspy
    from mt_metadata.timeseries.stationxml import XMLInventoryMTExperiment

    path = shutil.copyfile(formats / "stationxml/cas04_stationxml.xml", tmp_path / "s.xml")
    (network,) = inventory = obspy.read_inventory(path)
    channels = {channel.code: channel for channel in reversed(network[0])}
    for code, channel in channels.items():
        stats = {"network": network.code, "station": "CAS04", "channel": code}
        trace = obspy.Trace(
            np.arange(99, dtype=np.int32), stats | {"starttime": channel.start_date}
        )
        trace.write(str(tmp_path / f"{code}.mseed"), "MSEED")
    (run,) = opened(tmp_path).runs
    survey = XMLInventoryMTExperiment().xml_to_mt(inventory).surveys[0]
    frequency = np.geomspace(1e-4, 0.3, 9)
    for name, channel in run.channels.items():
        described = next(r for r in survey.stations[0].runs if r.has_channel(name)).get_channel(
            name
        )
        response = described.channel_response(survey.filters)
        expected = response.complex_response(frequency, filters_list=response.filters_list)
        np.testing.assert_allclose(channel.response.at(frequency), expected, rtol=1e-4)
    assert len(run.channels) == 5
