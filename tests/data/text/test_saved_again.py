"""A logger's text files, after an editor or a spreadsheet has saved them."""

import re

import numpy as np
import pytest
from mtsift.data.readers import InputOptions, open_recording, sample_files
from support import logger_files as files

FIELDS = files.random_fields()


def in_cells(between, decimal=".", end=""):
    def save(text):
        lines = (between.join(line.split()) + end for line in text.splitlines())
        return re.sub(r"(?<=\d)\.(?=\d)", decimal, "\n".join([*lines, ""])).encode()

    return save


SAVED = {
    "utf-16": lambda text: text.encode("utf-16"),
    "mark": lambda text: text.encode("utf-8-sig"),
    "windows": lambda text: text.replace("\n", "\r\n").encode(),
    "empty rows": lambda text: text.replace("\n", "\n\n").encode(),
    "title": lambda text: f"Messung Süd\n{text}".encode("cp1252"),
    "tabs": in_cells("\t"),
    "commas": in_cells(",", end=","),
    "semicolons": in_cells(";", ","),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("kind", ["lemi424", "iaga2002", "usgs-ascii", "edl"])
def test_it_gives_the_same_recording(tmp_path, kind, way):
    def contents():
        recording = open_recording(path, InputOptions(**files.OPTIONS.get(kind, {})))
        (run,) = recording.runs
        channels = {n: (c.start_ns, c.azimuth, files.physical(c)) for n, c in run.channels.items()}
        return vars(recording.station), run.sample_rate, channels

    path = files.WRITERS[kind](tmp_path, FIELDS)
    expected = contents()
    for file in sample_files(path):
        file.write_bytes(SAVED[way](file.read_text()))
    np.testing.assert_equal(contents(), expected)
