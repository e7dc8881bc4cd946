"""The prover against brute force on a grid."""

import pytest

from tests.generated import compare_rules


@pytest.mark.parametrize("batch", [0, 1, 2, *(pytest.param(each, marks=pytest.mark.slow) for each in range(3, 8))])
def test_the_prover_agrees_with_brute_force(batch):
    verdicts = compare_rules(batch, 30)
    assert min(verdicts["proved"], verdicts["refuted"]) >= 15 and verdicts["unknown"] <= 1
