"""A finding for each gap in Zxy or Zyx: which channel limits it, and what would close it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ..events.elements import main_input
from ..recording.runs import COILS, ELECTRIC
from ..sounding.finding import GOOD, Finding, Remedy
from ..sounding.precision import DOUBTFUL_ERROR
from ..spectra.band_choice import bands_of
from ..spectra.cubes import Cubes
from ..spectra.plan import CubePlan
from ..support.arrays import Floats, Integers, Mask
from ..support.errors import counted
from .curve.row_curve import RowCurve, runs_of
from .forecast import extension_for, extension_range_for, length_with_remote
from .phrases import listed, period_range, sensors
from .recording.probes import stated_directions
from .signal_and_noise import SIGNIFICANT_SIGMAS, Power, SignalAndNoise, split_powers
from .verdicts import FEW_EVENTS, SUBTRACTED_COHERENCE, UNBIASED_COHERENCE, Verdicts

GAP = "gap"
ELEMENTS = {"ex": "Zxy", "ey": "Zyx"}
DEAD_BANDS = {
    "the dead band (about 0.1 to 10 s)": (0.1, 10.0),
    "the audio-frequency dead band (about 1 to 5 kHz)": (2e-4, 1e-3),
}
DEAD_BAND_SLACK = 1.5  # the factor by which a gap's middle may lie outside one
MAX_EXTENSION = 10.0  # times the recording's length; for more, a crew would rather record it anew
MAX_BRIDGED_PERIODS = 1  # a lone good value does not make two gaps of one
MIN_REACHED_EVENTS = 2 * FEW_EVENTS  # with fewer, the recording's length ends any curve
# With fewer events than this and such a coherence, it is events that lack, and not signal.
AMPLE_EVENTS, CLEAN_COHERENCE = 64, 0.8
MIN_CLOSED_PERIODS = 3  # in a row, away from good ones; fewer may have been forecast by chance
MIN_NOISE_RATIO = 2.0  # in power, from which one channel is called noisier than another
MIN_SENSOR_COSINE = 0.5  # a sensor within 60° of an axis gives it a quarter of its power or more
LIMIT_KEYS = {"": "", "over ": "_at_least", "under ": "_at_most"}  # in evidence, by the words
DURATIONS = ((86400.0, "day", 3), (3600.0, "hour", 1), (60.0, "minute", 1), (1.0, "second", 0))

Certainty = Literal["sure", "probable", "both", "unknown"]
Advice = tuple[str, dict[str, float]]  # a remedy's words, and their figures as evidence


def explain_gaps(
    cubes: Cubes,
    curves: Mapping[str, RowCurve],
    verdicts: Mapping[str, Verdicts],
    findings: Sequence[Finding],
) -> list[Finding]:
    """Those that the `findings` do not explain already. They change no verdict."""
    dipoles = [name for name in ELECTRIC if name in curves]
    good = {name: verdicts[name].rating[:, main_input(name)] == GOOD for name in dipoles}
    places = [(name, at) for name in dipoles for at in _gaps(curves[name], good[name], findings)]
    powers = split_powers(cubes.bands, curves, good) if places else {}
    gaps = (_Gap(cubes.plan, curves[name], good[name], at, powers) for name, at in places)
    found = (_finding(gap, findings) for gap in gaps)
    return sorted(found, key=lambda finding: finding.periods or ())


def dipole_of_gap(finding: Finding) -> str | None:
    """The one whose element has the gap, if the finding is of one. Its channels may be coils."""
    named = (name for name, element in ELEMENTS.items() if element in finding.title)
    return next(named, None) if finding.kind == GAP else None


def _gaps(curve: RowCurve, good: Mask, findings: Sequence[Finding]) -> Iterator[Integers]:
    """The places of each one's periods. The ordinary long-period end of a curve is none."""
    events = [solution.events for solution in curve.solutions]
    from_here_on = np.maximum.accumulate(events[::-1])[::-1]
    is_imprecise = (curve.main_error > DOUBTFUL_ERROR) | (_kept(curve) < FEW_EVENTS)
    lacking = ~good & (is_imprecise | _may_be_biased(curve)) & np.isfinite(curve.main_error)
    lacking &= ~_explained(curve, findings) & (from_here_on >= MIN_REACHED_EVENTS)
    places = np.flatnonzero(lacking)
    # A source's noise reaches beyond the periods at which it can be recognized.
    flanks = _beside(_explained(curve, [f for f in findings if f.kind == "near-source"]))
    for gap in np.split(places, np.flatnonzero(np.diff(places) > MAX_BRIDGED_PERIODS + 1) + 1):
        if not len(gap) or flanks[gap].any():
            continue
        if from_here_on[gap[0]] >= AMPLE_EVENTS or not _is_clean(curve, gap):
            yield gap


def _beside(chosen: Mask) -> Mask:
    """With the periods next to them."""
    return np.asarray(np.convolve(chosen, np.ones(3))[1:-1] > 0)


def _is_clean(curve: RowCurve, at: Integers) -> bool:
    return _median(curve.coherence[at]) >= CLEAN_COHERENCE


def _explained(curve: RowCurve, findings: Sequence[Finding]) -> Mask:
    coil = COILS[main_input(curve.output)]
    spans = np.zeros(len(curve.periods), bool)
    for effect in (effect for finding in findings for effect in finding.effects):
        if curve.output in effect.outputs and coil in effect.inputs and effect.verdict != GOOD:
            spans |= effect.spans(curve.periods)
    return spans


def _kept(curve: RowCurve) -> Integers:
    return np.array([solution.kept for solution in curve.solutions])


def _may_be_biased(curve: RowCurve) -> Mask:
    """Where a single site's value is doubted however small its error."""
    estimates = [solution.estimate for solution in curve.solutions]
    least = [SUBTRACTED_COHERENCE if one.is_unbiased else UNBIASED_COHERENCE for one in estimates]
    by_dipole = [solution.by_dipole for solution in curve.solutions]
    return np.asarray(((curve.coherence < least) & ~curve.referenced) | by_dipole)


@dataclass(frozen=True, eq=False)
class _Gap:
    """`at` has the places of its periods in the curve. Its own arrays are over those."""

    plan: CubePlan
    curve: RowCurve
    good: Mask
    at: Integers
    by_dipole: Mapping[str, SignalAndNoise]

    @property
    def powers(self) -> SignalAndNoise:
        return self.by_dipole[self.curve.output]

    @property
    def periods(self) -> Floats:
        return self.curve.periods[self.at]

    @property
    def element(self) -> str:
        return ELEMENTS[self.curve.output]

    @cached_property
    def dipoles(self) -> list[str]:
        return self._sensors_along(ELECTRIC, ELECTRIC.index(self.curve.output))

    @cached_property
    def coils(self) -> list[str]:
        return self._sensors_along(COILS, main_input(self.curve.output))

    @cached_property
    def rates(self) -> list[float]:
        bands = bands_of(self.curve.output, self.plan.bands)
        return [bands[at].level.recorded_rate for at in self.at]

    @cached_property
    def recorded(self) -> Floats:
        """In seconds, at each period's sample rate."""
        runs = [run for run in self.plan.site.local.runs if self.curve.output in run.channels]
        totals = dict.fromkeys(self.rates, 0.0)
        for run in runs or self.plan.site.local.runs:
            if run.sample_rate in totals:
                totals[run.sample_rate] += (run.end_ns - run.start_ns) / 1e9
        return np.array([totals[rate] for rate in self.rates])

    @cached_property
    def extension(self) -> Floats:
        """What must be added for a good value, in lengths of the recording."""
        needed = self.with_enough_events(extension_for(self.curve, DOUBTFUL_ERROR))
        return np.where(_may_be_biased(self.curve)[self.at], np.inf, needed)

    @cached_property
    def lacks_events(self) -> bool:
        few = np.median(_kept(self.curve)[self.at]) < AMPLE_EVENTS
        return bool(few and _is_clean(self.curve, self.at))

    @cached_property
    def limit(self) -> tuple[list[str], Certainty]:
        """The sensors whose noise limits it."""
        noises = self.powers.dipole_noise, self.powers.coil_noise
        on_dipole, on_coil = (noise.estimate[self.at] for noise in noises)
        fraction = _median(on_dipole / np.maximum(on_dipole + on_coil, np.finfo(float).tiny))
        sigmas = abs(_median(self.powers.dipole_excess[self.at]))
        are_measured = [self.is_mostly(noise.is_measured) for noise in noises]
        is_unequal = max(fraction, 1 - fraction) > MIN_NOISE_RATIO / (1 + MIN_NOISE_RATIO)
        if is_unequal and sigmas > 1 and are_measured[fraction < 0.5]:
            names = self.coils if fraction < 0.5 else self.dipoles
            return names, "sure" if sigmas > SIGNIFICANT_SIGMAS else "probable"
        return self.dipoles + self.coils, "both" if all(are_measured) else "unknown"

    def with_enough_events(self, extension: Floats) -> Floats:
        """Given over all the curve's periods."""
        return np.maximum(extension[self.at], FEW_EVENTS / _kept(self.curve)[self.at] - 1)

    def closed_by(self, extension: Floats) -> Mask:
        """Where recording for so much longer is practical, and believable."""
        closed = extension <= MAX_EXTENSION
        beside_good = _beside(self.good)[self.at]
        for run in runs_of(closed):
            closed[run] = len(run) >= MIN_CLOSED_PERIODS or beside_good[run].any()
        return closed

    def is_mostly(self, true_at: Mask) -> bool:
        return bool(true_at[self.at].mean() > 0.5)

    def signal_over(self, *noises: Power) -> float:
        """The median, of limits where the signal or a noise is too weak to be measured."""
        noise = sum(one.measured_or_limit if len(noises) == 1 else one.estimate for one in noises)
        with np.errstate(all="ignore"):
            return _median((self.powers.signal.measured_or_limit / noise)[self.at])

    def _sensors_along(self, pair: tuple[str, str], axis: int) -> list[str]:
        """The result's axes may be rotated from those of the sensors."""
        cosines = abs(stated_directions(self.plan, pair)[:, axis])
        along = cosines >= min(MIN_SENSOR_COSINE, cosines.max())
        return [name for name, is_along in zip(pair, along, strict=True) if is_along]


def _finding(gap: _Gap, others: Sequence[Finding]) -> Finding:
    shortest, longest = map(float, gap.periods[[0, -1]])
    where = f"{gap.element} is not good {period_range(shortest, longest)}"
    evidence: dict[str, float] = {}
    if gap.lacks_events:
        names, title = [gap.curve.output], f"{gap.element} gap: too few events"
        sentences = [f"{where}.", _few_events(gap)]
        advice = [_more_events(gap), _more_hours(gap)]
    else:
        names, certainty = gap.limit
        dead_band = _dead_band(shortest, longest) if gap.good.any() else ""
        noisy = sensors(names, "or" if certainty == "unknown" else "and")
        title = f"{gap.element} {'dead band' if dead_band else 'gap'}: {noisy} noise"
        where += f", in {dead_band}, where the natural signal is weakest" if dead_band else ""
        cause, evidence = _cause(gap)
        sentences = [f"{where}.", cause, _against_other_dipole(gap), _contact(gap, others)]
        sentences.append(_what_hours_leave(gap))
        advice = [_more_hours(gap), _remote(gap)]
        # A remote does not lessen a dipole's noise, so the dipole comes before it.
        advice.insert(1 if names == gap.dipoles else 2, _better_sensors(gap))
        advice.insert(0, _better_processing(gap))
    bound = LIMIT_KEYS["" if gap.is_mostly(gap.powers.signal.is_measured) else "under "]
    together = gap.signal_over(gap.powers.dipole_noise, gap.powers.coil_noise)
    evidence[f"signal_to_noise{bound}"] = together
    evidence["recorded_hours"] = gap.recorded.max() / 3600
    for _, figures in filter(None, advice):
        evidence |= figures
    return Finding(
        kind=GAP,
        title=title,
        message=" ".join(filter(None, sentences)),
        channels=tuple(names),
        periods=(shortest, longest),
        evidence={name: float(value) for name, value in evidence.items() if np.isfinite(value)},
        remedies=tuple(Remedy(action=action) for action, _ in filter(None, advice)),
    )


def _dead_band(shortest: float, longest: float) -> str:
    middle = np.sqrt(shortest * longest)
    for name, (first, last) in DEAD_BANDS.items():
        if first / DEAD_BAND_SLACK <= middle <= last * DEAD_BAND_SLACK and (
            shortest <= last and longest >= first
        ):
            return name
    return ""


def _few_events(gap: _Gap) -> str:
    solutions = [gap.curve.solutions[at] for at in gap.at]
    fewest = min(solutions, key=lambda solution: solution.kept)
    return (
        f"The kept events are coherent, but few: {fewest.kept} of {fewest.events} at the worst "
        "period."
    )


def _cause(gap: _Gap) -> tuple[str, dict[str, float]]:
    (names, certainty), powers = gap.limit, gap.powers
    pair = sensors(gap.dipoles + gap.coils)
    is_detected = gap.is_mostly(powers.signal.is_measured)
    if certainty == "unknown" and not is_detected:
        return f"{pair} share no signal beyond chance, so any of them may be at fault.", {}
    if certainty == "unknown":
        together = _figure(gap.signal_over(powers.dipole_noise, powers.coil_noise))
        return (
            f"The signal-to-noise ratio of {pair} together is {together} in power. These data "
            "cannot tell which of them holds the noise."
        ), {}
    ratios, evidence = [], {}
    parts = [("dipole", gap.dipoles, powers.dipole_noise), ("coil", gap.coils, powers.coil_noise)]
    for kind, own, noise in reversed(parts) if names == gap.coils else parts:
        if (is_measured := gap.is_mostly(noise.is_measured)) or is_detected:
            bound = "over " if not is_measured else "" if is_detected else "under "
            ratio = evidence[f"{kind}_signal_to_noise{LIMIT_KEYS[bound]}"] = gap.signal_over(noise)
            ratios.append(f"{bound}{_figure(ratio)} on {sensors(own)}")
    verb = {
        "sure": "limits it",
        "probable": "probably limits it",
        "both": "limits it about equally",
    }
    figures = f": the signal-to-noise ratio, in power, is {listed(ratios)}" if ratios else ""
    return f"Noise on {sensors(names)} {verb[certainty]}{figures}.", evidence


def _against_other_dipole(gap: _Gap) -> str:
    """Two dipoles of one layout should be about as noisy. If not, one can be made better."""
    others = [powers for name, powers in gap.by_dipole.items() if name != gap.curve.output]
    if gap.limit[0] != gap.dipoles or len(gap.dipoles) > 1 or not others:
        return ""
    own, other = (p.dipole_noise.measured_or_limit * p.impedance**2 for p in (gap.powers, *others))
    ratio = np.sqrt(_median((own / other)[gap.at]))
    if not ratio > MIN_NOISE_RATIO:
        return ""
    return f"Its noise has {_figure(ratio)} times the amplitude of the other dipole's."


def _contact(gap: _Gap, others: Sequence[Finding]) -> str:
    high = {name for f in others if f.kind == "contact-resistance" for name in f.channels}
    if names := [name for name in gap.limit[0] if name in high]:
        return f"The logger measured a high contact resistance on {sensors(names)}."
    return ""


def _what_hours_leave(gap: _Gap) -> str:
    left = ~gap.closed_by(gap.extension)
    if not left.any():
        return ""
    where = "" if left.all() else f" {_spans(gap, left)}"
    if _median(gap.extension[left]) < np.inf:
        return f"Closing it{where} would take over {MAX_EXTENSION:g} times the hours recorded."
    return (
        f"More hours like these would not close it{where}: they lessen scatter, but not the bias "
        "that this noise may cause."
    )


def _better_processing(gap: _Gap) -> Advice | None:
    if any(solution.estimate.is_unbiased for solution in gap.curve.solutions):
        return None
    return 'First try the recipe "auto", which rejects bursts and subtracts steady noise', {}


def _more_events(gap: _Gap) -> Advice | None:
    events = np.array([gap.curve.solutions[at].events for at in gap.at])
    if np.median(events) < AMPLE_EVENTS:
        return None
    return "Keep more events, by milder criteria or fewer edits, if the others are sound", {}


def _more_hours(gap: _Gap) -> Advice | None:
    closed = gap.closed_by(gap.extension)
    if not closed.any():
        return None
    seconds, rate = _longest(gap, gap.extension, closed)
    low, high = (
        _longest(gap, gap.with_enough_events(end), closed)[0]
        for end in extension_range_for(gap.curve, DOUBTFUL_ERROR)
    )
    advice = (
        f"Record for about {_duration(seconds)} more{rate}, to close it"
        f"{'' if closed.all() else ' ' + _spans(gap, closed)}: {_duration(low)} if the field is "
        f"active, and {_duration(high)} if it is quiet"
    )
    hours = {"more_hours": seconds, "more_hours_low": low, "more_hours_high": high}
    figures = {name: value / 3600 for name, value in hours.items()}
    return advice, figures | {"fraction_closed_by_hours": float(closed.mean())}


def _remote(gap: _Gap) -> Advice | None:
    """Where it would do what hours alone cannot, or where the one that is used is too noisy."""
    if gap.is_mostly(gap.curve.referenced):
        ratio = gap.signal_over(gap.powers.remote_noise)
        if not (gap.is_mostly(gap.powers.remote_noise.is_measured) and ratio < 1):
            return None
        advice = f"Use a quieter remote reference: its signal-to-noise ratio is {_figure(ratio)}"
        return advice, {"remote_signal_to_noise": ratio}
    on_dipole = gap.limit[0] == gap.dipoles
    length = length_with_remote(gap.powers, DOUBTFUL_ERROR)
    # A shorter recording may lack the active hours that gave this one its signal.
    length = 1 + gap.with_enough_events(np.maximum(length - 1, 0))
    closed = gap.closed_by(length - 1)
    if not closed.any() or (on_dipole and np.isfinite(gap.extension[closed]).all()):
        return None
    seconds, rate = _longest(gap, length, closed)
    which = "a remote reference" + (" that serves here" if gap.plan.site.remotes else "")
    effect = (
        f"leaves the noise on {sensors(gap.dipoles)} but rules out a bias"
        if on_dipole
        else f"removes the bias from noise on {sensors(gap.coils)}"
    )
    advice = (
        f"Add {which}, which {effect}: about {_duration(seconds)}{rate} with a quiet one would "
        f"close the gap{'' if closed.all() else ' ' + _spans(gap, closed)}"
    )
    figures = {"hours_with_remote": seconds / 3600, "fraction_closed_by_remote": closed.mean()}
    return advice, figures


def _better_sensors(gap: _Gap) -> Advice | None:
    """Where as many hours again would not do."""
    if (gap.extension <= 1).all():
        return None
    names, certainty = gap.limit
    ways = []
    if dipoles := [name for name in names if name in ELECTRIC]:
        ways.append(
            f"on {sensors(dipoles)}, lower the electrodes' contact resistance, fix or bury the "
            "cable, or lengthen the dipole"
        )
    if coils := [name for name in names if name in COILS]:
        ways.append(
            f"on {sensors(coils)}, bury the magnetometer deeper and away from trees and traffic, "
            "or use one with less noise at these periods"
        )
    start = "Look for the noise" if certainty == "unknown" else "Reduce the noise"
    return f"{start}: {'; '.join(ways)}", {}


def _longest(gap: _Gap, lengths: Floats, among: Mask) -> tuple[float, str]:
    """In seconds; and words for its sample rate, where the station has several."""
    worst = int(np.where(among, lengths, -np.inf).argmax())
    several = len(gap.plan.site.local.sample_rates) > 1
    return lengths[worst] * gap.recorded[worst], f" at {gap.rates[worst]:g} Hz" if several else ""


def _spans(gap: _Gap, chosen: Mask) -> str:
    return listed(
        period_range(gap.periods[run[0]], gap.periods[run[-1]]) for run in runs_of(chosen)
    )


def _duration(seconds: float) -> str:
    size, unit = next((size, unit) for size, unit, least in DURATIONS if seconds >= least * size)
    return counted(max(1, round(float(f"{seconds / size:.2g}"))), unit)


def _figure(value: float) -> str:
    return np.format_float_positional(value, 2, fractional=False, trim="-")


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan
