"""The costly attempts at any number of items. Unlike the proof rules, they can also find a distant counterexample."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction

from mechanisms.algebra import effort
from mechanisms.algebra.solver import patience
from mechanisms.errors import TooLarge, Undecided
from properties.axioms import ExPost
from properties.proofs import Invariant, ProofRule
from properties.witness import Witness
from search.prove import candidates
from search.prove.explicit.columns import columns_on
from search.prove.explicit.search import ExplicitSearch, follows
from search.prove.induction import counterexample_to_induction, houdini, is_proof, stated, tidied
from search.prove.proof_rules import SECONDS_A_QUERY, AnyItems, Subject
from search.prove.reachability import invariant_or_suspect
from search.prove.system import TransitionSystem

MOST_ITEMS = 200
BEAM_WIDTH = 12
SMALL_VALUES, ITEMS_AN_AGENT = tuple(map(Fraction, (1, 2, 3, 4))), 2


def search_deeper(subject: Subject, units: float, *, most_items: int | None = None, to_prove: bool = True) -> AnyItems:
    """With `most_items`, nothing is spent on looking for a longer counterexample. Unless `to_prove`, nor on Spacer."""
    found = AnyItems()
    if (explicit := subject.explicit) is not None:
        with suppress(effort.Exhausted), effort.allowance(units * 0.85):
            if explicit.covers(MOST_ITEMS, while_it_can_close=True) and explicit.is_closed:
                return AnyItems(ProofRule.EXPLICIT_STATES)
            if (
                most_items is None
                and subject.question.axiom.about_allocations
                and _is_always_defined(subject, units / 4)
            ):
                explicit.deepen_where_at_risk(MOST_ITEMS)
            if explicit.covers(most_items or MOST_ITEMS) and explicit.is_closed:
                return AnyItems(ProofRule.EXPLICIT_STATES)
        found, units = AnyItems(suspect=explicit.witness or explicit.dead_end), units * 0.08
    if found.suspect is None and most_items is None:
        found = AnyItems(suspect=_hunt(subject, units if explicit else units / 4))
    axiom = subject.question.axiom
    if to_prove and found.suspect is None and isinstance(axiom, ExPost) and axiom.may_be_of_the_state:
        with suppress(Undecided, TooLarge), patience(SECONDS_A_QUERY):
            found = _by_reachability(axiom, subject, units)
    effort.spend(0)
    return found


def _is_always_defined(subject: Subject, units: float) -> bool:
    with suppress(Undecided, TooLarge), effort.allowance(units):
        return all(system.is_defined() for system in subject.systems())
    effort.spend(0)
    return False


def _hunt(subject: Subject, units: float) -> Witness | None:
    """A beam search on a finite domain. On identical utilities, every short instance of a few small values."""
    question, agents = subject.question, subject.agents
    with suppress(Undecided, TooLarge), effort.allowance(units):
        if subject.explicit is not None:
            search, items = ExplicitSearch(question, agents, subject.explicit.truths, width=BEAM_WIDTH), MOST_ITEMS
        elif (
            question.domain.identical
            and question.axiom.about_allocations
            and follows(question, agents)
            and not question.domain.lookahead
        ):
            columns = columns_on(SMALL_VALUES, question.domain, agents) or []
            search, items = ExplicitSearch(question, agents, columns), ITEMS_AN_AGENT * agents
        else:
            return None
        search.covers(items)
        return search.witness or search.dead_end
    return None


def _by_reachability(axiom: ExPost, subject: Subject, units: float) -> AnyItems:
    invariants: list[Invariant] = []
    with effort.allowance(units):
        for system in subject.systems():
            if not (found := _for_one_draw(axiom, subject, system)).rule:
                return found
            invariants += found.invariants
    return AnyItems(ProofRule.INVARIANT, tuple(invariants))


def _for_one_draw(axiom: ExPost, subject: Subject, system: TransitionSystem) -> AnyItems:
    goals = candidates.goals(axiom, system)
    named = goals + subject.given(system)
    true = houdini(system, named + candidates.guesses(axiom, system, named))
    if set(goals) <= set(true) and is_proof(system, true):
        return AnyItems(ProofRule.INVARIANT, (stated(system, tidied(system, true, goals)),))
    failed = AnyItems(failure=counterexample_to_induction(system, named, true))
    with suppress(Undecided):
        proposed = invariant_or_suspect(system, goals, true)
        with effort.apart(), effort.allowance(2 * effort.SECOND):  # what was found is worth checking
            if isinstance(proposed, Witness):
                return failed._replace(suspect=proposed)
            facts = houdini(system, list(dict.fromkeys([*goals, *proposed, *true])), needed=goals)
            if not (facts and is_proof(system, facts)):
                return failed
        with effort.apart():
            return AnyItems(ProofRule.INVARIANT, (stated(system, tidied(system, facts, goals)),))
    return failed
