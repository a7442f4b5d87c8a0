"""Which of the waveforms that were learnt are subtracted, and as which sources."""

from collections.abc import Sequence

import numpy as np

from ...recording.runs import Run
from ...sampling.grid import Extent
from ...sampling.series import Series
from ...support.arrays import Floats
from ..lines import MAINS, Notch, find_lines
from ..settings import Cleaning
from ..treatment import MIN_CLEANING_GAIN, Unexplained
from .fit import Fit, large_sizes
from .learning import is_man_made, is_vague, learn_waveforms
from .rhythm import SourceFacts, keep_step, regular_interval
from .stretch import FEWEST_SAMPLES, Stretch
from .subtraction import Subtraction, pilot_blocks, read_block
from .waveform import NO_PULSES

MIN_POWER_FRACTION = 0.005  # of a channel's power: a source with less there is not said to be on it
# The gain that is asked of a vague source: nearly two thirds of the unexplained power.
MIN_GAIN_IF_VAGUE = 1.0
JUDGED_LEVELS = 6  # deeper ones have so few windows that they may gain by chance

Group = list[int]  # the numbers of one source's waveforms


def choose_subtraction(
    runs: Sequence[Run], no_lines: Notch, settings: Cleaning, unexplained: Unexplained
) -> Subtraction | None:
    """For one station's runs of one rate. None if nothing is found, or nothing helps."""
    places = pilot_blocks(runs, FEWEST_SAMPLES)
    names = list(places[0][0].channels) if places else []
    if not {"hx", "hy"} < set(names):
        return None
    blocks, hum = [read_block(*place, names) for place in places], no_lines
    if hum.rate > 2 * max(MAINS):
        hum = find_lines(blocks, hum.rate, hum.length, Cleaning(notch="mains"))
    made = [Stretch.of(block, hum) for block in blocks]
    stretches = [stretch for stretch in made if stretch]
    firsts = [extent.first for (_, extent), stretch in zip(places, made, strict=True) if stretch]
    learnt = learn_waveforms(stretches, names) if stretches else []
    waveforms = learnt[0].waveforms if learnt else ()
    man_made = [at for at in range(len(waveforms)) if is_man_made(learnt, at, names)]
    if not man_made:
        return None
    large = large_sizes(learnt)
    fits = [
        fit.without_false_pulses(large).with_adapted_waveforms().with_smoothed_sizes()
        for fit in learnt
    ]
    groups = _helpful(fits, _by_clock(fits, man_made), names, unexplained)
    if not groups:
        return None
    owners = []
    for number, group in enumerate(groups, 1):
        name = f"{hum.rate:g}hz-{number}"
        facts = _facts(learnt, firsts, group, names, name, name not in settings.spared_sources)
        owners += [facts] * len(group)
    usual = max(learnt, key=lambda fit: (fit.stretch.live.sum(), len(fit.pulses))).background
    kept = [at for group in groups for at in group]
    shapes = tuple(waveforms[at] for at in kept)
    return Subtraction(tuple(names), hum, usual, shapes, large[kept], tuple(owners))


def _times(fits: Sequence[Fit], group: Group) -> list[Floats]:
    return [fit.beats(*group) for fit in fits]


def _by_clock(fits: Sequence[Fit], waveforms: Sequence[int]) -> list[Group]:
    """Waveforms that share one beat are one source's, as a fence's when wet and dry."""
    groups: list[Group] = []
    for new in waveforms:
        own = _times(fits, [new])
        if group := next((g for g in groups if keep_step(_times(fits, g), own)), None):
            group.append(new)
        else:
            groups.append([new])
    return groups


def _helpful(
    fits: Sequence[Fit], groups: list[Group], names: list[str], unexplained: Unexplained
) -> list[Group]:
    """Those whose subtraction lets H explain more of E, or of Hz at no cost to E."""
    magnetic = [row for row, name in enumerate(names) if name.startswith("h")]
    row_sets = [list(range(len(names)))] + ([magnetic] if 2 < len(magnetic) < len(names) else [])

    def left_by(groups: list[Group]) -> list[Floats]:
        taken = [at for group in groups for at in group]
        stretches = [fit.stretch.values - fit.noise(taken) for fit in fits]
        for values, fit in zip(stretches, fits, strict=True):
            values[:, fit.stretch.gaps] = np.nan
        return [
            unexplained(
                [Series(Extent(0, v.shape[1]), v[rows].astype(float)) for v in stretches],
                [names[row] for row in rows],
            )
            for rows in row_sets
        ]

    def are_vague(*groups: Group) -> bool:
        return all(is_vague(fits, at) for group in groups for at in group)

    def gains(after: list[Floats], before: list[Floats], least: float, vague: bool) -> bool:
        changes = np.nan_to_num(np.subtract(after, before))
        balance = np.sum(changes + changes.clip(0), axis=1)  # a loss counts twice
        needed = MIN_GAIN_IF_VAGUE if vague else least
        gained = (changes[:, :JUDGED_LEVELS].min(axis=1, initial=0) < -needed) & (balance < 0)
        return bool(gained.any() and balance[0] < least)

    best = left_by(groups)
    for group in groups[::-1]:
        others = [other for other in groups if other is not group]
        if others and not gains(best, left := left_by(others), MIN_CLEANING_GAIN, are_vague(group)):
            groups, best = others, left
    return groups if gains(best, left_by([]), 2 * MIN_CLEANING_GAIN, are_vague(*groups)) else []


def _facts(
    fits: Sequence[Fit], firsts: Sequence[int], group: Group, names: list[str], name: str,
    subtracted: bool,
) -> SourceFacts:  # fmt: skip
    rate, counts = fits[0].stretch.hum.rate, [len(times) for times in _times(fits, group)]
    power, rest = (
        np.array([np.sum(values.astype(float) ** 2, axis=1) for values in stretches])
        for stretches in ((fit.noise(group) for fit in fits), (fit.left for fit in fits))
    )
    share = np.average(power / np.maximum(power + rest, 1e-300), axis=0, weights=counts)
    on = np.flatnonzero(share >= min(MIN_POWER_FRACTION, share.max()))
    commonest = max(group, key=lambda at: sum(map(len, _times(fits, [at]))))
    waveform = fits[0].waveforms[commonest]
    lags = np.unique([*waveform.knots.lags, *np.arange(-6, 10, 0.25)])
    each = (fit.pulses.of(commonest).delayed(at) for fit, at in zip(fits, firsts, strict=True))
    pulses = sum(each, NO_PULSES)
    usual = np.argsort(abs(pulses.sizes), kind="stable")[len(pulses) // 2]
    levels, interval = (
        pulses.sizes[usual] * waveform.levels(lags),
        regular_interval(_times(fits, group)),
    )
    return SourceFacts(
        name=name,
        rate=rate,
        steps=bool(np.any(abs(levels[-1, on]) > abs(levels[:, on]).max(axis=0) / 2)),
        interval=interval and interval / rate,
        shares={names[row]: float(share[row]) for row in on},
        lags=tuple(lags / rate),
        levels={names[row]: tuple(levels[:, row]) for row in on},
        example=pulses.times[usual] / rate,
        subtracted=subtracted,
    )
