"""The analogue filters of Metronix loggers that differ between channels, and so do not cancel.

All formulas are the vendor's, from calibration.md and cal_synthetic.h in bfrmtx/MTHotel.
"""

import re
from collections.abc import Collection

import numpy as np

from ...core.recording.response import PolesZeros, Stage

FASTEST_LF = 4096.0  # Hz; above it a logger records through its HF board
_OWN_RESISTANCE = 200.0  # ohm, in series with the electrodes'
# By logger and radio filter: the corner for a coil in Hz, and the capacitor for a dipole in F.
_RADIO = {
    (8, "LF-RF-1"): (30e3, 470e-12),
    (8, "LF-RF-2"): (10.5e3, 7.27e-9),
    (10, ""): (7.8e3, 6.8e-9),
}
_HIGH_PASS = {"HF-HP-1HZ": 1.0, "HF-HP-500HZ": 482.0}


def generation(system: str) -> int:
    """8 for an ADU-08e; 0 if the name does not say."""
    named = re.search(r"ADU\W?(\d\d)", system, re.IGNORECASE)
    return int(named[1]) if named else 0


def is_board_filter(name: str) -> bool:
    """Or a board's own name. All others that the vendor lists are far above the band."""
    return bool(re.fullmatch(r"ADB-\w*|[LM]F-RF-\d|LF-LP-4HZ|HF-HP-(1|500)HZ", name.upper()))


def board_stages(
    channel: str, rate: float, system: str, filters: Collection[str], resistance: float
) -> tuple[Stage, ...]:
    """`filters` are the vendor's names, in upper case. `resistance` is the electrodes', in ohm."""
    stages = [
        PolesZeros(name=name, poles=(complex(-2 * np.pi * corner),), zeros=(0j,), factor=1.0)
        for name, corner in _HIGH_PASS.items()
        # A BB board has both sets of filters (ats_base.py).
        if name in filters and not {"ADB-LF", "ADB-MF"} & set(filters)
    ]
    if stages or rate > FASTEST_LF or "ADB-HF" in filters:
        return tuple(stages)
    if "LF-LP-4HZ" in filters:
        stages.append(PolesZeros.low_pass("LF-LP-4Hz", 4.0, order=2))
    for (logger, name), (corner, farad) in _RADIO.items():
        if logger == generation(system) and (not name or name in filters):
            title = f"radio filter {name}".strip()
            if channel[0] == "e":
                ohm = resistance if 0 < resistance < np.inf else 0.0
                corner = 1 / (2 * np.pi * (ohm + _OWN_RESISTANCE) * farad)
                title += f" with electrodes of {ohm:.0f} ohm"
            stages.append(PolesZeros.low_pass(title, corner, order=1))
    return tuple(stages)
