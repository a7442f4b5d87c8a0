import struct

import numpy as np
import pytest
from mtsift.core.support.errors import InputError
from mtsift.data.readers import InputOptions, MissingOption, open_recording
from mtsift.data.readers.site_files import Partner, SiteFiles
from support import logger_files as files

FIELDS = files.random_fields()
PLACE = "<Latitude>1</Latitude><Longitude>2</Longitude><Elevation>3</Elevation>"


@pytest.fixture
def inventory(tmp_path):
    import obspy

    return obspy.read_inventory(files.write_miniseed(tmp_path, FIELDS) / "station.xml")


def described(inventory, code):
    return next(channel for channel in inventory[0][0] if channel.code == code)


def channels_with(inventory, folder):
    inventory.write(str(folder / "station.xml"), "STATIONXML")
    (run,) = open_recording(folder).runs
    return run.channels


@pytest.mark.parametrize(("correction", "lag"), [(0, 0.25), (0.25, 0)])
def test_a_delay_counts_unless_the_times_were_corrected(inventory, tmp_path, correction, lag):
    from obspy.core.inventory import CoefficientsTypeResponseStage

    stage = CoefficientsTypeResponseStage(
        2, 1, 0.1, "COUNTS", "COUNTS", "DIGITAL", numerator=[1], denominator=[],
        decimation_input_sample_rate=1, decimation_factor=1, decimation_offset=0,
        decimation_delay=0.25, decimation_correction=correction,
    )  # fmt: skip
    described(inventory, "LQN").response.response_stages.append(stage)
    found = channels_with(inventory, tmp_path)["ex"].response.at(np.array([0.2]))
    np.testing.assert_allclose(found, 1000 * np.exp(-2j * np.pi * 0.2 * lag), rtol=1e-5)


def test_a_listed_response_is_not_known_beyond_its_ends(inventory, tmp_path):
    from obspy.core.inventory.response import ResponseListElement, ResponseListResponseStage

    rows = [ResponseListElement(f, 1, 0) for f in np.geomspace(0.05, 0.5, 8)]
    described(inventory, "LFN").response.response_stages[0] = ResponseListResponseStage(
        1, 1e12, 0.1, "T", "COUNTS", response_list_elements=rows
    )
    found = channels_with(inventory, tmp_path)["hx"].response.at(np.array([0.04, 0.1]))
    np.testing.assert_allclose(found, [np.nan, 1000], rtol=1e-5)
    rows[3].amplitude = -1
    with pytest.raises(InputError, match="amplitudes are negative"):
        channels_with(inventory, tmp_path)


def test_a_repeated_stretch_loses_nothing(inventory, tmp_path):
    import obspy

    path = tmp_path / "LFN.mseed"
    (trace,) = obspy.read(path)
    start = trace.stats.starttime
    parts = [trace.slice(start + a, start + b) for a, b in ((0, 299), (100, 199), (250, 599))]
    obspy.Stream(parts).write(str(path), "MSEED")
    found = files.physical(channels_with(inventory, tmp_path)["hx"])
    np.testing.assert_allclose(found, FIELDS["hx"], atol=1e-4)
    assert not open_recording(tmp_path).notes


def test_numbered_dipoles_are_told_apart_by_their_azimuths(inventory, tmp_path):
    import obspy

    for old, new, azimuth in (("LQN", "LQ3", 0), ("LQE", "LQ2", 90)):
        (trace,) = obspy.read(tmp_path / f"{old}.mseed")
        channel = described(inventory, old)
        trace.stats.channel, channel.code, channel.azimuth = new, new, azimuth
        trace.write(str(tmp_path / f"{old}.mseed"), "MSEED")
    described(inventory, "LFZ").dip = -90
    channels = channels_with(inventory, tmp_path)
    for name, sign in (("ex", 1), ("ey", 1), ("hz", -1)):
        np.testing.assert_allclose(files.physical(channels[name]), sign * FIELDS[name], atol=1e-4)


@pytest.mark.parametrize("encoding", ["utf-16", "gbk"])
def test_stationxml_is_read_in_any_encoding(inventory, tmp_path, encoding):
    path = tmp_path / "station.xml"
    text = path.read_text().replace("UTF-8", encoding).replace("<Source>", "<Source>北")
    path.write_text(text, encoding)
    found = files.physical(open_recording(tmp_path).runs[0].channels["hx"])
    np.testing.assert_allclose(found, FIELDS["hx"], atol=1e-4)
    with pytest.raises(InputError, match="Name the miniSEED"):
        open_recording(path)


def test_gains_stand_for_stationxml_at_the_remote_too(inventory, tmp_path):
    (tmp_path / "station.xml").unlink()
    with pytest.raises(MissingOption, match="gains="):
        open_recording(tmp_path)
    site = SiteFiles(
        tmp_path, InputOptions(gains=dict.fromkeys(FIELDS, 1000)), (Partner(tmp_path),)
    )
    for recording in (site.open_local(), *site.open_remotes()):
        np.testing.assert_allclose(files.physical(recording.runs[0].channels["hy"]), FIELDS["hy"])


def test_records_and_a_response_that_were_written_without_obspy(tmp_path):
    """By the SEED 2.4 manual's chapter 8, and StationXML 1.1."""
    counts, channels = np.arange(224) ** 2 - 500, ""
    for code, azimuth, unit, gain in (("LFN", 10, "T", 2e11), ("LQE", 100, "V/M", 5e8)):
        records = b""
        for number, part in enumerate(counts.reshape(2, 112)):
            start = struct.pack(">HH4BH", 2024, 32, 3, 4 + 7 * number, 5 + 28 * number, 0, 0)
            records += f"00000{number}D S1     {code}EM".encode() + start
            records += struct.pack(">Hhh4BiHH", 112, -4, 1, 0, 0, 0, 1, 0, 64, 48)
            records += struct.pack(">HH4B8x", 1000, 0, 3, 1, 9, 0) + part.astype(">i4").tobytes()
        (tmp_path / f"{code}.mseed").write_bytes(records)
        units = f"<InputUnits><Name>{unit}</Name></InputUnits>"
        units += "<OutputUnits><Name>COUNTS</Name></OutputUnits>"
        size = f"<Value>{gain}</Value><Frequency>0</Frequency>"
        channels += f"""<Channel code="{code}" locationCode="">{PLACE}<Depth>0</Depth>
            <Azimuth>{azimuth}</Azimuth><Dip>0</Dip><Response>
            <InstrumentSensitivity>{size}{units}</InstrumentSensitivity>
            <Stage number="1"><PolesZeros>{units}
            <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
            <NormalizationFactor>3</NormalizationFactor>
            <NormalizationFrequency>0</NormalizationFrequency>
            <Pole number="0"><Real>-3</Real><Imaginary>0</Imaginary></Pole></PolesZeros>
            <StageGain>{size}</StageGain></Stage></Response></Channel>"""
    (tmp_path / "station.xml").write_text(
        f"""<?xml version="1.0"?>
        <FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.1">
        <Source>test</Source><Created>2024-01-01T00:00:00</Created><Network code="EM">
        <Station code="S1">{PLACE}<Site><Name>S1</Name></Site>{channels}</Station>
        </Network></FDSNStationXML>"""
    )
    (run,) = open_recording(tmp_path).runs
    assert run.sample_rate == 0.25
    assert run.start_ns == np.datetime64("2024-02-01T03:04:05", "ns").astype(int)
    for name, azimuth, gain in (("hx", 10, 200), ("ey", 100, 500)):
        channel = run.channels[name]
        assert channel.azimuth == azimuth and (channel.samples.read(0, 224) == counts).all()
        expected = gain * 3 / (3 + 2j * np.pi * 0.1)
        np.testing.assert_allclose(channel.response.at(np.array([0.1])), expected, rtol=1e-5)
