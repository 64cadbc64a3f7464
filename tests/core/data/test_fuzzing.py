"""A short run of tests/fuzzing.py."""

import pytest

from fuzzing import originals, outcome_of


@pytest.mark.parametrize("name", originals())
def test_a_mutated_file_is_read_or_else_refused_with_a_cause(name, tmp_path):
    assert "refused" in [outcome_of(name, seed, tmp_path) for seed in range(8)]  # any other failure is raised
