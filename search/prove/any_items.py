"""Proofs for every number of items. docs/proofs.md gives the arguments.

Each route is sufficient and none is necessary, so a route that fails says nothing about the mechanism.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from mechanisms.algebra.formulas import Formula, all_of, at_least, negate
from mechanisms.algebra.rational import ZERO
from mechanisms.algebra.solver import find
from mechanisms.algebra.terms import Term
from mechanisms.model.instances import Allocation
from mechanisms.rules.history import Column, Reads
from mechanisms.running.arbitrary import bundle_value, count_of
from mechanisms.running.tracer import restarting
from properties.axioms import Additive, Equivalence, ExAnte, ExPost, Incentive, NoTrade
from properties.constraints import Bids

if TYPE_CHECKING:
    from search.prove.one_size import Searcher

MOST_AGENTS_IN_A_CYCLE = 5

WITHOUT_HISTORY = "the rule reads only the present bids and its draw, so a few items settle all"
FROM_ANY_STATE = "it holds in one round from an arbitrary state"
BY_INDUCTION = "every round keeps an invariant that implies it"


Route: TypeAlias = "Callable[[Any, Searcher], str | None]"
"""From an axiom and a searcher that found one item clean: why it holds for any number, or None."""


def _without_history(searcher: Searcher, enough: int) -> str | None:
    clean = not searcher.reads & Reads.HISTORY and all(searcher.is_clean(items) for items in range(2, enough + 1))
    return WITHOUT_HISTORY if clean and not searcher.reads & Reads.HISTORY else None


def _from_any_state(searcher: Searcher) -> str | None:
    return FROM_ANY_STATE if all(each.is_clean(1) for each in searcher.by_draw(arbitrary=True)) else None


def item_by_item(axiom: Additive | ExAnte, searcher: Searcher) -> str | None:
    return _without_history(searcher, 1) if axiom.itemwise else None


def lies_without_history(axiom: Incentive, searcher: Searcher) -> str | None:
    return _without_history(searcher, 2 if axiom.lies_about == "earlier" else 1)


def one_lie(axiom: Incentive, searcher: Searcher) -> str | None:
    return _from_any_state(searcher) if axiom.lies_about == axiom.judged_on == "last" else None


def equal_without_history(axiom: Equivalence, searcher: Searcher) -> str | None:
    if axiom.ex_post and any(len(tracer.draws) > 1 for tracer in searcher.tracers):
        return None  # a draw ties the items together, which their chances do not show
    return _without_history(searcher, 1)


def short_cycles(axiom: NoTrade, searcher: Searcher) -> str | None:
    if axiom.cycles and searcher.agents > MOST_AGENTS_IN_A_CYCLE:
        return None
    return _without_history(searcher, searcher.agents if axiom.cycles else 1)


def no_waste(axiom: NoTrade, searcher: Searcher) -> str | None:
    return None if axiom.cycles else _from_any_state(searcher)


def by_a_stronger_axiom(axiom: ExPost, searcher: Searcher) -> str | None:
    stronger = axiom.implied_by
    if stronger is None or searcher.reads & Reads.HISTORY:
        return None
    each_draw = searcher.by_draw(axiom=stronger)
    return WITHOUT_HISTORY if all(each.is_clean(1) and each.for_any_items() for each in each_draw) else None


def by_induction(axiom: ExPost, searcher: Searcher) -> str | None:
    proved = axiom.name in ("EFP", "BEFP") and all(
        _has_invariant(each, axiom) for each in searcher.by_draw(arbitrary=True)
    )
    return BY_INDUCTION if proved else None


Fact = Callable[[Bids, list[Term]], Formula]
"""A statement about a state: each agent's value for each bundle, and the bundles' sizes."""


def _has_invariant(searcher: Searcher, axiom: ExPost) -> bool:
    """Keep dropping the candidate facts that some round can break; succeed if the axiom is among the rest."""
    agents = range(searcher.agents)
    column = Column(searcher.question.domain.open_column(searcher.agents, 0))
    tracer = searcher.tracers[0]
    cells = restarting(lambda: tracer.cells(tracer.draws[0], (), [column]))
    values = tuple(tuple(bundle_value(i, k) for k in agents) for i in agents)
    counts = [count_of(k) for k in agents]
    goal: Fact = partial(_satisfies, axiom, tuple(agents))
    facts: list[Fact] = [goal, *(partial(_worth_its_size, i, k) for i in agents for k in agents)]
    facts += [partial(_worth_at_most_its_size, i, k) for i in agents for k in agents]
    nothing: list[Term] = [ZERO for _ in agents]
    facts = [fact for fact in facts if fact((tuple(nothing),) * len(agents), nothing) is True]
    rounds = [
        (
            cell.condition,
            tuple(tuple(values[i][k] + column.terms[i] * int(k == owner) for k in agents) for i in agents),
            [counts[k] + int(k == owner) for k in agents],
        )
        for cell in cells
        for owner in cell.shares or ()
    ]
    while goal in facts:
        before = all_of(fact(values, counts) for fact in facts)
        kept = [
            fact
            for fact in facts
            if all(find(all_of((before, given, negate(fact(v, c))))) is None for given, v, c in rounds)
        ]
        if kept == facts:
            return all(find(all_of((before, cell.condition))) is None for cell in cells if not cell.shares)
        facts = kept
    return False


def _satisfies(axiom: ExPost, one_each: Allocation, values: Bids, counts: list[Term]) -> Formula:
    return negate(axiom.broken(values, one_each))


def _worth_its_size(agent: int, holder: int, values: Bids, counts: list[Term]) -> Formula:
    return at_least(values[agent][holder], counts[holder])


def _worth_at_most_its_size(agent: int, holder: int, values: Bids, counts: list[Term]) -> Formula:
    return at_least(counts[holder], values[agent][holder])
