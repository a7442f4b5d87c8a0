import os
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests' processes fill the cores already


@pytest.fixture(scope="session")
def reference():
    """The folder of outside recordings. Tests that use it are marked `reference`."""
    default = Path(__file__).parents[2] / "shared"
    folder = Path(os.environ.get("MTSIFT_REFERENCE_DATA", default))
    if not (folder / "field").is_dir():
        pytest.skip("no outside recordings: set MTSIFT_REFERENCE_DATA")
    return folder


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    """Keep the demo survey and caches out of the user's own folders."""
    os.environ["MTSIFT_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture(scope="module")
def browser():
    from support.browser import chromium, chromium_path

    if not chromium_path():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium: set MTSIFT_BROWSER")
    with chromium() as launched:
        yield launched
