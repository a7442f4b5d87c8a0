"""Excel needs a byte-order mark to read UTF-8, and scripts must not meet one needlessly."""

import codecs
import csv
from dataclasses import replace

import numpy as np
import pytest
from mtsift.core.recording.runs import Station
from mtsift.data.readers.other_files import is_result
from mtsift.data.results import write_result
from mtsift.data.synthetic.earth import Earth
from support.commands import run_mtsift


def first_column(path, name):
    """As Excel reads it, and as a script does."""
    marked = path.read_bytes().startswith(codecs.BOM_UTF8)
    assert marked != name.isascii() and is_result(path, path.read_bytes()[:512])
    with path.open(newline="", encoding="utf-8-sig" if marked else "ascii") as stream:
        return next(iter(next(csv.DictReader(stream)).items()))


@pytest.mark.parametrize("name", ["Penon", "Peñón"])
def test_a_result(tmp_path, name):
    result = replace(Earth().transfer_function(np.array([1.0])), station=Station(name))
    write_result(result, tmp_path / "a.csv")
    assert first_column(tmp_path / "a.csv", name) == ("station", name)


@pytest.mark.parametrize("name", ["Penon", "Peñón"])
def test_a_batchs_summary(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    run_mtsift("batch", f"{name}.txt", "-o", "out")
    assert first_column(tmp_path / "out" / "summary.csv", name) == (
        "input",
        str(tmp_path / f"{name}.txt"),
    )
