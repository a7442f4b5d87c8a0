"""Gaps that another program filled with a straight line."""

import numpy as np
import pytest
from mtsift.core.cleaning.gaps import blank_unusable

STORED = {
    "double": lambda values: values,
    "single": lambda values: values.astype(np.float32).astype(float),
    "counts": np.round,
    "decimals": lambda values: values.round(2),
}


def blanked(values):
    counts = blank_unusable(values, None, slice(0, len(values)))
    return np.flatnonzero(np.isnan(values)), counts


@pytest.mark.parametrize("stored", STORED)
@pytest.mark.parametrize("rise", [-70.3, 9137.7])
def test_the_line_is_left_out_however_it_was_rounded(stored, rise):
    values = 5000 + np.random.default_rng(0).normal(0, 300, 4000)
    values[1000:2500] = values[1000] + np.linspace(0, rise, 1500)
    at, counts = blanked(STORED[stored](values))
    np.testing.assert_array_equal(at, np.arange(1000, 2500))
    assert counts == {"missing": 0, "flat": 0, "saturated": 0, "interpolated": 1500}


@pytest.mark.parametrize("noise", [0.3, 1, 30])
def test_a_drifting_channel_of_few_counts_is_no_line(noise):
    drift = 0.4 * np.arange(2**16)
    _, counts = blanked(np.round(drift + np.random.default_rng(0).normal(0, noise, len(drift))))
    assert counts["interpolated"] == 0
