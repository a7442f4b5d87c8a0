"""`auto` against other programs' results at real sites."""

from functools import cache

import mtsift
import numpy as np
import pytest
from mtsift.core.recipes.builtin import NAMES
from mtsift.core.recording.runs import ArraySamples, Clock
from support import mistakes
from support.known_earth import with_channels
from support.real_sites import over_reference, real_site, reference_values
from support.trials import sampled

pytestmark = pytest.mark.reference


@cache
def ratios(folder, site, recipe="auto", remote=None):
    recording = real_site(folder, site)
    curve = mtsift.process(recording, recipe, remote=remote and real_site(folder, remote))
    return over_reference(curve.usable(), folder, site)


def faults(curve):
    """Every real site has gaps, whose findings have tests of their own."""
    return [finding for finding in curve.findings if finding.kind != "gap"]


def within(found, tolerance=0.1):
    return abs(found - 1) <= tolerance


@pytest.mark.parametrize(
    ("site", "share"), [("ST61", 0.9), ("ST62", 0.9), ("HAD", 0.8), ("d05", 0.95), ("test1", 0.95)]
)
def test_with_no_remote_it_agrees_with_the_reference(reference, site, share):
    assert within(ratios(reference, site)).mean() >= share


@pytest.mark.parametrize("site", ["ST61", "ST62"])
def test_the_fluxgates_own_noise_does_not_bias_it(reference, site):
    assert np.nanmedian(abs(ratios(reference, site))) == pytest.approx(1, 0.02)


@pytest.mark.slow
@pytest.mark.parametrize("site", ["ST61", "ST62", "HAD", "ESK", "d05"])
def test_no_other_recipe_is_far_ahead(reference, site):
    counts = {recipe: within(ratios(reference, site, recipe)).sum() for recipe in NAMES}
    assert counts["auto"] >= max(counts.values()) - 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("site", "remote"), [("ST61", "ST62"), ("ST62", "ST61"), ("HAD", "CLF"), ("ESK", "VAL")]
)
def test_with_a_remote_it_is_no_worse_than_robust(reference, site, remote):
    auto, robust = (within(ratios(reference, site, r, remote)).sum() for r in ("auto", "robust"))
    assert auto >= robust


@pytest.mark.parametrize(
    ("site", "kinds"),
    [
        ("ST61", ["reversed-polarity"]),
        ("ST62", []),
        ("HAD", ["reversed-polarity"]),
        ("d05", ["disturbance", "reversed-polarity"]),
        ("ESK", ["change", "reversed-polarity"]),
    ],
)
def test_it_has_the_true_findings_and_no_others(reference, site, kinds):
    findings = {f.kind: f for f in faults(mtsift.process(real_site(reference, site)))}
    assert sorted(findings) == kinds
    if kinds:
        flipped = ["ey"] if site == "ST61" else ["ex", "ey"]
        assert findings["reversed-polarity"].remedies[0].setup == {"flip": flipped}
    if site == "ESK":
        assert (
            "2017-05-27" in findings["change"].message and "exchanged" in findings["change"].message
        )


@pytest.mark.parametrize("site", ["ST61", "ST62"])
def test_good_means_right(reference, site):
    curve = mtsift.process(real_site(reference, site))
    periods, values = reference_values(reference, site)
    verdicts = curve.data["verdict"].sel(period=periods, method="nearest").values[:, :2]
    good = (verdicts == "good")[np.isfinite(values)]
    assert good.mean() >= 0.7 and np.mean(~within(ratios(reference, site)[good])) <= 0.03


@pytest.mark.parametrize("recipe", sampled(NAMES, "auto"))
@pytest.mark.parametrize(("site", "remote"), [("BP02", None), ("BP03", None), ("BP03", "BP02")])
def test_a_city_park_is_not_taken_for_an_earth(reference, recipe, site, remote):
    other = remote and real_site(reference, remote)
    curve = mtsift.process(real_site(reference, site), recipe, remote=other)
    good = curve.rows("ex", "ey", variable="element_verdict").values == "good"
    assert not (good & (curve.impedance_error / abs(curve.impedance) > 0.1).values).any()
    phase = curve.phase.values[:, [0, 1], [1, 0]] + [0, 180]
    assert not (good[:, [0, 1], [1, 0]] & ~((phase > 0) & (phase < 90))).any()
    assert np.isfinite(curve.usable().impedance.values[:, 1, 0]).mean() <= 0.2


def test_coils_with_no_response_are_not_good(reference):
    curve = mtsift.process(real_site(reference, "d05", calibrated=False))
    assert {"missing-response", "field-size"} <= {finding.kind for finding in curve.findings}
    assert "good" not in curve.data["verdict"].values[:, :2]


@pytest.mark.slow
def test_the_two_stuart_sites_serve_each_other(reference):
    both = [
        ratios(reference, *pair) for pair in (("ST61", "auto", "ST62"), ("ST62", "auto", "ST61"))
    ]
    assert within(np.concatenate(both), 0.05).mean() >= 0.9


@pytest.mark.slow
@pytest.mark.parametrize("late", [18, 3600])
def test_a_real_remotes_clock_is_found_and_corrected(reference, late):
    local, whole = (real_site(reference, site) for site in ("ST62", "ST61"))
    (run,) = whole.runs
    coils = {name: run.channels[name].samples for name in ("hx", "hy")}
    wrong = mtsift.Recording.from_arrays({n: c.read(late, len(c)) for n, c in coils.items()}, 1.0)
    (finding,) = faults(mtsift.process(local, remote=wrong))
    assert finding.remedies[0].setup == {"clock_offset": -late}
    mended = mtsift.process(local, remote=wrong.on_true_time(Clock(-late)))
    apart = abs(
        over_reference(mended, reference, "ST62") / ratios(reference, "ST62", "auto", "ST61") - 1
    )
    assert not faults(mended) and np.median(apart) < 0.005 and apart.max() < 0.03


@pytest.mark.slow
def test_the_coherence_criterion_invents_no_tipper_at_musanda(reference):
    recipe = mtsift.load_recipe("auto").with_criterion("coherence")
    recipe = recipe.changed(spectra=recipe.spectra.changed(shortest_period=0.15, longest_period=10))
    tipper = mtsift.process(real_site(reference, "musanda"), recipe).tipper.sel(
        period=slice(0.5, 10)
    )
    assert abs(tipper.sel(input="hx").real).max() < 0.05


def spoilt_by(spoil, recording):
    (run,) = recording.runs
    fields = {
        name: c.samples.read(0, len(c.samples)).astype(float) for name, c in run.channels.items()
    }
    fields = {name: values - np.nanmedian(values) for name, values in fields.items()}
    spoil(np.random.default_rng(0), fields)
    return with_channels(recording, **{n: {"samples": ArraySamples(v)} for n, v in fields.items()})


@pytest.mark.slow
@pytest.mark.parametrize("site", ["ST62", "d05"])
@pytest.mark.parametrize(
    "mistake",
    ["swapped_pair", "swapped_with_hz", "unplugged", "copied", "gain_changes", "reversed_later"],
)
def test_a_mistake_at_a_real_site_is_named(reference, site, mistake):
    spoil = getattr(mistakes, mistake)
    findings = mtsift.process(spoilt_by(spoil, real_site(reference, site))).findings
    assert {finding.kind for finding in findings} & mistakes.MISTAKES[spoil]


@pytest.mark.slow
@pytest.mark.parametrize(("channel", "gain"), [("ex", 2), ("ey", 0.5), ("hx", -1)])
def test_a_change_is_timed_where_noise_fills_most_of_the_day(reference, channel, gain):
    def spoil(rng, fields):
        fields[channel][int(0.7 * len(fields[channel])) :] *= gain

    recording = spoilt_by(spoil, real_site(reference, "ST61"))
    (change,) = (f for f in mtsift.process(recording).findings if f.kind == "change")
    assert channel in change.channels and len(change.times) == 1
    assert change.evidence["share_of_time"] == pytest.approx(0.3, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("site", "remote"), [("ST62", "ST61"), ("HAD", "CLF")])
def test_a_real_remote_shows_exchanged_axes_and_accuses_no_sound_ones(reference, site, remote):
    local, other = (real_site(reference, name) for name in (site, remote))
    local = local.flipped(["ex", "ey"] * (site == "HAD"))
    assert not faults(mtsift.process(local, remote=other))
    exchanged = local.exchanged("hx", "hy").exchanged("ex", "ey")
    (finding,) = faults(mtsift.process(exchanged, remote=other))
    assert finding.remedies[0].setup == {"azimuths": {"hx": 90, "hy": 0, "ex": 90, "ey": 0}}
