"""Findings of power lines, of periodic pulses, and of the sources that the cleaning has learnt."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...cleaning.gaps import differences_extent
from ...cleaning.lines import DRIFT, MAINS, Notch, find_lines, is_rectifier, notch_length
from ...cleaning.pilot import pilot_stretches
from ...cleaning.sample_facts import SampleFacts
from ...cleaning.settings import Cleaning
from ...cleaning.trains.fit import Fit
from ...cleaning.trains.natural import follows_impedance
from ...cleaning.trains.rhythm import FEWEST_INTERVALS, JITTER, MIN_PERIODIC_FRACTION, SourceFacts
from ...cleaning.trains.stretch import Stretch
from ...cleaning.trains.waveform import Pulses
from ...cleaning.treatment import Treatment, read_series
from ...recording.runs import Run
from ...sounding.finding import DOUBTFUL, Effect, Finding, Remedy
from ...spectra.cubes import Cubes
from ...support.arrays import Floats
from ..phrases import during, listed, moments, sensors

LEAKAGE = 2  # harmonics on each side of a band that a Hann taper lets into it
MIN_PULSE_SIGMAS = 8.0  # robust standard deviations of the second difference
MIN_LOUDER_FRACTION = 2 / 3  # of the pulses, with two standard errors to spare; chance gives a half
DEAD_TIME = 12  # samples: a pulse rings for about so long in an anti-alias filter


def check_interference(cubes: Cubes) -> list[Finding]:
    """One finding of each kind: from the rate that shows it on most channels."""
    found: dict[str, Finding] = {}
    for facts in sorted(cubes.facts, key=lambda facts: facts.rate):
        runs = [source.run for source in cubes.plan.sources[facts.rate][0]]
        notch, stretches, names = _read(runs)
        for finding in (*_mains(cubes, facts, notch), *_pulses(cubes, facts, stretches, names)):
            first = found.get(finding.kind)
            effects = (*first.effects, *finding.effects) if first else finding.effects
            clearer = max(
                first or finding, finding, key=lambda f: (len(f.channels), len(f.effects))
            )
            found[finding.kind] = clearer.changed(effects=effects)
    return list(found.values())


def _read(runs: Sequence[Run]) -> tuple[Notch, list[Floats], list[str]]:
    """The mains' lines, and (channel, sample) differences without them."""
    rate = runs[0].sample_rate
    length = notch_length(rate, max(len(differences_extent(run)) for run in runs))
    plain, places = Treatment(Cleaning(), Notch(rate, length)), pilot_stretches(runs, length)
    stretches = [read_series(*place, plain)[0].values for place in places]
    notch = Notch(rate, length)
    if rate > 2 * min(MAINS):
        notch = find_lines(stretches, rate, length, Cleaning(notch="mains"))
        for values in stretches:
            notch.apply(values)
        # The filter has not settled at the ends, and what it leaves there would pass for pulses.
        stretches = [values[:, notch.reach : values.shape[1] - notch.reach] for values in stretches]
    return notch, stretches, list(places[0][0].channels)


def _mains(cubes: Cubes, facts: SampleFacts, notch: Notch) -> Iterator[Finding]:
    lines, step = np.array(notch.frequencies), notch.rate / notch.length

    def harmonics(base: float) -> Floats:
        orders = np.round(lines / base)
        return orders[(orders > 0) & (abs(lines - orders * base) <= DRIFT * lines + step)]

    # Other combs of lines touch a few harmonics by chance, but the mains begin with 1 or 3.
    bases = [base for base in MAINS if {1, 3} & set(harmonics(base))]
    bases = [b for b in bases if b > 20 or 1 in harmonics(b)]
    if not bases:
        return
    base = max(bases, key=lambda base: (base < 20, len(harmonics(base))))
    removed = np.array([*facts.removed_lines, np.inf])
    left = [line for line in lines if abs(removed - line).min() > 4 * step]
    touched = [
        band.period
        for band in cubes.bands
        for reach in [LEAKAGE / band.level.duration]
        if band.level.recorded_rate == facts.rate
        and any(band.frequency[0] - reach < line < band.frequency[-1] + reach for line in left)
    ]
    remedy = Remedy(action="Remove the lines", recipe={"cleaning": {"notch": "mains"}})
    yield Finding(
        kind="mains",
        title=f"power lines at {base:.3g} Hz",
        message=f"Power lines hum at {base:.3g} Hz and its harmonics. "
        + (
            f"They lie in {len(touched)} periods."
            if touched
            else "They lie in no period's band, or were removed."
        ),
        periods=(min(touched), max(touched)) if touched else None,
        evidence={"frequency_hz": base, "lines": len(lines)},
        remedies=(remedy,) if touched else (),
        effects=tuple(Effect(verdict=DOUBTFUL, periods=(period, period)) for period in touched),
    )


def _pulses(
    cubes: Cubes, facts: SampleFacts, stretches: Sequence[Floats], names: Sequence[str]
) -> Iterator[Finding]:
    if facts.sources:  # they have findings of their own
        return
    times = [[_pulse_times(row) for row in values] for values in stretches]
    beats = [
        _regular(np.concatenate([np.diff(t[row]) for t in times])) for row in range(len(names))
    ]
    clearest = int(np.argmax([len(regular) for regular in beats]))
    if not len(beats[clearest]):
        return
    interval = float(beats[clearest].mean() / facts.rate)
    # Too faint to be seen one by one, they still make a channel louder than it is between them.
    at_pulses, between = (
        np.concatenate(
            [
                _peaks(values, at[clearest] + lag)
                for values, at in zip(stretches, times, strict=True)
            ],
            axis=1,
        )
        for lag in (0, beats[clearest].mean() / 2)
    )
    louder = (at_pulses > between).mean(axis=1) > MIN_LOUDER_FRACTION + 1 / np.sqrt(
        between.shape[1]
    )
    found = [name for row, name in enumerate(names) if row == clearest or louder[row]]
    learnt = [source.interval for source in cubes.sources if source.interval]
    if is_rectifier(interval) or any(abs(own / interval - 1) < 2 * JITTER for own in learnt):
        return
    if _are_natural(stretches, [at[clearest] for at in times], clearest, names, facts.rate):
        return
    remedies = [Remedy(action="Ask for the fence or the pump to be switched off")]
    if cubes.plan.cleaning.subtract == "off":
        subtracting = {"cleaning": {"subtract": "auto"}}
        remedies.insert(0, Remedy(action="Subtract the pulses", recipe=subtracting))
    yield Finding(
        kind="pulses",
        title=f"pulses every {interval:.3g} s",
        message=f"Pulses come every {interval:.3g} s on {sensors(found)}, as from an electric "
        "fence. At longer periods than that, every window holds some.",
        channels=tuple(found),
        evidence={"interval_s": interval},
        remedies=tuple(remedies),
    )


def _are_natural(
    stretches: Sequence[Floats],
    times: Sequence[Floats],
    row: int,
    names: Sequence[str],
    rate: float,
) -> bool:
    """Whether the pulses that were seen on this row are the field's own, as pulsations are."""
    fits, trains = [], []
    for values, own in zip(stretches, times, strict=True):
        if len(own) and (stretch := Stretch.of(values, Notch(rate, 0))):
            # Each by its crest, so that wave packets stack whatever their phases.
            near = own.astype(int)[:, None] + np.arange(-DEAD_TIME, DEAD_TIME + 1)
            near, seen = near.clip(0, values.shape[1] - 1), stretch.values[row]
            crests = near[np.arange(len(near)), abs(seen[near]).argmax(axis=1)]
            fits.append(Fit.begun(stretch))
            trains.append(Pulses.at(crests, seen[crests]))
    return bool(fits) and follows_impedance(fits, trains, names)


def _peaks(values: Floats, times: Floats) -> Floats:
    """(channel, time): the largest size within a pulse's length of each."""
    near = np.clip(times.astype(int)[:, None] + np.arange(-2, 6), 0, values.shape[1] - 1)
    return np.asarray(abs(values[:, near]).max(axis=2))


def _regular(intervals: Floats) -> Floats:
    """Those that are about equal, if they are most."""
    usual = np.median(intervals) if len(intervals) else 0
    regular = intervals[abs(intervals - usual) <= max(1, JITTER * usual)]
    enough = len(regular) >= max(FEWEST_INTERVALS, MIN_PERIODIC_FRACTION * len(intervals))
    return regular if enough and usual > 2 * DEAD_TIME else regular[:0]


def _pulse_times(differences: Floats) -> Floats:
    """The sample numbers at which pulses peak."""
    size = np.nan_to_num(abs(np.diff(differences)))
    scale = 1.483 * np.median(size[:: len(size) // 2048 + 1]) if len(size) else 0
    loud = np.flatnonzero(size > MIN_PULSE_SIGMAS * scale) if scale else np.empty(0, int)
    if not len(loud):
        return np.empty(0)
    firsts = np.flatnonzero(np.diff(loud, prepend=-2 * DEAD_TIME) > DEAD_TIME)
    weight = size[loud] ** 2
    return np.asarray(np.add.reduceat(weight * loud, firsts) / np.add.reduceat(weight, firsts))


def check_trains(cubes: Cubes) -> Iterator[Finding]:
    for source in cubes.sources:
        shares = listed(f"{_percent(s)} of {n.capitalize()}" for n, s in source.shares.items())
        when = f" They come {during(cubes.plan.site.local, source.spans)}." if source.spans else ""
        yield Finding(
            kind="steps" if source.steps else "pulses",
            title=source.title,
            message=f"At {source.rate:g} Hz, {source.count} {source.title} (source {source.name}) "
            f"{'were subtracted' if source.subtracted else 'are not subtracted, as asked'}. "
            f"From one sample to the next, they are {shares} in power.{when}",
            channels=tuple(source.shares),
            times=moments(source.spans),
            evidence={"sample_rate_hz": source.rate, "count": source.count}
            | {"example_time_s": source.example}
            | ({"interval_s": source.interval} if source.interval else {})
            | {f"share_of_{name}": share for name, share in source.shares.items()},
            remedies=(_switching(source, cubes.plan.cleaning),),
        )


def _switching(source: SourceFacts, cleaning: Cleaning) -> Remedy:
    """The change of recipe that switches this source's subtraction off, or on again."""
    return Remedy(
        action="To compare, do not subtract them" if source.subtracted else "Subtract them again",
        recipe={"cleaning": cleaning.switching(source.name, not source.subtracted)},
    )


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %" if 0.01 <= share <= 0.99 else f"{100 * share:.1f} %"
