"""Where mtsift keeps its own files."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    """For the demo survey and for projects that were given no folder. MTSIFT_HOME moves it."""
    return Path(os.environ.get("MTSIFT_HOME") or user_data_path("mtsift", appauthor=False))
