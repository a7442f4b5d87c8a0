"""Each statistic against its printed formula, one event at a time."""

import numpy as np
import pytest
import scipy.stats
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recording.site import Site
from mtsift.core.statistics.polarization import DDPolSettings
from mtsift.core.statistics.registry import STATISTICS, statistic
from support.known_earth import ROBUST, events_near, fields_of, recording_of, simulated


@pytest.fixture(scope="module")
def events():
    return events_near(simulated("bursts").recording(), 4)


def fields(events, number):
    return [events.shared.channel(n)[number].astype(complex) for n in ("ex", "hx", "hy")]


def unexplained(output, *inputs):
    basis = np.column_stack(inputs)
    return output - basis @ np.linalg.lstsq(basis, output)[0]


def power(values):
    return np.vdot(values, values).real


@pytest.mark.parametrize("number", [0, 50, 111])
def test_weckmanns_statistics(events, number):
    e, x, y = fields(events, number)
    z = np.linalg.lstsq(np.column_stack([x, y]), e)[0]
    left = power(unexplained(e, x, y))
    spare = 2 * events.shared.degrees_of_freedom - 4
    f = 4 / spare * scipy.stats.f.ppf(0.68, 4, spare)
    expected = {
        "output_power": power(e),
        "hy_power": power(y),
        "z1_imag": z[0].imag,
        "z2_real": z[1].real,
        "phase": np.angle(z[1], deg=True),
        "resistivity": 0.2 * events.period * abs(z[1]) ** 2,
        "coherence": 1 - left / power(e),
        "hx_partial_coherence": 1 - left / power(unexplained(e, y)),
        "hy_partial_coherence": 1 - left / power(unexplained(e, x)),
        "z1_error": np.sqrt(f * left / power(unexplained(x, y))),
        "z2_error": np.sqrt(f * left / power(unexplained(y, x))),
        "magnetic_polarization": np.degrees(
            np.arctan(2 * np.vdot(y, x).real / (power(x) - power(y)))
        ),
    }
    assert {name: statistic(events, name)[number] for name in expected} == pytest.approx(expected)


def test_an_events_row_with_a_remote():
    site = simulated("noisy-coils")
    events = events_near(site.recording(), 4, remote=site.remote())
    e, x, y = fields(events, 7)
    remote = np.array([events.shared.channel(name)[7] for name in ("rx", "ry")], complex).conj()
    np.testing.assert_allclose(
        events.rows[7], np.linalg.solve(remote @ np.column_stack([x, y]), remote @ e)
    )


def test_the_hat_diagonal(events):
    inputs = events.shared.coefficients[..., :2].reshape(-1, 2).astype(complex)
    diagonal = (
        np.sum(abs(np.linalg.qr(inputs)[0]) ** 2, axis=1).reshape(len(events), -1).sum(axis=1)
    )
    np.testing.assert_allclose(statistic(events, "hat"), diagonal * len(events) / 2)


def test_chens_prediction_in_the_first_group(events):
    group = len(events) // round(len(events) / 20)
    middle = len(events.shared.band.harmonics) // 2
    e, x, y = (values[:, middle] for values in fields(events, slice(0, group)))
    predicted = e - unexplained(e, x, y)
    ratio = abs(predicted / e)
    np.testing.assert_allclose(statistic(events, "plcoh")[:group], np.cos(np.angle(predicted / e)))
    np.testing.assert_allclose(statistic(events, "par")[:group], np.minimum(ratio, 1 / ratio))
    multiple = np.sqrt(np.maximum(0, 1 - abs(1 - predicted / e) ** 2))
    np.testing.assert_allclose(statistic(events, "multiple_coherence")[:group], multiple)


@pytest.mark.parametrize(
    ("noise", "expected"), [("quiet", 0), ("only-noise", 1), ("endless-source", 2)]
)
def test_chens_classes(noise, expected):
    classes = statistic(events_near(simulated(noise).recording(), 4), "chen_class")
    assert np.mean(classes == expected) > 0.8


def test_the_azimuth_is_that_of_the_field_and_the_papers_angle_twice_it():
    fields = fields_of(simulated())
    along = 50 * fields["hx"]
    fields["hx"], fields["hy"] = (
        along * np.cos(np.radians(70)),
        fields["hy"] + along * np.sin(np.radians(70)),
    )
    events = events_near(recording_of(fields), 4)
    assert np.median(statistic(events, "magnetic_azimuth")) == pytest.approx(70, abs=0.5)
    assert np.median(statistic(events, "magnetic_polarization")) == pytest.approx(140 - 180, abs=1)


def test_circular_dd_pol_is_the_plain_count():
    angles = np.random.default_rng(0).vonmises(2, 1, 300) * 90 / np.pi
    found = DDPolSettings().of_angles(angles)
    for at in range(20, 280, 13):
        near = angles[at - 20 : at + 21]
        centre = scipy.stats.circmean(near, 90, -90)
        assert found[at] == np.mean(abs((near - centre + 90) % 180 - 90) < 30)


def test_every_statistic_is_in_the_event_cubes():
    cube = EventCube(Site(simulated("bursts").recording()))
    recipe = ROBUST.with_criterion("coherence", as_published=True)
    level = cube.event_tables(recipe)["8 Hz/level 2"]
    assert set(level.data_vars) == set(STATISTICS) - {"time"} | {"weight", "rejected_by"}
    assert level["coherence"].dims == ("event", "period", "output")
    rejected = level["rejected_by"] == level["rejected_by"].flag_meanings.split().index("coherence")
    assert rejected.any() and (rejected == (level["coherence"] < 0.9)).all()
