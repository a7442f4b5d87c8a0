import json

import mtsift
import numpy as np
import pytest
from mtsift.data.survey.modem import ModemSettings, render_modem
from support.commands import run_mtsift, write_text_site
from support.known_earth import fields_of, misses, simulated
from support.other_results import Z, write_archived
from support.result_files import true_rows, write_edi


def test_a_sound_site_is_worth_keeping_up_to_a_period(tmp_path):
    status, out, _ = run_mtsift(
        "check", write_text_site(tmp_path / "S1.txt", fields_of(simulated()))
    )
    assert status == 0 and out.startswith("S1: worth keeping.\nGood from 0.604 s up to ")
    assert "No findings" in out and "D+" in out


def test_noise_alone_is_not_worth_keeping(tmp_path):
    site = write_text_site(tmp_path / "S1.txt", fields_of(simulated("only-noise")))
    status, out, _ = run_mtsift("check", site, "--json")
    report = json.loads(out)
    assert (status, report["decision"], report["longest_good_period_s"]) == (1, "repeat", None)


def test_a_script_can_follow_the_advice_on_swapped_cables(tmp_path):
    fields = fields_of(simulated())
    site = write_text_site(tmp_path / "S1.txt", fields | {"ex": fields["ey"], "ey": fields["ex"]})
    status, out, _ = run_mtsift("check", site, "--json")
    (finding,) = json.loads(out)["findings"]
    assert (status, finding["kind"], finding["verdict"]) == (1, "swapped-channels", "doubtful")
    flags = finding["remedies"][0]["command_line"].split()[1:]
    assert run_mtsift("check", site, *flags)[0] == 0
    assert run_mtsift("process", site, *flags, "-o", tmp_path / "a.edi")[0] == 0
    assert misses(mtsift.read_result(tmp_path / "a.edi"), simulated().earth).max() < 0.03


def test_advice_on_the_recipe_is_a_recipe(tmp_path):
    fields = fields_of(simulated())
    fields["ex"][40_000:] *= 3
    site = write_text_site(tmp_path / "S1.txt", fields)
    remedy = json.loads(run_mtsift("check", site, "--json")[1])["findings"][0]["remedies"][0]
    toml = remedy["command_line"].removeprefix("put ").removesuffix(" in the recipe")
    (tmp_path / "mine.toml").write_text(toml)
    assert run_mtsift("check", site, "--recipe", tmp_path / "mine.toml")[0] == 0


def test_a_missing_input_exits_2(tmp_path):
    status, out, err = run_mtsift("check", tmp_path / "nothing.txt", "--json")
    assert (status, out) == (2, "") and "nothing.txt" in err


@pytest.mark.parametrize("suffix", [".edi", ".xml", ".nc", ".j"])
def test_findings_verdicts_and_the_header_come_back_from_a_file(tmp_path, suffix):
    fields = fields_of(simulated())
    site = write_text_site(tmp_path / "S1.txt", fields | {"hx": fields["hy"], "hy": fields["hx"]})
    header = {"operator": 'Zoë "A>B"', "survey": "=1+1"}
    curve = mtsift.process(
        mtsift.open_recording(site, header=header, latitude=-3, longitude=200), "robust"
    )
    mtsift.write_result(curve, tmp_path / f"a{suffix}")
    back = mtsift.read_result(tmp_path / f"a{suffix}")
    assert back.findings == curve.findings and isinstance(back.findings[0], mtsift.Finding)
    assert (back.station.operator, back.station.survey) == tuple(header.values())
    assert back.station.longitude == pytest.approx(-160)
    assert np.array_equal(back.data["element_reason"], curve.data["element_reason"])
    assert np.array_equal(back.data["element_verdict"], curve.data["element_verdict"])


def test_remotes_repeat_and_each_has_its_own_clock(tmp_path):
    site = simulated("noisy-coils")
    local = write_text_site(tmp_path / "S1.txt", fields_of(site))
    remotes = []
    for name, late in (("A", 0), ("B", 80)):
        field = (site.source + site.coloured(0.3 * site.spectrum, 2))[:, late:]
        remotes += [
            "--remote",
            write_text_site(tmp_path / f"{name}.txt", {"hx": field[0], "hy": field[1]}),
        ]
    status, out, _ = run_mtsift("check", local, *remotes)
    assert status == 1 and "use --remote-clock B=-10." in out
    status, _, err = run_mtsift("check", local, *remotes, "--remote-clock", "-10")
    assert status == 2 and "They are: A, B" in err
    result = tmp_path / "a.edi"
    assert run_mtsift("process", local, *remotes, "--remote-clock", "B=-10", "-o", result)[0] == 0
    back = mtsift.read_result(result)
    assert back.remote == "A, B" and not back.findings and "corrected" in " ".join(back.notes)


def checked(*arguments):
    status, out, _ = run_mtsift("check", *arguments, "--json")
    return status, json.loads(out)


def test_a_result_is_held_against_a_band_and_a_tolerance(tmp_path):
    """It has errors of 2 % from 1 to 512 s."""
    file = write_edi(tmp_path / "S1.edi", error=0.02)
    status, report = checked(file, "--band", "2,200")
    assert (status, report["band_s"], report["tolerance_percent"]) == (0, [2, 200], 5)
    assert report["error_percent"] == mtsift.assess(mtsift.read_result(file), (2, 200)).error
    assert checked(file, "--band", "2,20000")[1]["decision"] == "repeat"
    status, out, _ = run_mtsift("check", file, "--band", "2,200", "--tolerance", "1")
    assert status == 1 and "In the band from 2 to 200 s, the mean error is " in out
    assert "above the tolerance of 1 %" in out


@pytest.mark.parametrize("suffix", [".edi", ".xml", ".nc", ".zmm", ".j"])
def test_a_reversed_dipole_is_found_and_flipped_in_each_format(tmp_path, suffix):
    rows = true_rows() * np.array([1, -1, 1])[:, None]
    file = tmp_path / f"S1{suffix}"
    mtsift.write_result(mtsift.read_result(write_edi(tmp_path / "a.edi", rows=rows)), file)
    status, report = checked(file, "--band", "2,200")
    assert (status, report["decision"]) == (1, "mend")
    assert mtsift.assess(mtsift.read_result(file), (2, 200)).decision == "mend"
    flags = report["findings"][0]["remedies"][0]["command_line"].split()[1:]
    assert flags == ["--flip", "ey"] and checked(file, "--band", "2,200", *flags)[0] == 0


def test_each_of_several_results_is_reported(tmp_path):
    files = [write_edi(tmp_path / "in" / f"{n}.edi", error=e) for n, e in (("A", 0.01), ("B", 0.4))]
    settings = ModemSettings(impedance_floor=0.1)
    modem = render_modem(list(map(mtsift.read_result, files)), settings)
    (tmp_path / "modem.dat").write_bytes(modem.content)
    for several in (tmp_path / "in", tmp_path / "modem.dat"):
        status, reports = checked(several, "--band", "2,200")
        assert status == 1
        assert {r["station"]: r["decision"] for r in reports} == {"A": "keep", "B": "repeat"}
    assert checked(tmp_path / "modem.dat", "--station", "A")[1]["decision"] == "keep"
    archive = write_archived(tmp_path / "all.h5", {"A": Z, "B": Z})
    assert [report["station"] for report in checked(archive)[1]] == ["A", "B"]
    files[1].write_text(">HEAD\n")
    status, out, err = run_mtsift("check", tmp_path / "in")
    assert status == 2 and out.startswith("A: worth keeping") and "B.edi" in err


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--dipole", "ex=50", "--remote", "b.txt"], "--dipole, --remote cannot be used"),
        (["--recipe", "auto"], "no samples to process"),
        (["--band", "100,1"], "the shorter first"),
        (["--tolerance", "0"], "percentage above 0"),
    ],
)
def test_options_that_a_result_cannot_take_are_refused(tmp_path, flags, said):
    status, out, err = run_mtsift("check", write_edi(tmp_path / "S1.edi"), *flags)
    assert (status, out) == (2, "") and said in err
