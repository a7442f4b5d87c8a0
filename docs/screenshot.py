"""Make the README's screenshot again, from a fresh demo survey."""

import os
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).parent
sys.path.append(str(DOCS.parent / "tests"))

from support.browser import Person, Server, chromium  # noqa: E402

with tempfile.TemporaryDirectory() as home:
    os.environ["MTSIFT_HOME"] = home
    with Server() as server, chromium() as browser:
        person = Person(browser, server.url + "?station=1&variant=2&period=2.4")
        person.sees("legend", "Kept")
        person.page.wait_for_timeout(1500)
        person.page.screenshot(path=DOCS / "screenshot.png")
