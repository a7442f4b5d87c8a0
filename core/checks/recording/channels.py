"""Channels that are stuck, saturated or copied, and azimuths that make no right angle."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np

from ...recording.runs import NOMINAL_AZIMUTH, PAIRS, Recording, Run, azimuth, is_relaid
from ...sounding.finding import DOUBTFUL, NO_SIGNAL, Effect, Finding, Rating, Remedy
from ...spectra.cubes import Cubes
from ...spectra.plan import CubePlan
from ..phrases import sensors
from .probes import Probe

NOTABLE_SHARE, DEAD_SHARE = 0.02, 0.9  # of a channel's samples
MAX_CLIPPED_FRACTION = 0.1  # beyond it, clips too short to be seen lie in most of the windows left
COPY_COHERENCE = 0.9995  # the coherence of a pair; the worst galvanic distortion stays well below
MAX_STATED_SKEW = 2.0  # degrees; a compass is no better
COMPARED_SAMPLES = 4096
TWIN = {"hx": "hy", "hy": "hx", "ex": "ey", "ey": "ex"}
FACING = {"ex": "hy", "ey": "hx"}  # the coil whose field a layered earth puts on a dipole


def check_samples(cubes: Cubes) -> Iterator[Finding]:
    plan = cubes.plan
    for name in plan.site.local.channels:
        rates = {run.sample_rate for run in plan.site.local.runs if name in run.channels}
        flat = min((f.share("flat", name) for f in cubes.facts if f.rate in rates), default=0.0)
        saturated = max(facts.share("saturated", name) for facts in cubes.facts)
        if flat > DEAD_SHARE:
            yield dead_sensor(plan, [name], f"{flat:.0%} of its samples do not change", share=flat)
        elif saturated > NOTABLE_SHARE:
            yield Finding(
                kind="saturated-channel",
                title=f"{sensors([name])} saturates",
                message=f"{sensors([name])} is saturated in {saturated:.0%} of its samples.",
                channels=(name,),
                evidence={"share": saturated},
                remedies=(Remedy(action="Lower the logger's gain, or take out the offset"),),
                effects=effects_of(plan, [name], DOUBTFUL)
                if saturated > MAX_CLIPPED_FRACTION
                else (),
                is_mistake=True,
            )


def check_azimuths(local: Recording) -> Iterator[Finding]:
    for pair in PAIRS:
        for run in (run for run in local.runs if set(pair) <= set(run.channels)):
            x, y = (azimuth(run, name) for name in pair)
            if (skew := abs((y - x) % 180 - 90)) <= MAX_STATED_SKEW:
                continue
            given = [
                run.channels[name].azimuth not in (None, NOMINAL_AZIMUTH[name]) for name in pair
            ]
            mended = {pair[1]: (x + 90) % 360} if given[0] else {pair[0]: (y - 90) % 360}
            # An azimuth that is still the nominal one has most likely been forgotten.
            assumed = [name for name in pair if run.channels[name].azimuth is None]
            relaid = run.name and any(is_relaid(local, name) for name in pair)
            where = f" in run {run.name}" if relaid else ""
            yield Finding(
                kind="skewed-sensors",
                title=f"{sensors(pair)} are taken as skewed",
                message=f"{sensors(pair)} are taken to lie at {x:g} and {y:g} degrees{where}, "
                "which is no right angle"
                + (f": no azimuth is given for {sensors(assumed)}." if assumed else "."),
                channels=pair,
                evidence={"skew_degrees": skew},
                remedies=(
                    Remedy(action="If they were square, say so", setup={"azimuths": mended}),
                ),
                effects=(Effect(verdict=DOUBTFUL),) if assumed else (),
                is_mistake=bool(assumed),
            )
            break


def check_copies(plan: CubePlan, probes: Sequence[Probe]) -> Iterator[Finding]:
    local = plan.site.local
    fullest = max(local.runs, key=lambda run: (len(run.channels), run.end_ns - run.start_ns))
    samples = {name: _changes(fullest, name) for name in local.channels if name in fullest.channels}
    for one, other in combinations(samples, 2):
        same = any(_equal(samples[one], sign * samples[other]) for sign in (1, -1))
        common = _pair_coherence(probes, one, other) if TWIN.get(one) == other else 0.0
        if same or common > COPY_COHERENCE:
            cause = (
                "hold the same samples: one channel was recorded or read twice"
                if same
                else "are one signal: they are joined, parallel, or ruled by one source"
            )
            yield Finding(
                kind="copied-channel",
                title=f"{sensors([one, other])} are one signal",
                message=f"{sensors([one, other])} {cause}.",
                channels=(one, other),
                evidence={"coherence": 1.0 if same else common},
                remedies=(Remedy(action="Check the wiring, and which column is which channel"),),
                # Hz is rarely the original of a pair.
                effects=effects_of(plan, {one, other} & {"hz"} or {one, other}, NO_SIGNAL),
                is_mistake=True,
            )


def _changes(run: Run, name: str) -> np.ndarray:
    samples = run.channels[name].samples
    first = max(0, len(samples) - COMPARED_SAMPLES) // 2
    return np.diff(samples.read(first, min(len(samples), first + COMPARED_SAMPLES)).astype(float))


def _equal(one: np.ndarray, other: np.ndarray) -> bool:
    if len(one) != len(other):
        return False
    moving = np.isfinite(one + other) & (one != 0)
    return bool(
        moving.sum() > 32 and np.mean(abs(one - other)[moving] < 1e-6 * abs(one[moving])) > 0.9
    )


def _pair_coherence(probes: Sequence[Probe], one: str, other: str) -> float:
    """The lower quartile over the periods."""
    found = []
    for probe in probes:
        spectra = probe.fits(one, (one, other)).spectra[0]
        found.append(abs(spectra[1, 2]) ** 2 / (spectra[1, 1] * spectra[2, 2]).real)
    return float(np.quantile(np.nan_to_num(found), 0.25))


def effects_of(plan: CubePlan, names: Iterable[str], verdict: Rating) -> tuple[Effect, ...]:
    """On all that is made from these sensors, once the axes are turned."""
    sources = [source for stations in plan.sources.values() for source in stations[0]]
    made = {part for s in sources for part, shares in s.axes.shares.items() if {*shares} & {*names}}
    coils = tuple(sorted(made & {"hx", "hy"}))
    effects = [Effect(verdict=verdict, outputs=tuple(sorted(made)))]
    # Without one input, what the other is found to explain is biased too.
    effects += [Effect(verdict=verdict, inputs=coils), Effect(verdict=DOUBTFUL)] if coils else []
    return tuple(effects)


def dead_sensor(plan: CubePlan, names: Sequence[str], sign: str, **evidence: float) -> Finding:
    effects = effects_of(plan, names[:1], NO_SIGNAL)
    remedies = [Remedy(action="Check the sensor, its cable and its plug")]
    if names[0] in FACING and len(effects[0].outputs) > 1:
        action = f"To save {sensors([TWIN[names[0]]])}, keep the sensors' axes"
        remedies.append(Remedy(action=action, recipe={"spectra": {"axes": "sensors"}}))
    return Finding(
        kind="dead-channel",
        title=f"{sensors(names, 'or')} is dead",
        message=f"{sensors(names, 'or')} is dead or unplugged: {sign}.",
        channels=tuple(names),
        evidence=evidence,
        remedies=tuple(remedies),
        effects=effects + (effects_of(plan, names[1:], DOUBTFUL) if names[1:] else ()),
        is_mistake=True,
    )
