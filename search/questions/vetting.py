"""Before a mechanism is named as evidence. A proof for a few items or agents says little about the next one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mechanisms.algebra.solver import prepare_for_forks
from mechanisms.running.loading import is_built_in
from properties.axioms import Axiom, ExPost
from properties.question import Question
from properties.verdicts import Result, Scope, Verdict
from search.options import Options
from search.questions.one_mechanism import answer_all, canonical_answer
from search.questions.sharing import in_one_worker, known_answer, shared

ITEMS_WITH_MORE_AGENTS = 3


@shared
def answered(question: Question, options: Options) -> Result:
    prepare_for_forks()
    known = known_answer(canonical_answer, question, options)
    return answer_all([(question, ())], options)[0] if known is None else known


def answer_ahead(asked: Sequence[tuple[Question, Options]]) -> None:
    """Most questions about a built-in take less time than starting a worker, so they are first tried in one."""
    prepare_for_forks()
    for options in dict.fromkeys(each for _, each in asked if each.engine == "z3" and not each.emit_smt2):
        questions = [question for question, its in asked if its == options and _has_no_users_code(question)]
        in_one_worker(canonical_answer, questions, options)


def _has_no_users_code(question: Question) -> bool:
    mechanisms = question.mechanism, *question.axiom.others
    return all(map(is_built_in, mechanisms)) and not (question.axiom.predicate or question.domain.own_tests)


def tends_to_fail_late(axiom: Axiom) -> bool:
    """Whether it may forgive a small instance its faults, by a factor, a few items or a user's own terms."""
    forgives_items = isinstance(axiom, ExPost) and axiom.implied_by is None
    return forgives_items or axiom.predicate is not None or not axiom.factor.is_plain


def vetted(question: Question, options: Options, bounded: Result | None = None, *, deeper: bool = True) -> Result:
    """The proof up to the options' size; unless it stops at some size, and a wider search overturns it.

    Without `deeper`, fuzzing alone does that search, unless the axiom tends to fail late.
    """
    if bounded is None:
        bounded = answered(question, options.to_prove_only())
    if bounded.verdict is Verdict.REFUTED or bounded.any_agents or (bounded.scope.items == "any" and options.agents):
        return bounded
    if bounded.vacuous and (fuzzed := answered(question, options.but(engine="fuzz"))).verdict is Verdict.REFUTED:
        return fuzzed  # far sooner than a proof reaches the sizes that can fail
    deeper = deeper or tends_to_fail_late(question.axiom)
    if bounded.scope.items == "any" and (question.axiom.made_to_order or not deeper):
        wider = answered(question, options.but(engine="fuzz", items=options.items or ITEMS_WITH_MORE_AGENTS))
    else:
        # Where even two agents have no proof for any number of items, the costly attempts at one seldom pay.
        is_worth_trying = options.thorough or tends_to_fail_late(question.axiom) or bounded.any_items_up_to >= 2
        any_items = options.any_items and (is_worth_trying or bounded.scope.items == "any")
        wider = answered(question, options.but(engine="auto" if deeper else "fuzz", any_items=any_items))
    if wider.verdict is Verdict.REFUTED or (wider.witness and not bounded.witness):
        return wider
    if wider.scope.items == "any" and wider.scope.agents >= bounded.scope.agents:
        return wider
    if bounded.vacuous and wider.verdict is Verdict.PROVED and not wider.vacuous:
        return wider
    if wider.reason and bounded.verdict is Verdict.PROVED:
        return replace(bounded, verdict=Verdict.UNKNOWN, reason=f"beyond the sizes proved, {wider.reason}")
    return replace(bounded, finished=(*bounded.finished, *wider.finished), fuzzed=wider.fuzzed, examples=wider.examples)


def on_two_items(options: Options) -> Options:
    """Where a counterexample is expected, two items are tried before any proof for all sizes."""
    return options.to_prove_only().but(any_items=False, items=min(2, options.proof_size.items))


def early_refutation(question: Question, options: Options) -> Result | None:
    small = answered(question, on_two_items(options))
    return replace(small, scope=Scope(*options.proof_size)) if small.verdict is Verdict.REFUTED else None


def possible_by(mechanism: str, proved: Sequence[Result], blank: Result) -> Result:
    """That a built-in has several properties, as far as the least of their proofs reaches."""
    any_items = all(result.scope.items == "any" for result in proved)
    return replace(
        blank,
        mechanism=mechanism,
        built_in=True,
        verdict=Verdict.POSSIBLE,
        scope=Scope(blank.scope.agents, "any") if any_items else blank.scope,
        any_agents=all(result.any_agents for result in proved),
    )
