"""Long trials, of which the quick tests run a sample and `python tasks.py soak` the rest."""

import pytest


def sampled(cases, *quick):
    """For `parametrize`: all the cases, of which only the `quick` ones are not marked slow."""
    cases = list(cases)
    assert all(case in cases for case in quick)
    return [
        pytest.param(
            *(case if isinstance(case, tuple) else [case]),
            marks=() if case in quick else pytest.mark.slow,
        )
        for case in cases
    ]
