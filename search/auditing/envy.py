"""Whom each agent envies most, in expectation. On chores, that is whoever's chores it would find lightest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from mechanisms.algebra.rational import ZERO, Rational, to_fraction
from mechanisms.model.instances import NOTHING, Allocation, Chances, Matrix, Owner, frequencies
from properties.findings import Envy, Figure
from search.auditing.estimates import mean_of


class Envies(NamedTuple):
    """The fields of a Performance that are about envy."""

    envies: tuple[Envy, ...]
    envy: Figure | None
    envious: tuple[int, int] | None


def exactly(utilities: Matrix, chances: Chances, *, chores: bool) -> Envies:
    envies = _worst_first(utilities, chances, chores)
    if not envies:
        return Envies((), Figure(NOTHING), None)
    return Envies(envies, envies[0].amount, (envies[0].agent, envies[0].other))


def estimated(utilities: Matrix, samples: Sequence[Allocation], *, chores: bool) -> Envies:
    """Pairs are chosen on one half of the samples and measured on the other.

    The largest of many noisy figures would otherwise be too high.
    """
    if len(utilities) < 2:
        return Envies((), None, None)
    pairs = [envy[:2] for envy in _worst_first(utilities, frequencies(samples[::2]), chores)] or [(0, 1)]
    bundles = list(map(_bundles, samples[1::2]))

    def measured(agent: int, other: int) -> Envy:
        row = utilities[agent]
        theirs, own = ([sum((row[j] for j in each.get(k, ())), ZERO) for each in bundles] for k in (other, agent))
        gaps = [mine - yours if chores else yours - mine for mine, yours in zip(own, theirs)]
        return Envy(agent, other, _at_least_zero(mean_of(gaps, 2 * Rational(max(filter(None, row), default=ZERO)))))

    envies = [measured(*pair) for pair in pairs]
    clear = tuple(envy for envy in envies if envy.amount.interval and envy.amount.interval[0] > 0)
    return Envies(clear, envies[0].amount, pairs[0])


def _worst_first(utilities: Matrix, chances: Chances, chores: bool) -> tuple[Envy, ...]:
    return tuple(sorted(_each_agents_worst(utilities, chances, chores), key=lambda envy: -envy.amount.value))


def _each_agents_worst(utilities: Matrix, chances: Chances, chores: bool) -> Iterator[Envy]:
    agents = len(utilities)
    holders = [[(owner, share) for owner, share in shares.items() if owner is not None] for shares in chances]
    if chores:
        best = [min(shares.values()) if len(shares) == agents else ZERO for shares in chances]
    else:
        best = [max((share for _, share in owners), default=ZERO) for owners in holders]
    for agent, row in enumerate(utilities):
        valued = [item for item, value in enumerate(row) if value]
        if all(chances[item].get(agent, ZERO) == best[item] for item in valued):
            continue  # nobody does better on any one item, so the pairs need not be summed
        worths = [ZERO] * agents
        for item in valued:
            value = Rational(row[item])
            for owner, share in holders[item]:
                worths[owner] += value * share
        most = min(worths) if chores else max(worths)
        if most != worths[agent]:
            yield Envy(agent, worths.index(most), Figure(to_fraction(abs(most - worths[agent]))))


def _bundles(owners: Allocation) -> dict[Owner, list[int]]:
    bundles: dict[Owner, list[int]] = {}
    for item, owner in enumerate(owners):
        bundles.setdefault(owner, []).append(item)
    return bundles


def _at_least_zero(estimate: Figure) -> Figure:
    assert estimate.interval is not None
    low, high = estimate.interval
    return Figure(max(estimate.value, Fraction(0)), (max(low, 0), high - min(float(estimate.value), 0)))
