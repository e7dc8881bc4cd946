"""Expected utilities, welfare and the worst envy: exact from chances, or estimated from samples."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from mechanisms.algebra.rational import ZERO, Rational, to_fraction
from mechanisms.errors import TooLarge
from mechanisms.model.instances import Allocation, Chances, Matrix, frequencies, probability_matrix
from properties.catalogue.fairness import EFA
from properties.findings import Figure, Performance
from properties.witness import Witness
from search.auditing.estimates import mean_of, proportion_interval


def exactly(blank: Performance, utilities: Matrix, chances: Chances) -> Performance:
    expected = [ZERO] * len(utilities)
    for item, shares in enumerate(chances):
        for owner, share in shares.items():
            if owner is not None:
                expected[owner] += share * Rational(utilities[owner][item])
    return replace(
        blank,
        exact=True,
        probabilities=probability_matrix(chances, len(utilities)),
        utilities=tuple(Figure(to_fraction(value)) for value in expected),
        welfare=Figure(to_fraction(sum(expected, ZERO))),
    )


def with_envy(result: Performance, worst: Witness | None) -> Performance:
    gap = Fraction(0) if worst is None else worst.gap
    return replace(result, envy=Figure(gap), envious=_pair(worst))


def _pair(envy: Witness | None) -> tuple[int, int] | None:
    return None if envy is None or envy.agent is None or envy.other is None else (envy.agent, envy.other)


def estimated(blank: Performance, utilities: Matrix, samples: Sequence[Allocation]) -> Performance:
    chances, count = frequencies(samples), len(samples)
    wanted = [{item: Rational(bid) for item, bid in enumerate(row) if bid} for row in utilities]
    tops = [max(row.values(), default=ZERO) for row in wanted]

    def worth(agent: int, holder: int, owners: Allocation) -> Rational:
        return sum((bid for item, bid in wanted[agent].items() if owners[item] == holder), ZERO)

    own = [[worth(agent, agent, owners) for owners in samples] for agent in range(len(utilities))]
    # The pair is chosen on one half of the samples and measured on the other: the largest of many noisy
    # figures would otherwise be too high.
    pair = None
    with suppress(TooLarge):
        pair = _pair(EFA.judge(utilities, frequencies(samples[::2]))) or ((0, 1) if wanted[1:] else None)
    envy = pair and mean_of([worth(*pair, a) - worth(pair[0], pair[0], a) for a in samples[1::2]], 2 * tops[pair[0]])
    seen = {ZERO, *(share for shares in chances for share in shares.values())}
    return replace(
        blank,
        probabilities=probability_matrix(chances, len(utilities)),
        samples=count,
        intervals={to_fraction(share): proportion_interval(int(share * count), count) for share in seen},
        utilities=tuple(map(mean_of, own, tops)),
        welfare=mean_of([sum(values, ZERO) for values in zip(*own)], max(tops)),
        envy=envy and _at_least_zero(envy),
        envious=pair,
    )


def _at_least_zero(estimate: Figure) -> Figure:
    assert estimate.interval is not None
    low, high = estimate.interval
    return Figure(max(estimate.value, Fraction(0)), (max(low, 0), high - min(float(estimate.value), 0)))
