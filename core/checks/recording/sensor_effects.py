"""What the loss of a sensor means for the result."""

from collections.abc import Iterable, Sequence

from ...sounding.finding import DOUBTFUL, NO_SIGNAL, Effect, Finding, Rating, Remedy
from ...spectra.plan import CubePlan
from ..phrases import sensors

TWIN = {"hx": "hy", "hy": "hx", "ex": "ey", "ey": "ex"}
FACING = {"ex": "hy", "ey": "hx"}  # the coil whose field a layered earth puts on a dipole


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
