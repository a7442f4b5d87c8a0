"""Changing one statement in the files that `logger_files` writes, and what must come of it."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
from mtsift.core.recording.runs import azimuth

from . import logger_files as files

HERTZ = np.array([0.1])


def _channel(recording, name):
    return recording.runs[0].channels[name]


def _response(recording, name):
    return _channel(recording, name).response.at(HERTZ)[0]


@dataclass(frozen=True)
class Outcome:
    """`draw` gives a value. Either `shows` finds it in the recordings before and after the change,
    or a warning has `words`."""

    draw: Callable
    shows: Callable | None = None
    words: str = ""


def between(low, high):
    return lambda chance: round(chance.uniform(low, high), 1)


def whole(low, high):
    return lambda chance: chance.randint(low, high)


def turns(name):
    return Outcome(
        between(5, 40), lambda _, new: azimuth(new.runs[0], name) + new.station.declination
    )


def tilts(name):
    return Outcome(between(3, 30), lambda _, new: _channel(new, name).tilt)


def scales(name):
    """By the numbers for each nT or mV/km."""
    return Outcome(between(2, 9), lambda old, new: _response(new, name) / _response(old, name))


def gives(name, factor):
    return Outcome(lambda _: factor, scales(name).shows)


def delays(name):
    return Outcome(
        whole(1, 50), lambda *both: np.diff([_channel(r, name).start_ns for r in both])[0] / 1e9
    )


def warns(words, draw=None):
    return Outcome(draw or whole(2, 40), words=words)


PLACES = Outcome(between(1, 59), lambda _, new: abs(new.station.latitude))


def _substituted(pattern, old, new):
    """`new` is given the value."""

    def edit(folder, value):
        paths = list(folder.rglob(pattern))
        for path in paths:
            text, count = re.subn(old, new(value), path.read_bytes().decode("latin-1"))
            assert count
            path.write_bytes(text.encode("latin-1"))
        assert paths

    return edit


def _titled(line):
    return _substituted("site.csv", r"\A", lambda value: f"# {line.format(value)}\n")


def _patched(pattern, offset, form, values):
    def edit(folder, value):
        for path in folder.glob(pattern):
            files.patch(path, offset, form, *values(value))

    return edit


def _in_json(pattern, *steps, made=lambda value: value):
    def edit(folder, value):
        for path in folder.glob(pattern):
            node = content = json.loads(path.read_text())
            for step in steps[:-1]:
                node = node[step] if isinstance(step, int) else node.setdefault(step, {})
            node[steps[-1]] = made(value)
            path.write_text(json.dumps(content))

    return edit


def _together(*edits):
    return lambda folder, value: [edit(folder, value) for edit in edits]


def _in_table(key, made=float):
    return lambda folder, value: files.write_tbl(folder / "1234A.TBL", **{key: made(value)})


def in_stationxml(change, codes="LFN LFE LFZ LQN LQE"):
    """`change` is given each of these channels, and the value."""

    def edit(folder, value=None):
        import obspy

        inventory = obspy.read_inventory(folder / "station.xml")
        for channel in inventory[0][0]:
            if channel.code in codes:
                change(channel, value)
        inventory.write(str(folder / "station.xml"), "STATIONXML")

    return edit


def _commented(channel, value):
    from obspy.core.inventory import Comment

    channel.comments.append(Comment(str(value), subject="mt.rotation"))


def _amplified(channel, value):
    channel.response.response_stages[0].stage_gain *= value
    channel.response.instrument_sensitivity.value *= value


def in_mth5(node, key, made=lambda value: value):
    def edit(folder, value=None):
        import h5py

        with h5py.File(folder / "site.h5", "a") as file:
            file[f"Experiment/Surveys/survey/Stations/S1/{node}"].attrs[key] = made(value)

    return edit


def _later(seconds):
    return (files.START + timedelta(seconds=seconds)).isoformat()


def _end_at(azimuth=0.0, tilt=0.0, metres=files.DIPOLE):
    turn, dip = np.radians([azimuth, tilt])
    return (
        0,
        0,
        0,
        *(metres * np.array([*np.cos(dip) * np.cos([turn, turn - np.pi / 2]), np.sin(dip)])),
    )


def _low_pass(corner):
    ratio = 1j * HERTZ[0] / corner
    return 1 / (1 + np.sqrt(2) * ratio + ratio**2)


def _minutes(degrees, digits):
    return f"{int(degrees):0{digits}}{degrees % 1 * 60:08.5f}"


def _in_recmeta(*steps, **how):
    return _in_json("recmeta.json", *steps, **how)


def _in_ini(line):
    return _substituted("recorder.ini", r"\Z", lambda value: line.format(value) + "\n")


def _iaga_line(label, text):
    """A later line stands for an earlier one of the same label."""
    return _substituted("*.sec", "DATE ", lambda v: f" {label:23}{text.format(v):45}|\nDATE ")


def _usgs_line(line):
    return _substituted("*.asc", "ChnSettings", lambda value: f"{line(value)}\nChnSettings")


_E1 = ("chconfig", "chans", 1)
_PHOENIX = {
    "place": (
        _together(_in_recmeta("timing", "gps_lat"), _in_recmeta("timing", "gps_lon")), PLACES,
    ),
    "azimuth": (_in_recmeta("layout", "E_Azimuth"), turns("ex")),
    "declination": (_in_recmeta("layout", "Declination"), turns("hx")),
    "length": (_in_recmeta(*_E1, "length1", made=lambda v: 80 * v - 50), scales("ex")),
    "polarity": (_in_recmeta(*_E1, "polInv", made=bool), gives("ex", -1)),
    "leap seconds": (
        _in_recmeta("timing", "tm_leapSecAtRecStart", made=lambda v: 18 - v), delays("ex"),
    ),
    "layout": (_in_recmeta("layout", "Layout_Type"), warns("Layout_Type")),
    "coil": (_in_recmeta("chconfig", "chans", 0, "serial_detected"), warns("found", whole(20, 99))),
    "unknown": (_in_recmeta(*_E1, "extGain"), warns("extGain")),
}  # fmt: skip
# For each format and statement, how to change it, and the outcome.
CHANGES = {
    "text": {
        "place": (_titled("latitude: {}, longitude: 7"), PLACES),
        "azimuth": (_titled("Azimuth of Ex (deg) = {}"), turns("ex")),
        "tilt": (_titled("hx tilt: {}"), tilts("hx")),
        "declination": (_titled("from magnetic north\n# declination: {}"), turns("hx")),
        "frame": (_titled("Axes: geomagnetic north"), warns("magnetic north")),
        "unit": (_titled("E in V/m"), gives("ex", 1e-6)),
        "length": (
            _titled("Ex in mV\n# ex length: {} m"),
            Outcome(between(20, 90), lambda _, new: 1000 * _response(new, "ex")),
        ),
        "bearing": (_titled("ex azimuth: N{}W"), warns("ex azimuth")),
        "unknown": (_titled("Ey gain: {}"), warns("ey gain")),
    },
    "lemi424": {
        "place": (_substituted("*.TXT", "0030.00000", lambda v: _minutes(v, 2)), PLACES),
        "second place": (
            _substituted("*03.TXT", "0030.00000", lambda v: f"0030.0{v}00"),
            warns("m apart", whole(30, 99)),
        ),
    },
    "ats": {
        "place": (_patched("*.ats", 0x60, "<2i", lambda v: (round(v * 3.6e6), 1)), PLACES),
        "azimuth": (_patched("*Ex*", 0x30, "<6f", _end_at), turns("ex")),
        "tilt": (_patched("*Hx*", 0x30, "<6f", lambda v: _end_at(tilt=v)), tilts("hx")),
        "slope": (_patched("*Ex*", 0x30, "<6f", lambda v: _end_at(tilt=v)), warns("tilted")),
        "length": (_patched("*Ex*", 0x30, "<6f", lambda v: _end_at(metres=80 * v)), scales("ex")),
        "start": (_patched("*.ats", 0x0C, "<I", lambda v: [files.START_SECOND + v]), delays("ex")),
        "filter": (_patched("*Ex*", 0xB8, "B", lambda _: [16]), gives("ex", _low_pass(4))),
        "unknown filter": (_patched("*Ex*", 0xE8, "B", lambda _: [8]), warns("hf_filters")),
        "time zone": (_patched("*.ats", 0x18, "<i", lambda v: [3600 * v]), warns("GMT_offset")),
        "unknown": (_patched("*Ex*", 0xF8, "<f", lambda v: [v]), warns("external_gain")),
    },
    "atss": {
        "place": (
            _together(_in_json("*.json", "latitude"), _in_json("*.json", "longitude")), PLACES,
        ),
        "azimuth": (_in_json("*Hx*.json", "azimuth"), turns("hx")),
        "tilt": (_in_json("*Hy*.json", "tilt"), tilts("hy")),
        "unit": (_in_json("*Ex*.json", "units", made=lambda _: "V/m"), gives("ex", 1e-6)),
        "start": (_in_json("*.json", "datetime", made=_later), delays("hx")),
        "filter": (
            _in_json("*Ex*.json", "filter", made=lambda _: "ADB-LF,LF-LP-4Hz"),
            gives("ex", _low_pass(4)),
        ),
        "unknown filter": (_in_json("*Ex*.json", "filter", made="NOTCH-{}".format), warns("NOTCH")),
        "unknown": (_in_json("*Ex*.json", "time_shift"), warns("time_shift")),
    },
    "phoenix": _PHOENIX,
    "phoenix-native": _PHOENIX,
    "mtu5a": {
        "place": (_in_table("LATG", lambda v: f"{_minutes(v, 2)[:8]},N"), PLACES),
        "azimuth": (_in_table("HAZM"), turns("hx")),
        "length": (_in_table("EXLN", lambda v: 80.0 * v), scales("ex")),
        "gain": (_in_table("EGN", lambda v: 10.0 * v), scales("ey")),
        "declination": (_in_table("DECL"), warns("declination")),
        "box": (_in_table("SNUM", int), warns("from box 1234")),
        "unknown": (_in_table("TILT"), warns("TILT")),
    },
    "edl": {
        "high gain": (_in_ini("channel_3_high_gain=1"), warns("ex: recorder.ini sets high_gain")),
        "low gain": (_in_ini("channel_1_very_low_gain=1"), warns("hy: recorder.ini sets very_low")),
        "rate": (_in_ini("channel_4_samplerate={}"), warns("recorder.ini says")),
        "unknown": (_in_ini("channel_0_filter={}"), warns("channel.0.filter")),
    },
    "iaga2002": {
        "place": (_iaga_line("Geodetic Latitude", "{}"), PLACES),
        "span": (
            _iaga_line("Data Interval Type", "Average 1-second (000-900)"),
            gives("hx", np.exp(2j * np.pi * HERTZ[0] * 0.45)),
        ),
        "other span": (_iaga_line("Data Interval Type", "1-hour (00-59)"), warns("does not fit")),
        "elements": (_iaga_line("Reported", "HDZF"), warns("HDZF")),
        "unknown": (_iaga_line("Time Offset", "{}"), warns("Time Offset")),
    },
    "usgs-ascii": {
        "place": (_usgs_line("SiteLatitude: {}".format), PLACES),
        "azimuth": (_substituted("*.asc", r"(?<=Ex  LOGGER1  )9.0", str), turns("ex")),
        "frame": (_usgs_line(lambda _: "CoordinateSystem: Geomagnetic North"), warns("magnetic")),
        "start": (_substituted("*.asc", r"2024\S+", lambda v: _later(v)[:19]), delays("ex")),
        "stop": (_usgs_line(lambda v: f"AcqStopTime: {_later(603 + v)}"), warns("AcqStopTime")),
        "count": (_substituted("*.asc", "Smp: 600", "Smp: 6{:02}".format), warns("claims 6")),
        "unknown": (_usgs_line("ElectricGain: {}".format), warns("ElectricGain")),
    },
    "lemi423": {
        "place": (_substituted("*.B423", "3011.9419", lambda v: _minutes(v, 2)[:9]), PLACES),
        "scale": (
            _substituted("*.B423", "Ke1 = 2.0", lambda _: "Ke1 = 0.5"), gives("ex", 4),
        ),
        "sign": (_substituted("*.B423", "Kmy = 2", lambda _: "Kmy =-2"), gives("hy", -1)),
        "unknown": (_substituted("*.B423", "Free 100MB", "Gain {:5}".format), warns("Gain")),
    },
    "miniseed": {
        "place": (in_stationxml(lambda c, v: setattr(c, "latitude", v)), PLACES),
        "azimuth": (in_stationxml(lambda c, v: setattr(c, "azimuth", v), "LQN"), turns("ex")),
        "tilt": (in_stationxml(lambda c, v: setattr(c, "dip", v), "LFN"), tilts("hx")),
        "slope": (in_stationxml(lambda c, v: setattr(c, "dip", v), "LQE"), warns("ey: tilted")),
        "gain": (in_stationxml(_amplified, "LFE"), scales("hy")),
        "rate": (in_stationxml(lambda c, v: setattr(c, "sample_rate", v)), warns("StationXML is")),
        "unknown": (in_stationxml(_commented, "LFN"), warns("rotation")),
    },
    "mth5": {
        "place": (in_mth5(".", "location.latitude"), PLACES),
        "azimuth": (in_mth5("a/ex", "measurement_azimuth"), turns("ex")),
        "tilt": (in_mth5("a/hy", "measurement_tilt"), tilts("hy")),
        "upward": (in_mth5("a/hz", "measurement_tilt", lambda _: 270.0), gives("hz", -1)),
        "declination": (
            _together(
                in_mth5(".", "location.declination.value"),
                in_mth5(".", "orientation.reference_frame", lambda _: "geomagnetic"),
            ),
            turns("hx"),
        ),
        "frame": (in_mth5(".", "orientation.reference_frame", lambda _: "station"), warns("own x")),
        "unit": (in_mth5("a/hx", "units", lambda _: "picotesla"), gives("hx", 1000)),
        "length": (
            _together(
                in_mth5("a/ex", "units", lambda _: "millivolts"),
                in_mth5("a/ex", "dipole_length", lambda v: 1000 * v),
            ),
            scales("ex"),
        ),
        "start": (in_mth5("a/ex", "time_period.start", _later), delays("ex")),
        "end": (in_mth5("a/ex", "time_period.end", lambda v: _later(603 + v)), warns("claims")),
        "translated": (in_mth5("a/hx", "translated_azimuth"), warns("translated_azimuth")),
        "drift": (in_mth5("a", "data_logger.timing_system.drift"), warns("drift")),
        "unknown": (in_mth5(".", "orientation.angle_to_geographic_north"), warns("angle_to")),
    },
}  # fmt: skip
