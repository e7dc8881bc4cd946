"""Judging one outcome, exactly. Every witness that the product shows is made here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import cast

from mechanisms.algebra.rational import ZERO, Rational, to_fraction
from mechanisms.algebra.terms import Term, total
from mechanisms.errors import TooLarge
from mechanisms.model.instances import Allocation, Chances, Matrix, Row, probability_matrix
from mechanisms.model.trades import after_trade, find_trade, find_waste
from properties.axioms import Breach, ExAnte, ExPost, Incentive, NoTrade, Sides
from properties.witness import Witness

MOST_EDGES = 30
MOST_PAIRS = 15_000_000


def _number(term: Term) -> Fraction:
    return to_fraction(cast("Rational", term))


def judge_chances(axiom: ExAnte | NoTrade, utilities: Matrix, chances: Chances) -> Witness | None:
    """A violation by these chances, or None. Of several envious pairs it gives the worst."""
    if isinstance(axiom, NoTrade):
        trade = (find_trade if axiom.cycles else find_waste)(utilities, chances)
        if trade is None:
            return None
        table = probability_matrix(chances, len(utilities))
        return Witness(utilities, trade=trade, better=after_trade(utilities, table, trade), probabilities=table)
    applies = axiom.applies
    shortfalls = (
        Breach(True, agent, other if axiom.pairwise else None, (value, alternative))
        for _, agent, other, value, alternative in sorted(_shortfalls(axiom, utilities, chances))
        if applies is None or all(map(applies, utilities[agent], utilities[other]))
    )
    witness = _worst(utilities, list(islice(shortfalls, MOST_EDGES)))
    return witness and replace(witness, probabilities=probability_matrix(chances, len(utilities)))


def _worst(utilities: Matrix, breaches: Sequence[Breach]) -> Witness | None:
    if not breaches:
        return None
    worst = breaches[0]
    value, alternative = (None, None) if worst.agent is None else map(_number, worst.sides)
    envy = tuple((i, k, _number(due - has)) for _, i, k, (has, due) in breaches if i is not None and k is not None)
    return Witness(utilities, worst.agent, worst.other, value=value, alternative=alternative, envy=envy)


def _shortfalls(axiom: ExAnte, utilities: Matrix, chances: Chances) -> list[tuple[Term, int, int, Term, Term]]:
    """Real bids are sparse, so each sum starts from a stranger to every item, and is corrected where it is not."""
    agents, weigh = len(utilities), axiom.weigh
    bids = [{agent: Rational(bid) for agent, bid in enumerate(column) if bid} for column in zip(*utilities)]
    if sum(len(column) ** 2 for column in bids) > MOST_PAIRS:
        raise TooLarge("there are too many pairs of agents who want the same item")
    involved = [
        [(k, column.get(k, ZERO), shares.get(k, ZERO)) for k in column.keys() | shares.keys() if k is not None]
        for column, shares in zip(bids, chances)
    ]
    shortfalls = []
    for agent in range(agents):
        base: Sides = ZERO, ZERO
        corrections: dict[int, Sides] = {}
        for column, shares, others in zip(bids, chances, involved):
            if (utility := column.get(agent)) is not None:
                chance = shares.get(agent, ZERO)
                value, alternative = weigh(utility, ZERO, chance, ZERO, agents)
                base = base[0] + value, base[1] + alternative
                for other, other_utility, other_chance in others:
                    if (other != agent) == axiom.pairwise:
                        has, due = weigh(utility, other_utility, chance, other_chance, agents)
                        so_far = corrections.get(other, (ZERO, ZERO))
                        corrections[other] = so_far[0] + has - value, so_far[1] + due - alternative
        strangers_matter = axiom.pairwise and _number(base[0] - base[1]) < 0
        for other in [k for k in range(agents) if k != agent] if strangers_matter else corrections:
            more = corrections.get(other, (ZERO, ZERO))
            value, alternative = base[0] + more[0], base[1] + more[1]
            if cast("Rational", margin := value - alternative) < 0:
                shortfalls.append((margin, agent, other, value, alternative))
    return shortfalls


def judge_allocation(axiom: ExPost, utilities: Matrix, allocation: Allocation) -> Witness | None:
    """The worst violation in this allocation, or None."""
    breaches = [breach for breach in axiom.breaches(utilities, allocation) if breach.condition]
    breaches.sort(key=lambda breach: cast("Rational", breach.sides[0] - breach.sides[1]))
    if (witness := _worst(utilities, breaches[:MOST_EDGES])) is None:
        return None
    return replace(witness, allocation=allocation, better=axiom.improve and axiom.improve(utilities, allocation))


def weigh_lie(
    axiom: Incentive,
    truth: Sequence[Term],
    report: Sequence[Term],
    honest: Sequence[Term],
    lying: Sequence[Term],
) -> Sides:
    """Both sides of the axiom for one agent, given its chance of each item without and with the lie."""
    parts = [axiom.weigh(truth[j], report[j], honest[j], lying[j]) for j in axiom.judged_items(len(truth))]
    return total(part[0] for part in parts), total(part[1] for part in parts)


def judge_lie(
    axiom: Incentive, utilities: Matrix, agent: int, report: Row, honest: Chances, lying: Chances
) -> Witness | None:
    """A violation by this lie, or None; also None if the axiom does not allow such a lie."""
    truth, free = utilities[agent], axiom.free_items(len(report))
    if any(bid != utility and item not in free for item, (utility, bid) in enumerate(zip(truth, report))):
        return None
    own = [[shares.get(agent, ZERO) for shares in chances] for chances in (honest, lying)]
    value, alternative = map(_number, weigh_lie(axiom, truth, report, own[0], own[1]))
    if value == alternative or (value > alternative and not axiom.equal):
        return None
    return Witness(
        utilities,
        agent=agent,
        report=report,
        value=value,
        alternative=alternative,
        probabilities=probability_matrix(honest, len(utilities)),
        other_probabilities=probability_matrix(lying, len(utilities)),
    )
