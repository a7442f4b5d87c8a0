"""`auto` against other programs' results at real sites."""

from functools import cache

import mtsift
import numpy as np
import pytest
from mtsift.core.recipes.builtin import NAMES
from support.real_sites import over_reference, real_site

pytestmark = pytest.mark.reference


@cache
def ratios(folder, site, recipe="auto", remote=None):
    recording = real_site(folder, site)
    curve = mtsift.process(recording, recipe, remote=remote and real_site(folder, remote))
    return over_reference(curve.usable(), folder, site)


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


@pytest.mark.parametrize("site", ["ST61", "ST62", "HAD", "ESK", "d05"])
def test_no_other_recipe_is_far_ahead(reference, site):
    counts = {recipe: within(ratios(reference, site, recipe)).sum() for recipe in NAMES}
    assert counts["auto"] >= max(counts.values()) - 2


@pytest.mark.parametrize(
    ("site", "remote"), [("ST61", "ST62"), ("ST62", "ST61"), ("HAD", "CLF"), ("ESK", "VAL")]
)
def test_with_a_remote_it_is_no_worse_than_robust(reference, site, remote):
    auto, robust = (within(ratios(reference, site, r, remote)).sum() for r in ("auto", "robust"))
    assert auto >= robust
