"""What the files leave unsaid is named all at once, and `info` describes the rest."""

import pickle

import pytest
from mtsift.data.readers import InputOptions, MissingOption, open_recording
from mtsift.data.support.wording import for_page, for_terminal
from support.commands import run_mtsift
from support.logger_files import patch, random_fields, write_ats, write_edl


@pytest.fixture
def uncalibrated(tmp_path):
    write_ats(tmp_path, random_fields())
    for coil in tmp_path.glob("MFS*"):
        coil.unlink()
    patch(next(tmp_path.glob("*TEy.ats")), 0x30, "<6f", *[0] * 6)
    return tmp_path


def refusal(path, **options):
    with pytest.raises(MissingOption) as caught:
        open_recording(path, InputOptions(**options))
    return caught.value


def asked(error):
    return [[setting.name for setting in lack.settings] for lack in error.lacks]


def test_every_channel_is_named_in_each_wording(uncalibrated):
    error = pickle.loads(pickle.dumps(refusal(uncalibrated)))
    assert error.file == uncalibrated
    assert asked(error) == [["calibration", "responses"]] * 3 + [["dipoles"]]
    python, terminal, page = str(error), for_terminal(error.message), for_page(error.message)
    assert 'responses={"hz": FILE}' in python and python.endswith('Give dipoles={"ey": METRES}.')
    assert "--response hz=FILE" in terminal and terminal.endswith("Give --dipole ey=METRES.")
    assert "the response of Hz" in page and page.endswith("Give the dipole length of Ey.")
    assert page.startswith(f"{uncalibrated.name}: 4 things") and "--" not in python + page


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("1 2 3 4\n" * 20, [["channels"], ["sample_rate"]]),
        ("# sample rate: 4 Hz\n" + "1 2 3 4\n" * 20, [["channels"]]),
        (
            "".join(f"01/02/2024 00:00:{s:02},1,2\n" for s in range(20)),
            [["channels"], ["date_order"]],
        ),
        (
            "hx [mV],hy,ex [mV]\n" + "1,2,3\n" * 20,
            [["sample_rate"], ["responses", "gains"], ["dipoles", "responses"]],
        ),
    ],
)
def test_a_table_names_all_that_it_lacks(tmp_path, text, settings):
    (path := tmp_path / "site.txt").write_text(text)
    assert asked(refusal(path)) == settings


def test_an_unknown_rate_does_not_hide_the_sensors(tmp_path):
    write_edl(tmp_path, random_fields())
    first = min(file.stem for file in tmp_path.rglob("*.BX"))
    for file in [f for f in tmp_path.rglob("*") if f.is_file() and f.stem != first]:
        file.unlink()
    assert [names[0] for names in asked(refusal(tmp_path))] == [
        "sample_rate", *["responses"] * 3, *["dipoles"] * 2,
    ]  # fmt: skip


def test_info_describes_what_cannot_be_calibrated_yet(uncalibrated):
    status, out, _ = run_mtsift("info", uncalibrated, "--remote", uncalibrated)
    assert status == 0 and "600 samples" in out and "dipole of 80 m" in out
    for flag in ("--response hx=FILE", "--response hy=FILE", "--dipole ey=METRES"):
        assert out.count(flag) == 2
    assert "--dipole" not in run_mtsift("info", uncalibrated, "--dipole", "ey=50")[1]
