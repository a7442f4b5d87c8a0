"""What is no recording is said to be what it is."""

import gzip

import numpy as np
import pytest
from mtsift.core.support.errors import InputError
from mtsift.data.readers import InputOptions, open_recording
from support.logger_files import (
    emi_rsp,
    random_fields,
    spectra_edi,
    stratagem_table,
    write_ats,
    write_atss,
    write_text,
)

POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{'4d' * 32}\nsize 12345\n"
SAMPLES = np.random.default_rng(0).bytes(20_000)
EMPOWER = '{\n"empower_version": "2.9",\n"sampling_freq": 150,\n"data": [\n' + "1.5,\n" * 50
UNKNOWN = "in no format that mtsift reads"


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("site.txt", POINTER, "site.txt is only a Git LFS pointer"),
        ("site.h5", POINTER.replace("\n", "\r\n"), "site.h5 is only a Git LFS pointer"),
        ("site.atss", POINTER, "site.atss is only a Git LFS pointer"),
        ("site.edi", spectra_edi(), "site.edi is a result of processing, not a recording"),
        ("site.txt", spectra_edi(), "site.txt is a result of processing, not a recording"),
        ("site.xml", "<?xml version='1.0'?>\n<EM_TF>\n", "is a result of processing"),
        ("robust.toml", "format = 1\n", "is a recipe, not a recording"),
        ("coil.csv", "frequency,amplitude,phase\n1,2,3\n2,2,3\n", "is a sensor's response"),
        ("coil.txt", emi_rsp(), "is an EMI calibration, not a recording"),
        ("coil.50H", "1 2 3\n2 2 3\n", "is a Stratagem calibration, not a recording"),
        ("coil.HF", stratagem_table(np.sqrt), "is a Stratagem calibration, not a recording"),
        ("a.ts.json", '{\n"data": [\n1,\n2,\n3\n]}', "a time series that EMpower exported"),
        ("a.txt", EMPOWER, "a time series that EMpower exported as JSON, not a recording"),
        ("a.dat", "Format: OCCAM2MTDATA_1.0\n1 2 3\n", "is an Occam2D or MARE2DEM file"),
        ("a.rho", "# 3D MT model written by ModEM\n2 2 2 0 LOGE\n", "is a resistivity model"),
        ("a.txt", "<!DOCTYPE html>\n<html>\n", "is a web page"),
        ("site.txt.gz", gzip.compress(SAMPLES), "site.txt.gz is packed. Unpack it"),
        ("site.raw", SAMPLES, f"site.raw is {UNKNOWN}"),
        ("site.json", '{\n"site": "one",\n"kind": "new"\n}\n', f"site.json is {UNKNOWN}"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "bytes",
)
def test_a_file(tmp_path, name, content, said):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(InputError, match=said):
        open_recording(tmp_path / name)


@pytest.mark.parametrize("note", ["Windy; cows.\n", "Battery\n12.5 V at 9\n", "1 12.5 3\n" * 40])
def test_an_unknown_loggers_folder_does_not_blame_the_note(tmp_path, note):
    (tmp_path / "notes.txt").write_text(note)
    for number in range(3):
        (tmp_path / f"{number}.mtd").write_bytes(SAMPLES)
    with pytest.raises(InputError, match=rf"holds 3 files \(\.mtd\) {UNKNOWN}"):
        open_recording(tmp_path)


def test_a_table_is_read_beside_larger_files(tmp_path):
    write_text(tmp_path, random_fields(50))
    (tmp_path / "original.raw").write_bytes(SAMPLES * 10)
    assert len(open_recording(tmp_path).channels) == 5


@pytest.mark.parametrize("write", [write_ats, write_atss])
def test_a_clone_without_its_large_files(tmp_path, write):
    *_, last = files = sorted(write(tmp_path, random_fields()).glob("*.ats*"))
    last.write_text(POINTER)
    assert any(f"{last.name} is only a Git LFS" in n for n in open_recording(tmp_path).notes)
    for file in files:
        file.write_text(POINTER)
    with pytest.raises(InputError, match=r"holds .*, which is only a Git LFS pointer"):
        open_recording(tmp_path)


def test_a_pointer_as_a_response(tmp_path):
    (coil := tmp_path / "coil.csv").write_text(POINTER)
    with pytest.raises(InputError, match=r"coil\.csv is only a Git LFS pointer"):
        open_recording(write_text(tmp_path, random_fields()), InputOptions(responses={"hz": coil}))
