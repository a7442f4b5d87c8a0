"""`mtsift process`, from its arguments to its files."""

import subprocess
import sys
from contextlib import chdir

import mtsift
import numpy as np
import pytest
from support.commands import run_mtsift
from support.projects import mtsift_command, write_site

D05 = [
    "d05.txt",
    "--sample-rate",
    "2",
    *(f"--response={c}={c}.csv" for c in ("hx", "hy", "hz", "ex", "ey")),
]
EMTF = ["test1.asc", "--sample-rate", "1", "--channels", "hx,hy,hz,ex,ey"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cli")
    write_site(folder / "site.txt")
    write_site(folder / "no-rate.txt", rate_line="")
    write_site(folder / "short.txt", samples=2**12)
    (folder / "short.txt").write_text(
        "".join((folder / "short.txt").read_text().splitlines(True)[:200])
    )
    (folder / "no-hy.txt").write_text(
        (folder / "site.txt").read_text().replace("hy", "temperature")
    )
    (folder / "narrow.csv").write_text("frequency_hz,amplitude,phase_deg\n10,1,0\n100,1,0\n")
    (folder / "typo.toml").write_text("[[criteria]]\nkind = 'md'\ntreshold = 2\n")
    return folder


def test_process_gives_the_numbers_of_the_python_api_without_importing_panel(folder, tmp_path):
    outputs = [tmp_path / name for name in ("a.edi", "a.xml")]
    command = ["-X", "importtime", "-m", "mtsift.cli", "process", "site.txt", "--rotate", "30"]
    done = subprocess.run(
        [sys.executable, *command, *(f"--output={path}" for path in outputs)],
        cwd=folder, capture_output=True, text=True, check=True,
    )  # fmt: skip
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert (
        "numba" in imported
        and not {"panel", "bokeh", "holoviews", "matplotlib", "mt_io"} & imported
    )
    expected = mtsift.process(mtsift.open_recording(folder / "site.txt")).rotated(30).usable()
    for path in outputs:
        np.testing.assert_allclose(
            mtsift.read_result(path).impedance, expected.impedance, rtol=1e-6
        )
    assert not done.stdout


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "mtsift.cli", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert (
        "process" in done.stdout and " numpy" not in done.stderr and " pydantic" not in done.stderr
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("gone.txt", "gone.txt does not exist"),
        (
            "no-rate.txt",
            "no-rate.txt: it has no time column, so its sample rate is not known. Give "
            "--sample-rate",
        ),
        ("no-hy.txt", "no-hy has no hy"),
        ("short.txt", "short is too short for one period"),
        (
            "site.txt --response hx=narrow.csv --response hy=narrow.csv",
            "(narrow.csv: table from 10 to 100 Hz) does not cover",
        ),
        ("site.txt --recipe plats", "Did you mean 'platz'"),
        ("site.txt --recipe typo.toml", "typo.toml: criteria[1].md.treshold"),
        ("site.txt -o second.txt", "end the name in one of .edi"),
        ("site.txt --flip ez", "flip[1]: should be 'hx'"),
    ],
)
def test_a_fault_exits_2_with_a_sentence_and_no_output(folder, tmp_path, arguments, words):
    with chdir(folder):
        status, _, said = run_mtsift("process", *arguments.split(), "-o", tmp_path / "out.edi")
    assert status == 2 and words in said and "Traceback" not in said
    assert not list(tmp_path.iterdir())


def test_a_fault_ends_a_whole_process_so_too(folder, tmp_path):
    done = mtsift_command("process", "short.txt", "-o", tmp_path / "out.edi", cwd=folder)
    assert done.returncode == 2 and "too short" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.reference
@pytest.mark.parametrize(
    ("site", "arguments", "least", "median"),
    [
        ("emtf-halfspace", [*EMTF, "--recipe", "robust"], 95, 2.5),
        ("emtf-halfspace", [*EMTF, "--remote", "test2.asc"], 95, 2.5),
        ("emi-d05", [*D05, "--recipe", "robust"], 85, 5),
        ("emi-d05", D05, 95, 5),
    ],
)
def test_outside_recordings_agree_with_their_references(
    reference, tmp_path, site, arguments, least, median
):
    folder = reference / "field" / site
    with chdir(folder):
        _, _, said = run_mtsift("process", *arguments, "-o", tmp_path / "out.edi")
    assert "polarity looks reversed" in said and "--flip ex,ey" in said
    compare = [
        sys.executable,
        reference / "field" / "compare.py",
        tmp_path / "out.edi",
        folder / "reference.csv",
    ]
    words = (
        subprocess.run(compare, capture_output=True, text=True, check=True)
        .stdout.replace("%", "")
        .split()
    )
    assert float(words[0]) >= least and float(words[-1]) <= median
