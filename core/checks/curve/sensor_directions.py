"""Exchanged or turned axes, from the relation between the local field and a remote's.

The natural field has much the same direction at both sites, so a remote shows how the coils lie.
It does not show the dipoles. Those are then found from the twist that is left in Z.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...recording.runs import COILS, ELECTRIC
from ...sounding.finding import DOUBTFUL, Effect, Finding, Remedy
from ...spectra.plan import CubePlan
from ...support.arrays import Floats
from ..phrases import listed, sensors
from ..recording.probes import stated_directions
from ..recording.remotes import MAX_FIELD_SKEW
from .rewiring import MIN_ROW_SINE, Rewiring, all_rewirings, rewired, shape

# Degrees from a multiple of 90, that are the earth's doing and not the crew's. A layout may be
# turned by any angle, but it is a cable or a convention that mirrors it.
SQUARE_TURN, SQUARE_MIRROR = 5.0, 15.0
# In degrees of twist: what a further mistake must explain, and how near two explanations may be
# for the data not to decide, since an earth twists by up to about 20.
TWIST_PER_MISTAKE, AMBIGUOUS_TWIST = 30.0, 25.0


@dataclass(frozen=True, eq=False)
class Bearing:
    """`turn` gives the local H, as it is processed, from that of the `remotes`, which agree.

    It is the nearest matrix that only turns or mirrors. `stated` are the coils' directions.
    """

    turn: Floats
    remotes: tuple[str, ...]
    stated: Floats

    @classmethod
    def of(cls, plan: CubePlan, coils: Sequence[tuple[str, Floats]]) -> "Bearing | None":
        """`coils` has, by remote, how its field appears on them. One that bears them out wins."""
        stated, turns = stated_directions(plan, COILS), []
        for name, matrix in coils:
            seen = np.linalg.solve(stated, matrix / np.linalg.norm(matrix, axis=1, keepdims=True))
            left, stretch, right = np.linalg.svd(seen)
            if stretch[1] > stretch[0] * np.tan(
                np.radians(45 - MAX_FIELD_SKEW)
            ):  # or it has no direction
                turns.append((name, left @ right))
        found = [
            cls(
                turn, tuple(n for n, other in turns if _apart(turn, other) < MAX_FIELD_SKEW), stated
            )
            for _, turn in turns
        ]
        return max(found, key=lambda one: (one.as_stated, len(one.remotes)), default=None)

    @property
    def as_stated(self) -> bool:
        return _apart(self.turn, np.eye(2)) < MAX_FIELD_SKEW

    @property
    def is_mirrored(self) -> bool:
        return bool(np.linalg.det(self.turn) < 0)

    @property
    def square(self) -> tuple[Rewiring, Floats] | None:
        return self.cables(SQUARE_MIRROR if self.is_mirrored else SQUARE_TURN)

    def cables(self, within: float) -> tuple[Rewiring, Floats] | None:
        """The coils' rewiring that comes within so many degrees of it, and the turn of that."""
        for one in all_rewirings(COILS):
            turn = np.linalg.solve(self.stated, one.matrix.T @ self.stated)
            if _apart(turn, self.turn) < within:
                return one, turn
        return None


@dataclass(frozen=True, eq=False)
class Layout:
    """One explanation: the pairs that lie by `turn`, and the cables that are wrong besides."""

    turned: tuple[tuple[str, str], ...]
    turn: Floats
    cables: tuple[Rewiring, ...]

    @property
    def mistakes(self) -> int:
        return bool(self.turned) + len(self.cables)

    def mended(self, plan: CubePlan, real: Floats) -> Floats:
        stated = stated_directions(plan, ELECTRIC)
        lying = stated @ self.turn if ELECTRIC in self.turned else stated
        wires = next((one.matrix for one in self.cables if one.pair == ELECTRIC), np.eye(2))
        return np.asarray(np.linalg.solve(lying, wires @ stated) @ real @ self.turn)

    def remedy(self, plan: CubePlan) -> Remedy:
        local = plan.site.local
        azimuths: dict[str, float] = {}
        for pair in self.turned:
            north, east = (stated_directions(plan, pair) @ self.turn).T
            angles = np.degrees(np.arctan2(east, north)) + plan.rotation - local.station.declination
            for name, angle in zip(pair, angles.tolist(), strict=True):
                azimuths |= {name: float(round(angle) % 360)} if name in local.channels else {}
        lying = [f"{sensors([name])} at {angle:g}°" for name, angle in azimuths.items()]
        which = "sensors" if ELECTRIC in self.turned else "coils alone"
        causes = [f"the {which} lie with {listed(lying)}"] if lying else []
        return Remedy(
            action=f"If {', and '.join(causes + [one.words for one in self.cables])}",
            setup=({"azimuths": azimuths} if azimuths else {}) | rewired(local, self.cables),
        )


def layouts(plan: CubePlan, bearing: Bearing, real: Floats | None) -> list[Layout]:
    """The likeliest, and a second if the data leave it open. `real` is Z, if there is enough."""
    square, cables = bearing.square, bearing.cables(MAX_FIELD_SKEW)
    turn = square[1] if square else bearing.turn
    whole = Layout((COILS, ELECTRIC), turn, ())
    coils = Layout((), cables[1], cables[:1]) if cables else Layout((COILS,), turn, ())
    if real is None:
        return [coils, whole] if cables else [whole, coils]
    # Where the two bases are nearly the same, the dipoles' cables are tried on only the better.
    tried = [whole, coils] + [
        Layout(base.turned, base.turn, (*base.cables, wires))
        for base in ([coils] if square else [whole] if cables else [whole, coils])
        for wires in filter(None, all_rewirings(ELECTRIC))
        if not (square and np.allclose(wires.matrix, square[0].matrix))
    ]
    costs: dict[Layout, float] = {}
    for one in tried:
        twist, sine = map(np.median, shape(one.mended(plan, real)))
        costs[one] = float(twist + TWIST_PER_MISTAKE * one.mistakes + 180 * (sine < -MIN_ROW_SINE))
    ranked = sorted(costs, key=costs.__getitem__)
    left = [one for one in ranked[:2] if costs[one] < costs[ranked[0]] + AMBIGUOUS_TWIST]
    # A crew lays out coils and dipoles by one bearing.
    return sorted(left, key=lambda one: one.turned == (COILS,))


def axes_finding(plan: CubePlan, bearing: Bearing, found: list[Layout], plain: bool) -> Finding:
    """`plain` says that Z, as it stands, shows nothing wrong: then the remote may be at fault."""
    local, remote = plan.site.local, listed(bearing.remotes)
    relation, evidence = _relation(plan, bearing)
    alone = plain and len(bearing.remotes) == 1
    # One wrong cable there is likelier than two here that hide each other, unless by a remedy.
    if alone and bearing.is_mirrored and not (local.flips or local.swapped):
        return Finding(
            kind="remote-axes",
            title=f"a coil of {remote} looks reversed or swapped",
            message=f"Against the field of the remote {remote}, {relation}. Z shows no such "
            "mistake, so it is most likely the remote's, where it does this result no harm.",
            station=remote,
            evidence=evidence,
            remedies=(Remedy(action="Check the coils' cables at both sites"),),
            is_mistake=True,
        )
    sentences = (
        f"Against the field of {remote}, {relation}.",
        (
            "A remote does not show how the dipoles lie: the crew's notes must."
            if len(found) > 1
            else ""
        ),
        (
            "Z cannot tell which of the two sites is the turned one. A second remote would."
            if alone
            else ""
        ),
        "Nothing was changed.",
    )
    # A wrong choice would end this finding and leave the curve wrong, so the rival is only told.
    likeliest, *rivals = (one.remedy(plan) for one in found)
    told = [Remedy(action=f"{rival.action}, give that set-up instead") for rival in rivals]
    at_remote = Remedy(action=f"If it is {remote} that lies so, correct its set-up instead")
    turned_about = np.allclose(found[0].turn, -np.eye(2)) and ELECTRIC in found[0].turned
    return Finding(
        kind="turned-axes",
        title="the axes look exchanged" if bearing.is_mirrored else "the axes look turned",
        message=" ".join(filter(None, sentences)),
        channels=tuple(name for name in (*COILS, *ELECTRIC) if name in local.channels),
        evidence=evidence,
        remedies=(likeliest, *told, *([at_remote] if alone else [])),
        # Half a turn leaves Z as it is.
        effects=(
            Effect(verdict=DOUBTFUL, outputs=("hz", *COILS))
            if turned_about and not found[0].cables
            else Effect(verdict=DOUBTFUL),
        ),
        is_mistake=True,
    )


def _relation(plan: CubePlan, bearing: Bearing) -> tuple[str, dict[str, float]]:
    north, east = (bearing.stated @ bearing.turn).T
    x, y = ((np.degrees(np.arctan2(east, north)) + plan.rotation).round() % 360).tolist()
    exchanged = bearing.square and bearing.square[0] == Rewiring(COILS, swap=True)
    words = "x and y are exchanged: " if exchanged else ""
    words += f"the local Hx points {x:g} degrees east of north, and Hy {y:g}"
    return words, {"hx_azimuth_degrees": x, "hy_azimuth_degrees": y}


def _apart(one: Floats, other: Floats) -> float:
    """In degrees, of two turns; 180 if only one of them mirrors."""
    between = one @ other.T
    if np.linalg.det(between) < 0:
        return 180.0
    return abs(float(np.degrees(np.arctan2(between[0, 1] - between[1, 0], between.trace()))))
