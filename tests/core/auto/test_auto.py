from itertools import product

import numpy as np
import pytest
from mtsift.core.auto.criterion import cheapest_path
from mtsift.core.estimators.steady_noise.estimator import STEADY_FIELD
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recording.site import Site
from mtsift.core.selection.edits import Brush, ClusterChoice
from mtsift.core.selection.regions import Box, Range
from mtsift.core.support.scheduling import Runner
from mtsift.data.synthetic.noises import NOISES, simulate
from support.known_earth import curve_of, fields_of, misses, recording_of, result_of, simulated
from support.trials import sampled

AUTO = builtin_recipe("auto")
HOPELESS = ("endless-source", "only-noise")
LONG = 2**18


@pytest.mark.parametrize(
    "noise",
    sampled(
        [noise for noise in NOISES if noise not in HOPELESS],
        "pump",
        "noise-majority",
        "steady-noise",
    ),
)
def test_it_finds_the_earth_under_every_kind_of_noise(noise):
    rate = 1024.0 if noise == "mains" else 8.0
    site = simulate(noise, 1, LONG, rate)
    curve = curve_of(site.recording(), AUTO, site.remote())
    found = misses(curve, site.earth, longest=np.inf)
    assert np.mean(found[curve.period * rate < 256] < 0.05) >= 0.85
    assert np.nanmax(found[curve.data["verdict"].values[:, :2] == "good"]) < 0.15
    tipper = curve.tipper.values - site.earth.transfer_function(curve.period).tipper.values
    assert abs(tipper[curve.period * rate < 256]).max() < 0.04


@pytest.mark.parametrize(
    "noise", sampled(["quiet", "polarized-field", "out-of-quadrant", "lightning"], "quiet")
)
def test_it_costs_little_where_there_is_no_noise(noise):
    site = simulated(noise, samples=LONG)
    auto, robust = (curve_of(site.recording(), name) for name in ("auto", "robust"))
    assert np.median(misses(auto, site.earth)) < 1.5 * np.median(misses(robust, site.earth))
    assert all(STEADY_FIELD in note for note in auto.notes)  # nothing was cleaned away


@pytest.mark.parametrize("recipe", ["auto", "robust", "weckmann", "platz", "chen", "smirnov"])
def test_pure_noise_is_never_good(recipe):
    verdicts = curve_of(simulated("only-noise").recording(), recipe).data["verdict"].values
    assert "good" not in verdicts and np.mean(verdicts[:, :2] == "no usable signal") > 0.8


@pytest.mark.parametrize("seed", sampled(range(4), 0))
def test_no_period_under_an_endless_source_is_good(seed):
    site = simulate("endless-source", seed, LONG)
    curve = curve_of(site.recording(), AUTO)
    affected = misses(curve, site.earth, longest=np.inf) > 0.05
    assert affected.sum() > 20 and "good" not in curve.data["verdict"].values[:, :2][affected]
    assert [finding.kind for finding in curve.findings] == ["near-source"]


def test_quality_ranks_variants_and_stations():
    noisy = simulated("noise-majority", samples=LONG).recording()
    robust, auto = (result_of(noisy, name).quality for name in ("robust", "auto"))
    assert (
        result_of(simulated("only-noise").recording(), AUTO).quality < 1 < robust < 50 < 75 < auto
    )


def test_it_is_the_same_on_any_number_of_threads():
    site = Site(simulated("pump").recording())
    one, many = (EventCube(site).result(AUTO, Runner(n)).transfer_function for n in (1, 4))
    assert one.data.identical(many.data)


def test_a_person_can_see_the_clusters_and_overrule_the_choice():
    cube = EventCube(Site(simulated("noise-majority", samples=LONG).recording()))
    band = cube.cubes(AUTO).bands[5]
    chosen = cube.solution(AUTO, band, "ex")
    natural, *others = chosen.clusters
    noise = max(others, key=lambda cluster: abs(cluster.row[1]))
    assert natural.chosen and abs(np.angle(noise.row[1], deg=True)) < 5 and noise.objection

    edit = ClusterChoice(real=noise.row[1].real, imag=noise.row[1].imag, outputs=("ex",))
    overruled = cube.solution(AUTO.with_edit(edit), band, "ex")
    assert overruled.estimate.row[1] == pytest.approx(noise.row[1], rel=0.02)

    region = Box(ranges=(Range(statistic="phase", lower=-8, upper=8),))
    brushed = cube.solution(AUTO.with_edit(Brush(action="keep-only", region=region)), band, "ex")
    assert brushed.kept == region.contains(cube.events(AUTO, band, "ex")).sum() > chosen.kept


def test_the_path_is_the_cheapest_of_all():
    rng = np.random.default_rng(0)
    rows = list(rng.normal(size=(5, 3, 2)) + 1j * rng.normal(size=(5, 3, 2)))
    costs = list(0.3 * rng.random((5, 3)))

    def total(path):
        z = np.array([row[i] for row, i in zip(rows, path, strict=True)])
        size = np.linalg.norm(z, axis=1)
        jumps = np.linalg.norm(np.diff(z, axis=0), axis=1) / np.maximum(size[1:], size[:-1])
        return sum(cost[i] for cost, i in zip(costs, path, strict=True)) + 0.5 * jumps.sum()

    cheapest = min(product(range(3), repeat=5), key=total)
    assert tuple(cheapest_path([1.0] * 5, rows, costs, "ex")) == cheapest


def test_its_choice_does_not_bring_back_the_bias_that_a_remote_removes():
    site = simulate("noisy-coils", 1, 2**19)
    curve = curve_of(site.recording(), AUTO, site.remote())
    sizes = abs(curve.impedance / site.earth.transfer_function(curve.period).impedance)
    assert sizes.sel(period=slice(2, 20)).values[:, [0, 1], [1, 0]].mean() == pytest.approx(
        1, 0.006
    )


def test_a_dead_dipole_in_a_magnetic_lull_is_not_taken_for_the_quiet_signal():
    site = simulate("dropout", 102, 2**20)
    assert misses(curve_of(site.recording(), AUTO), site.earth).max() < 0.02


@pytest.mark.parametrize("seed", sampled([1, 2, 3], 1))
def test_the_choice_between_two_equally_clean_clusters_is_doubted(seed):
    site = simulated(seed=seed, samples=LONG)
    fields = fields_of(site)
    fields["ex"][: LONG // 3] *= 0.5  # as if its gain had been switched
    curve = curve_of(recording_of(fields), AUTO)
    short = curve.data.sel(period=slice(0, 10))
    assert set(short["verdict"].values[:, 0]) == {"doubtful"}
    result = result_of(recording_of(fields), AUTO)
    assert [result.solutions[result.bands[2], name].contested for name in ("ex", "ey")] == [
        True,
        False,
    ]


def with_gusts(row, strength):
    """Noise that never stops and never steadies, on one channel."""
    site = simulate("waxing-field", 3, 2**17)
    noise = site.coloured(strength * site.natural_spectra[row] * site.band(), 1)[0]
    site.fields[row] += noise * np.exp(0.7 * site.wander(400))
    return site


def test_a_clean_dipole_finds_the_field_beneath_a_noisy_coil():
    site = with_gusts(0, 6)
    without = builtin_recipe("auto").with_criterion("natural-signal", dipole_reference=False)
    curve, other = (curve_of(site.recording(), recipe) for recipe in ("auto", without))
    found, lost = (np.median(misses(one, site.earth, 2, 16)[:, 1]) for one in (curve, other))
    assert found < 0.08 and lost > 0.3
    resting = np.char.find(curve.data["reason"].values[:, 1], "dipole being clean") >= 0
    assert resting.sum() >= 4 and set(curve.data["verdict"].values[resting, 1]) == {"doubtful"}


def test_a_noisy_dipole_is_not_its_own_reference():
    site = with_gusts(3, 12)
    result = result_of(site.recording(), "auto")
    assert not any(solution.by_dipole for solution in result.solutions.values())
