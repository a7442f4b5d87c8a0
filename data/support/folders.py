"""Where mtsift keeps its own files, and for whom."""

import getpass
import os
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    """For the demo survey and for projects that were given no folder. MTSIFT_HOME moves it."""
    return Path(os.environ.get("MTSIFT_HOME") or user_data_path("mtsift", appauthor=False))


def local_user() -> str:
    """Whom changes are put down to where nobody signs in."""
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "local user"
