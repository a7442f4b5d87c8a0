"""From values along the sensors as they lay, to values along axes at right angles."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...core.recording.runs import PAIRS
from ...core.support.arrays import Floats
from .header import Header
from .rows import Rows

SLACK = 0.5  # degrees; files round their azimuths
LEAST_APART = 20  # degrees; two sensors that lie closer cannot give the field across them


def to_right_angles(
    rows: Rows, header: Header, inputs: Sequence[float], outputs: Mapping[str, float]
) -> float:
    """The azimuth of the new x. `inputs` are those of Hx and Hy, and `outputs` those by name.

    A sensor measures the field's projection on its own direction. With those directions as the
    rows of D, Z = inv(D_E) Z_measured D_H.
    """
    x = inputs[0]
    if len(alone := [name for name in ("ex", "ey") if name in outputs]) == 1:
        x = outputs[alone[0]] - 90 * (alone[0] == "ey")  # it cannot be turned, so the inputs are
    if (directions := _directions(header, "Hx and Hy", inputs, x)) is not None:
        rows.mix_inputs(directions.T)
    for pair in PAIRS:
        if set(pair) <= set(outputs):
            label = " and ".join(map(str.capitalize, pair))
            directions = _directions(header, label, [outputs[name] for name in pair], x)
            if directions is not None:
                rows.mix_outputs(pair, np.linalg.inv(directions).round(12))
    return x


def apart(one: float, other: float) -> float:
    """In degrees, from 0 to 180."""
    return abs((one - other + 180) % 360 - 180)


def _directions(header: Header, label: str, azimuths: Sequence[float], x: float) -> Floats | None:
    """A row for each sensor; None if there is nothing to do, or nothing that can be done."""
    first, second = azimuths
    if max(apart(first, x), apart(second, x + 90)) <= SLACK:
        return None
    stated = f"The file has {label} at {first:g} and {second:g} degrees"
    if not LEAST_APART <= apart(first, second) <= 180 - LEAST_APART:
        header.note(f"{stated}, which cannot be. They are taken as at {x:g} and {x + 90:g}.")
        return None
    header.note(f"{stated}. Its values are turned to axes at {x:g} and {x + 90:g}.")
    angle = np.radians(np.subtract(azimuths, x))
    return np.column_stack([np.cos(angle), np.sin(angle)]).round(12)
