"""The result: transfer functions by period, with their errors and what they rest on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..recording.runs import Station
from ..support.arrays import Floats

INPUTS = ("hx", "hy")
# Ex and Ey give the impedance and Hz the tipper. Hx and Hy as outputs give the inter-station
# transfer function, whose inputs are the other station's.
OUTPUTS = ("ex", "ey", "hz", "hx", "hy")
GOOD, DOUBTFUL, NO_SIGNAL = "good", "doubtful", "no usable signal"

_DETAILS: dict[str, Any] = {
    "covariance": 0j,  # E[d(from hx) conj(d(from hy))], which rotating the errors needs
    "coherence": np.nan,
    "events": 0,
    "kept": 0,
    "verdict": "",
    "reason": "",
}


@dataclass(frozen=True, eq=False)
class TransferFunction:
    """Impedance in (mV/km)/nT, tipper and inter-station function, for exp(+iwt).

    `data` holds `value` and `variance` (E|dZ|^2) over (period, output, input); `covariance`,
    `coherence`, `events`, `kept`, `verdict` and `reason` over (period, output); and `rotation`
    (of x, in degrees clockwise from north) and `sample_rate` over period. Periods rise. A missing
    value is NaN. `recipe` is the TOML that made it; it and the verdicts are empty for the results
    of other programs.
    """

    station: Station
    data: xr.Dataset
    recipe: str = ""
    notes: tuple[str, ...] = ()
    remote: str = ""

    @classmethod
    def from_arrays(
        cls,
        station: Station,
        period: ArrayLike,
        outputs: Sequence[str],
        value: ArrayLike,
        variance: ArrayLike,
        *,
        rotation: ArrayLike = 0.0,
        sample_rate: ArrayLike = np.nan,
        **details: ArrayLike,
    ) -> "TransferFunction":
        """From (period, output, input) arrays, and any of the (period, output) `details`."""
        periods = np.asarray(period, float)
        order = np.argsort(periods, kind="stable")
        dims = ("period", "output", "input")
        shape = (len(periods), len(outputs), len(INPUTS))

        def spread(values: ArrayLike, rank: int) -> tuple[tuple[str, ...], Any]:
            return dims[:rank], np.broadcast_to(values, shape[:rank])[order]

        variables = {
            "value": spread(np.asarray(value, complex), 3),
            "variance": spread(np.asarray(variance, float), 3),
            "rotation": spread(np.asarray(rotation, float), 1),
            "sample_rate": spread(sample_rate, 1),
        } | {name: spread(values, 2) for name, values in (_DETAILS | details).items()}
        coords = {"period": periods[order], "output": list(outputs), "input": list(INPUTS)}
        return cls(station, xr.Dataset(variables, coords))

    @property
    def period(self) -> Floats:
        return np.asarray(self.data["period"].values)

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(map(str, self.data["output"].values))

    def rows(self, *outputs: str, variable: str = "value") -> xr.DataArray:
        """A variable for these outputs, NaN for those that the station lacks."""
        return self.data[variable].reindex(output=list(outputs))

    @property
    def impedance(self) -> xr.DataArray:
        return self.rows("ex", "ey").rename("impedance")

    @property
    def impedance_error(self) -> xr.DataArray:
        """The square root of the variance."""
        return (self.rows("ex", "ey", variable="variance") ** 0.5).rename("impedance_error")

    @property
    def tipper(self) -> xr.DataArray:
        return self.rows("hz").squeeze("output", drop=True).rename("tipper")

    @property
    def interstation(self) -> xr.DataArray:
        return self.rows("hx", "hy").rename("interstation")

    @property
    def apparent_resistivity(self) -> xr.DataArray:
        """In ohm-m."""
        return (abs(self.impedance) ** 2 * 0.2 * self.data["period"]).rename("apparent_resistivity")

    @property
    def apparent_resistivity_error(self) -> xr.DataArray:
        error = 2 * self.apparent_resistivity * self.impedance_error / abs(self.impedance)
        return error.rename("apparent_resistivity_error")

    @property
    def phase(self) -> xr.DataArray:
        """In degrees, from -180 to 180: over a 1-D earth xy is near 45 and yx near -135."""
        impedance = self.impedance
        return impedance.copy(data=np.angle(impedance.values, deg=True)).rename("phase")

    @property
    def phase_error(self) -> xr.DataArray:
        ratio = (self.impedance_error / abs(self.impedance)).clip(max=1)
        return ratio.copy(data=np.degrees(np.arcsin(ratio.values))).rename("phase_error")

    def usable(self) -> "TransferFunction":
        """With NaN wherever the verdict is that there is no usable signal."""
        usable = self.data["verdict"] != NO_SIGNAL
        blanked = {
            "value": self.data["value"].where(usable, complex(np.nan, np.nan)),
            "variance": self.data["variance"].where(usable),
        }
        return replace(self, data=self.data.assign(blanked))

    def rotated(self, azimuth: float) -> "TransferFunction":
        """With x along `azimuth`, in degrees clockwise from north."""
        from .rotation import rotate

        return replace(self, data=rotate(self.data, azimuth))
