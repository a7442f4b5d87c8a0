"""The sizes and dates of a station's files: a quick sign that they must be opened again."""

import hashlib
import time
from dataclasses import dataclass
from pathlib import Path

from ..store.records import StationEntry

MANY_FILES = 500  # looking at more would slow each move of a slider
MANY_FILES_INTERVAL = 5.0  # seconds between looks at so many


@dataclass(frozen=True)
class _Look:
    token: str
    holds_until: float


class FileDates:
    """Each answer is a token that changes when any file of the station or its remotes does."""

    def __init__(self, project_folder: Path) -> None:
        self._project_folder = project_folder
        self._looks: dict[str, _Look] = {}

    def now(self, station: StationEntry) -> str:
        dates = [source.file_dates(self._project_folder) for source in station.sources]
        token = hashlib.sha256(repr(dates).encode()).hexdigest()[:16]
        interval = MANY_FILES_INTERVAL if sum(map(len, dates)) > MANY_FILES else 0
        self._looks[repr(station.sources)] = _Look(token, time.monotonic() + interval)
        return token

    def lately(self, station: StationEntry) -> str:
        """As `now`, but for a station of many files it may be a few seconds old."""
        look = self._looks.get(repr(station.sources))
        return look.token if look and time.monotonic() < look.holds_until else self.now(station)

    def last_seen(self, station: StationEntry) -> str:
        look = self._looks.get(repr(station.sources))
        return look.token if look else self.now(station)
