"""Inductive invariants, by the Houdini algorithm (Flanagan and Leino).

It assumes an ex post axiom that is a condition on the state. A set of facts is inductive if it holds before the first
item, and every edge leads from a state that has them all to another. By induction on the items they then hold in every
state that occurs. If they include the axiom, and exclude dead ends and errors, that is a proof for any number of items.

Whoever proposes the facts need not be trusted: only `is_proof` decides, by plain queries.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from mechanisms.algebra.effort import SECOND, allowance, spend
from mechanisms.algebra.formulas import Formula, all_of, any_of, at_least, free_unknowns, holds_at, negate
from mechanisms.algebra.rational import Rational
from mechanisms.algebra.solver import Point, find, find_conflict
from mechanisms.algebra.terms import Unknown, known, term_for, value_at
from mechanisms.errors import Undecided
from mechanisms.system.arbitrary import SlotUnknown
from mechanisms.system.column import Column
from properties.proofs import CounterexampleToInduction, Fact, Invariant
from search.prove.candidates import BOOKKEEPING, Candidate
from search.prove.facts import name_of
from search.prove.smallest import least_point
from search.prove.system import Edge, Location, TransitionSystem

UNITS_TO_TIDY, A_FACT = SECOND, 1 / 4
PLAIN_NUMBERS = ((1, 3), (1, 10), (4, 2), (12, 2), (1, 100), (100, 2), (1, 10**6), (1000, 10**6))
"""Denominators and limits with which to look for a counterexample to induction that people can read."""


def is_proof(system: TransitionSystem, facts: Sequence[Candidate]) -> bool:
    """Whether the facts are inductive, and the rule has an answer to every item wherever they hold."""
    return (
        all(_holds_at_first(system, fact) for fact in facts)
        and all(find(_breaking(system, edge, facts, facts)) is None for edge in system.edges)
        and not any(system.can(_at(place, facts), system.faults(place)) for place in system.transitions)
    )


def houdini(
    system: TransitionSystem, candidates: Sequence[Candidate], needed: Sequence[Candidate] = ()
) -> list[Candidate]:
    """The largest inductive subset. It gives up, with nothing, once a `needed` candidate has fallen.

    An edge that breaks some candidates shows that they are in no inductive subset. The others then have less to rest
    on, so every edge out of their location must be tried again.
    """
    kept: dict[Location, list[Candidate]] = {place: [] for place in system.transitions}
    for each in candidates:
        kept[each.location] += [each] if _holds_at_first(system, each) else []
    waiting, has_fallen = list(system.edges), any(each not in kept[each.location] for each in needed)
    while waiting and not has_fallen:
        edge = waiting[-1]
        if (point := find(_breaking(system, edge, kept[edge.source], kept[place := edge.target]))) is None:
            waiting.pop()
        elif not point.exact:
            raise Undecided("an invariant is broken at irrational numbers")
        else:
            kept[place] = [each for each in kept[place] if holds_at(edge.after.formula(each.formula), point)]
            has_fallen = any(each.location == place and each not in kept[place] for each in needed)
            again = [other for other in system.edges if other.source == place and other is not edge]
            waiting = [*again, *(other for other in waiting if other.source != place or other is edge)]
    return [] if has_fallen else [each for each in candidates if each in kept[each.location]]


def _holds_at_first(system: TransitionSystem, fact: Candidate) -> bool:
    return fact.location != system.start or find(negate(system.initially.formula(fact.formula))) is None


def _at(location: Location, facts: Sequence[Candidate]) -> Formula:
    return all_of(fact.formula for fact in facts if fact.location == location)


def _breaking(
    system: TransitionSystem, edge: Edge, assumed: Sequence[Candidate], facts: Sequence[Candidate]
) -> Formula:
    """Where the edge leads from a state with the `assumed` facts to one without some of the `facts`."""
    spend((len(assumed) + len(facts)) * A_FACT)  # the solver may remember the answer, and then counts nothing
    before = {each.formula for each in assumed if each.location == edge.source}
    after = (edge.after.formula(each.formula) for each in facts if each.location == edge.target)
    broken = any_of(negate(formula) for formula in after if formula not in before)
    return all_of((broken, system.allowed, _at(edge.source, assumed), edge.condition))


def tidied(system: TransitionSystem, facts: list[Candidate], goals: Sequence[Candidate]) -> list[Candidate]:
    """Of facts that are a proof, those that the goals need, as far as a little work can tell."""
    is_shown = len(system.agents) == system.domain.fewest_agents and system.draw == 0
    with suppress(Undecided), allowance(UNITS_TO_TIDY * (2 if is_shown else 1 / 4)):
        if is_proof(system, core := core_of(system, facts, goals)):
            facts = core
        dispensable = [fact for fact in facts if fact not in goals and fact.label != BOOKKEEPING]
        for fact in sorted(dispensable, key=lambda each: (each.label is not None, -len(repr(each.formula)))):
            if is_proof(system, fewer := [each for each in facts if each is not fact]):
                facts = fewer
    return facts


def core_of(system: TransitionSystem, facts: Sequence[Candidate], goals: Sequence[Candidate]) -> list[Candidate]:
    """The goals, the facts that the solver uses to keep those, the facts that it uses to keep these, and so on."""
    core, new = list(goals), list(goals)
    duties = [(place, all_of((system.allowed, system.faults(place)))) for place in system.transitions]
    while new:
        duties += [(edge.source, _breaking(system, edge, core, new)) for edge in system.edges]
        new = []
        while duties:
            place, duty = duties.pop()
            rest = [each for each in facts if each.location == place and each not in core]
            used = find_conflict([duty, *(each.formula for each in rest)])
            needed = [rest[index - 1] for index in used if index] if isinstance(used, list) else []
            core, new = core + needed, new + needed
    return [each for each in facts if each in core]


def stated(system: TransitionSystem, facts: Sequence[Candidate]) -> Invariant:
    """A fact that holds in every location is stated once."""
    listed = dict.fromkeys(each.fact(system) for each in facts)
    places = list(map(system.name_of, system.transitions))

    def is_everywhere(fact: Fact) -> bool:
        return all(fact._replace(where=place) in listed for place in places)

    merged = dict.fromkeys(fact._replace(where="") if is_everywhere(fact) else fact for fact in listed)
    return Invariant(len(system.agents), system.draw, tuple(merged))


def counterexample_to_induction(
    system: TransitionSystem, named: Sequence[Candidate], true: Sequence[Candidate]
) -> CounterexampleToInduction | None:
    """Why the `named` facts are no proof, even with the help of some that are known to be `true`."""
    agents, assumed = len(system.agents), [*named, *true]
    for fact in named:
        if not _holds_at_first(system, fact):
            return CounterexampleToInduction(agents, fact.label)
    for broken, place, owner, column, condition in _failures(system, named, assumed):
        if (point := _plain_point(condition)) is not None:
            about = [each.formula for each in named if each.location == place]
            read = free_unknowns(*about, *(each.condition for each in system.transitions[place]))
            shown = sorted((each for each in read if each not in system.inputs), key=_in_order)
            state = tuple((name_of(each), known(value_at(term_for(each), point))) for each in shown)
            bids, *upcoming = (
                tuple(known(value_at(bid, point)) for bid in c.terms) for c in (column, *column.upcoming)
            )
            return CounterexampleToInduction(agents, broken, state, system.name_of(place), bids, owner, tuple(upcoming))
    return None


def _failures(
    system: TransitionSystem, named: Sequence[Candidate], assumed: Sequence[Candidate]
) -> Iterator[tuple[Fact | None, Location, int | None, Column, Formula]]:
    for fact in named:
        for edge in system.edges:
            yield fact.label, edge.source, edge.owner, edge.column, _breaking(system, edge, assumed, [fact])
    for place in system.transitions:
        yield None, place, None, system.column, all_of((system.allowed, _at(place, assumed), system.faults(place)))


def _in_order(unknown: Unknown) -> tuple[bool, str]:
    return not isinstance(unknown, SlotUnknown), unknown


def _plain_point(condition: Formula) -> Point | None:
    if (point := find(condition)) is None:
        return None
    unknowns = list(map(term_for, sorted(free_unknowns(condition))))
    with suppress(Undecided), allowance(UNITS_TO_TIDY):
        for denominator, most in PLAIN_NUMBERS:
            small = (at_least(Rational(most), sign * each) for each in unknowns for sign in (1, -1))
            if (plainer := least_point(all_of((condition, *small)), unknowns, denominator)) is not None:
                return plainer
    return point
