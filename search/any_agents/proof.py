"""The way in: a proof for every number of agents and items, or what stands in its way."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from mechanisms.algebra.effort import SECOND, allowance
from mechanisms.errors import TooLarge, Undecided
from mechanisms.model.domains import Domain
from mechanisms.rules.definition import Mechanism
from mechanisms.running.guard import Guard
from properties.axioms import Axiom, Equivalence, ExPost
from properties.proofs import ProofRule
from properties.question import Question
from search.any_agents import proof_rules
from search.any_agents.cutoff import factor_of
from search.any_agents.pairs import pairwise_invariant
from search.any_agents.selection import SelectingRule
from search.any_agents.values import NotUnderstood

UNITS = 2 * SECOND


class AnyAgentsProof(NamedTuple):
    rule: ProofRule
    invariant: tuple[str, ...] = ()
    """Facts about any two agents i and k, which every round keeps."""
    only_where_defined: bool = False
    """Whether the mechanism may meet dead ends, of which the proof says nothing."""

    @property
    def reason(self) -> str:
        return self.rule.words + f": {'; '.join(self.invariant)}" * bool(self.invariant)


class AnyAgentsObstacle(NamedTuple):
    place: str
    """A file and a line."""
    what: str

    def __str__(self) -> str:
        return f"{self.place}: {self.what}"


WITHOUT_INVARIANTS = {
    ProofRule.LIES: proof_rules.no_lie_pays,
    ProofRule.NO_WASTE: proof_rules.serves_a_bidder,
    ProofRule.SYMMETRY: proof_rules.treats_agents_alike,
    ProofRule.HIGHEST_BIDDER: proof_rules.serves_a_highest_bidder,
    ProofRule.PRIORITY: proof_rules.serves_in_a_fixed_order,
}


def prove_for_any_agents(question: Question) -> AnyAgentsProof | AnyAgentsObstacle:
    """An obstacle says nothing about the property."""
    axiom = question.axiom
    with allowance(UNITS):
        rule = understand(question.mechanism, question.domain.for_lies("any") if axiom.about_lies else question.domain)
        if isinstance(rule, AnyAgentsObstacle):
            return rule
        try:
            proof = _first_proof(axiom, rule) if axiom.predicate is None and factor_of(axiom) is not None else None
            what = f"no proof rule gives it {axiom.name}" if rule.is_defined else "it may have no agent for an item"
        except (Undecided, TooLarge, RecursionError):
            proof, what = None, "the search for a proof ran out of work"
    return proof or AnyAgentsObstacle(rule.selection.place, what)


def understand(mechanism: Mechanism, domain: Domain) -> SelectingRule | AnyAgentsObstacle:
    """A user's limits on the bids are left out, so what is shown holds on a wider domain."""
    try:
        return SelectingRule.of(mechanism, replace(domain, tests=()))
    except NotUnderstood as error:
        return AnyAgentsObstacle(error.place, error.what)
    except (Undecided, TooLarge, RecursionError):
        return AnyAgentsObstacle(Guard(mechanism).definition(), "it is too long to read")


def _first_proof(axiom: Axiom, rule: SelectingRule) -> AnyAgentsProof | None:
    rule = rule.with_efficiency_known()
    if isinstance(axiom, Equivalence):
        return _equivalence(axiom, rule)
    if proof_rules.stays_efficient(axiom, rule):
        return AnyAgentsProof(ProofRule.EFFICIENT_BY_CONSTRUCTION, only_where_defined=not rule.is_defined)
    if not rule.is_defined:
        return None
    for name, applies in WITHOUT_INVARIANTS.items():
        if applies(axiom, rule):
            return AnyAgentsProof(name)
    facts = pairwise_invariant(axiom, rule) if isinstance(axiom, ExPost) and axiom.by_rows else None
    return AnyAgentsProof(ProofRule.PAIRWISE_INVARIANT, facts) if facts else None


def _equivalence(axiom: Equivalence, rule: SelectingRule) -> AnyAgentsProof | None:
    if isinstance(other := understand(axiom.other, rule.domain), AnyAgentsObstacle):
        return None
    if proof_rules.choose_alike(rule, other := other.with_efficiency_known()):
        return AnyAgentsProof(ProofRule.SAME_CHOICES)
    is_even = not axiom.ex_post and all(map(proof_rules.shares_among_bidders, (rule, other)))
    return AnyAgentsProof(ProofRule.SYMMETRY) if is_even else None
