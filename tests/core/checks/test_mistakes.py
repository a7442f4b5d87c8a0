"""Random mistakes on random earths: each is named or harmless, and no sound site is accused."""

import mtsift
import numpy as np
import pytest
from mtsift.data.readers import InputOptions
from mtsift.data.readers.applied_options import corrected
from support import mistakes
from support.known_earth import ROBUST, curve_of, recording_of
from support.mistakes import MISTAKES, OF_DIRECTION, SoundSite
from support.trials import sampled


@pytest.mark.parametrize("seed", sampled(range(100, 112), 100, 101, 102))
def test_no_sound_site_is_accused(seed):
    site = SoundSite.drawn(np.random.default_rng(seed))
    curve = curve_of(recording_of(site.fields), "robust" if seed % 3 else "auto")
    assert not curve.findings and not site.wrong_but_good(curve)
    assert np.mean(curve.data["verdict"].values[:10] == "good") > 0.8


@pytest.mark.parametrize("seed", sampled(range(2), 0))
@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda mistake: mistake.__name__)
def test_a_mistake_is_named_or_harmless(mistake, seed):
    rng = np.random.default_rng([seed, *mistake.__name__.encode()])
    site = SoundSite.drawn(rng)
    fields = site.fields
    mistake(rng, fields)
    curve = curve_of(recording_of(fields), "auto")
    kinds = {finding.kind for finding in curve.findings if finding.is_mistake}
    swap_offered = any("swap" in r.setup for finding in curve.findings for r in finding.remedies)
    named = kinds & MISTAKES[mistake] or (swap_offered and "swapped-channels" in MISTAKES[mistake])
    assert named
    assert "reversed-polarity" in kinds or not site.wrong_but_good(curve)


def spoilt_site(mistake, seed):
    rng = np.random.default_rng([seed, *mistake.__name__.encode()])
    site = SoundSite.drawn(rng, 2**13)
    fields = site.fields
    mistake(rng, fields)
    return site, recording_of(fields)


def after_each_remedy(recording, curve, remote=None):
    remedies = (remedy for finding in curve.findings for remedy in finding.remedies)
    return [
        curve_of(corrected(recording, InputOptions(**remedy.setup)), "least-squares", remote)
        for remedy in remedies
        if remedy.setup
    ]


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
@pytest.mark.parametrize("mistake", OF_DIRECTION, ids=lambda mistake: mistake.__name__)
def test_with_a_remote_every_remedy_mends_the_true_mistake(mistake, seed):
    site, recording = spoilt_site(mistake, seed)
    remote = recording_of(site.remote_fields())
    curve = curve_of(recording, "least-squares", remote)
    (finding,) = curve.findings
    assert not site.is_right(curve)
    assert finding.kind == "reversed-polarity" or not site.wrong_but_good(curve)
    (mended,) = after_each_remedy(recording, curve, remote)
    # A small tipper can be lost in the noise with no mistake at all.
    sound = curve_of(recording_of(site.fields), "least-squares", remote)
    assert site.is_right(mended) or np.allclose(mended.data["value"], sound.data["value"])
    assert not mended.findings


@pytest.mark.parametrize("mistake", OF_DIRECTION[:4], ids=lambda mistake: mistake.__name__)
def test_with_no_remote_one_of_the_remedies_is_the_true_one(mistake):
    site, recording = spoilt_site(mistake, 0)
    tried = after_each_remedy(recording, curve_of(recording, "least-squares"))
    assert sum(map(site.is_right, tried)) == 1


def test_a_flip_does_not_hide_exchanged_axes_from_a_remote():
    site, recording = spoilt_site(mistakes.x_east_y_north, 0)
    remote = recording_of(site.remote_fields())
    curve = curve_of(recording.flipped(["ex", "ey"]), "least-squares", remote)
    (finding,) = curve.findings
    assert "x and y are exchanged" in finding.message and "good" not in curve.data["verdict"]
    (mended,) = after_each_remedy(recording, curve, remote)  # its flips replace the earlier ones
    assert site.is_right(mended) and not mended.findings


def test_a_remotes_own_mistake_is_not_laid_on_the_station():
    site = SoundSite.drawn(np.random.default_rng(0), 2**13)
    local, sound, mirrored, turned = recording_of(site.fields), *map(site.remote_fields, range(3))
    mirrored["hx"] *= -1
    turned["hx"], turned["hy"] = mistakes.turn(40) @ [turned["hx"], turned["hy"]]
    sound, mirrored, turned = map(recording_of, (sound, mirrored, turned))
    curve = mtsift.process(local, "least-squares", remote=mirrored)
    assert [(f.kind, f.verdict) for f in curve.findings] == [("remote-axes", "good")]
    assert site.is_right(curve) and not after_each_remedy(local, curve)
    (finding,) = mtsift.process(local, "least-squares", remote=turned).findings
    assert "cannot tell which of the two sites" in finding.message
    assert not mtsift.process(local, "least-squares", remote=[turned, sound]).findings


@pytest.mark.parametrize("axes", ["north", "sensors"])
def test_the_azimuths_that_it_advises_allow_for_declination_and_those_given(axes):
    site = SoundSite.drawn(np.random.default_rng(1), 2**13)
    fields, remote = site.fields, recording_of(site.remote_fields())
    for x, y in mistakes.PAIRS:
        fields[x], fields[y] = mistakes.turn(72) @ [fields[x], fields[y]]
    given = InputOptions(declination=12, azimuths={"hx": 10, "hy": 100, "ex": 10, "ey": 100})
    recipe = ROBUST.changed(spectra=ROBUST.spectra.changed(axes=axes))
    (finding,) = curve_of(corrected(recording_of(fields), given), recipe, remote).findings
    expected = {"hx": 60, "hy": 150, "ex": 60, "ey": 150}
    assert finding.remedies[0].setup["azimuths"] == pytest.approx(expected, abs=3)
    assert finding.evidence["hx_azimuth_degrees"] == pytest.approx(72, abs=3)
