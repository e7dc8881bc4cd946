"""Sifting the mechanisms that might refute an implication. Many implications ask the same, so answers are shared."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

from mechanisms.algebra.effort import SECOND, allowance
from mechanisms.catalogue import built_ins_for
from mechanisms.model.instances import Size
from mechanisms.rules.definition import Mechanism
from properties.question import Question
from properties.specification import Specification
from properties.verdicts import Result
from properties.witness import Witness
from search.any_agents.proof import AnyAgentsProof, prove_for_any_agents
from search.fuzz.campaign import fuzz
from search.options import Options
from search.prove.model_checking import quick_proof
from search.questions.all_mechanisms import holds_for_any_size
from search.questions.results import blank_result, refuted
from search.questions.sharing import in_one_worker, shared
from search.questions.vetting import ITEMS_WITH_MORE_AGENTS, tends_to_fail_late
from search.workers.limits import run_limited

BRIEFLY = 1 / 5


def left_to_show(premises: Specification, candidate: Mechanism) -> list[Question]:
    """A premise that relates a mechanism to the candidate holds of the candidate itself."""
    to_show = tuple(axiom for axiom in premises.axioms if candidate not in axiom.others)
    return replace(premises, axioms=to_show).questions(candidate)


@shared
def seeming_to_have(premises: Specification, candidates: tuple[Mechanism, ...], options: Options) -> list[Mechanism]:
    """Those that have the premises at 2 × 2."""
    left = {
        candidate: left_to_show(premises, candidate)
        for candidate in candidates
        if all(axiom.checkable or candidate in axiom.others for axiom in premises.axioms)
    }
    while asked := {candidate: questions.pop() for candidate, questions in left.items() if questions}:
        for candidate, holds in zip(asked, in_one_worker(_holds_on_two_items, list(asked.values()), options)):
            if not holds:
                del left[candidate]
    return list(left)


def _holds_on_two_items(question: Question, options: Options) -> bool:
    return quick_proof(question, Size(2, 2), options.but(agents=2, items=2, any_items=False)).holds


@shared
def is_met_by_a_built_in(spec: Specification, options: Options) -> bool:
    """At every size, so that no search can show the premises to be empty."""
    mechanisms = built_ins_for(spec.domain)
    found, _ = run_limited(lambda: [any(holds_for_any_size(m, spec, options) for m in mechanisms)], options.timeout)
    return bool(found)


def late_refutations(questions: Sequence[Question], options: Options) -> dict[Mechanism, Result]:
    """Where the small sizes are settled: a search with more items and more agents, where no proof reaches."""
    import_module("search.fuzz.examples")  # once here, instead of once in every worker
    found = zip(questions, in_one_worker(_late_violation, questions, options))
    return {each.mechanism: refuted(blank_result(each, options), each, witness) for each, witness in found if witness}


def _late_violation(question: Question, options: Options) -> Witness | None:
    if isinstance(prove_for_any_agents(question), AnyAgentsProof):
        return None
    usual, most = options.proof_size.agents, options.fuzz_size
    share = 1 if options.thorough or tends_to_fail_late(question.axiom) else BRIEFLY
    with allowance(share * SECOND / 2):
        one_item = quick_proof(question, Size(most.agents, 1), options.but(any_items=False))
    if one_item.violation:
        return one_item.violation
    is_settled = bool(quick_proof(question, Size(usual, 1), options).any_items)
    more_items = fuzz(question, Size(usual, most.items), lambda size: is_settled, options.seed, share)
    bound = Size(most.agents, options.items or ITEMS_WITH_MORE_AGENTS)
    more_agents = fuzz(question, bound, lambda size: size.agents <= usual, options.seed, share)
    for search in (more_items, more_agents):
        if found := [state.violation for state in search if state.violation]:
            return found[-1]
    return None
