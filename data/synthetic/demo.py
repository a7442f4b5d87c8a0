"""The demo survey: synthetic stations over one known earth, each with one kind of noise."""

import io
from dataclasses import dataclass
from pathlib import Path

from ..exports import make_folder, write_whole
from .earth import Earth
from .noises import NOISES, simulate
from .simulation import ROWS

SEED = 2005
SAMPLES = 2**19
SAMPLE_RATE = 8.0
EARTH = Earth((180.0, 12.0, 400.0), (180.0, 45.0, 700.0), (2200.0, 7500.0), 20.0, 12.0)


@dataclass(frozen=True)
class DemoStation:
    name: str
    noise: str

    @property
    def description(self) -> str:
        return f"Synthetic. {NOISES[self.noise].__doc__}"

    def write(self, folder: Path) -> Path:
        """As a text file in nT and mV/km, unless it is there already."""
        import polars

        path = folder / f"{self.name}.txt"
        if not path.exists():
            fields = simulate(self.noise, SEED, SAMPLES, SAMPLE_RATE, EARTH).fields
            text = io.BytesIO()
            polars.DataFrame(dict(zip(ROWS, fields, strict=True))).write_csv(
                text, separator=" ", float_scientific=True, float_precision=6
            )
            make_folder(folder)
            write_whole(
                path,
                f"# {self.description}\n# sample rate: {SAMPLE_RATE:g} Hz\n".encode()
                + text.getvalue(),
            )
        return path


STATIONS = (
    DemoStation("synthetic-pump", "pump"),
    DemoStation("synthetic-two-clusters", "two-clusters"),
    DemoStation("synthetic-noise-majority", "noise-majority"),
    DemoStation("synthetic-dropout", "dropout"),
    DemoStation("synthetic-spikes", "spikes"),
    DemoStation("synthetic-quiet", "quiet"),
)
