"""The demo survey: synthetic stations over a buried conductor, many with one kind of noise.

Two profiles cross the strike, and a line of seven stations follows it. Each station has the layered
earths that lie beneath it, so the truth is known but is no solution of the 2-D problem.
"""

import io
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from ...core.support.arrays import Floats
from ..support.whole_files import make_folder, write_whole
from ..survey.deployments import Place
from ..survey.projection import Projection
from .earth import Earth
from .noises import NOISES, simulate
from .simulation import ROWS, Simulation

SEED = 2005
SAMPLE_RATE = 8.0
# Beneath the line of seven.
EARTH = Earth((180.0, 12.0, 400.0), (180.0, 45.0, 700.0), (2200.0, 7500.0), 20.0, 12.0)
CONDUCTOR_AT, CONDUCTOR_WIDTH = -3.0, 4.0  # km across the strike
ORIGIN = Projection(-24.5, 133.0)
FIRST_DAY = datetime(2024, 5, 13, 7)


@dataclass(frozen=True)
class DemoStation:
    """`across` and `along` the strike are in km. Without `hour`, its file has no times.

    Stations that start in the same hour share their natural field, as remotes must.
    """

    name: str
    noise: str
    across: float
    along: float
    hour: int | None = None
    samples: int = 2**19

    @property
    def description(self) -> str:
        return f"Synthetic. {NOISES[self.noise].__doc__}"

    @property
    def place(self) -> Place:
        turned = complex(self.across, self.along) * np.exp(-1j * np.radians(EARTH.strike))
        height = round(520 + 6 * self.across - 2 * self.along)
        return ORIGIN.place_at(1000 * turned.real, 1000 * turned.imag, height)

    @property
    def earth(self) -> Earth:
        """Towards the conductor the middle layer conducts better, and the tipper changes sign."""
        here, line = (np.array([self.across, 0.0]) - CONDUCTOR_AT) / CONDUCTOR_WIDTH
        factor = 10 ** (1.4 * (np.exp(-(line**2)) - np.exp(-(here**2))))
        return replace(
            EARTH,
            along=tuple(np.multiply(EARTH.along, [1, factor, 1])),
            across=tuple(np.multiply(EARTH.across, [1, factor**0.6, 1])),
            tipper_peak=EARTH.tipper_peak * ((here / (1 + here**2)) / (line / (1 + line**2))),
        )

    def write(self, folder: Path) -> Path:
        """As a text file in nT and mV/km, unless it is there already."""
        import polars

        path = folder / f"{self.name}.txt"
        if not path.exists():
            columns = dict(zip(ROWS, self._fields(), strict=True))
            if self.hour is not None:
                start = np.datetime64(FIRST_DAY + timedelta(hours=self.hour), "ms")
                since = np.arange(self.samples) * np.timedelta64(round(1000 / SAMPLE_RATE), "ms")
                columns = {"time": start + since} | columns
            text = io.BytesIO()
            polars.DataFrame(columns).write_csv(
                text, separator=" ", float_scientific=True, float_precision=6
            )
            make_folder(folder)
            write_whole(
                path,
                f"# {self.description}\n# sample rate: {SAMPLE_RATE:g} Hz\n".encode()
                + text.getvalue(),
            )
        return path

    def _fields(self) -> Floats:
        if self.hour is None:
            return simulate(self.noise, SEED, self.samples, SAMPLE_RATE, self.earth).fields
        shared = np.random.default_rng([SEED, self.hour])
        simulation = Simulation(shared, self.samples, SAMPLE_RATE, self.earth)
        simulation.rng = np.random.default_rng([SEED, *self.name.encode()])
        NOISES[self.noise](simulation)
        return simulation.fields


STATIONS = (
    DemoStation("synthetic-pump", "pump", 0, 2.5),
    DemoStation("synthetic-two-clusters", "two-clusters", 0, 0),
    DemoStation("synthetic-noise-majority", "noise-majority", 0, 5),
    DemoStation("synthetic-dropout", "dropout", 0, 7.5),
    DemoStation("synthetic-spikes", "spikes", 0, 12.5),
    DemoStation("synthetic-quiet", "quiet", 0, 10),
    DemoStation("synthetic-steady-noise", "steady-noise", 3, 2.5, 0, 2**18),
    DemoStation("synthetic-a1", "quiet", -9, 2.5, 12, 2**17),
    DemoStation("synthetic-a2", "bursts", -6, 2.5, 12, 2**17),
    DemoStation("synthetic-a3", "quiet", -3, 2.5, 18, 2**17),
    DemoStation("synthetic-a6", "quiet", 6, 2.5, 18, 2**17),
    DemoStation("synthetic-b1", "quiet", -9, 10, 25, 2**16),
    DemoStation("synthetic-b2", "quiet", -6, 10, 25, 2**16),
    DemoStation("synthetic-b3", "quiet", -3, 10, 25, 2**16),
    DemoStation("synthetic-b5", "endless-source", 3, 10, 30, 2**16),
    DemoStation("synthetic-b6", "quiet", 6, 10, 30, 2**16),
    DemoStation("synthetic-fence", "fence", 0, 15, samples=2**18),
)


def true_earth(name: str) -> Earth | None:
    return next((station.earth for station in STATIONS if station.name == name), None)


def write_sheet(folder: Path) -> Path:
    """The field sheet with the stations' places, unless it is there already."""
    path = folder / "stations.csv"
    if not path.exists():
        places = ((station.name, *station.place.model_dump().values()) for station in STATIONS)
        rows = (",".join(map(str, row)) for row in (("station", *Place.model_fields), *places))
        write_whole(path, "\n".join([*rows, ""]).encode())
    return path
