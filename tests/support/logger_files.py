"""Writers of each format. They take fields in nT and mV/km, and return the path to open."""

import json
import struct
from datetime import UTC, datetime, timedelta

import numpy as np

START = datetime(2024, 3, 15, 12, tzinfo=UTC)
START_SECOND = int(START.timestamp())
NAMES = ("hx", "hy", "hz", "ex", "ey")
COIL_GAIN = 40.0  # mV/nT, at every frequency
DIPOLE = 80.0  # m
SERIALS = {"hx": 11, "hy": 12, "hz": 13}
PHOENIX_TAGS = {"hy": "H2", "ex": "E1", "hx": "H1", "hz": "H3", "ey": "E2"}  # in no usual order


def random_fields(samples=600):
    values = np.random.default_rng(0).normal(0, 5, (5, samples)).round(3)
    return dict(zip(NAMES, values, strict=True))


def physical(channel):
    """In nT or mV/km, for a channel whose response is flat."""
    gain = channel.response.at(np.array([0.1]))[0]
    return channel.samples.read(0, len(channel.samples)) / gain


def millivolts(fields):
    return {n: v * (COIL_GAIN if n[0] == "h" else DIPOLE / 1000) for n, v in fields.items()}


def _moments(fields):
    return [START + timedelta(seconds=i) for i in range(len(fields["hx"]))]


def write_text(folder, fields):
    rows = zip((m.isoformat() for m in _moments(fields)), *fields.values(), strict=True)
    lines = [",".join(map(str, row)) for row in [("time", *fields), *rows]]
    (folder / "site.csv").write_text("\n".join(lines) + "\n")
    return folder / "site.csv"


def write_lemi424(folder, fields):
    lines = [
        f"{moment:%Y %m %d %H %M %S} {hx:9.3f} {hy:9.3f} {hz:9.3f}  20.00  21.00 {ex:9.3f} "
        f"{ey:9.3f}     0.000     0.000 12.50  150.0 0030.00000 S 07015.00000 W 12 2 0\r\n"
        for moment, hx, hy, hz, ex, ey in zip(_moments(fields), *fields.values(), strict=True)
    ]
    (folder / "202403151200.TXT").write_text("".join(lines[:200]))
    (folder / "202403151203.TXT").write_text("".join(lines[200:]))
    return folder


def write_ats_file(folder, name, recorded, rate=1.0, claimed=None):
    """`recorded` is in mV."""
    bit = abs(recorded).max() / 2**30
    head = bytearray(1024)
    count = claimed or len(recorded)
    struct.pack_into("<HhIfId", head, 0, 1024, 80, count, rate, START_SECOND, bit)
    sensor = b"MFS06e" if name[0] == "h" else b"EFP06"
    struct.pack_into("<B2s6sh", head, 0x25, 1, name.title().encode(), sensor, SERIALS.get(name, 0))
    half = {"ex": (DIPOLE / 2, 0, 0), "ey": (0, DIPOLE / 2, 0)}.get(name, (0, 0, 0))
    struct.pack_into("<6f", head, 0x30, *(-h for h in half), *half)
    path = folder / f"001_V01_R000_T{name.title()}.ats"
    path.write_bytes(head + np.round(recorded / bit).astype("<i4").tobytes())
    return path


def write_ats(folder, fields):
    for name, values in millivolts(fields).items():
        write_ats_file(folder, name, values)
    rows = "".join(f"{f:e} {COIL_GAIN / 1000 / f:e} 0\n" for f in (1e-3, 1e-2, 1e-1, 1, 10))
    for serial in SERIALS.values():
        (folder / f"MFS06e{serial:03}.txt").write_text(f"Chopper On\n{rows}")
    return folder


def write_atss(folder, fields):
    for name, values in fields.items():
        path = folder / f"001_ADU-08e_C000_T{name.title()}_1Hz.atss"
        (values * (COIL_GAIN if name[0] == "h" else 1)).astype("<f8").tofile(path)
        table = {"f": [1e-3, 1, 10], "a": [COIL_GAIN] * 3, "p": [0, 0, 0]}
        header = {
            "datetime": START.isoformat(),
            "units": "mV" if name[0] == "h" else "mV/km",
            "sensor_calibration": table if name[0] == "h" else {},
        }
        path.with_suffix(".json").write_text(json.dumps(header))
    return folder


def scal_bytes(frequency, values):
    head = bytearray(0x154)
    head[:4], head[0x153] = b"\x05\x01\x00\x01", len(frequency)
    pairs = zip(frequency, values, strict=True)
    return bytes(head) + b"".join(struct.pack("<3f20x", f, z.real, z.imag) for f, z in pairs)


def phoenix_header(index, rate, sequence=1, file_seconds=200):
    head = bytearray(128)
    head[:10] = b"\x02\x03\x80\x00MTU-5C"
    # The GPS clock is 18 s ahead of UTC, and continuous samples begin a second after the start.
    struct.pack_into("<IBIH", head, 20, START_SECOND + 17, index, sequence, file_seconds)
    struct.pack_into("<Hb", head, 59, rate, 0)
    return bytes(head)


def write_phoenix(folder, fields):
    recorded, settings = millivolts(fields), []
    for index, (name, tag) in enumerate(PHOENIX_TAGS.items()):
        volts = (recorded[name] / (-1000 if name[0] == "h" else 1000)).astype("<f4")
        (folder / str(index)).mkdir()
        for sequence, part in enumerate(np.split(volts, [199, 399]), 1):
            path = folder / str(index) / f"1_0_{index}_{sequence:08X}.td_1"
            path.write_bytes(phoenix_header(index, 1, sequence) + part.tobytes())
        settings.append({"tag": tag, "serial": SERIALS.get(name), "length1": 30, "length2": 50})
    mapping = [{"idx": i, "tag": tag} for i, tag in enumerate(PHOENIX_TAGS.values())]
    metadata = {"channel_map": {"mapping": mapping}, "chconfig": {"chans": settings}}
    (folder / "recmeta.json").write_text(json.dumps(metadata))
    for serial in SERIALS.values():
        (folder / f"{serial}_0.scal").write_bytes(scal_bytes([1e-3, 1e4], [COIL_GAIN + 0j] * 2))
    return folder


def write_miniseed(folder, fields):
    import obspy
    from obspy.core import inventory

    channels = []
    for name, code in zip(NAMES, ("LFN", "LFE", "LFZ", "LQN", "LQE"), strict=True):
        stats = {"network": "EM", "station": "S1", "channel": code, "starttime": START}
        trace = obspy.Trace(np.round(fields[name] * 1000).astype(np.int32), stats)
        trace.write(str(folder / f"{code}.mseed"), "MSEED")
        unit, gain = ("T", 1e12) if name[0] == "h" else ("V/M", 1e9)
        stage = inventory.PolesZerosResponseStage(
            1, gain, 0.1, unit, "COUNTS", "LAPLACE (RADIANS/SECOND)", 0.1, [], []
        )
        sensitivity = inventory.InstrumentSensitivity(gain, 0.1, unit, "COUNTS")
        response = inventory.Response(instrument_sensitivity=sensitivity, response_stages=[stage])
        channels.append(inventory.Channel(code, "", 1, 2, 3, 0, response=response))
    network = inventory.Network("EM", [inventory.Station("S1", 1, 2, 3, channels)])
    inventory.Inventory([network]).write(str(folder / "station.xml"), "STATIONXML")
    return folder


def write_mth5(path, stations, version="0.2.0", filters=None, rate=1.0):
    """Through the mth5 package. `filters` gives a channel's pairs of filter and applied flag."""
    from mt_metadata.timeseries import AppliedFilter, Electric, Magnetic
    from mth5.mth5 import MTH5

    with MTH5(file_version=version) as archive:
        archive.open_mth5(path, "w")
        survey = archive.add_survey("survey") if version == "0.2.0" else archive.survey_group
        for station, channels in stations.items():
            group = survey.stations_group.add_station(station)
            run = group.add_run("a")
            for name, values in channels.items():
                kind = "magnetic" if name[0] == "h" else "electric"
                metadata = (Magnetic if name[0] == "h" else Electric)(component=name)
                metadata.sample_rate, metadata.time_period.start = rate, START.isoformat()
                end = START + timedelta(seconds=(len(values) - 1) / rate)
                metadata.time_period.end = end.isoformat()
                chain = (filters or {}).get(name, [])
                metadata.units = "digital counts" if chain else "nT" if name[0] == "h" else "mV/km"
                for stage, (part, applied) in enumerate(chain, 1):
                    survey.filters_group.add_filter(part)
                    metadata.add_filter(AppliedFilter(name=part.name, applied=applied, stage=stage))
                run.add_channel(name, kind, values, "float64", channel_metadata=metadata)
            run.update_metadata()
            group.update_metadata()
    return path


WRITERS = {
    "text": write_text,
    "lemi424": write_lemi424,
    "ats": write_ats,
    "atss": write_atss,
    "phoenix": write_phoenix,
    "miniseed": write_miniseed,
    "mth5": lambda folder, fields: write_mth5(folder / "site.h5", {"S1": fields}),
}
