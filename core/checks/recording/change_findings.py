"""What a change during the recording means for a result."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...estimators.base import Unsolvable
from ...estimators.m_estimators import HuberTukey
from ...events.band_events import Events
from ...recording.runs import COILS, ELECTRIC
from ...sounding.finding import DOUBTFUL, Effect, Finding, Remedy
from ...sounding.solution import Solutions
from ...spectra.cubes import Cubes, event_times
from ...support.arrays import Floats
from ..phrases import during, leaving_out, moments, omitting_runs, sensors
from .change_model import Change
from .probes import Probe
from .stretches import complement, within

# Of the events offered: with fewer in one state, a person has dealt with it.
MIN_STATE_FRACTION = 0.01
BRIEF_STATE_FRACTION = 0.15  # a state with a smaller share of the time is taken for the odd one
MAX_PATTERN_MISFIT = 0.3  # how far a matrix may be from a swap or a turn, and still be called one


def change_finding(
    change: Change, cubes: Cubes, probes: Sequence[Probe], solutions: Solutions
) -> Finding | None:
    """None once the recipe keeps to one of the two states."""
    local = cubes.plan.site.local
    offered = [
        event_times(cubes.plan, band.level)[solution.selection.offered]
        for (band, output), solution in solutions.items()
        if output == change.outputs[0] and output in band.outputs
    ]
    inside = within(np.concatenate(offered), change.spans)
    if not len(inside) or not MIN_STATE_FRACTION < inside.mean() < 1 - MIN_STATE_FRACTION:
        return None
    channels, what, is_gain = _described(change)
    # Nothing tells which of two gains is the right one, unless one of them is brief.
    undecided = is_gain and change.share > BRIEF_STATE_FRACTION
    spoilt = undecided or not _follows_the_rest(change, probes, solutions)
    rest = complement(change.spans, (local.start_ns / 1e9, local.end_ns / 1e9))
    dead = change.left is None and change.right is None
    remedies: list[Remedy] = [leaving_out("Leave that time out", change.spans)]
    remedies += [] if dead else [leaving_out("Or, if it is the right one, keep only it", rest)]
    remedies += omitting_runs(local, change.spans)
    outputs = (
        ("hz",)
        if change.outputs == ("hz",)
        else ELECTRIC + (("hz",) if change.right is not None else ())
    )
    when = during(local, change.spans)
    return Finding(
        kind="dropout" if dead else "change",
        title=f"{what} for a time" if dead else "the response changes during the recording",
        message=f"The response changes during the recording: {when}, {what}. "
        + (
            "The result may be of either state."
            if spoilt
            else "The result is that of the other times."
        ),
        channels=channels,
        times=moments(change.spans),
        evidence={"share_of_time": change.share},
        remedies=tuple(remedies),
        effects=(Effect(verdict=DOUBTFUL, outputs=outputs),) if spoilt else (),
        is_mistake=True,
    )


def _described(change: Change) -> tuple[tuple[str, ...], str, bool]:
    """The sensors that may be the cause, what happens to them, and whether it is a gain or turn."""
    if change.left is None and change.right is None:
        return change.outputs, f"{sensors(change.outputs)} is dead", False
    causes = [] if change.left is None else [_cause(change.left, change.outputs)]
    if change.right is not None and len(change.outputs) == 1:  # one row cannot say how
        causes.append((COILS, "a coil is otherwise than before", True))
    elif change.right is not None:
        causes.append(_cause(np.linalg.pinv(change.right), COILS))
        expected = np.sqrt(np.mean(np.linalg.svd(change.right)[1] ** -2.0))
        if abs(np.log(change.magnetic_gain / expected)) < abs(np.log(change.magnetic_gain)):
            causes.reverse()  # H itself changes by about that much, so the coils come first
    channels = tuple(name for names, _, _ in causes for name in names)
    return channels, ", or ".join(words for _, words, _ in causes), causes[0][2]


def _cause(matrix: Floats, names: tuple[str, ...]) -> tuple[tuple[str, ...], str, bool]:
    """From the matrix by which these sensors' readings are multiplied."""
    size, gains = np.linalg.norm(matrix), matrix.diagonal()
    if np.linalg.norm(gains) < MAX_PATTERN_MISFIT * size:
        turned = np.linalg.det(matrix) > 0
        return (
            names,
            f"{sensors(names)} are exchanged" + (", and one is reversed" if turned else ""),
            False,
        )
    if np.linalg.norm(matrix - np.diag(gains)) < MAX_PATTERN_MISFIT * np.linalg.norm(gains - 1):
        changed = np.flatnonzero(abs(gains - 1) > MAX_PATTERN_MISFIT * abs(gains - 1).max())
        some = tuple(names[i] for i in changed)
        if np.allclose(gains[changed], -1, atol=0.15):
            return some, f"{sensors(some)} {'is' if len(some) == 1 else 'are'} reversed", False
        factors = " and ".join(dict.fromkeys(f"{gain:.2g}" for gain in gains[changed]))
        return some, f"the gain of {sensors(some)} is {factors} times the usual", True
    angles = np.degrees(np.arctan2([matrix[0, 1], -matrix[1, 0]], gains))
    moved = np.flatnonzero(abs(angles) > MAX_PATTERN_MISFIT * abs(angles).max())
    some = tuple(names[i] for i in moved)
    verb = "is" if len(some) == 1 else "are"
    return some, f"{sensors(some)} {verb} turned by {angles[moved].mean():.0f} degrees", True


def _follows_the_rest(change: Change, probes: Sequence[Probe], solutions: Solutions) -> bool:
    """Whether the result is what the other times give alone, at nearly all periods."""
    agree = []
    for probe in probes:
        for output in change.outputs:
            events, found = Events(probe.turned, output), solutions[probe.band, output].estimate
            with suppress(Unsolvable):
                rest = np.flatnonzero(events.valid & ~within(probe.time, change.spans))
                alone = HuberTukey().estimate(events, rest)
                allowed = (0.05 + 1 - alone.coherence) * np.linalg.norm(alone.row)
                allowed += 3 * np.sqrt(np.sum(alone.variance + found.variance))
                agree.append(not np.linalg.norm(found.row - alone.row) > allowed)
    return all(agree)
