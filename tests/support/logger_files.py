"""Writers of each format. They take fields in nT and mV/km, and return the path to open."""

import json
import re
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
IAGA_INTERVAL = "filtered 1-second (500-1500)"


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


def patch(path, offset, form, *values):
    content = bytearray(path.read_bytes())
    struct.pack_into(form, content, offset, *values)
    path.write_bytes(content)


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
        write_ats_file(folder, name, -values if name[0] == "e" else values)
    rows = "".join(f"{f:e} {COIL_GAIN / 1000 / f:e} 0\n" for f in (1e-3, 1e-2, 1e-1, 1, 10))
    for serial in SERIALS.values():
        (folder / f"MFS06e{serial:03}.txt").write_text(f"Chopper On\n{rows}")
    return folder


def write_atss(folder, fields):
    for name, values in fields.items():
        path = folder / f"001_ADU-08e_C000_T{name.title()}_1Hz.atss"
        (values * (COIL_GAIN if name[0] == "h" else -1)).astype("<f8").tofile(path)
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
    recorded = millivolts(fields)
    for index, name in enumerate(PHOENIX_TAGS):
        volts = (recorded[name] / (-1000 if name[0] == "h" else 1000)).astype("<f4")
        (folder / str(index)).mkdir()
        for sequence, part in enumerate(np.split(volts, [199, 399]), 1):
            path = folder / str(index) / f"1_0_{index}_{sequence:08X}.td_1"
            path.write_bytes(phoenix_header(index, 1, sequence) + part.tobytes())
    return _write_recmeta(folder)


def write_phoenix_native(folder, fields):
    """A gain of 4, halved: 2.5 V are full scale."""
    recorded = millivolts(fields)
    for index, name in enumerate(PHOENIX_TAGS):
        counts = recorded[name] / (-1000 if name[0] == "h" else 1000) * 2**23 / 2.5
        frames = [
            three_bytes(part, "big") + struct.pack("<I", number | 1 << 31)
            for number, part in enumerate(counts.reshape(-1, 20))
        ]
        (folder / str(index)).mkdir()
        for sequence in range(len(frames) // 10):
            head = bytearray(phoenix_header(index, 1, sequence))
            head[:2], head[31:38], head[51:53] = b"\1\4", b"BCM05-B", [4, 8 * (name[0] == "e")]
            struct.pack_into("<I", head, 20, START_SECOND + 18)
            path = folder / str(index) / f"1_0_{index}_{sequence:08X}.bin"
            path.write_bytes(head + b"".join(frames[10 * sequence : 10 * sequence + 10]))
    return _write_recmeta(folder)


def three_bytes(counts, order):
    return b"".join(round(count).to_bytes(3, order, signed=True) for count in counts)


def _write_recmeta(folder):
    settings = [
        {"tag": tag, "serial": SERIALS.get(name), "length1": 30, "length2": 50, "lp": 10000}
        for name, tag in PHOENIX_TAGS.items()
    ]
    mapping = [{"idx": i, "tag": tag} for i, tag in enumerate(PHOENIX_TAGS.values())]
    metadata = {"instid": "1", "channel_map": {"mapping": mapping}, "chconfig": {"chans": settings}}
    (folder / "recmeta.json").write_text(json.dumps(metadata))
    for serial in SERIALS.values():
        (folder / f"{serial}_0.scal").write_bytes(scal_bytes([1e-3, 1e4], [COIL_GAIN + 0j] * 2))
    return folder


def rxcal_bytes(gains):
    """For each tag, one flat table behind a time shift that all channels share."""
    content, frequency = bytearray(256), np.array([10240, 4096, 768])
    content[0], content[254] = 6, len(gains)
    for tag, gain in gains.items():
        table = scal_bytes(frequency, gain * np.exp(0.01j * frequency))[0x154:]
        content += bytes(30) + tag.encode() + bytes(39) + b"\1" + bytes(11) + b"\3" + table
    return bytes(content)


MTU5A_TABLE = {
    "SNUM": 1234, "SITE": "S1", "EGN": 10, "HGN": 3, "HATT": 0.233, "FSCV": 2.45, "ACDC": 0,
    "ACDH": 0, "CHEX": 1, "CHEY": 2, "CHHX": 3, "CHHY": 4, "CHHZ": 5, "EXLN": DIPOLE,
    "EYLN": DIPOLE, "HXSN": "coil11", "HYSN": "coil12", "HZSN": "coil13", "LATG": "0030.000,S",
    "LNGG": "07015.000,W",
}  # fmt: skip


def write_tbl(path, **changes):
    forms = {int: (0, "i9x"), float: (1, "d5x"), str: (2, "13s")}
    entries = []
    for name, value in (MTU5A_TABLE | changes).items():
        kind, form = forms[type(value)]
        stored = value.encode() if kind == 2 else value
        entries.append(struct.pack(f"<5s6xB{form}", name.encode(), kind, stored))
    path.write_bytes(b"".join(entries))


def ts_record(second, rate, counts):
    """`counts` is (scan, channel)."""
    t = START + timedelta(seconds=second)
    time = bytes([t.second, t.minute, t.hour, t.day, t.month, t.year % 100, 0, t.year // 100])
    tag = struct.pack("<HHBB3xBH12x", 1234, *counts.shape, 32, 3, rate)
    return time + tag + three_bytes(counts.ravel(), "little")


def mtu5a_calibration(gains, corner, sensor=b""):
    """A .CLC for one gain and a sensor's name; a .CLB for five gains."""
    head = bytearray(132)
    struct.pack_into("<HH", head, 10, len(gains), 132)
    struct.pack_into("<12s8xd", head, 0x40, sensor, COIL_GAIN)
    for frequency in (0.25, 2.0, 900.0):
        head += struct.pack("<hfh", 5, frequency, 1)
        for gain in gains:
            measured = gain * 1j * frequency / (corner + 1j * frequency)
            head += struct.pack("<6f", measured.real, measured.imag, 0, corner, gain, 0)
    return bytes(head)


def write_mtu5a(folder, fields):
    recorded = millivolts(fields)
    gains = {"ex": 10, "ey": 10, "hx": -0.699, "hy": -0.699, "hz": -0.699}
    counts = np.column_stack([recorded[n] * gain * 2**23 / 2450 for n, gain in gains.items()])
    write_tbl(folder / "1234A.TBL")
    records = (ts_record(second, 1, scan[None]) for second, scan in enumerate(counts))
    (folder / "1234A.TS5").write_bytes(b"".join(records))
    (folder / "1234.CLB").write_bytes(mtu5a_calibration([1.0] * 5, 1.7))
    for serial in SERIALS.values():
        (folder / f"COIL{serial}.CLC").write_bytes(mtu5a_calibration([1.0], 1e-9, b"coil"))
    return folder


def write_cts(path, coil=COIL_GAIN, dipole=DIPOLE):
    """For `write_mtu5a`'s settings: flat coils, behind a delay that all channels share."""
    electric, magnetic = 10 / 2.45 * dipole, 0.699 / 2.45 * coil * 1e6
    lines = ["2024/03/15 12:00:00, 1234,     1,     5, "]
    for frequency in np.geomspace(1000, 1e-3, 13):
        values = np.array([electric] * 2 + [magnetic] * 3) * np.exp(-0.5j * frequency)
        parts = "".join(f" {value.real:.5e}, {value.imag:.5e}," for value in values)
        lines.append(f"{frequency:12.6g},  5,{parts} ")
    path.write_text("\n".join(lines) + "\n")


def write_nims(folder, counts, declination="013.0,E", box="1105-3", metres=80):
    """`counts` is (channel, sample), at 8 Hz. The GPS sends one character with each second."""
    header = [
        ">>>>>>>>", "SITE NAME: Hill", "STATE/PROVINCE: CA", "COUNTRY: USA",
        '"S1a"  <-- 2CHAR EXPERIMENT CODE + 3 CHAR SITE CODE + RUN LETTER',
        f"{box}; 1305-3  <-- SYSTEM BOX I.D.; MAG HEAD ID (if different)",
        f"{metres}  0 <-- N-S Ex WIRE LENGTH (m); HEADING (deg E mag N)",
        f"{metres}  90 <-- E-W Ey WIRE LENGTH (m); HEADING (deg E mag N)",
        "GPS INFO: 15/03/24 12:00:00 34.7268 N 115.7350 W 939.8", "OPERATOR: none",
        "COMMENTS: none", "",
    ]  # fmt: skip
    place = "3443.6088,N,11544.1007,W"
    sentences = (
        f"$GPRMC,120010,A,{place},000.0,000.0,150324,{declination}*00".ljust(72)
        + f"$GPGGA,120010,{place},1,06,1.5,939.8,M,-28.1,M,,*00"
    )
    blocks = []
    for second, gps in enumerate((" " * 12 + sentences).ljust(counts.shape[1] // 8).encode()):
        scans = counts[:, 8 * second : 8 * second + 8].T
        head = bytes([1, 131, second != 10, gps, second % 256, 70, 128, 70, 128])
        magnetic, electric = (three_bytes(part.ravel(), "big") for part in np.hsplit(scans, [3]))
        blocks.append(head + magnetic + b"\0" + electric + b"\0")
    (folder / "DATA.BIN").write_bytes("\r".join(header).encode() + b"".join(blocks))
    return folder


def write_z3d(folder, seconds, channel="Ex", settings="A/D Gain = 1", coil=()):
    """A channel at 256 Hz. `seconds` has the counts of each, by its number.

    `coil` has rows of Hz, mV/nT and mrad, which go ten to a record.
    """
    length, number = (80, 2) if channel[0] == "E" else (0, 2254)
    rows = [":".join(f"{value:g}" for value in row) for row in coil]
    tables = [", ".join(rows[at : at + 10]) + "," for at in range(0, len(rows), 10)]
    if tables:
        tables[0], tables[-1] = f"CAL.VER,025|CAL.ANT=2254, {tables[0]}", tables[-1][:-1] + "|"
    records = (
        f"LINE.NAME,a|RX.XYZ0=02:1|CH.CMP={channel}|CH.NUMBER={number}|CH.LENGTH={length}|"
        f"CH.AZIMUTH={90 if channel[1] == 'y' else 0}|",
        *tables,
    )
    blocks = (
        "\nGPS Brd339 Logfile\nVersion = 3702\nBox number = 25\nChannel = 4\nA/D Rate = 256\n"
        f"{settings}\nLat = 0.85\nLong = -2.12\nAlt = 500\nNumSats = 9\nGpsWeek = 2305\n",
        "\n\n\nGPS Brd339/Brd357 Schedule Details\nSchedule.Date = 2024-03-15\n"
        "Schedule.Time = 12:00:18\n",
        *(f"\n\n\nGPS Brd339/Brd357 Metadata Record\n {record}" for record in records),
    )
    content = b"".join(block.ljust(511).encode() + b"\0" for block in blocks)
    for second, counts in seconds.items():
        of_week = 5 * 86400 + 12 * 3600 + 18 + second
        content += struct.pack("<3i52x", 2**31 - 1, -(2**31), of_week * 1024)
        content += counts.astype("<i4").tobytes()
    (folder / f"a_{channel}.Z3D").write_bytes(content)
    return folder / f"a_{channel}.Z3D"


def write_edl(folder, fields, rate=1):
    """In µV, behind a terminal box with a gain of 10, in files of five minutes."""
    (folder / "075").mkdir()
    for name, values in millivolts(fields).items():
        for first in range(0, len(values), 300 * rate):
            start = START + timedelta(seconds=first / rate)
            path = folder / "075" / f"S1_{start:%y%m%d%H%M%S}.{name.upper().replace('H', 'B')}"
            part = values[first : first + 300 * rate] * (1e3 if name[0] == "h" else 1e4)
            path.write_text("".join(f"{value:.0f}\n" for value in part))
    (folder / "recorder.ini").write_text("[recorder]\nchannel_0_samplerate=1\nmseed_filesize=5\n")
    return folder


def write_iaga2002(folder, fields, elements="XYZF", comment="No comment"):
    """The first three of `fields` are the first three elements."""
    keys = {
        "Format": "IAGA-2002", "IAGA CODE": "SYN", "Geodetic Latitude": "40.137",
        "Geodetic Longitude": "254.764", "Data Interval Type": IAGA_INTERVAL,
    }  # fmt: skip
    lines = [*(f" {key:23}{value:45}|" for key, value in keys.items()), f" # {comment:66}|"]
    lines.append(
        "DATE       TIME         DOY" + "".join(f"{'SYN' + e:>10}" for e in elements) + " |"
    )
    lines += [
        f"{moment:%Y-%m-%d %H:%M:%S.000 %j}   {a:10.3f}{b:10.3f}{c:10.3f}  88888.00"
        for moment, a, b, c in zip(_moments(fields), *list(fields.values())[:3], strict=True)
    ]
    (folder / "syn20240315.sec").write_text("\n".join(lines) + "\n")
    return folder / "syn20240315.sec"


def write_usgs_ascii(folder, fields, instrument="LOGGER1", rate=1):
    lines = [
        "SurveyID: A", "SiteID: 003", "SiteLatitude: 39.28", "SiteLongitude: -108.16",
        f"AcqStartTime: {START:%Y-%m-%dT%H:%M:%S} UTC", f"AcqSmpFreq: {rate:.3f}",
        f"AcqNumSmp: {len(fields['hx'])}", "Channel coordinates relative to geographic north",
        "ChnSettings:", "ChnNum ChnID InstrumentID Azimuth Dipole_Length",
        *(f"0031   {n.title()}  {instrument}  {9 + 90 * (n[1] == 'y')}.0   0.0" for n in fields),
        "MissingDataFlag: 1.000e+09", "DataSet:", "".join(f"{n.title():>15}" for n in fields),
        *("".join(f"{value:15.7e}" for value in row) for row in zip(*fields.values(), strict=True)),
    ]  # fmt: skip
    (folder / "rgr003a.asc").write_text("\n".join(lines) + "\n")
    return folder / "rgr003a.asc"


def write_lemi423(folder, fields, rate=1, altitude=" 119.9"):
    """-H in pT and E in µV, once the header's factors are applied."""
    lines = [
        "%LEMI423 #0036", "%FIRMWARE Ver.2.1", "%MADE in UKRAINE", "", "%Date 2024/03/15",
        "%Time 12:00:00", "%Ubat 12.5V", "%Current 100mA", "%Free 100MB", "%Lat 3011.9419,S",
        "%Lon 13658.5318,E", f"%Alt{altitude},m 12 2", "",
        *(f"%Km{axis} = 2.0e-04" for axis in "xyz"), "%Ke1 = 2.0e-04", "%Ke2 = 2.0e-04",
    ]  # fmt: skip
    counts = [np.round(v * (-1000 if n[0] == "h" else DIPOLE) / 2e-4) for n, v in fields.items()]
    records = (
        struct.pack("<IH5i4x", START_SECOND + at // rate, at % rate, *map(int, row))
        for at, row in enumerate(zip(*counts, strict=True))
    )
    header = "\r\n".join([*lines, ""]).ljust(1024).encode()
    (folder / "1710504000.B423").write_bytes(header + b"".join(records))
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


def emi_rsp(rows=".00100.00139  89.7\n.20000.20490  47.4\n    10.30300  -1.2\n  1000.10800-187.5"):
    """Frequency, V/nT and degrees, in columns of six characters."""
    titles = "Calibration by 3562A2001   1   2\nCalibration by EMI File =bf4-0101.rsp\n++++++......"
    return f"{titles}\n Unit is Volts/ Gamma\nFreq  Amp   Phz\n4     1     \n{rows}\n"


def stratagem_table(response):
    frequency = np.array([5, 6.25, 7.5, 8.75, 10, 11.3, 100, 1000])
    rows = zip(frequency, response(frequency).imag, response(frequency).real, strict=True)
    return "".join(
        re.sub(r"(e[-+])", r"\g<1>0", "{:15.7e}{:15.7e}{:15.7e}\n".format(*r)) for r in rows
    )


def spectra_edi():
    """Zxy = 2 and Zyx = -1, which noise on H halves without the remote coils, typed EX and EY."""
    sources = np.array(
        [[1, 0, 1, 0], [0, 1, 0, 1], [0, 2, 0, 0], [-1, 0, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]]
    )
    kinds = ("HX", "HY", "EX", "EY", "EX", "EY")
    lines = [
        ">HEAD",
        *(f">{kind[0]}MEAS ID={i} CHTYPE={kind}" for i, kind in enumerate(kinds)),
        ">=SPECTRASECT\n// 6\n0 1 2 3 4 5\n>SPECTRA FREQ=1 AVGT=100 // 36",
        " ".join(map(str, np.tril(sources @ sources.T).ravel())),
        ">END",
    ]
    return "\n".join(lines)


_DIPOLES = {"ex": DIPOLE, "ey": DIPOLE}
# What a user must say of the formats that hold no calibration.
OPTIONS = {
    "edl": {
        "dipoles": _DIPOLES,
        "gains": dict.fromkeys(SERIALS, COIL_GAIN * 1000) | {"ex": 10, "ey": 10},
    },
    "lemi423": {"dipoles": _DIPOLES, "gains": dict.fromkeys(SERIALS, -1000)},
}
WRITERS = {
    "text": write_text,
    "lemi424": write_lemi424,
    "ats": write_ats,
    "atss": write_atss,
    "phoenix": write_phoenix,
    "phoenix-native": write_phoenix_native,
    "mtu5a": write_mtu5a,
    "edl": write_edl,
    "iaga2002": write_iaga2002,
    "usgs-ascii": write_usgs_ascii,
    "lemi423": write_lemi423,
    "miniseed": write_miniseed,
    "mth5": lambda folder, fields: write_mth5(folder / "site.h5", {"S1": fields}),
}
