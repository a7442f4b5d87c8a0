"""Random sound sites, and what a crew can do to them."""

from dataclasses import dataclass, replace

import numpy as np
from mtsift.data.synthetic.earth import Earth
from mtsift.data.synthetic.simulation import ROWS, Simulation

RATE = 8.0
PAIRS = (("ex", "ey"), ("hx", "hy"))


def turn(degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]])


@dataclass
class SoundSite:
    """Over a 2-D earth with galvanic distortion, which a fifth of the time is 3-D as well."""

    simulation: Simulation
    distortion: np.ndarray

    @classmethod
    def drawn(cls, rng, samples=2**15):
        earth = Earth.drawn(rng, RATE)
        earth = replace(earth, strike=rng.uniform(-90, 90))
        if rng.random() < 0.2:
            earth = replace(earth, turning_period=rng.uniform(100, 400) / RATE)
        site = Simulation(rng, samples, RATE, earth)
        (site.wax_and_wane() if rng.random() < 0.5 else site).record(rng.uniform(0.02, 0.12))
        shear = np.tan(np.radians(rng.uniform(-25, 25)))
        gains = np.diag(10 ** rng.uniform(-0.3, 0.3, 2))
        distortion = turn(rng.uniform(-20, 20)) @ [[1, shear], [shear, 1]] @ gains
        site.fields[2:4] = distortion @ site.fields[2:4]
        return cls(site, distortion)

    @property
    def fields(self):
        return dict(zip(ROWS, self.simulation.fields.copy(), strict=True))

    def remote_fields(self, seed=0):
        """Of a quiet site whose own earth changes the field by some percent."""
        rng, source = np.random.default_rng(seed), self.simulation.source
        seen = (np.eye(2) + rng.uniform(-0.05, 0.05, (2, 2))) @ source
        hiss = 1e-3 * np.diff(source).std() * rng.normal(size=source.shape)
        return dict(zip(PAIRS[1], seen + hiss, strict=True))

    def is_right(self, curve):
        """Whether Z and the tipper are the truth at the sharp periods, but for a few degrees."""
        periods = curve.period[:10]
        truth = self.simulation.earth.transfer_function(periods).data["value"].values
        truth = np.concatenate([self.distortion @ truth[:, :2], truth[:, 2:]], axis=1)
        miss = curve.rows("ex", "ey", "hz").values[:10] - truth
        return all(
            np.linalg.norm(miss[:, rows] * weight) < 0.15 * np.linalg.norm(truth[:, rows] * weight)
            for rows, weight in (([0, 1], periods[:, None, None] ** 0.5), ([2], 1))
        )

    def wrong_but_good(self, curve):
        """How many of Zxy and Zyx are called good, though over 10 % and three errors off."""
        truth = (
            self.distortion @ self.simulation.earth.transfer_function(curve.period).impedance.values
        )
        miss = abs(curve.impedance.values - truth)
        wrong = (miss > 0.1 * abs(truth)) & (miss > 3 * curve.impedance_error.values)
        good = curve.rows("ex", "ey", variable="element_verdict").values == "good"
        return int((wrong & good)[:, [0, 1], [1, 0]].sum())


def _any(rng, names=("ex", "ey", "hx", "hy")):
    return names[rng.integers(len(names))]


def _later(rng, fields):
    return np.arange(len(fields["hx"])) > rng.uniform(0.25, 0.85) * len(fields["hx"])


def reversed_sensor(rng, fields):
    fields[_any(rng)] *= -1


def reversed_pair(rng, fields):
    for name in _any(rng, PAIRS):
        fields[name] *= -1


def swapped_pair(rng, fields):
    one, other = _any(rng, PAIRS)
    fields[one], fields[other] = fields[other], fields[one]


def swapped_with_hz(rng, fields):
    name = _any(rng, PAIRS[1])
    fields[name], fields["hz"] = fields["hz"], fields[name]


def electric_for_magnetic(rng, fields):
    fields.update(ex=fields["hx"], ey=fields["hy"], hx=fields["ex"], hy=fields["ey"])


def unplugged(rng, fields):
    name = _any(rng)
    fields[name] = 0.01 * np.diff(fields[name]).std() * rng.normal(size=len(fields[name]))


def stuck(rng, fields):
    fields[_any(rng)][:] = 3.0


def copied(rng, fields):
    one, other = _any(rng, PAIRS)
    fields[other] = fields[one].copy()


def clipped(rng, fields):
    name = _any(rng)
    fields[name] = fields[name].clip(*np.quantile(fields[name], [0.1, 0.9]))


def wrong_unit(rng, fields):
    factor = _any(rng, (1e-6, 1e-3, 1e3, 1e6))
    for name in _any(rng, PAIRS):
        fields[name] *= factor


def no_coil_response(rng, fields):
    s = 1j * np.fft.rfftfreq(len(fields["hx"]), 1 / RATE) / rng.uniform(0.5, 4)
    for name in ("hx", "hy", "hz"):
        fields[name] = np.fft.irfft(np.fft.rfft(fields[name]) * s / (1 + s))


def gain_changes(rng, fields):
    gain = np.where(_later(rng, fields), _any(rng, (0.25, 0.5, 2, 4)), 1)
    for name in _any(rng, (*PAIRS, ("ex",), ("ey",), ("hx",), ("hy",))):
        fields[name] *= gain


def reversed_later(rng, fields):
    fields[_any(rng)] *= np.where(_later(rng, fields), -1, 1)


def swapped_later(rng, fields):
    (one, other), later = _any(rng, PAIRS), _later(rng, fields)
    fields[one][later], fields[other][later] = fields[other][later], fields[one][later]


def coils_turned_later(rng, fields):
    later, turned = _later(rng, fields), turn(rng.uniform(20, 60)) @ [fields["hx"], fields["hy"]]
    fields["hx"][later], fields["hy"][later] = turned[:, later]


def _laid_out(fields, matrix, pairs=PAIRS):
    for x, y in pairs:
        fields[x], fields[y] = matrix @ [fields[x], fields[y]]


def x_east_y_north(rng, fields):
    _laid_out(fields, np.array([[0, 1], [1, 0]]))


def y_west(rng, fields):
    _laid_out(fields, np.diag([1, -1]))


def quarter_turns(rng, fields):
    _laid_out(fields, turn(_any(rng, (90, 180, 270))))


def layout_turned(rng, fields):
    _laid_out(fields, turn(_any(rng, (-1, 1)) * rng.uniform(30, 150)))


def coils_turned(rng, fields):
    _laid_out(fields, turn(_any(rng, (-1, 1)) * rng.uniform(30, 65)), PAIRS[1:])


def layout_turned_and_a_dipole_reversed(rng, fields):
    layout_turned(rng, fields)
    fields[_any(rng, PAIRS[0])] *= -1


# Those that a remote can tell apart, and that a change of set-up undoes.
OF_DIRECTION = (
    reversed_sensor, reversed_pair, swapped_pair, x_east_y_north, y_west, quarter_turns,
    layout_turned, coils_turned, layout_turned_and_a_dipole_reversed,
)  # fmt: skip

# With the kinds of finding that name each.
MISTAKES = {
    reversed_sensor: {"reversed-polarity"},
    reversed_pair: {"reversed-polarity"},
    swapped_pair: {"swapped-channels"},
    swapped_with_hz: {"swapped-channels", "unequal-coils", "dead-channel"},
    electric_for_magnetic: {"missing-response"},
    unplugged: {"dead-channel"},
    stuck: {"dead-channel"},
    copied: {"copied-channel"},
    clipped: {"saturated-channel"},
    wrong_unit: {"impossible-resistivity", "field-size"},
    no_coil_response: {"missing-response"},
    gain_changes: {"change"},
    reversed_later: {"change"},
    swapped_later: {"change"},
    coils_turned_later: {"change"},
}
