"""The result: transfer functions by period, with their errors and what they rest on."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..events.elements import apparent_resistivity, phase_error, resistivity_error
from ..recipes.recipe import with_rotation
from ..recording.runs import Station
from ..support.arrays import Floats
from ..support.errors import counted, summary
from . import by_hand, unturned
from .finding import DOUBTFUL, GOOD, NO_SIGNAL, Finding

__all__ = ["DOUBTFUL", "GOOD", "INPUTS", "NO_SIGNAL", "OF_ELEMENTS", "OUTPUTS", "TransferFunction"]

INPUTS = ("hx", "hy")
# Ex and Ey give the impedance and Hz the tipper. Hx and Hy as outputs give the inter-station
# transfer function, whose inputs are the other station's.
OUTPUTS = ("ex", "ey", "hz", "hx", "hy")
OF_ELEMENTS = {"element_verdict": "verdict", "element_reason": "reason"}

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

    `data` holds `value`, `variance` (E|dZ|^2), `element_verdict` and `element_reason` over (period,
    output, input); `covariance`, `coherence`, `events`, `kept`, `verdict` and `reason` over
    (period, output); and `rotation` (of x, in degrees clockwise from north) and `sample_rate` over
    period. A row's verdict is that of Zxy or Zyx, or the worse of the tipper's. A turned result
    also holds the numbers from before the turn, as `unturned_value` and so on. Where a person has
    kept only a phase, `value` is NaN, and `phase` and `phase_error` still have it.

    Periods rise. A missing value is NaN. `recipe` is the TOML that made it; it and the verdicts
    are empty for the results of other programs. `notes` include the `findings`, in words.
    `recorded_ns` is the recording's start and end, in nanoseconds since 1970, if it has dates.
    """

    station: Station
    data: xr.Dataset
    recipe: str = ""
    notes: tuple[str, ...] = ()
    remote: str = ""
    findings: tuple[Finding, ...] = ()
    recorded_ns: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        """Where only the rows have verdicts, each element takes its row's."""
        rows = {name: row for name, row in OF_ELEMENTS.items() if name not in self.data}
        if rows:
            spread = {n: self.data[r].broadcast_like(self.data["value"]) for n, r in rows.items()}
            object.__setattr__(self, "data", self.data.assign(spread))

    def __repr__(self) -> str:
        periods, verdicts = self.period, self.data["verdict"].values
        reach = f" from {periods[0]:.3g} to {periods[-1]:.4g} s" if len(periods) else ""
        turn = self.data["rotation"].values[:1].sum()
        counts = {v: np.count_nonzero(verdicts == v) for v in (GOOD, DOUBTFUL, NO_SIGNAL)}
        lines = {
            "outputs": " ".join(self.outputs),
            "remote": self.remote,
            "x": f"{turn:g}° east of north" if turn else "",
            "values": ", ".join(f"{n} {verdict}" for verdict, n in counts.items() if n),
            "findings": "; ".join(dict.fromkeys(finding.title for finding in self.findings)),
            "notes": (f"{len(self.notes)}, in .notes" if self.notes else ""),
        }
        title = f"TransferFunction {self.station.name}: {counted(len(periods), 'period')}{reach}"
        return summary(title, lines)

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """For Jupyter: the summary, and the curve under it."""
        from .figure import render_figure

        picture = base64.b64encode(render_figure(self, "png")).decode()
        image = f'<img width="480" alt="The curves" src="data:image/png;base64,{picture}">'
        return {"text/html": f"<pre>{escape(repr(self))}</pre>{image}", "image/png": picture}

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
        """From (period, output, input) arrays, and any of the other variables as `details`."""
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
        }
        for name, values in (_DETAILS | details).items():
            variables[name] = spread(values, 3 if name in OF_ELEMENTS else 2)
        coords = {"period": periods[order], "output": list(outputs), "input": list(INPUTS)}
        return cls(station, xr.Dataset(variables, coords))

    @property
    def period(self) -> Floats:
        return np.asarray(self.data["period"].values)

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(map(str, self.data["output"].values))

    @property
    def x_azimuth(self) -> float:
        """In degrees east of north. Only another program's result may have others further on."""
        return float(self.data["rotation"].values[0])

    @property
    def other_notes(self) -> tuple[str, ...]:
        """Those that are no finding."""
        messages = tuple(finding.message for finding in self.findings)
        return tuple(note for note in self.notes if not note.startswith(messages))

    def rows(self, *outputs: str, variable: str = "value") -> xr.DataArray:
        """A variable for these outputs, NaN for those that the station lacks."""
        return self.data[variable].reindex(output=list(outputs))

    @property
    def impedance(self) -> xr.DataArray:
        """In (mV/km)/nT, over (period, output, input): Zxy is at output ex and input hy."""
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
        values = apparent_resistivity(self.impedance, self.data["period"])
        return xr.DataArray(values, name="apparent_resistivity")

    @property
    def apparent_resistivity_error(self) -> xr.DataArray:
        error = resistivity_error(self.impedance, self.impedance_error, self.data["period"])
        return xr.DataArray(error, name="apparent_resistivity_error")

    @property
    def phase(self) -> xr.DataArray:
        """In degrees, from -180 to 180: over a 1-D earth xy is near 45 and yx near -135."""
        impedance = self.impedance
        phase = impedance.copy(data=np.angle(impedance.values, deg=True))
        return self._or_kept(phase, by_hand.PHASE).rename("phase")

    @property
    def phase_error(self) -> xr.DataArray:
        error = xr.DataArray(phase_error(self.impedance, self.impedance_error), name="phase_error")
        return self._or_kept(error, by_hand.PHASE_ERROR)

    def _or_kept(self, degrees: xr.DataArray, variable: str) -> xr.DataArray:
        if variable not in self.data:
            return degrees
        return degrees.where(self.impedance.notnull(), self.rows("ex", "ey", variable=variable))

    def usable(self) -> "TransferFunction":
        """With NaN wherever the verdict is that there is no usable signal."""
        return replace(self, data=unturned.without_unusable(self.data))

    def rotated(self, azimuth: float) -> "TransferFunction":
        """With x along `azimuth`, in degrees clockwise from north. A note says what that costs.

        Every turn starts from the unturned numbers, so turning there and back loses nothing.
        """
        data, earlier = unturned.turned_to(self.data, azimuth), self.cost_of_turn
        notes = [note for note in self.notes if note != earlier]
        notes += filter(None, [unturned.cost(data)])
        recipe = with_rotation(self.recipe, azimuth)
        return replace(self, data=data, notes=tuple(notes), recipe=recipe)

    @property
    def cost_of_turn(self) -> str:
        """In words; empty if these axes have as many good and usable values as the unturned."""
        return unturned.cost(self.data)
