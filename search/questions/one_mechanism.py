"""Does this mechanism have this property? Known instances, a proof for every size, size by size, then fuzzing."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from types import FunctionType

from mechanisms.algebra.effort import SECOND, allowance
from mechanisms.errors import InputError, TooLarge, Undecided
from mechanisms.model.instances import Size, size_of
from mechanisms.purity.bytecode import mentions
from mechanisms.purity.inspection import Inspection
from mechanisms.running.one_hot import refuse_one_hot_lists
from mechanisms.system.variables import VARIABLES
from properties.question import Question, explain_dead_end
from properties.verdicts import Result, Scope, Verdict
from properties.witness import Names, Witness
from reports.wording import sizes_in_words
from search.any_agents.proof import AnyAgentsObstacle, prove_for_any_agents
from search.evidence.queries import emitting
from search.fuzz.campaign import fuzz
from search.fuzz.shrinking import cut_down, shrink, still_violated
from search.one_instance.checks import Checker
from search.options import FUZZED_BY_DEFAULT, Options
from search.prove.emptiness import insist_on_instances
from search.prove.model_checking import Proof, prove
from search.prove.vacuity import telling
from search.questions.results import blank_result, refuted, undefined, without_false_comfort
from search.workers import progress
from search.workers.limits import DIED, run_limited
from search.workers.pool import spread, why_lost

SHARE_FOR_ADVERSARY, SHARE_FOR_PROOF = 0.25, 0.75
FINISHING_SECONDS = 10
FINISHING_CELLS = 16
FINISHING_UNITS = 3 * SECOND
HISTORY = {*VARIABLES, "memory", "last_owner", "owners", "past_bids", "stays_efficient"}

Start = tuple[Witness, Names]
"""An instance to try before any search: a stored counterexample, or the user's data."""


def answer_all(questions: Sequence[tuple[Question, Sequence[Start]]], options: Options) -> list[Result]:
    """Several questions, side by side if there are workers."""
    libraries = {"z3": True, "networkx": len(questions) > 1, "search.fuzz.examples": options.engine != "z3"}
    for library in filter(libraries.get, libraries):
        import_module(library)  # once here, instead of once in every worker
    for question, _ in questions:
        options.about(question)  # refuses a number of agents that a mechanism is not written for, before any work
    if len(questions) == 1:
        return [answer(questions[0][0], options, questions[0][1])]
    tasks = [partial(answer, question, options.alone(), starts) for question, starts in questions]
    return [
        replace(blank_result(question, options), reason=why_lost()) if result is None else result
        for result, (question, _) in zip(spread(tasks, options), questions)
    ]


def answer(question: Question, options: Options, starts: Sequence[Start] = ()) -> Result:
    Inspection(question.mechanism)  # refuses a rule that is plainly impure
    question, options = options.about(question)
    deadline, result = time.monotonic() + options.timeout, blank_result(question, options)

    def left(share: float = 1) -> float:
        return (deadline - time.monotonic()) * share

    def show(doing: str, sizes: Sequence[Size]) -> None:
        done = f", {sizes_in_words(sizes)} done" if sizes else ""
        progress.show(f"{question.mechanism.name} {question.axiom.name}: {doing}{done}")

    if starts:
        known, cut_short = run_limited(partial(_from_starts, question, starts, result), left(SHARE_FOR_PROOF))
        if known is not None:
            return known
        if cut_short:
            return replace(result, reason=f"{cut_short} on the instances that were to be tried first")
    if options.engine == "auto" and question.axiom.about_allocations:
        show("playing the adversary", ())
        lost, _ = run_limited(partial(_against_the_adversary, question, options, result), left(SHARE_FOR_ADVERSARY))
        if lost is not None:
            return _finished_by_z3(question, options, lost, min(left(), FINISHING_SECONDS))
    proof, stopped = Proof(), ""
    if options.engine != "fuzz":
        show("proving", ())
        seconds = left(1 if options.engine == "z3" else SHARE_FOR_PROOF)
        task = partial(_proofs, question, options.proof_size, options, result, deeper=options.goes_deeper)
        last, stopped = run_limited(task, seconds, lambda step: show("proving", step[0].finished))
        proof, result = last or (proof, result)
        if stopped not in ("", DIED) and question.mechanism.divisible:
            stopped += ", and parts of items that depend on the bids make a proof nonlinear"
        result = replace(result, reason="" if proof.violation else proof.doubt or stopped)
    if proof.violation and not result.minimal:
        return _finished_by_z3(question, options, result, min(left(), FINISHING_SECONDS))
    is_settled = proof.violation or result.any_agents or all(map(proof.covers, options.fuzz_size.sizes_within()))
    if options.engine == "z3" or is_settled:
        return result
    campaign = partial(_fuzzings, question, options, proof, result)
    fuzzed, cut_short = run_limited(campaign, left(), lambda step: show("fuzzing", step.fuzzed))
    result = result if fuzzed is None else fuzzed
    if result.verdict is Verdict.REFUTED:
        return _finished_by_z3(question, options, result, min(left(), FINISHING_SECONDS))
    if cut_short:
        return replace(result, reason=result.reason or f"{cut_short} while fuzzing")
    if result.verdict is Verdict.UNKNOWN and result.fuzzed and not proof.irrational and result.reason != DIED:
        largest = max(result.fuzzed, key=lambda size: size.agents * size.items)
        tested = replace(result, verdict=Verdict.TESTED, scope=Scope(*largest))
        marked, _ = run_limited(lambda: [without_false_comfort(tested, question)], left())
        return tested if marked is None else marked
    if result.verdict is Verdict.UNKNOWN:
        return replace(result, reason=result.reason or "no example could be evaluated exactly")
    return result


def canonical_answer(question: Question, options: Options) -> Result | None:
    """A proof for every size, or the smallest counterexample, if it is quick. Neither depends on earlier queries."""
    question, options = options.about(question)
    with suppress(Undecided), allowance(SECOND / 2):
        *_, (_, last) = _proofs(question, options.proof_size, options, blank_result(question, options), deeper=False)
        is_smallest = last.verdict is Verdict.REFUTED and last.minimal and last.smallest_numbers
        return last if is_smallest or (last.verdict is Verdict.PROVED and last.any_agents) else None
    return None


def _from_starts(question: Question, starts: Sequence[Start], result: Result) -> Iterator[Result]:
    for start, names in starts:
        try:
            domain = question.knowing(start).domain
        except InputError:  # it lacks the numbers that this domain knows in advance, so it is no instance of it
            continue
        if not domain.contains(start.utilities):
            continue
        checker = Checker(question.mechanism, start.utilities, domain)
        witness = still_violated(question)(start) or checker.witness(question)
        if witness:
            for cut in cut_down(witness, still_violated(question)):
                yield refuted(result, question, cut.witness, names.only(cut.agents, cut.items))
            return


def _for_any_agents(question: Question, options: Options, blank: Result) -> Result:
    """Proved; or still unknown, with the obstacle, or with `any_agents` if it holds wherever the rule is defined."""
    if not options.any_items or question.mechanism.agents:
        return blank
    with emitting(options.emit_smt2, question.mechanism.name, question.axiom.name):
        proof = prove_for_any_agents(question)
    if isinstance(proof, AnyAgentsObstacle):
        return replace(blank, agents_obstacle="" if blank.built_in else str(proof))
    if proof.only_where_defined:
        return replace(blank, any_agents=True)
    scope = Scope(options.fuzz_size.agents, "any")
    sizes = tuple(question.domain.sizes(Size(scope.agents, options.proof_size.items)))
    proved = replace(blank, verdict=Verdict.PROVED, scope=scope, any_agents=True, finished=sizes, defined=sizes)
    proved = replace(proved, proof_rule=proof.rule, explanation=proof.reason)
    return without_false_comfort(proved, question, options.proof_size)


def _against_the_adversary(question: Question, options: Options, result: Result) -> Iterator[Result]:
    from search.game.against import beaten

    if _for_any_agents(question, options, result).any_agents:
        return
    suspect, retest = beaten(question, options.fuzz_size, options), still_violated(question)
    if witness := suspect and retest(suspect):
        yield from (refuted(result, question, smaller) for smaller in shrink(witness, retest))


def _proofs(
    question: Question, bound: Size, options: Options, blank: Result, *, deeper: bool
) -> Iterator[tuple[Proof, Result]]:
    refuse_one_hot_lists(question.mechanism, bound.agents, chores=question.domain.chores)
    with suppress(Undecided, TooLarge):  # the proof meets the same, and says so
        insist_on_instances(question.domain, [bound])
    blank = _for_any_agents(question, options, blank)
    if blank.any_agents and blank.verdict is Verdict.PROVED:
        yield Proof(), blank
        if options.emit_smt2:  # that proof may need no query, and these give another solver something to check
            list(prove(question, bound, options))
        return
    holds_where_defined, blank = blank.any_agents, replace(blank, any_agents=False)
    for proof in prove(question, bound, options, deeper=deeper, holds_where_defined=holds_where_defined):
        result = replace(blank, finished=proof.finished, defined=proof.defined)
        if proof.violation:
            result = refuted(result, question, proof.violation)
        elif proof.dead_end and proof.complete:
            result = undefined(result, proof.dead_end)
            if holds_where_defined:
                result = replace(result, any_agents=True, scope=Scope(result.scope.agents, "any"))
        elif proof.dead_end:
            result = replace(result, witness=proof.dead_end, explanation=explain_dead_end(proof.dead_end))
        elif proof.complete:
            scope = proof.scope(bound)
            result = _with_proof(result, proof, question, options, scope)
        result = without_false_comfort(result, question, bound if proof.complete else None)
        smaller = size_of(result.witness.utilities).sizes_within()[:-1] if result.witness else None
        minimal = smaller is not None and all(map(proof.covers, smaller))
        yield proof, replace(result, minimal=minimal, smallest_numbers=proof.smallest_numbers)
    if proof.violation and not proof.smallest_numbers:  # where the solver gave up, trial and error still helps
        for plainer in shrink(proof.violation, still_violated(question)):
            yield proof, replace(refuted(result, question, plainer), minimal=minimal)


def _with_proof(result: Result, proof: Proof, question: Question, options: Options, scope: Scope) -> Result:
    result = replace(result, verdict=Verdict.PROVED, scope=scope, finished=_reach(proof, scope))
    result = replace(result, proof_rule=proof.rule, invariants=proof.invariants, induction_failure=proof.failure)
    if proof.distant:
        size, shown = size_of(proof.distant.utilities), question.axiom.explain(proof.distant)
        return replace(result, obstacle=f"a counterexample of {size}: {shown}", induction_failure=None)
    if scope.items == "any":
        return replace(result, explanation=proof.rule.words if proof.rule else "")
    result = replace(result, any_items_up_to=proof.unbounded if proof.rule else 0)
    is_users = not result.built_in and options.any_items
    return replace(result, obstacle=proof.obstacle or _reads_history(question)) if is_users else result


def _reach(proof: Proof, scope: Scope) -> tuple[Size, ...]:
    """With few agents it may hold for any number of items, though the scope, a rectangle, cannot say so."""
    if scope.items == "any" or proof.rule is None:
        return proof.finished
    return (*proof.finished, Size(proof.unbounded, max(FUZZED_BY_DEFAULT.items, scope.items)))


def _reads_history(question: Question) -> str:
    """For the axioms that only a rule without history is proved to have for any number of items."""
    if question.axiom.needs_lotteries or question.axiom.predicate or question.axiom.needs_prefixes:
        return ""
    functions = (thing for thing, _ in Inspection(question.mechanism).watched if isinstance(thing, FunctionType))
    for kind, name, place in (mention for function in functions for mention in mentions(function.__code__)):
        if kind == "attribute" and name in HISTORY:
            return f"{place}: the rule reads r.{name}, and no argument for {question.axiom.name} covers that"
    return ""


def _size_to_fuzz(question: Question, options: Options) -> Size:
    """Unless a number of items was asked for: enough for the axiom to fail, and twice the fewest with which it can."""
    if options.items is not None:
        return options.fuzz_size
    first, usual = (telling(question.axiom, question.domain, size) for size in (Size(2, 1), options.fuzz_size))
    return Size(usual.agents, max(usual.items, 2 * first.items))


def _fuzzings(question: Question, options: Options, proof: Proof, result: Result) -> Iterator[Result]:
    refuse_one_hot_lists(question.mechanism, options.fuzz_size.agents, chores=question.domain.chores)
    for state in fuzz(question, _size_to_fuzz(question, options), proof.covers, options.seed):
        so_far = replace(result, fuzzed=state.reached, examples=state.examples)
        if state.violation:
            yield refuted(so_far, question, state.violation)
        elif dead_end := proof.dead_end or state.dead_end:
            yield so_far if result.verdict is Verdict.UNDEFINED else undefined(so_far, dead_end)
        else:
            yield so_far


def _finished_by_z3(question: Question, options: Options, result: Result, seconds: float) -> Result:
    """A proof up to the size of a fuzzed counterexample finds a minimal one, where that size is within reach."""
    assert result.witness is not None
    size = size_of(result.witness.utilities)
    if size.agents * size.items > FINISHING_CELLS or result.reason:
        return result

    def proofs() -> Iterator[tuple[Proof, Result]]:
        with allowance(FINISHING_UNITS):
            yield from _proofs(
                question, size, options.alone().but(any_items=False, items=size.items), result, deeper=False
            )

    last, _ = run_limited(proofs, seconds)
    return last[1] if last and last[0].violation else result
