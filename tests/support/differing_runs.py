"""A known earth, recorded in runs that differ, and written as the files of a station."""

import json
from dataclasses import dataclass, field, replace
from datetime import timedelta

import h5py
import numpy as np
from mtsift.data.synthetic.earth import Earth

from .logger_files import NAMES, START

EARTH = Earth((100.0, 10.0, 300.0), (100.0, 40.0, 300.0), (7000.0, 25000.0), 25.0, 40.0)
NORTH_AND_EAST = {"hx": 0.0, "hy": 90.0, "hz": 0.0, "ex": 0.0, "ey": 90.0}
SEED_CODES = dict(zip(NAMES, ("FN", "FE", "FZ", "QN", "QE"), strict=True))
LEADING = {"ex": 1, "ey": 0, "hz": 1}  # the input of each output's greater element
NOISE = 0.03  # of each channel's amplitude, at every period


@dataclass(frozen=True)
class Trace:
    """One channel of a run, in nT or mV/km. `start` is in seconds after `START`."""

    run: str
    name: str
    start: float
    rate: float
    values: np.ndarray
    azimuth: float
    gain: float

    @property
    def counts(self):
        return np.round(self.values * self.gain)

    def moment(self, sample):
        return START + timedelta(seconds=self.start + sample / self.rate)


@dataclass(frozen=True)
class RunPlan:
    """`decimated` has the factor by which a channel is slower than `rate`."""

    name: str
    start: float
    rate: float
    samples: int = 4096
    channels: tuple = NAMES
    azimuths: dict = field(default_factory=dict)
    gains: dict = field(default_factory=dict)
    decimated: dict = field(default_factory=dict)

    @property
    def end(self):
        return self.start + self.samples / self.rate

    def traces(self, earth=EARTH, seed=0):
        rng = np.random.default_rng([seed, *self.name.encode()])
        frequency = np.fft.rfftfreq(self.samples, 1 / self.rate)
        frequency[0] = frequency[1]
        amplitude = 5e-3 * np.sqrt(self.rate / 2) / np.hypot(frequency, 1e-3)
        white = np.fft.rfft(rng.normal(size=(7, self.samples))) * amplitude
        rows = np.concatenate([np.eye(2)[..., None] + 0 * frequency, earth.rows(frequency)])
        fields = dict(zip(("hx", "hy", "ex", "ey", "hz"), rows, strict=True))
        azimuths = NORTH_AND_EAST | self.azimuths
        traces = []
        for name in self.channels:
            row, angle = fields[name], np.radians(azimuths[name])
            if name != "hz":
                row = np.cos(angle) * fields[name[0] + "x"] + np.sin(angle) * fields[name[0] + "y"]
            noise = NOISE * np.linalg.norm(row, axis=0) * white[2 + NAMES.index(name)]
            factor = self.decimated.get(name, 1)
            values = np.fft.irfft(np.sum(row * white[:2], axis=0) + noise, self.samples // factor)
            gain, rate = self.gains.get(name, 1e5), self.rate / factor
            traces.append(
                Trace(self.name, name, self.start, rate, values / factor, azimuths[name], gain)
            )
        return traces


def traces_of(*plans, earth=EARTH, seed=0):
    return [trace for plan in plans for trace in plan.traces(earth, seed)]


def random_plans(rng):
    """Two to four runs. The first is whole, so that every output has data."""
    plans, start = [], 0.0
    for name in "abcd"[: rng.integers(2, 5)]:
        lacking = rng.choice(["", "", "hz", "ex", "ey", "ex ey"]) if plans else ""
        azimuths = {}
        for x, y in (("hx", "hy"), ("ex", "ey")):
            if rng.random() < 0.6 and x not in lacking and y not in lacking:
                azimuths[x] = round(rng.uniform(-40, 40)) % 360
                azimuths[y] = round(azimuths[x] + 90 + rng.uniform(-10, 10)) % 360
        slower = rng.choice(["", "", "", "hx hy hz", "ex ey"]).split()
        plan = RunPlan(
            name, start, float(rng.choice([1, 2, 4, 5, 8, 16])), 2048 * int(rng.integers(2, 5)),
            tuple(channel for channel in NAMES if channel not in lacking), azimuths,
            {channel: 10 ** rng.uniform(4, 6) for channel in NAMES}, dict.fromkeys(slower, 2),
        )  # fmt: skip
        plans.append(plan)
        start = np.ceil(plan.end / 2) * 2 + rng.choice([0, 0, 60, 5000])
    return plans


def write_archive(folder, traces):
    """As MTH5 0.2.0, through h5py: the mth5 package takes seconds for each run."""
    folder.mkdir(exist_ok=True)
    with h5py.File(folder / "site.h5", "w") as file:
        file.attrs.update({"file.type": "MTH5", "file.version": "0.2.0"})
        survey = file.create_group("Experiment/Surveys/survey")
        for trace in traces:
            name, unit = f"{trace.run}_{trace.name}", "nT" if trace.name[0] == "h" else "mV/km"
            survey.create_group(f"Filters/coefficient/{name}").attrs.update(
                name=name, type="coefficient", gain=trace.gain, units_in=unit, units_out="count"
            )
            listed = [{"applied_filter": {"applied": True, "name": name, "stage": 1}}]
            where = f"Stations/S1/{trace.run}/{trace.name}"
            survey.create_dataset(where, data=trace.counts).attrs.update(
                {
                    "component": trace.name,
                    "type": "magnetic" if trace.name[0] == "h" else "electric",
                    "units": "count",
                    "filters": json.dumps(listed),
                    "sample_rate": trace.rate,
                    "measurement_azimuth": float(trace.azimuth),
                    "measurement_tilt": 90.0 * (trace.name == "hz"),
                    "time_period.start": trace.moment(0).isoformat(),
                    "time_period.end": trace.moment(len(trace.values) - 1).isoformat(),
                }
            )
    return folder / "site.h5"


def write_seed(folder, traces):
    """As miniSEED with an epoch of StationXML for each trace. Traces that adjoin become one."""
    import obspy
    from obspy.core import inventory

    folder.mkdir(exist_ok=True)
    stream, epochs = obspy.Stream(), []
    for trace in traces:
        code = ("L" if trace.rate <= 1 else "M" if trace.rate < 10 else "B") + SEED_CODES[
            trace.name
        ]
        first, stop = (obspy.UTCDateTime(trace.moment(at)) for at in (0, len(trace.values)))
        stats = {"network": "EM", "station": "S1", "channel": code, "sampling_rate": trace.rate}
        stream += obspy.Trace(trace.counts.astype(np.int32), stats | {"starttime": first})
        unit, scale = ("T", 1e9) if trace.name[0] == "h" else ("V/M", 1e6)
        gain = trace.gain * scale
        stage = inventory.PolesZerosResponseStage(
            1, gain, 0.1, unit, "COUNTS", "LAPLACE (RADIANS/SECOND)", 0.1, [], []
        )
        sensitivity = inventory.InstrumentSensitivity(gain, 0.1, unit, "COUNTS")
        response = inventory.Response(instrument_sensitivity=sensitivity, response_stages=[stage])
        epoch = inventory.Channel(
            code, "", 1, 2, 3, 0, trace.azimuth, 90 * (trace.name == "hz"), sample_rate=trace.rate,
            start_date=first, end_date=stop, response=response,
        )  # fmt: skip
        epochs.append(epoch)
    stream.sort(["channel", "starttime"]).write(str(folder / "data.mseed"), "MSEED")
    network = inventory.Network("EM", [inventory.Station("S1", 1, 2, 3, epochs)])
    inventory.Inventory([network]).write(str(folder / "station.xml"), "STATIONXML")
    return folder


def changed(traces, run, change, names=NAMES):
    """`change` gives new values for these channels of one run."""
    return [
        replace(trace, values=change(trace.values.copy()))
        if trace.run == run and trace.name in names
        else trace
        for trace in traces
    ]


def good_periods(curve, output):
    verdicts = curve.rows(output, variable="element_verdict").values[:, 0, LEADING[output]]
    return curve.period[verdicts == "good"]


def assert_right(curve, earth=EARTH, fewest=7):
    """No fault is found, and each output has good values: the truth, within their errors."""
    assert [f.message for f in curve.findings if f.is_mistake or f.effects] == []
    for output in curve.outputs:
        periods = good_periods(curve, output)
        assert len(periods) >= fewest, output
        truth = earth.transfer_function(periods).rows(output).values[:, 0]
        at = np.isin(curve.period, periods)
        miss = np.linalg.norm(curve.rows(output).values[at, 0] - truth, axis=1)
        error = np.sqrt(curve.rows(output, variable="variance").values[at, 0].sum(axis=1))
        size = np.linalg.norm(truth, axis=1)
        # Z varies across a band, which costs up to 2 % whatever the noise.
        assert (miss < 0.02 * size + 4 * error).all(), output
        assert np.median(miss / size) < 0.04, output
