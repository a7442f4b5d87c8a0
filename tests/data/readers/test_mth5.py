import json
import shutil

import h5py
import numpy as np
import pytest
from mtsift.core.support.errors import InputError
from mtsift.data.readers import InputOptions, MissingOption, list_stations, open_recording
from mtsift.data.readers.formats.hdf5 import samples_of
from support.half_space import assert_half_space, half_space_fields
from support.known_earth import curve_of, fields_of, recording_of, simulated
from support.logger_files import random_fields, write_mth5

CHANNEL = "Experiment/Surveys/survey/Stations/S1/a/hx"


def filtered(fields, rate):
    """The fields as a logger would record them, and the filters that say so."""
    from mt_metadata.timeseries import filters as kinds

    volts = {"units_in": "V", "units_out": "V"}
    coil = kinds.PoleZeroFilter(
        name="coil", poles=[-2.0 + 0j], normalization_factor=6.0, units_in="nT", units_out="V"
    )
    dipole = kinds.FrequencyResponseTableFilter(
        name="dipole", frequencies=[1e-7, 100], amplitudes=[0.1, 0.1], phases=[0.3, 0.3],
        units_in="mV/km", units_out="V",
    )  # fmt: skip
    delay = kinds.TimeDelayFilter(name="delay", delay=0.25 / rate, **volts)
    removed = kinds.CoefficientFilter(name="removed", gain=7.0, **volts)
    counts = kinds.CoefficientFilter(name="adc", gain=500.0, units_in="V", units_out="count")
    s = 2j * np.pi * np.fft.rfftfreq(len(fields["hx"]), 1 / rate)
    response = {"h": 500 * 6 / (s + 2), "e": 50 * np.exp(0.3j - s * 0.25 / rate)}
    chains = {
        "h": [(coil, True), (removed, False), (counts, True)],
        "e": [(dipole, True), (delay, True), (counts, True)],
    }
    recorded = {n: np.fft.irfft(np.fft.rfft(v) * response[n[0]]) for n, v in fields.items()}
    return recorded, {name: chains[name[0]] for name in fields}


def assert_same_curve(one, other):
    """Filtering changes each window's leakage a little, so single events differ."""
    np.testing.assert_allclose(one.period, other.period)
    misfit = abs(one.impedance.values / other.impedance.values - 1)[:, [0, 1], [1, 0]]
    assert np.median(misfit) < 0.005
    assert np.quantile(misfit, 0.9) < 0.03


def test_a_filter_chain_is_undone_at_a_fractional_rate(tmp_path):
    fields = fields_of(simulated(samples=2**14, rate=2.5))
    recorded, filters = filtered(fields, 2.5)
    recording = open_recording(
        write_mth5(tmp_path / "a.h5", {"S1": recorded}, "0.1.0", filters, 2.5)
    )
    assert recording.sample_rates == (2.5,)
    assert_same_curve(curve_of(recording), curve_of(recording_of(fields, 2.5)))
    with h5py.File(shutil.copy(tmp_path / "a.h5", tmp_path / "b.h5"), "a") as file:
        file["Survey/Filters/fap/dipole/fap_table"]["amplitude"] = [0.1, -0.1]
    with pytest.raises(InputError, match="amplitudes are negative"):
        open_recording(tmp_path / "b.h5")


@pytest.mark.slow
@pytest.mark.reference
@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
def test_the_emtf_pair_gives_the_result_of_its_text_files(reference, tmp_path, version):
    options = InputOptions(sample_rate=1, channels=("hx", "hy", "hz", "ex", "ey"))
    texts, stations = [], {}
    for name in ("test1", "test2"):
        path = reference / "field/emtf-halfspace" / f"{name}.asc"
        texts.append(open_recording(path, options))
        stations[name], filters = filtered(
            dict(zip(options.channels, np.loadtxt(path).T, strict=True)), 1.0
        )
    path = write_mth5(tmp_path / "pair.h5", stations, version, filters)
    assert list_stations(path) == ("test1", "test2")
    with pytest.raises(MissingOption, match="`station`: test1, test2"):
        open_recording(path)
    local, remote = (open_recording(path, InputOptions(station=name)) for name in stations)
    assert_same_curve(curve_of(local), curve_of(texts[0]))
    assert_same_curve(curve_of(local, remote=remote), curve_of(texts[0], remote=texts[1]))


@pytest.fixture(scope="module")
def sound_bytes(tmp_path_factory):
    path = tmp_path_factory.mktemp("mth5") / "a.h5"
    return write_mth5(path, {"S1": {"hx": random_fields()["hx"]}}).read_bytes()


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("link", "another file"),
        ("storage", "another file"),
        ("hollow", "does not hold"),
        ("counts", 'responses={"hx": FILE}'),
    ],
)
def test_an_unusable_channel_is_refused(sound_bytes, tmp_path, fault, words):
    path = tmp_path / "a.h5"
    path.write_bytes(sound_bytes)
    with h5py.File(path, "a") as file:
        if fault == "counts":
            file[CHANNEL].attrs["units"] = "counts"
        else:
            del file[CHANNEL]
        if fault == "link":
            file[CHANNEL] = h5py.ExternalLink("other.h5", "/data")
        elif fault == "storage":
            file.create_dataset(CHANNEL, (9,), "f8", external=[(str(tmp_path / "other"), 0, 72)])
        elif fault == "hollow":
            file.create_dataset(CHANNEL, (2**40,), "f8", chunks=(1024,))
    with pytest.raises(InputError, match=words):
        open_recording(path)


@pytest.mark.parametrize("dtype", [">i4", "<f4", "<f8"])
@pytest.mark.parametrize(
    "layout", [{}, {"chunks": (7,)}, {"chunks": (64,), "compression": "gzip", "shuffle": True}]
)
@pytest.mark.parametrize("written", [1000, 600])
def test_any_storage_reads_as_h5py_reads_it(tmp_path, dtype, layout, written):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        dataset = file.create_dataset("hx", (1000,), dtype, **layout)
        dataset[:written] = np.arange(written) + 5
    with h5py.File(tmp_path / "a.h5") as file:
        samples = samples_of(tmp_path / "a.h5", file["hx"])
        assert len(samples) == 1000
        for start, stop in ((0, 1000), (13, 701), (998, 1000)):
            np.testing.assert_array_equal(samples.read(start, stop), file["hx"][start:stop])


@pytest.fixture(scope="module")
def archive_in_counts(tmp_path_factory):
    recorded, filters = filtered(half_space_fields(), 1.0)
    filters = {name: [pair for pair in chain if pair[1]] for name, chain in filters.items()}
    path = tmp_path_factory.mktemp("mth5") / "a.h5"
    return write_mth5(path, {"S1": recorded}, filters=filters).read_bytes()


def relist(dataset, applied, *more):
    names = [entry["applied_filter"]["name"] for entry in json.loads(dataset.attrs["filters"])]
    entries = [{"name": n, "applied": applied, "stage": i} for i, n in enumerate([*names, *more])]
    dataset.attrs["filters"] = json.dumps([{"applied_filter": entry} for entry in entries])


def as_calibrated(dataset, name):
    """As `remove_instrument_response` leaves it: with the flags, and the delay, as they were."""
    spectrum = np.fft.rfft(half_space_fields()[name])
    delay = np.exp(-0.5j * np.pi * np.linspace(0, 0.5, len(spectrum)) * (name[0] == "e"))
    dataset[:] = np.fft.irfft(spectrum * delay)
    dataset.attrs["units"] = "nanoTesla" if name[0] == "h" else "milliVolt per kilometer"


def pointing_up(dataset, name):
    if name == "hz":
        dataset[:], dataset.attrs["measurement_tilt"] = -dataset[:], -90.0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (as_calibrated, "taken as removed already"),
        (lambda dataset, _: relist(dataset, False), "not applied are undone too"),
        (lambda dataset, _: relist(dataset, True, "adb-lf"), "lacks the filters adb-lf"),
        (pointing_up, ""),
    ],
)
def test_archives_as_the_package_leaves_them(archive_in_counts, tmp_path, change, words):
    path = tmp_path / "a.h5"
    path.write_bytes(archive_in_counts)
    with h5py.File(path, "a") as file:
        for name, dataset in file[CHANNEL].parent.items():
            change(dataset, name)
    recording = open_recording(path)
    assert_half_space(recording)
    assert [words in note for note in recording.notes] == [True] * bool(words)


def test_an_archive_made_from_phoenix_files_has_its_stages_backwards(tmp_path):
    from mt_metadata.timeseries.filters import CoefficientFilter

    to_millivolts = CoefficientFilter(name="v_to_mv", gain=1000, units_in="V", units_out="mV")
    sensors = {
        "h": CoefficientFilter(name="coil", gain=40, units_in="mV", units_out="nT"),
        "e": CoefficientFilter(name="dipole", gain=0.08, units_in="mV", units_out="mV/km"),
    }
    fields = half_space_fields()
    volts = {n: values * (-0.04 if n[0] == "h" else 8e-5) for n, values in fields.items()}
    filters = {n: [(to_millivolts, True), (sensors[n[0]], True)] for n in fields}
    with h5py.File(write_mth5(tmp_path / "a.h5", {"S1": volts}, filters=filters), "a") as file:
        for dataset in file[CHANNEL].parent.values():
            dataset.attrs["units"] = "Volt"
    assert_half_space(open_recording(tmp_path / "a.h5"))
