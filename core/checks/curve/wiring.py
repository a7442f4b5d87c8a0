"""Reversed and swapped cables, from the shape of the impedance tensor.

Take out the phase that the elements share. What is left of an earth's Z is G [[0, 1], [-1, 0]],
with G real. Galvanic distortion stretches G and twists it, but keeps its determinant positive. One
reversed sensor or one swap makes that negative. Two reversed dipoles twist G by 180 degrees.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...events.band_events import ELECTRIC
from ...recording.runs import Recording
from ...sounding.finding import DOUBTFUL, Effect, Finding, Remedy
from ...spectra.plan import CubePlan
from ...support.arrays import Floats, Mask
from ..phrases import flipping, sensors, swapping
from ..recording.probes import directions
from .row_curve import RowCurve

COILS = ("hx", "hy")
LAYERED = np.array([[0.0, 1.0], [-1.0, 0.0]])
MOST_TWIST = 60.0  # degrees: Groom and Bailey's bound on the twist of a real site
CLEAR_TWIST = 30.0  # beyond it, a reversal and a swap leave about as much
CHANNELLED = 2.5  # G stretches one direction this much more than the other
SINGULAR = 0.1  # the sine of the angle between G's rows, below which its sign is not known
FEWEST_PERIODS, AGREEING = 3, 0.7


@dataclass(frozen=True)
class Rewiring:
    """One pair of sensors, perhaps swapped, and then these of them reversed."""

    pair: tuple[str, str]
    swap: bool
    flips: tuple[str, ...]

    @property
    def matrix(self) -> Floats:
        signs = np.diag([-1.0 if name in self.flips else 1.0 for name in self.pair])
        return np.asarray(signs[:, ::-1] if self.swap else signs)

    @property
    def words(self) -> str:
        verb = "is" if len(self.flips) == 1 else "are"
        reversed_ = [f"{sensors(self.flips)} {verb} reversed"] if self.flips else []
        return ", and ".join([f"{sensors(self.pair)} are swapped"] * self.swap + reversed_)

    def remedy(self, local: Recording) -> Remedy:
        setup: dict[str, object] = {}
        setup |= swapping(local, self.pair) if self.swap else {}
        # A flip that was asked for before goes with its samples to the other sensor.
        moved = set(self.pair) if self.swap and len(local.flips & set(self.pair)) == 1 else set()
        setup |= flipping(local, flips) if (flips := moved ^ set(self.flips)) else {}
        return Remedy(action=f"If {self.words}", setup=setup)


def check_wiring(
    plan: CubePlan,
    curves: Mapping[str, RowCurve],
    natural: Mapping[str, Mask],
    coils: Floats | None,
) -> Iterator[Finding]:
    """`natural` marks each dipole's periods that are measured and free of sources. `coils` is how
    a remote's field appears on the local coils."""
    both = natural["ex"] & natural["ey"] if len(natural) == 2 else np.zeros(0, bool)
    if np.count_nonzero(both) >= FEWEST_PERIODS:
        rows = np.stack([curves[name].row for name in ELECTRIC], axis=1)
        yield from _of_tensor(plan, _real(rows[_shortest(both)]), coils)
    else:
        for name, where in natural.items():
            if np.count_nonzero(where) >= FEWEST_PERIODS:
                yield from _of_row(
                    plan, name, _real(curves[name].row[_shortest(where), None])[:, 0]
                )


def _shortest(where: Mask) -> np.ndarray:
    """Phases leave their quadrant at the periods that see deep 3-D bodies, and not before."""
    at = np.flatnonzero(where)
    return at[: max(FEWEST_PERIODS, len(at) // 3)]


def _real(rows: np.ndarray) -> Floats:
    """(period, output, input), turned back by the phase that its elements share."""
    squares = np.sum(rows**2, axis=(1, 2))
    phase = np.angle(squares / 1j) / 2 + np.pi / 4  # of the two roots, the one nearer 45 degrees
    return np.asarray((rows * np.exp(-1j * phase)[:, None, None]).real)


def _shape(real: Floats) -> tuple[Floats, Floats]:
    """For each period, G's twist in degrees, and the sine of the angle between its rows."""
    g = real @ LAYERED.T
    twist = np.degrees(np.arctan2(g[:, 0, 1] - g[:, 1, 0], g[:, 0, 0] + g[:, 1, 1]))
    return abs(twist), np.linalg.det(g) / np.linalg.norm(g, axis=2).prod(axis=1)


def _of_tensor(plan: CubePlan, real: Floats, coils: Floats | None) -> Iterator[Finding]:
    twist, sine = _shape(real)
    mirrored = np.mean(sine < -SINGULAR) >= AGREEING
    stretch = np.linalg.svd(real, compute_uv=False)
    # Where currents are channelled, any twist may be the earth's, up to the right angle at which
    # reversed dipoles explain it better.
    channelled = bool(np.median(stretch[:, 0] / (stretch[:, 1] + 1e-300)) > CHANNELLED)
    most = 90.0 if channelled else MOST_TWIST
    least = most if np.mean(sine > SINGULAR) >= AGREEING else 180 - MOST_TWIST
    if not (mirrored or np.mean(twist > least) >= AGREEING):
        return
    on_dipoles, on_coils = (
        _rewirings(plan, real, pair, bool(mirrored)) for pair in (ELECTRIC, COILS)
    )
    flip, swap = (next(item for item in on_dipoles if item[1].swap == s) for s in (False, True))
    reversal = flip[0] < (swap[0] if mirrored else most)
    (left, best), (_, second) = (flip, swap) if reversal else (swap, flip)
    causes = [best, next(one for _, one in on_coils if one.swap == best.swap)]
    causes.sort(key=lambda one: len(one.flips))
    by_remote = ""
    if coils is not None:
        stated = _directions(plan, COILS)
        fits = [float(np.sum(m @ coils * stated)) for m in (np.eye(2), _on_coils(causes).matrix)]
        causes.sort(key=lambda one: (one.pair == COILS) != (fits[1] > fits[0]))
        by_remote = (
            f"The remote's field points to the {'coils' if fits[1] > fits[0] else 'dipoles'}."
        )
    unclear = mirrored and left > CLEAR_TWIST
    causes += [second] * bool(unclear or (mirrored and channelled and left > CLEAR_TWIST / 3))
    yield _finding(plan.site.local, causes, by_remote, bool(unclear), {"twist_left_degrees": left})


def _on_coils(causes: list[Rewiring]) -> Rewiring:
    return next(cause for cause in causes if cause.pair == COILS)


def _directions(plan: CubePlan, pair: tuple[str, str]) -> Floats:
    local = plan.site.local
    run = max(local.runs, key=lambda run: (len(run.channels), run.end_ns - run.start_ns))
    return directions(run, pair, local.station.declination - plan.rotation)


def _rewirings(
    plan: CubePlan, real: Floats, pair: tuple[str, str], mirrored: bool
) -> list[tuple[float, Rewiring]]:
    """Those that give the determinant its sign, each after the twist that it leaves."""
    lying, found = _directions(plan, pair), []
    for swap in (False, True):
        for flips in ((), pair[:1], pair[1:], pair):
            one = Rewiring(pair, swap, flips)
            if (np.linalg.det(one.matrix) < 0) == mirrored and (swap or flips):
                change = np.linalg.inv(lying) @ one.matrix @ lying
                mended = change @ real if pair == ELECTRIC else real @ np.linalg.inv(change)
                found.append((float(np.median(_shape(mended)[0])), one))
    return sorted(found, key=lambda item: item[0])


def _of_row(plan: CubePlan, name: str, real: Floats) -> Iterator[Finding]:
    """With one dipole, only the direction of the H that it follows can be judged."""
    along = real @ LAYERED[ELECTRIC.index(name)] / np.linalg.norm(real, axis=1)
    twist = np.degrees(np.arccos(along.clip(-1, 1)))
    evidence = {"twist_degrees": float(np.median(twist))}
    coil = COILS[1 - ELECTRIC.index(name)]
    if np.mean(twist > 180 - MOST_TWIST) >= AGREEING:
        causes = [Rewiring(ELECTRIC, False, (name,)), Rewiring(COILS, False, (coil,))]
        yield _finding(plan.site.local, causes, "", False, evidence)
    elif np.mean(abs(twist - 90) < 15) >= AGREEING:
        pairs = [pair for pair in (ELECTRIC, COILS) if set(pair) <= set(plan.site.local.channels)]
        yield _finding(
            plan.site.local, [Rewiring(pair, True, ()) for pair in pairs], "", False, evidence
        )


def _finding(
    local: Recording,
    causes: list[Rewiring],
    by_remote: str,
    unclear: bool,
    evidence: dict[str, float],
) -> Finding:
    swapped = causes[0].swap
    if swapped:
        sign = "The cables look swapped: Zxx and Zyy hold what an earth puts in Zxy and Zyx."
    else:
        flips = next(cause.flips for cause in causes if cause.pair == ELECTRIC)
        elements = " and ".join({"ex": "Zxy", "ey": "Zyx"}[name] for name in flips)
        sign = (
            f"The polarity looks reversed: the phase of {elements} is 180 degrees from where an "
            "earth puts it."
        )
    both = len(causes[0].flips) == 2 and not swapped
    differ = "the tipper's sign" if both else "the tipper and the diagonal"
    sentences = (
        sign,
        f"The dipoles and the coils can both do this; the two differ in {differ}."
        * (len(causes) > 1),
        by_remote,
        "At so distorted a site, a swap and a reversal look alike." * (len(causes) > 2),
        "Nothing was changed.",
    )
    return Finding(
        kind="swapped-channels" if swapped else "reversed-polarity",
        title="the cables look swapped" if swapped else "reversed or swapped cables",
        message=" ".join(filter(None, sentences)),
        channels=tuple(dict.fromkeys(n for c in causes for n in (c.pair if c.swap else c.flips))),
        evidence=evidence,
        remedies=tuple(cause.remedy(local) for cause in causes),
        effects=(Effect(verdict=DOUBTFUL),) if swapped or unclear else (),
        is_mistake=True,
    )
