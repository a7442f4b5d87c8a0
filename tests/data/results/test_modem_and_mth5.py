"""ModEM data files and the transfer functions inside MTH5, as results and as stations."""

from dataclasses import replace

import h5py
import mtsift
import numpy as np
import pytest
from mtsift import MtsiftError, read_result, read_results
from mtsift.core.recording.runs import Station
from mtsift.data.project import Project
from mtsift.data.project.processing import Processing
from mtsift.data.results import parse_result
from mtsift.data.store.result_files import is_result_file
from mtsift.data.survey.modem import ModemSettings, render_modem
from support import other_results
from support.commands import run_mtsift
from support.other_results import Z, modem, write_archived
from support.result_files import PERIODS, true_rows, turned, write_edi

SKEWED = (10, 95, 20, 130)  # Hx, Hy, Ex and Ey


def read(folder, text, station=None):
    (folder / "data.dat").write_text(text)
    return read_result(folder / "data.dat", station)


def as_measured(azimuths):
    """Each sensor gives the field's projection on its own direction."""
    along = np.column_stack([np.cos(np.radians(azimuths)), np.sin(np.radians(azimuths))])
    return along[2:] @ Z @ np.linalg.inv(along[:2])


@pytest.mark.parametrize(
    "text",
    [
        modem(),
        modem(Z.conj(), sign="-"),
        modem(Z * 4e-4 * np.pi, unit="Ohm", error=0.1 * 4e-4 * np.pi),
        modem(Z * 1e3, unit="[V/m]/[T]", error=100),
        modem().replace("> Full", "+ MT\n> Full").replace("E+", "D+").replace("\n", "\r\n"),
        modem(angles="0 90 0 90"),
    ],
    ids=["plain", "conjugate", "ohm", "si", "joint", "azimuths"],
)
def test_each_form_of_modem_data_gives_the_same_result(tmp_path, text):
    found = read(tmp_path, text)
    np.testing.assert_allclose(found.impedance, [Z], rtol=1e-6)
    np.testing.assert_allclose(found.data["variance"], 0.01, rtol=1e-5)
    assert found.station == Station("S1", -10.5, 20) and list(found.period) == [4]


@pytest.mark.parametrize(
    "text",
    [
        modem(as_measured((30, 120, 30, 120)), orientation=30),
        modem(as_measured((30, 120, 30, 120)), orientation=10, angles="20"),
        modem(as_measured(SKEWED), angles=" ".join(map(str, SKEWED))),
    ],
    ids=["header", "row", "skewed"],
)
def test_modem_axes(tmp_path, text):
    np.testing.assert_allclose(read(tmp_path, text).rotated(0).impedance, [Z], atol=1e-5)


def test_modem_resistivities_tippers_and_values_that_are_switched_off(tmp_path):
    rho_phase = {"RHOXY": "20 2", "PHSXY": "53.130102 1", "RHOYX": "4 1", "PHSYX": "26.565051 1"}
    text = other_results.modem_block("Off_Diagonal_Rho_Phase", rho_phase, unit="[]")
    tipper = {"TX": "0.1 -0.2 0.03", "TY": "0.3 0.4 1e13"}
    text += other_results.modem_block("Full_Vertical_Components", tipper, unit="[]")
    text += other_results.modem_block("Phase_Tensor", {"PTXX": "1 0.1"}, unit="[]")
    found = read(tmp_path, text)
    np.testing.assert_allclose(found.impedance[0], Z * [[np.nan, 1], [1, np.nan]], rtol=1e-6)
    np.testing.assert_allclose(found.tipper[0], [0.1 - 0.2j, np.nan])
    assert "not used: Phase_Tensor" in " ".join(found.notes)


def test_a_models_response_has_values_and_no_errors(tmp_path):
    found = read(tmp_path, modem(error=2e15))
    np.testing.assert_allclose(found.impedance, [Z])
    assert found.data["variance"].isnull().all()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (modem()[:-3], "last line is cut short"),
        (modem()[:-40], "too few columns"),
        (modem().replace("> 0\n", ""), "lacks one of its six lines"),
        (modem(unit="furlongs"), "no known unit"),
        (modem().replace("ZYY", "ZXY"), "two values for one datum"),
        (modem().replace("0 0 0 ZYY", "900 0 0 ZYY"), "S1 at two places"),
        (modem().replace("3.000000E+00", "3,0"), "'3,0' is not a number"),
        (modem() + modem(code="S2"), "holds 2 results.*S1, S2"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_doubtful_modem_data_are_refused(tmp_path, text, cause):
    with pytest.raises(MtsiftError, match=cause):
        read(tmp_path, text)


def test_an_exported_survey_is_read_back(tmp_path):
    results = [read_result(write_edi(tmp_path / f"{n}.edi", (50, 10 + n))) for n in range(2)]
    written = render_modem(results, ModemSettings(time_dependence="exp(-iwt)")).content
    (tmp_path / "modem.dat").write_bytes(written)
    for number, found in enumerate(read_results(tmp_path / "modem.dat")):
        np.testing.assert_allclose(found.data["value"], true_rows(found.period), atol=1e-5)
        assert found.station.longitude == 10 + number and len(found.period) == len(PERIODS)
    added = run_mtsift("add", tmp_path / "project", tmp_path)
    assert "Passed over, as made from the results beside it: modem.dat" in added.stderr
    assert len(Project(tmp_path / "project").station_names()) == 2


@pytest.mark.parametrize("kind", ["modem", "mth5"])
def test_each_result_of_a_file_is_a_station_or_its_overlay(tmp_path, kind):
    (folder := tmp_path / "survey").mkdir()
    path = folder / "results"
    if kind == "modem":
        path.write_text(modem() + modem(2 * Z, code="S2"))
    else:
        write_archived(path, {"S1": Z, "S2": 2 * Z})
    for words in ((folder, "--survey"), (path,), (folder, "--survey")):
        assert run_mtsift("add", tmp_path / "project", *words).returncode == 0
    project = Project(tmp_path / "project")
    assert project.station_names() == {1: "S1", 2: "S2"}
    curve = Processing(project).published(project.variants.of(2)[0])
    np.testing.assert_allclose(curve.impedance, [2 * Z], rtol=1e-6)
    project.overlays.add(2, "survey", path.read_bytes(), "reviewer-1")
    (overlay,) = project.overlays.of(2)
    np.testing.assert_allclose(project.overlays.get(overlay).impedance, [2 * Z], rtol=1e-6)
    with pytest.raises(MtsiftError, match="a result of processing, not a recording"):
        mtsift.open_recording(path)


def test_a_station_with_samples_stays_a_recording_and_its_result_can_be_read(tmp_path):
    path = write_archived(tmp_path / "a.h5", {"S1": Z, "S2": Z})
    with h5py.File(path, "a") as file:
        file["Experiment/Surveys/survey/Stations/S1/b/hx"] = np.zeros(9)
    assert [is_result_file(path, name) for name in (None, "S1", "S2")] == [False, False, True]
    np.testing.assert_allclose(read_result(path, "s1").impedance, [Z])


def test_what_the_mth5_package_stores_is_read_as_its_source(tmp_path):
    from mt_metadata.transfer_functions import TF
    from mth5.mth5 import MTH5

    north = read_result(write_edi(tmp_path / "A1.edi"))
    other = replace(north, station=replace(north.station, name="B2", survey="other"))
    mtsift.write_result(other.rotated(30), tmp_path / "B2.xml")
    with MTH5() as archive:
        archive.open_mth5(tmp_path / "a.h5", "w")
        for name in ("A1.edi", "B2.xml"):
            theirs = TF(tmp_path / name)
            theirs.read()
            archive.add_transfer_function(theirs)
    first, second = sorted(read_results(tmp_path / "a.h5"), key=lambda result: result.station.name)
    np.testing.assert_allclose(first.data["value"], true_rows(), rtol=1e-5)
    np.testing.assert_allclose(first.data["variance"], north.data["variance"], rtol=1e-5)
    np.testing.assert_allclose(second.data["value"], turned(true_rows(), 30), atol=1e-5)
    assert (first.x_azimuth, second.x_azimuth) == (0, 30)
    assert (first.station.latitude, first.station.elevation) == (50, 250)
    assert "MTH5 does not keep an EDI's rotation" in " ".join(first.notes)


@pytest.mark.parametrize(
    ("z", "stated"),
    [
        (Z.conj(), {"sign_convention": "-"}),
        (Z * 4e-4 * np.pi, {"units": "ohm"}),
        (as_measured(SKEWED), {"software.name": "Aurora", "runs_processed": '["a"]'}),
    ],
)
def test_what_an_archive_states_of_its_result_is_used(tmp_path, z, stated):
    path = write_archived(tmp_path / "a.h5", {"S1": z}, stated, SKEWED)
    found = parse_result(path.read_bytes(), path).rotated(0)
    np.testing.assert_allclose(found.impedance, [Z], atol=1e-6)


@pytest.mark.reference
def test_genuine_files(reference):
    inputs = reference / "faults/inputs"
    assert read_result(inputs / "modem.dat").impedance[0, 0, 1] == 44.3489 + 44.3469j
    assert read_result(inputs / "results_only.h5").phase[0, 0, 1] == pytest.approx(45, abs=0.1)
    assert len(read_result(inputs / "ORH04_final.zrr").period) == 30
