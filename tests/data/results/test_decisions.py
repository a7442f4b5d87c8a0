"""What each export makes of accepted values, error floors and phases without their resistivity."""

import csv
import io
import re

import mtsift
import numpy as np
import pytest
from mtsift.core.processing.imported_curve import ImportedCurve
from mtsift.core.recipes.recipe import Recipe
from mtsift.core.sounding import by_hand
from mtsift.core.sounding.figure import plot_sounding
from mtsift.core.sounding.finding import DOUBTFUL, GOOD, NO_SIGNAL
from mtsift.data.results import format_notes, render_result
from mtsift.data.survey.modem import ModemSettings, render_modem
from support.by_hand import REASON, XY, YX, ZX, curve, finished, of, on
from support.commands import run_mtsift
from support.projects import write_site
from support.result_files import PERIODS, true_rows

TRUTH = true_rows()
PHASES = np.angle(TRUTH[YX], deg=True)
ONE_PERCENT = np.degrees(np.arcsin(0.01))
DECIDED = {"accepted": on("xy"), "error_floors": on("zx", percent=8), "phase_only": on("yx")}


@pytest.fixture(scope="module")
def result():
    return finished(curve((XY, NO_SIGNAL, 0.15)), **DECIDED)


def written(result, tmp_path, suffix, **options):
    mtsift.write_result(result, path := tmp_path / f"a{suffix}", **options)
    return path


@pytest.mark.parametrize("suffix", [".edi", ".xml", ".j", ".nc"])
def test_the_decisions_are_read_back_and_still_hold_after_a_rotation(result, tmp_path, suffix):
    back = mtsift.read_result(written(result, tmp_path, suffix, keep_unusable=True))
    assert back.notes == result.notes and Recipe.from_toml(back.recipe) == Recipe(**DECIDED)
    assert by_hand.counts(back.data) == (3, 3, 3) and np.isnan(back.impedance[YX]).all()
    imported = ImportedCurve(back).result(Recipe(rotation=8)).transfer_function
    for ours, theirs in ((result, back), (result.rotated(8), imported)):
        for name in ("phase", "phase_error", "apparent_resistivity"):
            np.testing.assert_allclose(getattr(theirs, name), getattr(ours, name), rtol=1e-5)
        np.testing.assert_array_equal(*(by_hand.verdict_words(r.data) for r in (ours, theirs)))
        assert all(REASON in reason for reason in of(theirs, "element_reason", XY))


def test_a_reversed_dipole_of_an_imported_result_turns_its_kept_phases(result):
    flipped = ImportedCurve(result, ["ey"]).result(Recipe()).transfer_function
    np.testing.assert_allclose(flipped.phase[YX], np.angle(-TRUTH[YX], deg=True))


def test_a_phase_is_dropped_where_another_program_has_rotated_the_file(result, tmp_path):
    path = written(result, tmp_path, ".j")
    path.write_text(re.sub(r"(>AZIMUTH *=).*", r"\1 30", path.read_text()))
    assert by_hand.counts(mtsift.read_result(path).data) == (0, 0, 0)


@pytest.mark.parametrize("suffix", [".edi", ".xml", ".j", ".zmm"])
def test_another_reader_gets_the_accepted_values_and_no_rejected_one(result, tmp_path, suffix):
    from mt_metadata.transfer_functions.core import TF

    theirs = TF(written(result, tmp_path, suffix))
    theirs.read()
    z, error = (
        np.asarray(a)[np.argsort(theirs.period)] for a in (theirs.impedance, theirs.impedance_error)
    )
    np.testing.assert_allclose(z[XY], TRUTH[XY], rtol=1e-5)
    np.testing.assert_allclose(error[XY], 0.15 * abs(TRUTH[XY]), rtol=1e-4)
    assert not np.nan_to_num(z[YX]).any()
    np.testing.assert_allclose(z[:4], TRUTH[:4, :2], rtol=1e-4, atol=1e-6)


def test_edi_and_j_file_hold_the_phase_in_their_own_blocks(result):
    edi, j_file = (render_result(result, suffix).decode() for suffix in (".edi", ".j"))

    def block(name):
        return np.array(re.search(rf">{name} .*\n([^>]*)", edi)[1].split(), float)[YX[0]]

    np.testing.assert_allclose(block("PHSYX"), PHASES, rtol=1e-6)
    np.testing.assert_allclose(block(r"PHSYX\.ERR"), ONE_PERCENT, rtol=1e-6)
    assert {*block("RHOYX"), *block("ZYXR"), *block("ZYXI")} == {1e32}
    rows = np.loadtxt(j_file.partition("\nRYX\n")[2].split("\n")[1 : len(PERIODS) + 1])[YX[0]]
    np.testing.assert_allclose(rows[:, [2, 5]].T, [PHASES, PHASES + ONE_PERCENT], rtol=1e-6)
    assert (rows[:, [1, 3, 4, 7, 8]] == [-999, -999, -999, -1, 1]).all()
    assert b">PHS" not in render_result(finished(curve(), accepted=on()), ".edi")


def test_each_format_that_falls_short_says_so_in_the_file(result):
    for suffix in (".edi", ".xml", ".j"):
        text = re.sub(r"\n[# ]*format \+ ", "", render_result(result, suffix).decode())
        for note in (notes := format_notes(result, suffix)):
            assert note.partition(": ")[2] in text.replace("%20", " ")
        assert len(notes) == 3 and not format_notes(curve(), suffix)
    assert "Phases without a resistivity (3) are lost" in format_notes(result, ".ZRR")[2]
    assert b"by hand: 3 accepted, 3 errors floored, 3 phases lost\n" in render_result(
        result, ".zmm"
    )
    assert not format_notes(result, ".nc") and not format_notes(result, ".csv")


def test_the_table_has_the_phase_and_no_resistivity(result):
    rows = list(csv.DictReader(io.StringIO(render_result(result, ".csv").decode("utf-8-sig"))))
    lone = [row for row in rows if row["verdict"] == "phase only, good"]
    np.testing.assert_allclose([float(row["phase_deg"]) for row in lone], PHASES)
    assert not any(row[n] for row in lone for n in ("real", "imag", "resistivity_ohm_m"))
    assert sum(REASON in row["reason"] for row in rows) == 9


def test_the_figure_draws_the_phase_and_no_resistivity(result):
    resistivity, phase, _ = plot_sounding(result).axes
    assert all(word in resistivity.get_title() for word in ("accepted", "floor", "phase only"))

    def drawn(axes, values):
        ys = np.concatenate([np.array(line.get_ydata(), float) for line in axes.lines])
        return np.isclose(ys[:, None], values).any(axis=0)

    assert drawn(phase, PHASES + 180).all()
    assert not drawn(resistivity, 0.2 * PERIODS[YX[0]] * abs(TRUTH[YX]) ** 2).any()


def modem_rows(result, **settings):
    file = render_modem([result], ModemSettings(**settings))
    rows = {}
    for words in map(str.split, file.content.decode().splitlines()):
        if words[0][0].isdigit() and 3.9 < float(words[0]) < 8.1:
            rows.setdefault(words[7], []).append(list(map(float, words[8:])))
    return {name: np.array(own) for name, own in rows.items()}, file


@pytest.mark.parametrize(("time_dependence", "sign"), [("exp(+iwt)", 1), ("exp(-iwt)", -1)])
def test_modem_gets_own_errors_floors_and_phases(result, tmp_path, time_dependence, sign):
    rows, file = modem_rows(result, time_dependence=time_dependence)
    np.testing.assert_allclose(rows["ZXY"][:, 2], 0.15 * abs(TRUTH[XY]), rtol=1e-5)
    np.testing.assert_allclose(rows["TX"][:, 2], 0.08)
    assert "ZYX" not in rows and not {"RHOXY", "RHOYX", "PHSXY"} & set(rows)
    floor = np.degrees(np.arcsin([0.05] * 3))
    np.testing.assert_allclose(rows["PHSYX"].T, [sign * PHASES, floor], rtol=1e-5)
    assert [re.search(r", (\d+) of", note)[1] for note in file.notes] == ["3"] * 3
    (path := tmp_path / "modem.dat").write_bytes(file.content)
    back = mtsift.read_result(path)
    np.testing.assert_allclose(back.phase[YX], PHASES, rtol=1e-5)
    np.testing.assert_allclose(back.tipper[ZX[0], 0], TRUTH[ZX], rtol=1e-5)
    assert np.isnan(back.apparent_resistivity[YX]).all()


def test_modem_keeps_decisions_of_a_station_that_was_not_laid_out_to_north():
    before = curve((XY, DOUBTFUL, 0.12), (YX, DOUBTFUL, 0.02), azimuth=-6)
    doubted, _ = modem_rows(before)
    rows, _ = modem_rows(finished(before, **DECIDED))
    np.testing.assert_allclose(doubted["ZXY"][:, 2], 0.25 * abs(TRUTH[XY]), rtol=1e-5)
    np.testing.assert_allclose(rows["ZXY"][:, 2], 0.12 * abs(TRUTH[XY]), rtol=0.1)
    np.testing.assert_allclose(rows["PHSYX"].T, [PHASES, [14.4775] * 3], rtol=1e-4)
    assert "PHSYX" not in modem_rows(finished(before, **DECIDED), doubtful_values=False)[0]


def test_the_command_tells_what_each_format_did(tmp_path):
    write_site(site := tmp_path / "site.txt", "quiet", 2**13)
    (recipe := tmp_path / "mine.toml").write_text(
        '[[accepted]]\nlongest_period = 2\nnote = "It Agrees"\n'
        '[[phase_only]]\nlongest_period = 2\nelements = ["yx"]\n'
    )
    files = [tmp_path / f"a{suffix}" for suffix in (".edi", ".zmm")]
    done = run_mtsift("process", site, "--recipe", recipe, "-o", files[0], "-o", files[1])
    assert "EDI: Phases without" in done.stderr and "z-file: Accepted values" in done.stderr
    back = mtsift.read_result(files[0])
    assert list(by_hand.verdict_words(back.data)[0, [0, 1], [1, 0]]) == [GOOD, "phase only, good"]
    assert "accepted by hand: It Agrees" in of(back, "element_reason", (0, 0, 1))
