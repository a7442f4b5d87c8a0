"""What cleaning saw in the local station's samples."""

from ..support.settings import Settings
from .trains.rhythm import SourceFacts

FATES = {
    "missing": "are missing",
    "flat": "do not change (a dead channel, or zeros) and are left out",
    "saturated": "are saturated and are left out",
    "interpolated": "lie on a straight line (a gap that was filled) and are left out",
    "replaced": "were replaced as spikes, steps or short gaps",
}


class SampleFacts(Settings):
    """Of one sample rate. `counts` are samples by their fate and channel; lines are in Hz."""

    rate: float
    samples: int
    counts: dict[str, dict[str, int]]
    removed_lines: tuple[float, ...]
    sources: tuple[SourceFacts, ...] = ()

    def share(self, fate: str, channel: str) -> float:
        return self.counts.get(fate, {}).get(channel, 0) / self.samples

    @property
    def notes(self) -> list[str]:
        notes = []
        if lines := self.removed_lines:
            listed = ", ".join(f"{line:.4g}" for line in lines[:6])
            more = f" and {len(lines) - 6} more" if len(lines) > 6 else ""
            notes.append(f"At {self.rate:g} Hz, lines were removed at {listed} Hz{more}.")
        for fate, words in FATES.items():
            counts = [
                f"{count} of {name} ({100 * self.share(fate, name):.2g} %)".replace("1e+02", "100")
                for name, count in self.counts.get(fate, {}).items()
            ]
            if counts:
                notes.append(f"At {self.rate:g} Hz, these samples {words}: {', '.join(counts)}.")
        return notes
