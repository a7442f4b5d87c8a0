"""Verdicts, decisions and quality against what the people who own two surveys made of them."""

import pytest
from scipy.stats import spearmanr
from support.judged_sites import colombia, failing_fraction, good_fraction, usarray

pytestmark = pytest.mark.reference


def test_the_band_that_its_owners_kept_is_good(reference):
    assert good_fraction(colombia(reference)) >= 0.95


def test_decisions_and_quality_follow_the_ratings_of_an_archive(reference):
    sites, ratings = usarray(reference)
    assert good_fraction(sites[ratings == 5]) >= 0.98
    assert failing_fraction(sites[ratings <= 2]) >= 0.8
    assert failing_fraction(sites[ratings >= 4]) <= 0.05
    assert spearmanr([site.quality for site in sites], ratings).statistic >= 0.79
