"""Finding the error of one station's clock from the magnetic field that it shares with another.

A search over all lags finds the offset to within a coarse step. Then the phase of the cross-spectra
in several stretches refines it, step by step down to the sample, and their trend is the drift.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..recording.runs import COILS, Recording, Run
from ..sampling.series import taper
from ..support.arrays import Complexes, Floats

SEARCHED_STEPS = 2**17
LONGEST_LAG = 26 * 3600.0  # the widest difference between time zones
# The peak over the mean of the correlation's power. By chance, a million lags give about 6.
MIN_PEAK_RATIO = 14.0
STRETCHES, STRETCH_STEPS, WINDOW = 8, 4096, 128
LAG_SEARCH_STEPS = 12  # steps on each side of the expected lag
MIN_LAG_SIGMAS = 5.0
# In samples. Less turns the shortest period by under 18 degrees, which a strong anomaly may do.
SMALLEST_LAG = 0.2
# At periods of minutes the source itself travels: European observatories seem up to 35 s apart.
SLOW_SAMPLING, SOURCE_LAG = 10.0, 8.0  # s
READ_SAMPLES = 2**20
WRONG_RATES = (2, 4, 8, 10, 1.024, 60)  # factors by which a rate is commonly mistaken


@dataclass(frozen=True)
class ClockLag:
    """The other clock is `offset` s ahead at its first sample, and gains `drift` ppm.

    `error` is the offset's standard error, and `matters` says that the lag is beyond doubt.
    """

    offset: float
    drift: float
    error: float
    matters: bool

    def rounded(self, offset: float) -> float:
        """As round as the error allows, since clocks are often whole hours or seconds off."""
        whole = (unit * round(offset / unit) for unit in (3600.0, 60.0))
        candidates = (*whole, *(round(offset, digits) for digits in range(9)))
        return next((near for near in candidates if abs(near - offset) < 4 * self.error), offset)


@dataclass(frozen=True, eq=False)
class _Coils:
    """A station's hx and hy at the rate that it has most time of, in s since `origin` ns."""

    runs: list[Run]
    origin: int

    @classmethod
    def of(cls, recording: Recording, origin: int) -> "_Coils":
        runs = [run for run in recording.runs if set(COILS) <= set(run.channels)]

        def duration(rate: float) -> int:
            return sum(run.end_ns - run.start_ns for run in runs if run.sample_rate == rate)

        rate = max(recording.sample_rates, key=duration)
        return cls([run for run in runs if run.sample_rate == rate], origin)

    @property
    def interval(self) -> float:
        return 1 / self.runs[0].sample_rate

    @property
    def span(self) -> Floats:
        times = min(run.start_ns for run in self.runs), max(run.end_ns for run in self.runs)
        return np.array([(time - self.origin) / 1e9 for time in times])

    def response(self, frequency: Floats) -> Complexes:
        return np.array([self.runs[0].channels[name].response.at(frequency) for name in COILS])

    def means(self, edges: Floats) -> Floats:
        """(coil, step): the mean between each two of these times; NaN where samples are missing."""
        sums, counts = np.zeros((2, 2, len(edges)))
        for run in self.runs:
            for row, channel in enumerate(run.channels[name] for name in COILS):
                at = (edges - (channel.start_ns - self.origin) / 1e9) * run.sample_rate + 0.5
                first, stop = np.clip([at[0], at[-1] + 1], 0, len(channel.samples)).astype(int)
                for start in range(first, stop, READ_SAMPLES):
                    values = channel.samples.read(start, min(stop, start + READ_SAMPLES))
                    known, places = np.isfinite(values), np.arange(start, start + len(values) + 1)
                    for total, part in ((sums, np.where(known, values, 0)), (counts, known)):
                        total[row] += np.interp(
                            at, places, np.append(0, np.cumsum(part, dtype=float))
                        )
        whole = np.diff(counts) > 0.999 * np.diff(edges) / self.interval
        return np.asarray(
            np.where(whole, np.diff(sums), np.nan) / np.where(whole, np.diff(counts), 1)
        )


def measure_clock(local: Recording, other: Recording) -> ClockLag | None:
    """None if no lag makes their fields alike."""
    own, theirs = (_Coils.of(recording, other.start_ns) for recording in (local, other))
    finest = max(own.interval, theirs.interval)
    if not (found := _search(own, theirs, finest)):
        return None
    offset, step = found
    drift, error, last_error = 0.0, step, np.inf
    while True:
        line = _refine(own, theirs, offset, drift, step)
        if line and line[2] < last_error:
            offset, drift, error = line
            last_error = 2 * error  # a finer step may be less sharp, and still see a drift
        if step < 1.5 * finest:
            break
        step = max(step / 4, finest)
    gained = drift * float(np.ptp(theirs.span))
    drift = drift if abs(gained) > SMALLEST_LAG * finest else 0.0
    offset += 0 if drift else gained / 2
    error = float(np.hypot(error, SOURCE_LAG * (finest >= SLOW_SAMPLING)))
    matters = bool(drift) or abs(offset) > max(MIN_LAG_SIGMAS * error, SMALLEST_LAG * finest)
    return ClockLag(float(offset), float(1e6 * drift / (1 - drift)), error, bool(matters))


def true_sample_rate(local: Recording, other: Recording) -> float | None:
    """A likely rate at which the other's field, from the same start, is the local one."""
    own, theirs = (_Coils.of(recording, other.start_ns) for recording in (local, other))
    finest = max(own.interval, theirs.interval)
    paces = {theirs.interval / own.interval, *WRONG_RATES, *(1 / pace for pace in WRONG_RATES)}
    for pace in sorted(paces - {1}, key=lambda pace: pace != theirs.interval / own.interval):
        if len(other.runs) == 1 and _search(own, theirs, finest, pace, SEARCHED_STEPS // 8):
            return float(f"{pace / theirs.interval:.9g}")
    return None


def _search(
    own: _Coils, theirs: _Coils, finest: float, pace: float = 1.0, steps: int = SEARCHED_STEPS
) -> tuple[float, float] | None:
    """The lag of the clearest peak, and the step at which it was seen.

    Their samples are taken to come `pace` times as fast as is said.
    """
    spans = [own.span, theirs.span / pace]
    spans = [np.clip(spans[i], *spans[1 - i] + [-LONGEST_LAG, LONGEST_LAG]) for i in (0, 1)]
    lengths = [float(last - first) for first, last in spans]
    step = max(finest, max(lengths) / steps)
    if min(lengths) < WINDOW * step:
        return None
    one = own.means(spans[0][0] + np.arange(0, lengths[0], step))
    other = theirs.means((spans[1][0] + np.arange(0, lengths[1], step)) * pace)
    best: tuple[float, float, float] = (MIN_PEAK_RATIO, 0.0, 0.0)
    while min(one.shape[1], other.shape[1]) >= WINDOW:
        height, lag = _peak(one, other)
        best = max(best, (height, spans[1][0] - spans[0][0] + lag * step, step))
        one, other = (
            v[:, : v.shape[1] // 4 * 4].reshape(2, -1, 4).mean(axis=2) for v in (one, other)
        )
        step *= 4
    return best[1:] if best[2] else None


def _peak(one: Floats, other: Floats) -> tuple[float, int]:
    """Of the envelope of all four correlations, so that wiring and responses do not matter."""
    size = 1 << (one.shape[1] + other.shape[1]).bit_length()
    spectra, present = [], []
    for values in (one, other):
        # Signs alone, so that no storm or spike rules; then whitened, so that no line does.
        signs = np.nan_to_num(np.sign(np.diff(values, 2)))
        spectrum = np.fft.rfft(signs, size)[:, : size // 4]
        level = abs(spectrum)
        spectra.append(spectrum / np.maximum(level, np.median(level) + 1e-300))
        present.append(np.fft.rfft(signs[0] != 0, size))
    # A quarter of the band at half the steps is enough for an envelope.
    cross = np.fft.ifft(spectra[0].conj()[:, None] * spectra[1], size // 2)
    overlap = np.fft.irfft(present[0].conj() * present[1])[::2]
    enough = overlap > max(WINDOW / 2, 0.05 * overlap.max())
    power = np.sum(abs(cross) ** 2, axis=(0, 1))[enough] / np.maximum(
        overlap[enough], overlap.max() / 4
    )
    if not len(power) or not power.any():
        return 0.0, 0
    lag = 2 * int(np.flatnonzero(enough)[power.argmax()])
    return float(power.max() / np.median(power)), lag - size * (lag > other.shape[1])


def _refine(
    own: _Coils, theirs: _Coils, offset: float, drift: float, step: float
) -> tuple[float, float, float] | None:
    """The line (offset, drift) through several stretches' lags, and its standard error.

    At their time t, the local time is t - offset - drift t.
    """
    times = []
    for mine in own.runs:
        for other in theirs.runs:
            first = max(
                (mine.start_ns - own.origin) / 1e9 + offset, (other.start_ns - own.origin) / 1e9
            )
            last = min((mine.end_ns - own.origin) / 1e9 + offset, (other.end_ns - own.origin) / 1e9)
            times += [(first, last)] if last - first > 3 * WINDOW * step else []
    total = sum(last - first for first, last in times)
    length = np.clip(total / STRETCHES, 3 * WINDOW * step, STRETCH_STEPS * step)
    starts = [
        t
        for first, last in times
        for t in np.arange(first, max(last - 0.99 * length, first + step), length)
    ]
    points = []
    for at in np.unique(np.linspace(0, len(starts) - 1, STRETCHES).astype(int)) if starts else ():
        edges = starts[at] + step * np.arange(int(length / step))
        if lag := _lag(own, theirs, edges - offset - drift * edges, edges):
            points.append((edges.mean(), offset + drift * edges.mean() + lag[0], lag[1]))
    if not points:
        return None
    time, lags, errors = np.array(points).T
    mean = np.average(lags, weights=errors**-2)
    if len(points) >= 3:
        line, covariance = np.polyfit(time, lags, 1, w=1 / errors, cov="unscaled")
        scatter = max(
            1.0, np.sum(((lags - np.polyval(line, time)) / errors) ** 2) / (len(points) - 2)
        )
        if abs(line[0]) > MIN_LAG_SIGMAS * np.sqrt(scatter * covariance[0, 0]):
            return line[1], line[0], np.sqrt(scatter * covariance[1, 1])
    scatter = max(1.0, np.sum(((lags - mean) / errors) ** 2) / max(1, len(points) - 1))
    return mean, 0.0, np.sqrt(scatter / np.sum(errors**-2))


def _lag(own: _Coils, theirs: _Coils, mine: Floats, other: Floats) -> tuple[float, float] | None:
    """By how many s their field comes later over these two sets of edges, and the error."""
    step, harmonics = other[1] - other[0], np.arange(4, WINDOW // 4)
    frequency = harmonics / (WINDOW * step)
    fields = []
    for coils, edges in ((own, mine), (theirs, other)):
        windows = sliding_window_view(np.diff(coils.means(edges)), WINDOW, axis=1)[
            :, :: WINDOW // 2
        ]
        with np.errstate(all="ignore"):
            spectra = np.fft.rfft(windows * taper("hann", WINDOW))[..., harmonics]
            spectra /= np.exp(1j * np.angle(coils.response(frequency)))[:, None]
            spectra /= np.sqrt(np.nansum(abs(spectra) ** 2, axis=(0, 2), keepdims=True))
        fields.append(np.nan_to_num(spectra))
    count = np.count_nonzero((fields[0] * fields[1]).any(axis=(0, 2)))
    if count < 4:
        return None
    one, two = (f / np.sqrt(np.sum(abs(f) ** 2, axis=1, keepdims=True) + 1e-300) for f in fields)
    coherency = np.einsum("awf,bwf->abf", one.conj(), two).reshape(4, -1)
    common = np.clip(np.sum(abs(coherency) ** 2, axis=0) / 2 - 3 / count, 0, 0.98)
    weight = common / (1 - common)
    if weight.sum() * count < 40:
        return None
    lags = step * np.arange(-LAG_SEARCH_STEPS, LAG_SEARCH_STEPS, 1 / 64)
    # Any real matrix may lie between the two pairs of coils, but no complex one.
    turned = (coherency * weight) @ np.exp(2j * np.pi * frequency[:, None] * lags)
    best = int(np.sum(turned.real**2, axis=0).argmax())
    error = 1 / np.sqrt(2 * count * np.sum(weight * (2 * np.pi * frequency) ** 2))
    return float(lags[best]), float(np.hypot(error, step / 200))
