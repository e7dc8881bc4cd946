"""Proof rules for any number of items, with a given number of agents. docs/proofs.md gives the arguments.

Each rule is sufficient and none is necessary, so one that fails says nothing about the mechanism. Each checks all that
it rests on, except that the totals are not known.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from mechanisms.algebra import effort
from mechanisms.algebra.rational import ONE
from mechanisms.algebra.solver import find, is_recording, patience
from mechanisms.algebra.terms import Unknown, term_for
from mechanisms.errors import TooLarge, Undecided, Untraceable
from mechanisms.model.instances import Owner
from mechanisms.system.arbitrary import arbitrary_state
from mechanisms.system.column import Column
from mechanisms.system.history import History
from mechanisms.system.reads import Reads, restarting
from properties.axioms import Additive, Axiom, Equivalence, ExAnte, ExPost, Incentive, NoTrade
from properties.proofs import CounterexampleToInduction, Invariant, ProofRule
from properties.question import Question
from properties.witness import Witness
from search.prove import candidates, one_round
from search.prove.candidates import Candidate
from search.prove.explicit.search import ExplicitSearch
from search.prove.induction import houdini, is_proof, stated, tidied
from search.prove.one_size import Searcher
from search.prove.system import TransitionSystem

MOST_AGENTS_IN_A_CYCLE = 5
SECONDS_A_QUERY = 2
UNITS_A_RULE, UNITS_FOR_FEW_STATES = 10 * effort.SECOND, effort.SECOND / 2


class AnyItems(NamedTuple):
    """What came of an attempt for one number of agents. It is a proof only if it names a `rule`."""

    rule: ProofRule | None = None
    invariants: tuple[Invariant, ...] = ()
    """One for each draw."""
    suspect: Witness | None = None
    """A counterexample, not yet recomputed."""
    failure: CounterexampleToInduction | None = None


class Subject:
    """One question for one number of agents, with the traces that its proof rules share."""

    def __init__(self, question: Question, agents: int) -> None:
        self.question, self.agents = question, agents
        self.searcher = Searcher(question, agents)
        self.draws = range(len(self.searcher.tracers[0].starts))
        self.system = cache(partial(TransitionSystem, question.mechanism, question.domain, agents))
        self._given = cache(candidates.given)
        self.obstacle = ""
        """What in the user's code could not be followed, with its line."""

    @cached_property
    def explicit(self) -> ExplicitSearch | None:
        """None while queries are recorded, since it makes none that could be checked."""
        return None if is_recording() else ExplicitSearch.of(self.question, self.agents)

    def given(self, system: TransitionSystem) -> list[Candidate]:
        """The user's invariants. One that cannot be followed is left out, and noted."""
        found = []
        for fact in self.question.mechanism.invariants:
            try:
                found += self._given(system, fact)
            except Untraceable as doubt:
                self.obstacle = self.obstacle or str(doubt)
        return found

    def systems(self) -> Iterator[TransitionSystem]:
        return map(self.system, self.draws)

    @cached_property
    def one_item_is_clean(self) -> bool:
        return self.searcher.is_clean(1)

    def ignores_history(self) -> bool:
        """Whether the rules read nothing of the past on any path that has been traced, and one item is clean.

        Searching one item traces every path of the first round, for every draw and lie. If none of them reads the past,
        nothing can tell a later round from the first, so it takes the same paths. A later search may trace more, such
        as a lie about an earlier item. So a rule that searches further must ask again.
        """
        return not self.question.domain.lookahead and self.one_item_is_clean and not self.searcher.reads & Reads.HISTORY


def _without_history(subject: Subject, enough: int) -> AnyItems:
    is_clean = subject.ignores_history() and all(map(subject.searcher.is_clean, range(2, enough + 1)))
    return _if(is_clean and subject.ignores_history(), ProofRule.WITHOUT_HISTORY)


def _if(holds: object, rule: ProofRule) -> AnyItems:
    return AnyItems(rule if holds else None)


def _from_any_state(subject: Subject) -> AnyItems:
    """The distribution over states does not depend on the present bids, so what holds in each holds in expectation."""
    if subject.question.domain.lookahead:  # one item alone has nothing in view
        return AnyItems()
    for draw in subject.draws:
        states = [arbitrary_state(subject.searcher.tracers[0].starts[draw].start)]
        if subject.question.mechanism.memory is not None:
            states = list(map(subject.system(draw).state, subject.system(draw).transitions))
        for state in {state.memory: state for state in states}.values():
            for last_owner in (None, *range(subject.agents)):  # a lie may make the rule read it where no truth does
                there = History(state.start, state.memory, last_owner)
                if not (searcher := Searcher(subject.question, subject.agents, draw, there)).is_clean(1):
                    return AnyItems()
                if not searcher.reads & Reads.LAST_OWNER:
                    break
    return AnyItems(ProofRule.ONE_ROUND)


def item_by_item(axiom: Additive | ExAnte, subject: Subject) -> AnyItems:
    return _without_history(subject, 1) if axiom.itemwise else AnyItems()


def lies_without_history(axiom: Incentive, subject: Subject) -> AnyItems:
    return _without_history(subject, 2 if axiom.lies_about == "earlier" else 1)


def one_lie(axiom: Incentive, subject: Subject) -> AnyItems:
    return _from_any_state(subject) if axiom.lies_about == axiom.judged_on == "last" else AnyItems()


def equal_without_history(axiom: Equivalence, subject: Subject) -> AnyItems:
    if axiom.ex_post and any(len(tracer.starts) > 1 for tracer in subject.searcher.tracers):
        return AnyItems()  # a draw ties the items together, which their chances do not show
    return _without_history(subject, 1)


def short_cycles(axiom: NoTrade, subject: Subject) -> AnyItems:
    """An improving cycle needs no agent twice, so it has no more items than there are agents."""
    if axiom.cycles and subject.agents > MOST_AGENTS_IN_A_CYCLE:
        return AnyItems()
    return _without_history(subject, subject.agents if axiom.cycles else 1)


def no_waste(axiom: NoTrade, subject: Subject) -> AnyItems:
    return AnyItems() if axiom.cycles else _from_any_state(subject)


def by_priority(axiom: Axiom, subject: Subject) -> AnyItems:
    """In a cycle of exchanges, the taker who comes first in the order would have been given the item."""
    tracer, domain = subject.searcher.tracers[0], axiom.domain
    one_order = axiom.about_allocations or len(tracer.starts) == 1  # chances mix the draws, and allocations do not
    if not (axiom.met_by_dictators and one_order) or domain.chores or not subject.ignores_history():
        return AnyItems()
    columns = [Column(bids) for bids in domain.split_columns(subject.agents, 0) if any(bids)]
    for start in tracer.starts:
        ahead_of: dict[Owner, set[Owner]] = defaultdict(set)
        for column in columns:
            for _, shares, _ in restarting(partial(tracer.transitions, start, column)):
                if not shares or len(shares) > 1 or not shares.keys() <= {*column.bidders()}:
                    return AnyItems()
                ahead_of[next(iter(shares))] |= {*column.bidders()} - shares.keys()
        try:
            TopologicalSorter(ahead_of).prepare()
        except CycleError:
            return AnyItems()
    return _if(subject.ignores_history(), ProofRule.PRIORITY)


def by_a_stronger_axiom(axiom: ExPost, subject: Subject) -> AnyItems:
    """If a returned allocation is dominated, putting the better one in its place improves that draw's lottery."""
    if not isinstance(stronger := axiom.implied_by, NoTrade) or not subject.ignores_history():
        return AnyItems()
    question, items = replace(subject.question, axiom=stronger), range(1, subject.agents + 1)
    each_draw = (Searcher(question, subject.agents, draw) for draw in subject.draws)
    is_clean = subject.agents <= MOST_AGENTS_IN_A_CYCLE and all(all(map(each.is_clean, items)) for each in each_draw)
    return _if(is_clean, ProofRule.WITHOUT_HISTORY)


def by_induction(axiom: ExPost, subject: Subject) -> AnyItems:
    if not axiom.may_be_of_the_state:
        return AnyItems()
    invariants = []
    for system in subject.systems():
        goals = candidates.goals(axiom, system)
        named = goals + subject.given(system)
        facts = houdini(system, named + candidates.guesses(axiom, system, named), needed=goals)
        if not (facts and is_proof(system, facts)):
            return AnyItems()
        invariants.append(stated(system, tidied(system, facts, goals)))
    return AnyItems(ProofRule.INVARIANT, tuple(invariants))


def by_explicit_states(axiom: Axiom, subject: Subject) -> AnyItems:
    explicit = subject.explicit
    with effort.allowance(UNITS_FOR_FEW_STATES):
        return _if(explicit and explicit.covers(math.inf, while_it_can_close=True), ProofRule.EXPLICIT_STATES)


def to_a_highest_bidder(axiom: Axiom, subject: Subject) -> AnyItems:
    applies = axiom.met_by_best_welfare and not axiom.factor.beyond
    return _if(applies and all(map(one_round.serves_a_highest_bidder, subject.systems())), ProofRule.HIGHEST_BIDDER)


def by_symmetry(axiom: Additive, subject: Subject) -> AnyItems:
    """On identical utilities nothing tells the agents apart, so they have equal chances of each item."""
    if not (axiom.domain.identical and axiom.domain.symmetric):
        return AnyItems()
    systems, agents = list(subject.systems()), subject.agents
    chance = term_for(Unknown("chance")) if any(map(one_round.discards_a_wanted_item, systems)) else ONE / agents
    unfair = axiom.broken([(bid,) for bid in systems[0].bids], [dict.fromkeys(range(agents), chance)])
    return _if(find(unfair) is None and all(map(one_round.treats_agents_alike, systems)), ProofRule.SYMMETRY)


RULES: dict[type[Axiom], Sequence[Callable[[Any, Subject], AnyItems]]] = {
    Additive: [item_by_item, by_symmetry],
    ExAnte: [item_by_item, to_a_highest_bidder],
    Incentive: [lies_without_history, one_lie],
    Equivalence: [equal_without_history],
    NoTrade: [by_priority, to_a_highest_bidder, short_cycles, no_waste],
    ExPost: [by_priority, to_a_highest_bidder, by_a_stronger_axiom, by_induction],
}


def for_any_items(subject: Subject) -> AnyItems:
    """The first proof that one of the rules gives, each within its own amount of work."""
    question = subject.question
    wider = subject  # induction follows known totals; for the other rules, what holds on more instances will do
    if question.domain.normalized:
        wider = Subject(replace(question, domain=question.domain.without_totals()), subject.agents)
    for rule in (*RULES.get(type(question.axiom), ()), by_explicit_states):
        about = subject if rule in (by_induction, by_explicit_states) else wider
        if about is not subject and question.axiom.predicate:  # outside its domain, a user's axiom may be undefined
            continue
        try:
            with patience(SECONDS_A_QUERY), effort.allowance(UNITS_A_RULE):
                if (found := rule(about.question.axiom, about)).rule:
                    return found
        except (Undecided, TooLarge) as doubt:
            effort.spend(0)  # the whole search's allowance may be what ran out
            subject.obstacle = subject.obstacle or (str(doubt) if isinstance(doubt, Untraceable) else "")
    return AnyItems()
