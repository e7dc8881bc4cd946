"""An axiom about probabilities, as sums over the items that must not fall below 0."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeAlias

from mechanisms.algebra.formulas import Formula
from mechanisms.algebra.rational import ZERO, Rational
from mechanisms.algebra.terms import Term, total
from mechanisms.errors import TooLarge
from mechanisms.model.instances import Matrix, Size, replaced
from mechanisms.rules.history import Column
from properties.axioms import Equivalence, ExAnte, Incentive
from properties.question import Question
from search.prove.walks import Step

MOST_AGENTS = 14

Option: TypeAlias = tuple[tuple[Column, ...], Formula]
"""One item's bids for each walk, and what must hold of them."""


@dataclass(frozen=True)
class Ledger:
    """The axiom for one agent or pair: which bids to try for each item, and what each item adds to the margin."""

    options: Callable[[int], list[Option]]
    entry: Callable[[int, Sequence[Column], Sequence[Step]], Term]
    liar: int | None = None


def ledgers(question: Question, size: Size, instance: Matrix | None = None) -> Iterator[Ledger]:
    """Over all of the domain; or over the lies on one instance."""
    axiom, (agents, items) = question.axiom, size
    if agents > MOST_AGENTS and instance is None:
        raise TooLarge(f"{agents} agents make {2**agents:,} sets of bidders for each item")
    column = cache(Column)  # walks know a column by its identity

    @cache
    def truths(item: int) -> list[Column]:
        if instance is not None:
            return [column(tuple(Rational(row[item]) for row in instance))]
        return list(map(column, question.domain.split_columns(agents, item)))

    def alike(walks: int, item: int) -> list[Option]:
        return [((truth,) * walks, True) for truth in truths(item)]

    def comparable(axiom: ExAnte, agent: int, other: int, item: int) -> list[Option]:
        return [((c,), axiom.applies(c.terms[agent], c.terms[other]) if axiom.applies else True) for c in truths(item)]

    def with_lies(axiom: Incentive, agent: int, item: int) -> list[Option]:
        if item not in axiom.free_items(items) or question.lie_domain.identical:
            return alike(2, item)
        bids = question.lie_domain.cases(f"v{item}")
        return [((c, column(replaced(c.terms, agent, bid))), True) for c in truths(item) for bid in bids]

    if isinstance(axiom, ExAnte):
        for agent, other in axiom.pairs(agents):
            yield Ledger(cache(partial(comparable, axiom, agent, other)), partial(_margin, axiom, agent, other))
        if axiom.applies:  # the instances that no pair speaks of can still hold a dead end
            yield Ledger(partial(alike, 1), lambda item, columns, steps: ZERO)
    elif isinstance(axiom, Incentive):
        for agent in range(agents):
            for sign in (1, -1) if axiom.equal else (1,):
                entry = partial(_loss_by_lying, axiom, agent, sign, axiom.judged_items(items))
                yield Ledger(cache(partial(with_lies, axiom, agent)), entry, liar=agent)
    elif isinstance(axiom, Equivalence) and axiom.ex_post:
        yield Ledger(partial(alike, 2), partial(_lottery_difference, items - 1))
    else:  # chances sum to 1, so where two mechanisms differ, the first gives some owner less
        for owner in (*range(agents), None):
            yield Ledger(partial(alike, 2), partial(_chance_difference, owner, items - 1))


def _margin(axiom: ExAnte, agent: int, other: int, item: int, columns: Sequence[Column], steps: Sequence[Step]) -> Term:
    u, p = columns[0].terms, steps[0].chances
    value, alternative = axiom.weigh(u[agent], u[other], p.get(agent, ZERO), p.get(other, ZERO), len(u))
    return value - alternative


def _loss_by_lying(
    axiom: Incentive, agent: int, sign: int, judged: range, item: int, columns: Sequence[Column], steps: Sequence[Step]
) -> Term:
    if item not in judged:
        return ZERO
    honest, lying = (step.chances.get(agent, ZERO) for step in steps)
    value, alternative = axiom.weigh(columns[0].terms[agent], columns[1].terms[agent], honest, lying)
    return (value - alternative) * sign


def _chance_difference(
    owner: int | None, last: int, item: int, columns: Sequence[Column], steps: Sequence[Step]
) -> Term:
    return steps[0].chances.get(owner, ZERO) - steps[1].chances.get(owner, ZERO) if item == last else ZERO


def _lottery_difference(last: int, item: int, columns: Sequence[Column], steps: Sequence[Step]) -> Term:
    if item != last:
        return ZERO
    ours, theirs = (step.mix.lottery() for step in steps if step.mix)
    gaps = [ours.get(allocation, ZERO) - theirs.get(allocation, ZERO) for allocation in ours | theirs]
    return -total(gap * gap for gap in gaps)
