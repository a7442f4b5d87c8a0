"""The elements of a transfer function, their apparent resistivity and phase, and their errors.

Impedances are in (mV/km)/nT, and periods in seconds. Numbers, NumPy arrays and DataArrays all
serve, if their shapes broadcast.
"""

from typing import Any

import numpy as np

# |Z|^2 / (omega mu0) in S.I., where a field unit of Z is 1000 mu0 ohm: 1e6 mu0 / (2 pi).
OHM_METRES = 0.2


def main_input(output: str) -> int:
    """Which of them matters most: Zxy for Ex, Zyx for Ey."""
    return 1 if output in ("ex", "hy") else 0


def element_name(output: str, column: int) -> str:
    """Such as Zxy or Tzx; M is the inter-station function."""
    return ("T" if output == "hz" else "Z" if output[0] == "e" else "M") + output[1] + "xy"[column]


def apparent_resistivity(impedance: Any, period: Any) -> Any:
    """In ohm-m (Cagniard 1953)."""
    return abs(impedance) ** 2 * OHM_METRES * period


def impedance_size(resistivity: Any, period: Any) -> Any:
    """|Z| that gives this apparent resistivity."""
    return np.sqrt(resistivity / (OHM_METRES * period))


def resistivity_error(impedance: Any, error: Any, period: Any) -> Any:
    """In ohm-m, to first order in Z's `error`."""
    return 2 * apparent_resistivity(impedance, period) * error / abs(impedance)


def phase_error(impedance: Any, error: Any) -> Any:
    """In degrees: half the angle that a circle of radius `error` about Z covers, at most 90."""
    return np.degrees(np.arcsin(np.minimum(error / abs(impedance), 1)))


def folded_phase(phase: np.ndarray, row: int) -> np.ndarray:
    """With 180 degrees added to the y row, from -165 to 195, so that no usual phase is cut."""
    return np.asarray((phase + 180 * row + 165) % 360 - 165)
