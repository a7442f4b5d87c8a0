"""When a near source is on, and in which direction its magnetic field lies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...estimators.base import polarization_of
from ...recording.runs import ELECTRIC, Recording
from ...support.arrays import Mask
from ..phrases import Span
from .probes import GroupFits, Probe
from .stretches import Stretches

STRETCHES = 48
MIN_COHERENCE = 0.8
MAX_SOURCE_PHASE = 8.0  # degrees from the real axis
MIN_EARTH_PHASE = 15.0
DAY = 86400.0


@dataclass(frozen=True)
class SourceTimes:
    """With no `spans`, it never stops.

    `azimuth` is in degrees from Hx, if the source keeps to one. `hours` of the day, in UTC, are
    those from and until which it is on, if it keeps to them on several days.
    """

    spans: Sequence[Span]
    share: float
    periods: tuple[float, float]
    azimuth: float | None
    hours: tuple[float, float] | None


def find_source_times(recording: Recording, probes: Sequence[Probe]) -> SourceTimes | None:
    """The stretches in which E is in phase with H, at periods where in others it is not."""
    dipoles = [name for name in ELECTRIC if name in recording.channels]
    for rate in recording.sample_rates[::-1] if dipoles else ():
        some = [probe for probe in probes if probe.band.level.recorded_rate == rate]
        if len(some) >= 3 and (found := _at_one_rate(recording, some, dipoles)):
            return found
    return None


def _at_one_rate(
    recording: Recording, probes: Sequence[Probe], dipoles: Sequence[str]
) -> SourceTimes | None:
    stretches = Stretches.of(recording, probes, STRETCHES)
    fits = [stretches.fits(name) for name in dipoles]
    in_phase = np.logical_or.reduce([_in_phase(fit) for fit in fits])
    on = (in_phase[1:] & in_phase[:-1]).any(axis=0)
    at = np.flatnonzero(in_phase[:, on].sum(axis=1) >= max(2, on.sum() / 2))
    if not len(at):
        return None
    probe, spectra = probes[at[0]], fits[0].spectra[at[0], :, 1:, 1:]
    power = np.log(probe.powers["hx"] + probe.powers["hy"] + 1e-300)
    during = on[stretches.numbers(probe)]
    levels = np.nanmedian(power[during]), np.nanmedian(power[~during])
    # A source that shows only while the field is weak is one that never stops.
    comes_and_goes = levels[0] > levels[1]
    spans = stretches.spans(on, probe, np.sign(power - np.mean(levels))) if comes_and_goes else []
    azimuth, weaker = polarization_of(np.nansum(spectra[on], axis=0))
    return SourceTimes(
        spans,
        float(on.mean()) if spans else 1.0,
        (probes[at[0]].band.period, probes[at[-1]].band.period),
        azimuth if weaker < 0.2 else None,
        _hours(probe.time, during) if recording.has_times and spans else None,
    )


def _in_phase(fit: GroupFits) -> Mask:
    """(probe, stretch): along its main direction of H, the row is real, and not the natural one."""
    coherent = fit.coherence > MIN_COHERENCE
    natural = coherent & (abs(np.angle(np.sum(fit.row**2, axis=2), deg=True)) / 2 > MIN_EARTH_PHASE)
    field = fit.spectra[..., 1:, 1:].real
    azimuth = np.arctan2(2 * field[..., 0, 1], field[..., 0, 0] - field[..., 1, 1]) / 2
    direction = np.stack([np.cos(azimuth), np.sin(azimuth)], axis=2)
    along = np.sum(fit.row * direction, axis=2)
    found = coherent & (abs(np.angle(along**2, deg=True)) / 2 < MAX_SOURCE_PHASE)
    for at, some in enumerate(natural & ~found):
        rows = fit.row[at, some]
        usual = (
            np.median(rows.real, axis=0) + 1j * np.median(rows.imag, axis=0)
            if len(rows) > 1
            else np.nan
        )
        found[at] &= abs(along[at] - np.sum(usual * direction[at], axis=1)) > 0.5 * np.linalg.norm(
            usual
        )
    return np.asarray(found)


def _hours(time: np.ndarray, on: np.ndarray) -> tuple[float, float] | None:
    if time[-1] - time[0] < 1.5 * DAY:
        return None
    hour = (time % DAY // 3600).astype(int)
    busy = np.bincount(hour, on, 24) > 0.5 * np.bincount(hour, minlength=24)
    starts = np.flatnonzero(busy != np.roll(busy, 1))
    if len(starts) != 2 or np.mean(busy[hour] == on) < 0.85:
        return None
    first, last = starts if busy[starts[0]] else starts[::-1]
    return float(first), float(last)
