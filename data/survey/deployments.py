"""Where and when a station recorded."""

import json
from dataclasses import dataclass

from pydantic import Field

from ...core.recording.runs import Recording, Station
from ...core.support.settings import Settings

GAP_SHOWN = 0.01  # of the whole time; a timeline cannot show shorter gaps


class Place(Settings):
    """On WGS 84."""

    latitude: float = Field(ge=-90, le=90, description="Degrees north.")
    longitude: float = Field(ge=-180, le=180, description="Degrees east.")
    elevation: float | None = Field(None, description="Metres above sea level.")

    @classmethod
    def of(cls, station: Station) -> "Place | None":
        """A logger with no fix writes 0, 0, or numbers that are no place."""
        latitude, longitude, elevation = station.latitude, station.longitude, station.elevation
        if latitude is None or longitude is None or not (latitude or longitude):
            return None
        if not (abs(latitude) <= 90 and abs(longitude) <= 360):
            return None
        return cls(
            latitude=latitude,
            longitude=longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180,
            elevation=elevation if elevation is not None and abs(elevation) < 1e5 else None,
        )

    def describe(self) -> str:
        height = "" if self.elevation is None else f", {self.elevation:.0f} m"
        return f"{self.latitude:.5f}, {self.longitude:.5f}{height}"


@dataclass(frozen=True)
class Deployment:
    """`spans` are in seconds since 1970; unless `dated`, they count from the first sample."""

    place: Place | None = None
    spans: tuple[tuple[float, float], ...] = ()
    dated: bool = False

    @classmethod
    def of(cls, recording: Recording) -> "Deployment":
        slack = GAP_SHOWN * (recording.end_ns - recording.start_ns)
        origin = 0 if recording.has_times else recording.start_ns
        spans: list[list[int]] = []
        for run in sorted(recording.runs, key=lambda run: run.start_ns):
            if spans and run.start_ns <= spans[-1][1] + slack:
                spans[-1][1] = max(spans[-1][1], run.end_ns)
            else:
                spans.append([run.start_ns, run.end_ns])
        seconds = tuple(((start - origin) / 1e9, (end - origin) / 1e9) for start, end in spans)
        return cls(Place.of(recording.station), seconds, recording.has_times)

    @property
    def hours(self) -> float:
        return sum(end - start for start, end in self.spans) / 3600

    def to_json(self) -> str:
        place = self.place and self.place.model_dump()
        return json.dumps({"place": place, "spans": self.spans, "dated": self.dated})

    @classmethod
    def from_json(cls, text: str) -> "Deployment":
        stored = json.loads(text)
        place = stored["place"] and Place(**stored["place"])
        return cls(place, tuple(map(tuple, stored["spans"])), stored["dated"])
