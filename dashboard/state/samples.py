"""The recording's samples and spectra, as recorded and as cleaned."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.cleaning.lines import Notch
from ...core.cleaning.pilot import pilot_stretches
from ...core.cleaning.settings import Cleaning
from ...core.cleaning.treatment import Treatment, cleaned_samples, read_series
from ...core.recording.runs import Run
from ...core.sampling.grid import Extent, lateness, read_channel, run_extent
from ...core.support.arrays import Floats
from .focus import Focus

PIXELS = 700
MOST_READ = 2**21  # samples of a channel; beyond that, a snippet stands for each pixel
MOST_CLEANED = 2**19
SPECTRUM_EVENTS = 200
LONGEST_WINDOW, LOWEST_HARMONIC = 2**13, 4
MEDIAN_POWER = np.log(2)  # of Gaussian noise, over its mean


@dataclass(frozen=True, eq=False)
class Samples:
    """By channel, (time value, point), with NaN between runs. A point stands for `step` samples.

    `cleaned` is empty if the recipe cleans nothing, or if too many samples are in view.
    """

    recorded: dict[str, Floats]
    cleaned: dict[str, Floats]
    step: int
    cleans: bool

    @classmethod
    def of(cls, focus: Focus, span: tuple[float, float]) -> "Samples":
        rate, local = focus.band.level.recorded_rate, focus.cube.site.local
        wanted = Extent(int(span[0] * rate) - 1, int(span[1] * rate) + 2)
        parts = [(run, run_extent(run) & wanted) for run in runs_of(focus)]
        parts = [(run, extent) for run, extent in parts if len(extent)]
        count = sum(len(extent) for _, extent in parts)
        step = max(1, count // PIXELS) if count > 4 * PIXELS else 1
        cleans = _cleans(focus)
        recorded: dict[str, list[Floats]] = {name: [np.empty((2, 0))] for name in local.channels}
        cleaned: dict[str, list[Floats]] = {}
        treatment = treatment_of(focus) if count <= MOST_CLEANED else None
        for run, extent in parts:
            size = min(step, len(extent))
            for name in run.channels:
                cells = _cells(run, name, extent, size, count > MOST_READ)
                recorded[name].append(_envelope(run, name, extent, size, cells))
            for name, values in (
                cleaned_samples(run, extent, treatment).items() if treatment else ()
            ):
                cells = values[: len(values) // size * size].reshape(-1, size)
                cleaned.setdefault(name, []).append(_envelope(run, name, extent, size, cells))
        joined = ({n: np.hstack(some) for n, some in each.items()} for each in (recorded, cleaned))
        return cls(next(joined), next(joined), step, cleans)


def runs_of(focus: Focus) -> list[Run]:
    """The local ones, at the sample rate of its period."""
    stations = focus.cube.cubes(focus.recipe).plan.sources[focus.band.level.recorded_rate]
    return [source.run for source in stations[0]]


def treatment_of(focus: Focus) -> Treatment | None:
    """How those runs are cleaned, if at all."""
    rate = focus.band.level.recorded_rate
    return focus.cube.treatment(focus.recipe, rate) if _cleans(focus) else None


def _cleans(focus: Focus) -> bool:
    cleaning = focus.recipe.cleaning
    return {cleaning.subtract, cleaning.notch, cleaning.despike} != {
        "off"
    } or cleaning.fill_gaps > 0


def median_spectra(focus: Focus) -> dict[str, tuple[Floats, Floats]]:
    """By channel, the periods and the median size of the cleaned and calibrated coefficients."""
    cubes = focus.cube.cubes(focus.recipe)
    sizes = [
        np.sort(abs(cubes.coefficients(b, b.events // SPECTRUM_EVENTS + 1)), axis=0)
        for b in focus.bands
    ]
    # NaN sorts last, so the median is half way through what is known.
    levels = np.concatenate(
        [np.take_along_axis(s, np.isfinite(s).sum(axis=0, keepdims=True) // 2, 0)[0] for s in sizes]
    )
    period = 1 / np.concatenate([band.frequency for band in focus.bands])
    order = np.argsort(period)
    return {
        name: (period[order], levels[order, i]) for i, name in enumerate(focus.cube.site.channels)
    }


def _cells(run: Run, name: str, extent: Extent, size: int, snippets: bool) -> Floats:
    """(pixel, sample)."""
    channel, rate = run.channels[name], run.sample_rate
    starts = range(extent.first, extent.stop - size + 1, size)
    if snippets:
        length = min(size, MOST_READ // PIXELS)
        return np.array([read_channel(channel, rate, Extent(at, at + length)) for at in starts])
    whole = Extent(extent.first, extent.first + size * len(starts))
    return read_channel(channel, rate, whole).reshape(-1, size)


def _envelope(run: Run, name: str, extent: Extent, size: int, cells: Floats) -> Floats:
    """Times and values: each pixel's least and greatest sample; then a break in the line."""
    rate = run.sample_rate
    times = (extent.first + size * np.arange(len(cells))) / rate + lateness(
        run.channels[name], rate
    )
    values = cells[:, 0]
    if size > 1:
        times = np.repeat(times, 2)
        values = np.column_stack([np.fmin.reduce(cells, 1), np.fmax.reduce(cells, 1)]).ravel()
    return np.array([np.append(times, times[-1]), np.append(values, np.nan)])


@dataclass(frozen=True, eq=False)
class FineSpectra:
    """By channel, in nT or mV/km for each √Hz, over stretches all through the recording.

    `cleaned` is empty if the recipe cleans nothing.
    """

    period: Floats
    recorded: dict[str, Floats]
    cleaned: dict[str, Floats]

    @classmethod
    def of(cls, focus: Focus) -> "FineSpectra":
        """At the sample rate of its period."""
        from scipy.signal import spectrogram

        rate, stretches = focus.band.level.recorded_rate, pilot_stretches(runs_of(focus))
        window = min(LONGEST_WINDOW, max(len(extent) for _, extent in stretches) // 2)
        stretches = [pair for pair in stretches if len(pair[1]) >= window]
        frequency = np.fft.rfftfreq(window, 1 / rate)[LOWEST_HARMONIC:]
        differencing = 2 * np.sin(np.pi * frequency / rate)

        def sizes(treatment: Treatment) -> dict[str, Floats]:
            powers: dict[str, list[Floats]] = {}
            for run, extent in stretches:
                for name, row in zip(
                    run.channels, read_series(run, extent, treatment)[0].values, strict=True
                ):
                    power = spectrogram(row, rate, "hann", window, window // 2)[2][
                        LOWEST_HARMONIC:
                    ].T
                    gain = abs(run.channels[name].response.at(frequency)) * differencing
                    powers.setdefault(name, []).extend(power[np.isfinite(power[:, 0])] / gain**2)
            # The median, or a few loud windows would hide the lines that all of them hold.
            return {
                name: np.sqrt(np.median(own, axis=0) / MEDIAN_POWER)
                for name, own in powers.items()
                if own
            }

        treatment = treatment_of(focus)
        plain = Treatment(
            Cleaning(),
            replace(treatment.notch, bins=frozenset()) if treatment else Notch(rate, window),
        )
        return cls(1 / frequency, sizes(plain), sizes(treatment) if treatment else {})
