"""Which of the waveforms that were learnt are subtracted, and as which sources."""

from collections.abc import Callable, Sequence
from functools import partial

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
# At any one level: errors that are two thirds larger. A fence leaves long periods almost alone,
# while each pulse that is missed or invented reaches them. No gain elsewhere makes up for that.
MAX_LOSS = 1.0

Group = list[int]  # the numbers of one source's waveforms
Noises = Sequence[Floats | float]  # for each stretch, (channel, sample) differences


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
    places = [place for place, stretch in zip(places, made, strict=True) if stretch]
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
    left_by = partial(_left_by, [fit.stretch for fit in fits], names, unexplained)
    groups, best = _needed(fits, _by_clock(fits, man_made), left_by)
    untreated, vague = left_by([0.0] * len(fits)), _are_vague(fits, groups)
    helps = partial(_helps, before=untreated, least=2 * MIN_CLEANING_GAIN, vague=vague)
    if not helps(best):
        return None
    firsts, owners = [extent.first for _, extent in places], []
    for number, group in enumerate(groups, 1):
        name = f"{hum.rate:g}hz-{number}"
        facts = _facts(learnt, firsts, group, names, name, name not in settings.spared_sources)
        owners += [facts] * len(group)
    usual = max(learnt, key=lambda fit: (fit.stretch.live.sum(), len(fit.pulses))).background
    kept = [at for group in groups for at in group]
    shapes = tuple(waveforms[at] for at in kept)
    subtraction = Subtraction(tuple(names), hum, usual, shapes, large[kept], tuple(owners))
    # A block is fitted afresh, and may fare worse than in learning. These fits are used again.
    actual = left_by([subtraction.noise(*place, with_spared=True) for place in places])
    return subtraction if helps(actual) else None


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


def _left_by(
    stretches: Sequence[Stretch], names: list[str], unexplained: Unexplained, noises: Noises
) -> Floats:
    """(output, level): what H leaves of E, and then of Hz, once the noises are subtracted."""
    magnetic = [row for row, name in enumerate(names) if name.startswith("h")]
    row_sets = [list(range(len(names)))] + ([magnetic] if 2 < len(magnetic) < len(names) else [])
    left = [stretch.values - noise for stretch, noise in zip(stretches, noises, strict=True)]
    for values, stretch in zip(left, stretches, strict=True):
        values[:, stretch.gaps], values[~stretch.live] = np.nan, 0
    return np.array(
        [
            unexplained(
                [Series(Extent(0, v.shape[1]), v[rows].astype(float)) for v in left],
                [names[row] for row in rows],
            )
            for rows in row_sets
        ]
    )


def _are_vague(fits: Sequence[Fit], groups: Sequence[Group]) -> bool:
    return all(is_vague(fits, at) for group in groups for at in group)


def _helps(after: Floats, before: Floats, least: float, vague: bool) -> bool:
    """Whether H explains more of E, or of Hz at no cost to E, and no octave of E pays for it."""
    changes = np.nan_to_num(after - before)
    balance = np.sum(changes + changes.clip(0), axis=1)  # a loss counts twice
    needed = MIN_GAIN_IF_VAGUE if vague else least
    gained = (changes[:, :JUDGED_LEVELS].min(axis=1, initial=0) < -needed) & (balance < 0)
    return bool(gained.any() and balance[0] < least and changes[0].max(initial=0) < MAX_LOSS)


def _needed(
    fits: Sequence[Fit], groups: list[Group], left_by: Callable[[Noises], Floats]
) -> tuple[list[Group], Floats]:
    """Without each source that does not help beside the others; and what they then leave."""

    def left_after(groups: list[Group]) -> Floats:
        return left_by([fit.noise([at for group in groups for at in group]) for fit in fits])

    best = left_after(groups)
    for group in groups[::-1]:
        if others := [other for other in groups if other is not group]:
            left = left_after(others)
            if not _helps(best, left, MIN_CLEANING_GAIN, _are_vague(fits, [group])):
                groups, best = others, left
    return groups, best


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
