"""A turn spoils an element by the weight of the bad ones in it, and turning back loses nothing."""

from dataclasses import replace

import mtsift
import numpy as np
import pytest
from mtsift.core.processing.final_curve import finish
from mtsift.core.processing.result import Result
from mtsift.core.recording.runs import Station
from mtsift.core.sounding.precision import with_row_verdicts
from mtsift.core.sounding.transfer_function import DOUBTFUL, GOOD, NO_SIGNAL, TransferFunction
from mtsift.data.survey.modem import ModemSettings, render_modem
from mtsift.data.synthetic.demo import EARTH, STATIONS
from mtsift.data.synthetic.earth import Earth
from support.known_earth import ROBUST
from support.mistakes import turn
from support.real_sites import real_site

PERIODS = 2 ** np.arange(-1, 8.1, 0.5)
OUTPUTS = ("ex", "ey", "hz")
NAMES = ("xx", "xy", "yx", "yy", "zx", "zy")
PLACE = Station("S", 10.0, 20.0)


def turned(rows, degrees):
    """The plain product, as the textbooks have it."""
    rows = rows @ turn(degrees).T
    return np.concatenate([turn(degrees) @ rows[:, :2], rows[:, 2:]], axis=1)


def judged(value, error, verdicts):
    verdicts = np.broadcast_to(verdicts, value.shape)
    words = with_row_verdicts(OUTPUTS, verdicts, np.where(verdicts == GOOD, "", "a fence"))
    return TransferFunction.from_arrays(PLACE, PERIODS, OUTPUTS, value, error**2, **words)


def with_one(cell, verdict, factor=1.0):
    """The demo's earth with errors of 1 %, and one element of every period spoilt."""
    value = EARTH.transfer_function(PERIODS).data["value"].values.copy()
    error, verdicts = 0.01 * abs(value).max(axis=2, keepdims=True), np.full((3, 2), GOOD, object)
    value[:, *cell] *= factor
    verdicts[cell] = verdict
    return judged(value, error, verdicts)


def finished(curve, **finishing):
    result = Result(ROBUST.changed(**finishing), (), {}, curve, None, curve, curve)
    return finish(result, None).transfer_function


def drawn(rng):
    """The truth, and a result of it with wild, missing and doubtful elements, and masks to apply.

    Every other value is within its bar: a fifth of it off, so that four of them add up to no more.
    """
    earth = replace(Earth.drawn(rng, 8.0), strike=rng.uniform(-90, 90))
    truth = earth.transfer_function(PERIODS).data["value"].values.copy()
    gains = np.diag(10 ** rng.uniform(-0.15, 0.15, 2))
    truth[:, :2] = turn(rng.uniform(-20, 20)) @ gains @ truth[:, :2]

    def phases():
        return np.exp(2j * np.pi * rng.random(truth.shape))

    size = abs(truth).max(axis=2, keepdims=True)
    error = size * rng.uniform(0.005, 0.05, truth.shape)
    value = truth + 0.2 * error * phases()
    verdicts = rng.choice([GOOD, DOUBTFUL, NO_SIGNAL], truth.shape, p=[0.75, 0.1, 0.15])
    wild = size * 10 ** rng.uniform(-2, 2, truth.shape) * phases()
    wild[rng.random(truth.shape) < 0.3] = complex(np.nan, np.nan)
    value = np.where(verdicts == NO_SIGNAL, wild, value)
    masks = []
    for first in rng.choice(len(PERIODS) - 3, rng.integers(4)):
        name, azimuth = NAMES[rng.integers(6)], [0, 0, 6, rng.uniform(-90, 90)][rng.integers(4)]
        span = {"shortest_period": PERIODS[first], "longest_period": PERIODS[first + 3]}
        masks.append(span | {"elements": [name], "azimuth": azimuth})
        spoilt = np.zeros(truth.shape, complex)  # it is masked for a reason
        spoilt[first : first + 4, *divmod(NAMES.index(name), 2)] = 5 * size[first, 0]
        value = value + turned(spoilt, -azimuth) * (azimuth == 0)
    return truth, judged(value, error, verdicts), masks


def any_angle(rng):
    return rng.choice([rng.uniform(-8, 8), rng.uniform(-180, 180), 90.0], p=[0.5, 0.4, 0.1])


@pytest.mark.parametrize("seed", range(30))
def test_there_and_back_is_the_same_and_what_is_kept_is_within_its_error(seed):
    rng = np.random.default_rng(seed)
    truth, curve, masks = drawn(rng)
    here, there, further = (any_angle(rng) for _ in range(3))
    start = finished(curve, masks=masks, rotation=here)
    away = start.rotated(there)
    back = away.rotated(further).rotated(here)
    assert back.data.identical(start.data) and back.notes == start.notes
    assert away.data.identical(finished(curve, masks=masks, rotation=there).data)
    for result, azimuth in ((start, here), (away, there), (start.usable().rotated(there), there)):
        data = result.usable().data
        kept = np.isfinite(data["value"].values)
        miss = abs(data["value"].values - turned(truth, azimuth))
        assert kept.mean() > 0.2 and (miss <= np.sqrt(data["variance"].values))[kept].all()


@pytest.mark.parametrize("seed", range(3))
def test_the_unturned_numbers_survive_netcdf_and_make_the_modem_file(seed, tmp_path):
    _, curve, masks = drawn(np.random.default_rng(seed))
    masks = [mask | {"azimuth": 0} for mask in masks]
    north = finished(curve, masks=masks)
    mtsift.write_result(finished(curve, masks=masks, rotation=35), tmp_path / "turned.nc")
    stored = mtsift.read_result(tmp_path / "turned.nc")
    assert stored.rotated(0).data.equals(north.data) and stored.rotated(0).notes == north.notes
    assert render_modem([stored], ModemSettings()) == render_modem([north], ModemSettings())


@pytest.mark.parametrize(("rotation", "azimuth"), [(30, 0), (0, 30), (30, 30), (6, 50)])
def test_no_variable_holds_a_masked_number(rotation, azimuth):
    """Whatever that number was, the same values are stored."""
    curve, change = with_one((0, 0), GOOD), np.zeros((len(PERIODS), 3, 2))
    change[:, 0, 1] = 7
    other = replace(
        curve, data=curve.data.assign(value=curve.data.value + turned(change, -azimuth))
    )
    masks = [{"elements": ["xy"], "azimuth": azimuth}]
    one, two = (finished(c, rotation=rotation, masks=masks).data for c in (curve, other))
    for name in (name for name in one if str(name).endswith("value")):
        np.testing.assert_allclose(one[name], two[name], atol=1e-9)


def test_a_bad_element_spoils_another_by_its_weight():
    curve = with_one((0, 1), NO_SIGNAL, factor=5)
    verdicts = {d: set(curve.rotated(d).data["verdict"].values[:, 1]) for d in (1, 9, 30)}
    assert verdicts == {1: {GOOD}, 9: {DOUBTFUL}, 30: {NO_SIGNAL}}
    assert set(curve.rotated(9).data["reason"].values[:, 1]) == {"the turn mixes in Zxy: a fence"}
    assert set(curve.rotated(9).data["reason"].values[:, 0]) == {"a fence"}
    assert set(curve.rotated(30).data["verdict"].values[:, 2]) == {GOOD}


def test_so_does_a_doubtful_one_and_one_with_no_error_bar():
    curve = with_one((0, 0), DOUBTFUL)
    assert set(curve.rotated(2).data["verdict"].values[:, :2].ravel()) == {GOOD}
    assert set(curve.rotated(30).data["verdict"].values[:, :2].ravel()) == {DOUBTFUL}
    curve.data["variance"].values[:, 0, 0] = np.nan
    errors = curve.rotated(2).impedance_error.values
    assert np.isnan(errors[:, 0, 0]).all() and np.isfinite(errors[:, 0, 1]).all()


def test_the_notes_say_what_the_last_turn_costs():
    curve = with_one((0, 1), NO_SIGNAL, factor=5)
    note = (
        "Turning x to 30° leaves 38 usable values of 95 and 38 good values of 95, since it mixes "
        "worse elements into better ones."
    )
    assert curve.rotated(10).rotated(30).notes == finished(curve, rotation=30).notes == (note,)
    assert curve.rotated(30).rotated(90).notes == with_one((0, 1), GOOD).rotated(30).notes == ()


def test_what_a_program_does_to_a_turned_result_is_turned_with_it():
    curve = with_one((0, 0), GOOD)
    shifted = curve.rotated(30)
    shifted.data["value"].values[:4, :2] *= 2  # as for a static shift
    expected = curve.impedance.values * np.where(np.arange(len(PERIODS)) < 4, 2, 1)[:, None, None]
    np.testing.assert_allclose(shifted.rotated(0).impedance, expected)


def test_what_was_blanked_does_not_come_back():
    curve = with_one((0, 1), NO_SIGNAL)
    assert curve.rotated(30).usable().rotated(0).data["value"].equals(curve.usable().data["value"])


def test_a_mask_in_other_axes_takes_a_lone_dipoles_whole_row():
    curve = with_one((0, 0), GOOD)
    curve = replace(curve, data=curve.data.sel(output=["ex", "hz"]))
    masked = finished(curve, masks=[{"elements": ["xy"], "azimuth": 20}])
    assert np.isnan(masked.impedance).all() and np.isfinite(masked.tipper).all()


def usable_yx(curve):
    return int(np.isfinite(curve.usable().impedance.values[:, 1, 0]).sum())


def test_one_degree_costs_the_demos_hopeless_station_no_zyx(tmp_path):
    (station,) = (station for station in STATIONS if station.name == "synthetic-b5")
    curve = mtsift.process(mtsift.open_recording(station.write(tmp_path)))
    assert usable_yx(curve) == usable_yx(finished(curve, rotation=1)) == 19


@pytest.mark.reference
@pytest.mark.slow
def test_six_degrees_beside_a_mask_at_musanda(reference):
    curve = mtsift.process(real_site(reference, "musanda"))
    masks = [{"elements": ["xy"], "shortest_period": 0.01, "longest_period": 1}]
    north, aside = (finished(curve, masks=masks, rotation=degrees) for degrees in (0, 6))
    # Only what was on the brink may go, and the mask itself costs no Zyx.
    brink = (north.impedance_error / abs(north.impedance)).values[:, 1, 0] > 0.4
    lost = (aside.data["verdict"] == NO_SIGNAL) & (north.data["verdict"] != NO_SIGNAL)
    assert brink[lost.values[:, 1]].all()
    assert usable_yx(aside) == usable_yx(finished(curve, rotation=6)) > 30
    assert render_modem([aside], ModemSettings()) == render_modem([north], ModemSettings())
