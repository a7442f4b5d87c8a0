"""`python -m benchmarks.fuzzing` tries many more seeds, and bounds the time and the memory."""

import pytest
from support.fuzzing import SPECIMENS


@pytest.mark.slow
@pytest.mark.parametrize("kind", SPECIMENS)
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, kind):
    specimen, outcomes = SPECIMENS[kind](tmp_path), set()
    assert specimen.survives()
    for seed in range(30):
        with specimen.damaged(seed):
            outcomes.add(specimen.survives())
    assert False in outcomes
