"""A sample of the events at most periods, along the directions of the sensors."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...events.band_events import BandEvents
from ...events.cross_spectra import CrossSpectra, solve
from ...recording.runs import PAIRS, azimuth, main_run
from ...spectra.bands import Band
from ...spectra.cubes import Cubes
from ...spectra.plan import CubePlan
from ...support.arrays import Complexes, Floats, Integers

PROBED_EVENTS = 1024


@dataclass(frozen=True, eq=False)
class GroupFits:
    """For each group of events: the (group, input) row, its squared coherence less what chance
    gives, the number of independent values, and the (group, 3, 3) mean spectra."""

    row: Complexes
    coherence: Floats
    values: Floats
    spectra: Complexes

    @property
    def error(self) -> Floats:
        """What sampling, and the bias from noise on H, may move the row by, as a share."""
        missing = np.clip(1 - self.coherence, 0, 1)
        return np.asarray(missing + 3 * np.sqrt(missing / np.maximum(self.values, 1)))


@dataclass(frozen=True, eq=False)
class Probe:
    """`turned` has the axes of the result, and `coefficients` (event, harmonic, channel) those of
    the sensors. Where those were laid again, one layout serves for all runs, so that an earth
    looks the same throughout."""

    turned: BandEvents
    coefficients: Complexes

    @classmethod
    def load(cls, cubes: Cubes, band: Band) -> "Probe":
        events, plan = BandEvents.load(cubes, band, PROBED_EVENTS), cubes.plan
        values, names = events.coefficients.copy(), events.channels
        for pair in PAIRS:
            mix = stated_directions(plan, pair)
            if (mix != np.eye(2)).any():
                place = np.s_[..., [names.index(name) for name in pair]]
                values[place] = events.coefficients[place] @ mix.T
        return cls(events, values)

    @property
    def band(self) -> Band:
        return self.turned.band

    @property
    def time(self) -> Floats:
        return self.turned.time

    @cached_property
    def powers(self) -> dict[str, Floats]:
        """Each event's, by sensor."""
        power = np.sum(abs(self.coefficients.astype(complex)) ** 2, axis=1)
        return dict(zip(self.turned.channels, power.T, strict=True))

    @cached_property
    def usual_power(self) -> dict[str, float]:
        """The median; NaN for a sensor with no data."""
        known = {name: power[np.isfinite(power)] for name, power in self.powers.items()}
        return {name: float(np.median(p)) if len(p) else np.nan for name, p in known.items()}

    def values_of(self, *names: str) -> float:
        """The number of independent values in the events that have all these channels."""
        known = np.isfinite(sum(self.powers[name] for name in names))
        return np.count_nonzero(known) * self.turned.degrees_of_freedom

    def own_fits(self, output: str) -> tuple[Complexes, Floats]:
        """Each event's row and coherence."""
        rows, explained = self.spectra((output, "hx", "hy")).own_rows(False)
        with np.errstate(all="ignore"):
            return rows, explained / self.powers[output]

    def spectra(self, names: tuple[str, ...]) -> CrossSpectra:
        columns = [self.turned.channels.index(name) for name in names]
        build = partial(CrossSpectra.of, self.coefficients, columns)
        return self.turned.cache.get_or_compute(("sensors", names), build)

    def fits(
        self, output: str, inputs: tuple[str, str] = ("hx", "hy"), groups: Integers | None = None,
        count: int = 1,
    ) -> GroupFits:  # fmt: skip
        """In each of `count` groups; a negative number is none.

        A first fit gives all events the same say, and a second weighs them by their misfit to it.
        """
        names = (output, *inputs)
        columns = [self.turned.channels.index(name) for name in names]
        spectra = self.spectra(names)
        with np.errstate(all="ignore"):
            levels = [self.powers[name] / self.usual_power[name] for name in names]
            weight = np.nan_to_num(1 / (levels[0] + (levels[1] + levels[2]) / 2), posinf=0)
            groups = np.zeros(len(weight), int) if groups is None else groups
            members = (np.arange(count)[:, None] == groups) & (weight > 0)
            first = solve(spectra.stack_each(weight * members))[groups]
            seen = self.coefficients[..., columns]
            left = seen[..., 0] - seen[..., 1] * first[:, :1] - seen[..., 2] * first[:, 1:]
            misfit = np.nan_to_num(np.sum(abs(left) ** 2, axis=1), nan=np.inf)
            usual = np.exp(
                members @ np.nan_to_num(np.log(misfit), posinf=0, neginf=0) / members.sum(axis=1)
            )
            weights = np.nan_to_num(members / np.maximum(misfit, usual[:, None]), posinf=0)
            sums = spectra.stack_each(weights) / weights.sum(axis=1)[:, None, None]
            row = solve(sums)
            explained = np.einsum("gi,gi->g", row, sums[:, 1:, 0]).real / sums[:, 0, 0].real
            values = np.count_nonzero(weights, axis=1) * self.turned.degrees_of_freedom
            coherence = 1 - (1 - explained) * values / np.maximum(values - 2, 0)
        return GroupFits(row, np.nan_to_num(coherence, nan=0, neginf=0), values, sums)


def stated_directions(plan: CubePlan, pair: tuple[str, str]) -> Floats:
    """(sensor, component): what each of a pair of sensors sees of the result's x and y."""
    local = plan.site.local
    run, turn = main_run(local, pair), local.station.declination - plan.rotation
    if not set(pair) <= set(run.channels):
        return np.eye(2)
    angles = np.radians([azimuth(run, name) + turn for name in pair])
    return np.column_stack([np.cos(angles), np.sin(angles)]).round(12)


def probed_bands(cubes: Cubes) -> list[Band]:
    """Every other one, and all that have so few events that each is needed."""
    primary = [band for band in cubes.bands if band.primary]
    return [b for at, b in enumerate(primary) if at % 2 == 0 or b.events <= PROBED_EVENTS // 2]
