"""Running the command line in this process, and text recordings for it."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import polars
from mtsift.cli.main import main


class Done(NamedTuple):
    returncode: int
    stdout: str
    stderr: str


def run_mtsift(*arguments):
    out, err, status = io.StringIO(), io.StringIO(), 0
    words = ["mtsift", *map(str, arguments)]
    with patch.object(sys, "argv", words), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    return Done(status, out.getvalue(), err.getvalue())


def write_text_site(path, fields, rate=8.0, start=None):
    """With `start`, in seconds after a fixed date, it has a time column."""
    columns = dict(fields)
    if start is not None:
        since = (start + np.arange(len(next(iter(fields.values())))) / rate) * 1e6
        columns = {"time": np.datetime64("2024-05-01") + since.astype("timedelta64[us]")} | columns
    with path.open("wb") as stream:
        stream.write(f"# sample rate: {rate:g} Hz\n".encode())
        polars.DataFrame(columns).write_csv(stream, float_scientific=True, float_precision=7)
    return path
