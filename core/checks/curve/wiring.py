"""Reversed and swapped cables, from the shape of the impedance tensor and a remote's field."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...recording.runs import COILS, ELECTRIC, Recording
from ...sounding.finding import DOUBTFUL, Effect, Finding, Remedy
from ...spectra.plan import CubePlan
from ...support.arrays import Floats, Mask
from ..recording.probes import stated_directions
from .rewiring import (
    FEWEST_PERIODS,
    LAYERED,
    MIN_AGREEING_FRACTION,
    MIN_ROW_SINE,
    Rewiring,
    all_rewirings,
    real_rows,
    real_tensor,
    rewired,
    shape,
)
from .row_curve import RowCurve
from .sensor_directions import Bearing, axes_finding, layouts

MOST_TWIST = 60.0  # degrees: Groom and Bailey's bound on the twist of a real site
CLEAR_TWIST = 30.0  # beyond it, a reversal and a swap leave about as much
MIN_CHANNELLING_RATIO = 2.5  # G stretches one direction this much more than the other


@dataclass(frozen=True)
class Symptom:
    """What Z alone shows. The likeliest of its `causes` is first."""

    causes: list[Rewiring]
    unclear: bool
    evidence: dict[str, float]


def check_wiring(
    plan: CubePlan,
    curves: Mapping[str, RowCurve],
    natural: Mapping[str, Mask],
    coils: Sequence[tuple[str, Floats]],
) -> Iterator[Finding]:
    """`natural` marks each dipole's periods that are measured and free of sources. `coils` has,
    by remote, how its field appears on the local coils."""
    local, real = plan.site.local, real_tensor(curves, natural)
    rows = {name: where for name, where in natural.items() if where.sum() >= FEWEST_PERIODS}
    if real is not None:
        symptoms = list(_of_tensor(plan, real))
    else:
        reals = {n: real_rows(curves[n].row[:, None], where)[:, 0] for n, where in rows.items()}
        symptoms = [found for name, row in reals.items() for found in _of_row(plan, name, row)]
    # Where a source rules, its field has another direction at each site.
    bearing = Bearing.of(plan, coils) if rows and not local.magnetic_from else None
    if bearing is None:
        yield from (_finding(local, symptom) for symptom in symptoms)
    elif bearing.as_stated:
        for symptom in symptoms:
            causes = [cause for cause in symptom.causes if cause.pair == ELECTRIC]
            by_remote = "The remote's field points to the dipoles, unless it has the same mistake."
            yield _finding(local, replace(symptom, causes=causes or symptom.causes), by_remote)
    else:
        found = layouts(plan, bearing, real)
        if len(symptoms) == 1 and not found[0].turned and len(found[0].cables) == 1:
            symptom = Symptom(list(found[0].cables), False, symptoms[0].evidence)
            yield _finding(local, symptom, "The remote's field points to the coils.")
        else:
            yield axes_finding(plan, bearing, found, plain=not symptoms)


def _of_tensor(plan: CubePlan, real: Floats) -> Iterator[Symptom]:
    twist, sine = shape(real)
    mirrored = np.mean(sine < -MIN_ROW_SINE) >= MIN_AGREEING_FRACTION
    stretch = np.linalg.svd(real, compute_uv=False)
    # Where currents are channelled, any twist may be the earth's, up to the right angle at which
    # reversed dipoles explain it better.
    channelled = bool(np.median(stretch[:, 0] / (stretch[:, 1] + 1e-300)) > MIN_CHANNELLING_RATIO)
    most = 90.0 if channelled else MOST_TWIST
    least = most if np.mean(sine > MIN_ROW_SINE) >= MIN_AGREEING_FRACTION else 180 - MOST_TWIST
    if not (mirrored or np.mean(twist > least) >= MIN_AGREEING_FRACTION):
        return
    on_dipoles, on_coils = (
        _rewirings(plan, real, pair, bool(mirrored)) for pair in (ELECTRIC, COILS)
    )
    flip, swap = (next(item for item in on_dipoles if item[1].swap == s) for s in (False, True))
    reversal = flip[0] < (swap[0] if mirrored else most)
    (left, best), (_, second) = (flip, swap) if reversal else (swap, flip)
    causes = [best, next(one for _, one in on_coils if one.swap == best.swap)]
    causes.sort(key=lambda one: len(one.flips))
    unclear = mirrored and left > CLEAR_TWIST
    causes += [second] if unclear or (mirrored and channelled and left > CLEAR_TWIST / 3) else []
    yield Symptom(causes, bool(unclear), {"twist_left_degrees": left})


def _rewirings(
    plan: CubePlan, real: Floats, pair: tuple[str, str], mirrored: bool
) -> list[tuple[float, Rewiring]]:
    """Those that give the determinant its sign, each after the twist that it leaves."""
    lying, found = stated_directions(plan, pair), []
    for one in filter(None, all_rewirings(pair)):
        if (np.linalg.det(one.matrix) < 0) == mirrored:
            change = np.linalg.inv(lying) @ one.matrix @ lying
            mended = change @ real if pair == ELECTRIC else real @ np.linalg.inv(change)
            found.append((float(np.median(shape(mended)[0])), one))
    return sorted(found, key=lambda item: item[0])


def _of_row(plan: CubePlan, name: str, real: Floats) -> Iterator[Symptom]:
    """With one dipole, only the direction of the H that it follows can be judged."""
    along = real @ LAYERED[ELECTRIC.index(name)] / np.linalg.norm(real, axis=1)
    twist = np.degrees(np.arccos(along.clip(-1, 1)))
    evidence = {"twist_degrees": float(np.median(twist))}
    coil = COILS[1 - ELECTRIC.index(name)]
    if np.mean(twist > 180 - MOST_TWIST) >= MIN_AGREEING_FRACTION:
        causes = [Rewiring(ELECTRIC, False, (name,)), Rewiring(COILS, False, (coil,))]
        yield Symptom(causes, False, evidence)
    elif np.mean(abs(twist - 90) < 15) >= MIN_AGREEING_FRACTION:
        pairs = [pair for pair in (ELECTRIC, COILS) if set(pair) <= set(plan.site.local.channels)]
        yield Symptom([Rewiring(pair, swap=True) for pair in pairs], False, evidence)


def _finding(local: Recording, symptom: Symptom, by_remote: str = "") -> Finding:
    causes, swapped = symptom.causes, symptom.causes[0].swap
    if swapped:
        sign = "The cables look swapped: Zxx and Zyy hold what an earth puts in Zxy and Zyx."
    else:
        names = {"ex": "Zxy", "hy": "Zxy", "ey": "Zyx", "hx": "Zyx"}
        elements = " and ".join(sorted(names[name] for name in causes[0].flips))
        sign = (
            f"The polarity looks reversed: the phase of {elements} is 180 degrees from where an "
            "earth puts it."
        )
    both = len(causes[0].flips) == 2 and not swapped
    differ = "the tipper's sign" if both else "the tipper and the diagonal"
    remedies = [Remedy(action=f"If {one.words}", setup=rewired(local, [one])) for one in causes]
    # Over a layered earth, exchanging x and y gives -Z.
    if may_be_axes := both and not by_remote:
        exchange = rewired(local, [Rewiring(pair, swap=True) for pair in (ELECTRIC, COILS)])
        remedies.append(Remedy(action="If x and y are exchanged in both pairs", setup=exchange))
    pairs = [cause.pair for cause in causes]
    sentences = (
        sign,
        (
            f"The dipoles and the coils can both do this; the two differ in {differ}."
            if len(set(pairs)) > 1
            else ""
        ),
        (
            "So can an x that points east and a y north, which also exchanges the modes. A remote "
            "tells these apart."
            if may_be_axes
            else ""
        ),
        by_remote,
        (
            "At so distorted a site, a swap and a reversal look alike."
            if pairs.count(ELECTRIC) > 1
            else ""
        ),
        "Nothing was changed.",
    )
    return Finding(
        kind="swapped-channels" if swapped else "reversed-polarity",
        title="the cables look swapped" if swapped else "reversed or swapped cables",
        message=" ".join(filter(None, sentences)),
        channels=tuple(dict.fromkeys(n for c in causes for n in (c.pair if c.swap else c.flips))),
        evidence=symptom.evidence,
        remedies=tuple(remedies),
        effects=(Effect(verdict=DOUBTFUL),) if swapped or symptom.unclear else (),
        is_mistake=True,
    )
