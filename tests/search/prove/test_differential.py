"""The prover against brute force on a grid."""

import pytest

from tests.generated import compare_rules


@pytest.mark.parametrize("batch", range(5))
def test_the_prover_agrees_with_brute_force(batch):
    verdicts = compare_rules(batch, 30)
    assert min(verdicts["proved"], verdicts["refuted"]) >= 15 and verdicts["unknown"] <= 1
