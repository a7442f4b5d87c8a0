"""Recordings are opened in another process while the program loads."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def said_by(code):
    start = "import os, sys\nfrom mtsift.cli.reading_ahead import read_ahead\nown = os.getpid()\n"
    done = subprocess.run([sys.executable, "-c", start + code], capture_output=True, text=True)
    return done.stdout.strip() or done.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("read", "threads", "said"),
    [
        ("os.getpid() == own", None, "False"),
        ("os.getpid() == own", 1, "True"),
        ("os.getpid() == own or os._exit(1)", None, "True"),
        ("os.getpid() == own or (lambda: 'cannot be sent')", None, "True"),
        ("1 / 0", None, "ZeroDivisionError: division by zero"),
    ],
)
def test_what_the_other_process_cannot_give_is_read_here(read, threads, said):
    assert said_by(f"with read_ahead(lambda: {read}, {threads}) as get: print(get())") == said


def test_no_process_is_left_when_the_command_is_refused_first():
    code = "import time\nwith read_ahead(lambda: time.sleep(600), None): pass\nos.wait()"
    assert "No child processes" in said_by(code)


def test_the_readers_load_without_what_takes_long_to_import():
    code = "import mtsift.data.readers.site_files\nprint({'numba', 'xarray'} & set(sys.modules))"
    assert said_by(code) == "set()"
