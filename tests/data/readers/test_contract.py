"""What holds for every reader."""

import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

import mtsift
import numpy as np
import pytest
from mtsift.core.support.errors import InputError, MissingOption
from mtsift.data.readers import (
    InputOptions,
    list_stations,
    open_recording,
    sample_files,
    source_files,
)
from mtsift.data.readers.description import describe
from mtsift.data.readers.opening import READERS, head_of
from mtsift.data.store.sources import DataMoved, Source
from mtsift.data.synthetic.earth import Earth
from support.logger_files import (
    NAMES,
    OPTIONS,
    START_SECOND,
    WRITERS,
    physical,
    random_fields,
    write_nims,
    write_z3d,
)
from support.restating import CHANGES

FIELDS = random_fields()
HALF_A_COUNT = 2e-3  # nT or mV/km, of the coarsest logger
LOAD_WHOLE = {"text", "lemi424", "iaga2002", "usgs-ascii"}  # each row is parsed for its time


COUNTS = np.random.default_rng(0).integers(1, 9999, (5, 2560))
# These loggers cannot record FIELDS at 1 Hz, so the contract holds for them in tests of their own.
FIXED_RATE = {
    "nims": lambda folder: write_nims(folder, COUNTS) / "DATA.BIN",
    "zen": lambda folder: write_z3d(folder, dict(enumerate(COUNTS.reshape(-1, 256)))),
}


@dataclass(frozen=True)
class Written:
    kind: str
    folder: Path
    path: Path

    @property
    def options(self):
        return InputOptions(**OPTIONS.get(self.kind, {}))

    def open(self, **options):
        return open_recording(self.path, self.options.changed(**options))

    def largest_file(self):
        return max(sample_files(self.path), key=lambda file: file.stat().st_size)


@pytest.fixture(scope="module")
def every(tmp_path_factory):
    folders = {kind: tmp_path_factory.mktemp(kind) for kind in WRITERS}
    return {kind: Written(kind, f, WRITERS[kind](f, FIELDS)) for kind, f in folders.items()}


@pytest.fixture(params=WRITERS)
def written(request, every, tmp_path):
    """A copy, which the test may damage."""
    original = every[request.param]
    folder = shutil.copytree(original.folder, tmp_path / "copy")
    return Written(original.kind, folder, folder / original.path.relative_to(original.folder))


def assert_holds_the_fields(recording):
    """Whatever samples it has, at their right times. Returns their number."""
    count = 0
    for run in recording.runs:
        for name, channel in run.channels.items():
            first, found = channel.start_ns // 10**9 - START_SECOND, physical(channel)
            assert run.sample_rate == 1 and channel.start_ns % 10**9 == 0
            np.testing.assert_allclose(
                found, FIELDS[name][first : first + len(found)], atol=HALF_A_COUNT
            )
            count += len(found)
    return count


def test_every_reader_is_under_contract(every, tmp_path):
    files = [written.largest_file() for written in every.values()]
    files += [write(tmp_path) for write in FIXED_RATE.values()]
    used = {next(r.name for r in READERS if r.recognizes(file, head_of(file))) for file in files}
    assert used == {reader.name for reader in READERS}


def test_gives_one_run_of_the_fields_that_were_written(written):
    recording = written.open()
    names = NAMES[:3] if written.kind == "iaga2002" else NAMES
    assert (len(recording.runs), recording.channels) == (1, names)
    assert assert_holds_the_fields(recording) == 600 * len(names)
    assert not any("Passed over" in note for note in recording.notes)


def test_samples_stay_in_their_files_until_they_are_read(written):
    samples = written.open().runs[0].channels["hy"].samples
    assert (len(pickle.dumps(samples)) < 2 * len(samples)) == (written.kind not in LOAD_WHOLE)
    shutil.rmtree(written.folder)
    if written.kind in LOAD_WHOLE:
        assert len(samples.read(0, 600)) == 600
    else:
        with pytest.raises(InputError, match="does not exist"):
            samples.read(0, 600)


def test_pickled_samples_give_any_slice_from_several_threads(written):
    samples = written.open().runs[0].channels["hy"].samples
    whole, copy = samples.read(0, 600), pickle.loads(pickle.dumps(samples))
    spans = [(0, 1), (150, 450), (199, 200), (300, 300), (599, 600)]
    with ThreadPoolExecutor(4) as pool:
        for (start, stop), part in zip(
            spans, pool.map(lambda s: copy.read(*s), spans), strict=True
        ):
            np.testing.assert_array_equal(part, whole[start:stop])


def test_reading_changes_no_file_and_gives_the_same_token(written):
    def state():
        files = [written.folder, *written.folder.rglob("*")]
        return {f: (f.is_file() and f.read_bytes(), f.stat().st_mtime_ns) for f in files}

    before = state()
    assert set(source_files(written.path)) <= set(before)
    assert_holds_the_fields(written.open())
    assert written.open().token == written.open().token
    assert state() == before


def test_options_apply_and_show_in_the_description(written):
    gains = written.options.gains | {"hz": 4 * written.options.gains.get("hz", 1)}
    recording = written.open(flip=("hy",), azimuths={"hx": 12}, declination=-3, gains=gains)
    channels = recording.runs[0].channels
    np.testing.assert_allclose(physical(channels["hy"]), -FIELDS["hy"], atol=HALF_A_COUNT)
    np.testing.assert_allclose(physical(channels["hz"]), FIELDS["hz"] / 4, atol=HALF_A_COUNT)
    assert recording.token != written.open().token
    for words in ("flipped on request", "hx: azimuth 12", "declination -3", "2024-03-15 12:00:00"):
        assert words in describe(recording)
    assert any("not at right angles" in note for note in recording.notes)


def test_every_format_has_its_statements_under_contract():
    assert set(CHANGES) == set(WRITERS)


@pytest.mark.parametrize("seed", range(2))
def test_a_changed_statement_is_followed_or_named(written, tmp_path, seed):
    before = written.open()
    for number, (what, (edit, outcome)) in enumerate(CHANGES[written.kind].items()):
        folder = shutil.copytree(written.folder, tmp_path / str(number))
        value = outcome.draw(Random(f"{seed} {written.kind} {what}"))
        edit(folder, value)
        after = replace(written, path=folder / written.path.relative_to(written.folder)).open()
        if outcome.shows:
            assert outcome.shows(before, after) == pytest.approx(value, rel=1e-3), what
        else:
            assert outcome.words in " ".join(set(after.notes) - set(before.notes)), what


def test_files_of_two_places_are_never_one_station(written, tmp_path):
    if "place" not in CHANGES[written.kind]:
        assert written.open().station.latitude is None
        return
    card, (edit, _) = tmp_path / "card", CHANGES[written.kind]["place"]
    for latitude in (11.0, 12.0):
        edit(shutil.copytree(written.folder, card / f"at{latitude:.0f}"), latitude)
    if written.kind == "miniseed":  # it is placed by its codes and its time
        return
    with pytest.raises(MissingOption, match="several stations"):
        replace(written, path=card).open()
    stations = (replace(written, path=card).open(station=name) for name in list_stations(card))
    assert [round(abs(each.station.latitude)) for each in stations] == [11, 12]


def test_a_channel_can_be_left_out_and_its_set_up_then_does_no_harm(written):
    recording = written.open(omit=("hz", "ex"), flip=("hz",), azimuths={"ex": 3})
    assert recording.channels == tuple(n for n in written.open().channels if n not in ("hz", "ex"))
    assert_holds_the_fields(recording)
    assert "hz" in describe(recording).partition("Stated, and not used")[2]


def test_any_sensor_can_be_chosen_for_a_channel(written):
    labels = {each.channel: each.label for each in written.open().inputs}
    recording = written.open(use={"hx": labels["hy"], "hy": labels["hx"]})
    for name, source in (("hx", "hy"), ("hy", "hx")):
        found = physical(recording.runs[0].channels[name])
        np.testing.assert_allclose(found, FIELDS[source], atol=HALF_A_COUNT)


@pytest.mark.parametrize("kept", [0.37, 0.61, 0.999])
def test_a_file_that_is_cut_short_gives_its_whole_samples_or_is_refused(written, kept):
    whole, file = assert_holds_the_fields(written.open()), written.largest_file()
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    try:
        recording = written.open()
    except InputError as error:
        assert written.kind in ("mth5", "miniseed") and str(file) in str(error)
    else:
        assert 0 < assert_holds_the_fields(recording) <= whole


def test_with_empty_files_it_is_refused_by_name(written):
    for file in sample_files(written.path):
        file.write_bytes(b"")
    with pytest.raises(InputError, match=written.folder.name):
        written.open()


def test_stray_files_are_passed_over_with_a_note(written):
    written = replace(written, path=written.folder)
    source, before = Source(written.path, written.options).stamped()
    (written.folder / "notes.txt").write_text("Wet ground.\nEx 80\nEy 80\n")
    (written.folder / "coils.csv").write_text("hx,hy,hz\n11,12,13\n")
    (written.folder / "photo.jpg").write_bytes(bytes(range(256)))
    (written.folder / "empty.txt").touch()
    suffixes = (".edi", ".xml", ".csv", ".nc", ".zss", ".j")
    for suffix in suffixes:
        result = Earth().transfer_function(np.geomspace(1, 100, 12))
        mtsift.write_result(result, written.folder / f"result{suffix}")
    recording = source.open()
    assert recording.token == before.token
    (note,) = set(recording.notes) - set(before.notes)
    assert "coils.csv, empty.txt, notes.txt, photo.jpg, result.csv and 5 more" in note


def test_a_changed_sample_is_noticed_by_a_project(written):
    source, _ = Source(written.path, written.options).stamped()
    with written.largest_file().open("ab") as stream:
        stream.write(b"\n")
    with pytest.raises(DataMoved, match="changed"):
        source.open()


@pytest.mark.parametrize(
    ("content", "words"),
    [(None, "does not exist"), (b"", "empty"), (bytes(range(256)), "no format")],
)
def test_what_is_no_recording_is_refused(tmp_path, content, words):
    if content is not None:
        (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=words):
        open_recording(tmp_path / "file")


def test_importing_the_readers_loads_no_format_library():
    code = "import sys, mtsift.data.readers; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"polars", "pandas", "h5py", "obspy", "mt_io"} & set(loaded.stdout.split())


@pytest.mark.parametrize("kind", FIXED_RATE)
def test_a_logger_of_fixed_rate_is_read_untouched_with_its_options(tmp_path, kind):
    file = FIXED_RATE[kind](tmp_path)
    content, plain = file.read_bytes(), open_recording(file)
    changed = open_recording(file, InputOptions(flip=("ex",), azimuths={"ex": 12}))
    before, after = (each.runs[0].channels["ex"] for each in (plain, changed))
    at = np.array([0.1])
    assert after.azimuth == 12 and after.response.at(at) == pytest.approx(-before.response.at(at))
    assert open_recording(file).token == plain.token != changed.token
    copy = pickle.loads(pickle.dumps(before.samples))
    np.testing.assert_array_equal(copy.read(150, 450), before.samples.read(0, 600)[150:450])
    assert file.read_bytes() == content and list(tmp_path.iterdir()) == [file]

    (tmp_path / "notes.txt").write_text("Wet ground.\n")
    assert any("Passed over" in n and "notes.txt" in n for n in open_recording(tmp_path).notes)
    file.write_bytes(b"")
    with pytest.raises(InputError, match=file.name):
        open_recording(file)


@pytest.mark.parametrize(
    ("kind", "old", "new", "expected"),
    [
        ("nims", b"80  0 <--", b"80  7 <--", {"azimuth": 7}),
        ("nims", b"80  0 <--", b"40  0 <--", {"scale": 0.5}),
        ("nims", b"OPERATOR: none", b"OPERATOR: Anne", {"by_anne": True}),
        ("zen", b"CH.AZIMUTH=0", b"CH.AZIMUTH=7", {"azimuth": 7}),
        ("zen", b"CH.LENGTH=80", b"CH.LENGTH=40", {"scale": 0.5}),
        ("zen", b"Lat = 0.85", b"Lat = 0.50", {"latitude": np.degrees(0.5)}),
    ],
)
def test_a_logger_of_fixed_rate_follows_a_changed_statement(tmp_path, kind, old, new, expected):
    file, at = FIXED_RATE[kind](tmp_path), np.array([0.1])
    before = open_recording(file).runs[0].channels["ex"].response.at(at)
    file.write_bytes(file.read_bytes().replace(old, new))
    after = open_recording(file)
    dipole = after.runs[0].channels["ex"]
    found = {
        "azimuth": dipole.azimuth,
        "scale": (dipole.response.at(at) / before)[0],
        "by_anne": after.station.operator == "Anne",
        "latitude": after.station.latitude,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-3)


def test_a_logger_of_fixed_rate_at_two_places_is_two_stations(tmp_path):
    for latitude in (b"0.50", b"0.60"):
        (folder := tmp_path / latitude.decode()).mkdir()
        file = FIXED_RATE["zen"](folder)
        file.write_bytes(file.read_bytes().replace(b"Lat = 0.85", b"Lat = " + latitude))
    with pytest.raises(MissingOption, match="several stations"):
        open_recording(tmp_path)
