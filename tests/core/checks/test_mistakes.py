"""Random mistakes on random earths: each is named or harmless, and no sound site is accused."""

import numpy as np
import pytest
from support.known_earth import curve_of, recording_of
from support.mistakes import MISTAKES, SoundSite


@pytest.mark.parametrize("seed", range(100, 112))
def test_no_sound_site_is_accused(seed):
    site = SoundSite.drawn(np.random.default_rng(seed))
    curve = curve_of(recording_of(site.fields), "robust" if seed % 3 else "auto")
    assert not curve.findings and not site.wrong_but_good(curve)
    assert np.mean(curve.data["verdict"].values[:10] == "good") > 0.8


@pytest.mark.parametrize("seed", range(2))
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
