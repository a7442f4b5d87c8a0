"""A remote's coils among the station's own files or columns."""

import mtsift
import numpy as np
import pytest
from support import logger_files as files
from support.commands import write_text_site
from support.half_space import half_space_fields
from support.known_earth import ROBUST

LOCAL = files.random_fields()
REMOTE = {"hx": LOCAL["hy"][::-1], "hy": LOCAL["hx"][::-1]}


def write_files(folder, fields):
    for name, values in fields.items():
        np.savetxt(folder / f"{name}.txt", values, "%.7g")
    return folder


def assert_holds(recording, fields):
    (run,) = recording.runs
    assert set(run.channels) == set(fields)
    for name, values in fields.items():
        np.testing.assert_allclose(files.physical(run.channels[name]), values, atol=1e-5)


@pytest.mark.parametrize("form", ["files", "columns"])
@pytest.mark.parametrize("spelling", ["hr{}", "r{}", "RH{}", "remote_h{}", "B{}_ref", "rrh{}"])
def test_they_are_told_from_the_local_ones(tmp_path, form, spelling):
    fields = {spelling.format(name[1]): values for name, values in REMOTE.items()} | LOCAL
    if form == "files":
        path = write_files(tmp_path, fields)
    else:
        path = write_text_site(tmp_path / "site.csv", fields)
    recording = mtsift.open_recording(path, sample_rate=8)
    assert_holds(recording, LOCAL)
    assert_holds(recording.remote, REMOTE)
    assert not recording.notes


def test_columns_with_no_header_can_be_named_as_a_remotes(tmp_path):
    np.savetxt(tmp_path / "site.txt", np.transpose([*LOCAL.values(), *REMOTE.values()]), "%.7g")
    channels = [*LOCAL, "hrx", "hry"]
    recording = mtsift.open_recording(tmp_path / "site.txt", sample_rate=8, channels=channels)
    assert_holds(recording.remote, REMOTE)


def test_it_shares_the_local_gains_but_not_the_local_wiring(tmp_path):
    write_files(tmp_path, LOCAL | {"hrx": REMOTE["hx"], "hry": REMOTE["hy"]})
    recording = mtsift.open_recording(tmp_path, sample_rate=8, gains={"hx": 4}, flip=["hy"])
    assert_holds(recording.remote, {"hx": REMOTE["hx"] / 4, "hy": REMOTE["hy"]})


def test_one_coil_alone_is_no_remote_and_is_named(tmp_path):
    recording = mtsift.open_recording(
        write_files(tmp_path, LOCAL | {"hrx": REMOTE["hx"]}), sample_rate=8
    )
    assert recording.remote is None and "needs both" in recording.notes[0]


@pytest.fixture(scope="module")
def noisy_coils():
    """The local coils have a quarter of the field's power in noise, the remote ones none."""
    fields, rng = half_space_fields(), np.random.default_rng(2)
    noisy = {name: fields[name] + rng.normal(0, 2.5, len(fields[name])) for name in ("hx", "hy")}
    return fields | noisy | {"hrx": fields["hx"], "hry": fields["hy"]}


def test_it_removes_the_bias_of_noisy_coils(tmp_path, noisy_coils):
    recording = mtsift.open_recording(write_files(tmp_path, noisy_coils), sample_rate=1)
    curves = (mtsift.process(recording, ROBUST.changed(use_remote=use)) for use in (True, False))
    remote, alone = (np.median(c.apparent_resistivity.values[:8, [0, 1], [1, 0]]) for c in curves)
    assert remote == pytest.approx(100, rel=0.04)
    assert alone == pytest.approx(100 / 1.25**2, rel=0.06)


def test_its_clock_is_not_offered_as_a_setting_that_it_does_not_have(tmp_path, noisy_coils):
    late = {name: np.roll(noisy_coils[name], 300) for name in ("hrx", "hry")}
    recording = mtsift.open_recording(write_files(tmp_path, noisy_coils | late), sample_rate=1)
    findings = mtsift.process(recording, ROBUST).findings
    ((remedy,),) = (finding.remedies for finding in findings if finding.kind == "remote-clock")
    assert not remedy.setup and "files of their own" in remedy.action
