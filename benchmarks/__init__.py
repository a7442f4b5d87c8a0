"""Measurements. Run each from the checkout as `python -m benchmarks.NAME`, on an idle machine."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))  # its file writers and browser driver
