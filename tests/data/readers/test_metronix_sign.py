"""Metronix's dipoles record -E, which releases before 0.2.0 left to the crew to flip."""

import json
import shutil
from dataclasses import replace

import h5py
import mtsift
import numpy as np
import pytest
from mtsift.data.calibrations import metronix
from mtsift.data.project import Project, Source
from mtsift.data.project.processing import Processing
from mtsift.data.readers import InputOptions
from mtsift.data.support.wording import for_terminal
from support import logger_files as files
from support.commands import run_mtsift
from support.half_space import assert_half_space, half_space_fields
from support.known_earth import ROBUST
from support.projects import approve

FIELDS = half_space_fields()
RUN = "Experiment/Surveys/survey/Stations/S1/a"
STAGE = "Metronix dipoles record -E"


@pytest.mark.parametrize("write", [files.write_ats, files.write_atss])
def test_it_is_a_named_stage_of_the_dipoles_and_leaves_the_tipper(tmp_path, write):
    recording = mtsift.open_recording(write(tmp_path, FIELDS))
    assert_half_space(recording)
    channels = recording.runs[0].channels
    signed = {n for n, channel in channels.items() if metronix.POLARITY in channel.response.stages}
    assert signed == {"ex", "ey"} and STAGE in run_mtsift("info", tmp_path)[1]


@pytest.mark.reference
def test_the_vendors_site_has_no_mistake_and_lies_in_its_quadrants(reference):
    site = reference / "field/saricam"
    assert json.loads(run_mtsift("check", site, "--json")[1])["findings"] == []
    phase = mtsift.process(mtsift.open_recording(site)).usable().phase.values
    for degrees in (phase[:, 0, 1], phase[:, 1, 0] + 180):
        known = degrees[np.isfinite(degrees)]
        assert len(known) >= 10 and ((known > 0) & (known < 90)).all()


@pytest.mark.parametrize(
    ("flip", "advice"),
    [
        (["ex", "ey"], "take it away"),
        (["ex"], "give --flip ey instead"),  # Ey was truly reversed, and so looked right
        (["hx", "hy", "hz"], "take it away"),
    ],
)
def test_whoever_flipped_it_by_hand_is_told(tmp_path, flip, advice):
    (note,) = mtsift.open_recording(files.write_ats(tmp_path, FIELDS), flip=flip).notes
    assert f"the flip is now wrong: {advice}" in for_terminal(note)


def test_a_flip_of_hz_is_not_taken_for_that(tmp_path):
    assert not mtsift.open_recording(files.write_ats(tmp_path, FIELDS), flip=["hz"]).notes


def test_numbers_that_were_approved_with_the_flip_stay(tmp_path, monkeypatch):
    (raw := tmp_path / "raw").mkdir()
    source = Source(files.write_ats(raw, FIELDS), InputOptions(station="M1", flip=("ex", "ey")))
    with monkeypatch.context() as earlier:
        earlier.setattr(metronix, "POLARITY", replace(metronix.POLARITY, factor=1.0))
        project = Project(tmp_path / "project", create=True)
        project.add_station(source, "reviewer-1", variants={"robust": ROBUST})
        approved = project.approvals.result(approve(project))
    shutil.rmtree(project.cache_folder)
    assert np.median(approved.phase.values[:, 0, 1]) == pytest.approx(45, abs=1)

    processing = Processing(Project(project.folder))
    today = processing.transfer_function(project.variants.get(1))
    np.testing.assert_allclose(today.impedance, -approved.impedance, rtol=1e-4)
    assert any("the flip is now wrong" in note for note in today.notes)
    assert project.approvals.of(1).stands and project.approvals.of(1).concern
    run_mtsift("export", project.folder, "-o", tmp_path / "out")
    exported = mtsift.read_result(tmp_path / "out" / "M1.edi")
    np.testing.assert_allclose(exported.impedance, approved.usable().impedance, rtol=1e-6)


def archive(path, sign, run=(), coils=(), filters=None):
    """With E times `sign`, and these attributes of the run and of the coils."""
    recorded = FIELDS | {name: sign * FIELDS[name] for name in ("ex", "ey")}
    with h5py.File(files.write_mth5(path, {"S1": recorded}, filters=filters), "a") as file:
        file[RUN].attrs.update(run)
        for name in ("hx", "hy", "hz"):
            file[RUN][name].attrs.update(coils)
    return mtsift.open_recording(path)


@pytest.mark.parametrize(
    "run", [{"data_logger.manufacturer": "Metronix Geophysics"}, {"data_logger.model": "ADU-07e"}]
)
def test_an_archive_that_names_the_logger_has_it_undone(tmp_path, run):
    assert_half_space(archive(tmp_path / "a.h5", -1, run))


def test_the_vendors_coils_on_another_logger_change_no_sign(tmp_path):
    assert_half_space(archive(tmp_path / "a.h5", 1, coils={"sensor.manufacturer": "Metronix"}))


def gain(name, factor, unit):
    from mt_metadata.timeseries.filters import CoefficientFilter

    return [(CoefficientFilter(name=name, gain=factor, units_in=unit, units_out="count"), True)]


def test_an_archive_that_lost_the_loggers_name_is_known_by_its_coils_filters(tmp_path):
    filters = dict.fromkeys(("hx", "hy", "hz"), gain("mfs06e_chopper_1", 1.0, "nT"))
    coils = {"sensor.manufacturer": "Metronix"}
    assert_half_space(archive(tmp_path / "a.h5", -1, coils=coils, filters=filters))


def test_an_archive_that_states_the_sign_does_not_get_it_twice(tmp_path):
    filters = dict.fromkeys(("ex", "ey"), gain("dipole", -1.0, "mV/km"))
    run = {"data_logger.model": "ADU-07e"}
    assert_half_space(archive(tmp_path / "a.h5", -1, run, filters=filters))
