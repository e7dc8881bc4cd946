"""Proofs for every number of items. docs/proofs.md gives the arguments.

Each route is sufficient and none is necessary, so a route that fails says nothing about the mechanism.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from mechanisms.algebra.formulas import Formula, all_of, at_least, negate
from mechanisms.algebra.rational import ZERO
from mechanisms.algebra.solver import find, patience
from mechanisms.algebra.terms import Term
from mechanisms.errors import TooLarge, Undecided
from mechanisms.model.instances import Allocation
from mechanisms.rules.history import Column, Reads
from mechanisms.running.arbitrary import bundle_value, count_of
from mechanisms.running.tracer import Setup, restarting
from properties.axioms import Equivalence, ExAnte, ExPost, Incentive, NoTrade
from properties.constraints import Bids
from properties.question import Question
from search.prove.one_size import Searcher

SECONDS_A_QUERY = 2
MOST_AGENTS_IN_A_CYCLE = 5

WITHOUT_HISTORY = "the rule reads only the present bids and its draw, so a few items settle all"
FROM_ANY_STATE = "it holds in one round from an arbitrary state"
BY_INDUCTION = "every round keeps an invariant that implies it"


def for_any_items(searcher: Searcher) -> str | None:
    """Why the property holds for this number of agents and any number of items, or None.

    The searcher must have found one item clean.
    """
    with suppress(Undecided, TooLarge), patience(SECONDS_A_QUERY):
        if not searcher.reads & Reads.HISTORY and _without_history(searcher):
            return WITHOUT_HISTORY
        axiom = searcher.question.axiom
        if _is_about_one_round(axiom) and all(each.is_clean(1) for each in _by_draw(searcher, arbitrary=True)):
            return FROM_ANY_STATE
        if isinstance(axiom, ExPost) and axiom.by_bundles:
            each_draw = _by_draw(searcher, arbitrary=True)
            return BY_INDUCTION if all(_has_invariant(each, axiom) for each in each_draw) else None
    return None


def _is_about_one_round(axiom: object) -> bool:
    if isinstance(axiom, Incentive):
        return axiom.lies_about == axiom.judged_on == "last"
    return isinstance(axiom, NoTrade) and not axiom.cycles


def _by_draw(searcher: Searcher, *, arbitrary: bool = False, question: Question | None = None) -> Iterable[Searcher]:
    question = question or searcher.question
    setups = (Setup(question.mechanism, draw, arbitrary) for draw in searcher.tracers[0].draws)
    return (Searcher(question, searcher.agents, setup) for setup in setups)


def _without_history(searcher: Searcher) -> bool:
    axiom = searcher.question.axiom
    if isinstance(axiom, ExPost):
        if axiom.implied_by is None:
            return False
        stronger = replace(searcher.question, axiom=axiom.implied_by)
        return all(each.is_clean(1) and _without_history(each) for each in _by_draw(searcher, question=stronger))
    if isinstance(axiom, NoTrade) and axiom.cycles:
        if searcher.agents > MOST_AGENTS_IN_A_CYCLE:
            return False
        enough = searcher.agents
    elif isinstance(axiom, Incentive):
        enough = 2 if axiom.lies_about == "earlier" else 1
    elif isinstance(axiom, Equivalence):  # a draw ties the items together, which their chances do not show
        enough = 1 if not axiom.ex_post or all(len(tracer.draws) == 1 for tracer in searcher.tracers) else 0
    else:
        enough = 1 if isinstance(axiom, ExAnte | NoTrade) else 0
    clean = enough > 0 and all(searcher.is_clean(items) for items in range(2, enough + 1))
    return clean and not searcher.reads & Reads.HISTORY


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
