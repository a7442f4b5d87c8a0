import errno
import os
from pathlib import Path

import pytest
from mtsift.core.support.errors import OutputError
from mtsift.data.support.whole_files import write_whole


def failing(error):
    def fail(*_):
        raise error

    return fail


@pytest.mark.parametrize(
    ("step", "error", "advice"),
    [
        # What Windows says of a file that Excel has open.
        ((Path, "replace"), PermissionError(errno.EACCES, "Access is denied"), "Close it"),
        ((os, "fsync"), OSError(errno.ENOSPC, "No space left on device"), "Make room"),
        ((Path, "open"), PermissionError(errno.EACCES, "Permission denied"), "its folder"),
    ],
)
def test_the_advice_fits_the_cause_and_nothing_is_lost(tmp_path, monkeypatch, step, error, advice):
    (path := tmp_path / "summary.csv").write_bytes(b"old")
    with monkeypatch.context() as patched, pytest.raises(OutputError, match=advice) as caught:
        patched.setattr(*step, failing(error))
        write_whole(path, b"new")
    assert caught.value.file == path and ("room" in caught.value.cause) == (advice == "Make room")
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"
