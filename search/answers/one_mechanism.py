"""Does this mechanism have this property? Known instances first, then a proof, then fuzzing for what is left."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module

from mechanisms.model.instances import Size, size_of
from mechanisms.purity.inspection import Inspection
from properties.question import Question, explain_dead_end
from properties.verdicts import Result, Scope, Verdict
from properties.witness import Names, Witness
from reports.wording import sizes_in_words
from search.answers.results import blank_result, refuted, undefined
from search.examine.checks import Checker
from search.fuzz.campaign import fuzz
from search.fuzz.shrinking import cut_down, shrink, still_violated
from search.options import Options
from search.prove.ladder import Proof, prove
from search.work import progress
from search.work.limits import DIED, run_limited
from search.work.pool import spread

SHARE_FOR_ADVERSARY, SHARE_FOR_PROOF = 0.25, 0.75
FINISHING_SECONDS = 10
FINISHING_CELLS = 16

Start = tuple[Witness, Names]
"""An instance to try before any search: a stored counterexample, or the user's data."""


def answer_all(questions: Sequence[tuple[Question, Sequence[Start]]], options: Options) -> list[Result]:
    """Several questions, side by side if there are workers."""
    libraries = {"z3": True, "networkx": len(questions) > 1, "hypothesis": options.engine != "z3"}
    for library in filter(libraries.get, libraries):
        import_module(library)  # once here, instead of once in every worker
    if len(questions) == 1:
        return [answer(questions[0][0], options, questions[0][1])]
    tasks = [partial(answer, question, options.alone(), starts) for question, starts in questions]
    return [
        result or replace(blank_result(question, options), reason=DIED)
        for result, (question, _) in zip(spread(tasks, options), questions)
    ]


def answer(question: Question, options: Options, starts: Sequence[Start] = ()) -> Result:
    Inspection(question.mechanism)  # refuses a rule that is plainly impure
    deadline, result = time.monotonic() + options.timeout, blank_result(question, options)

    def left(share: float = 1) -> float:
        return (deadline - time.monotonic()) * share

    def show(doing: str, sizes: Sequence[Size]) -> None:
        done = f", {sizes_in_words(sizes)} done" if sizes else ""
        progress.show(f"{question.mechanism.name} {question.axiom.name}: {doing}{done}")

    if starts:
        known, cut_short = run_limited(partial(_from_starts, question, starts, result), left(SHARE_FOR_PROOF))
        if known or cut_short:
            return known or replace(result, reason=f"{cut_short} on the instances that were to be tried first")
    if options.engine == "auto" and question.axiom.about_allocations:
        show("playing the adversary", ())
        lost, _ = run_limited(partial(_against_the_adversary, question, options, result), left(SHARE_FOR_ADVERSARY))
        if lost:
            return _finished_by_z3(question, options, lost, min(left(), FINISHING_SECONDS))
    proof, stopped = Proof(), ""
    if options.engine != "fuzz":
        show("proving", ())
        seconds = left(1 if options.engine == "z3" else SHARE_FOR_PROOF)
        task = partial(_proofs, question, options.proof_size, options, result)
        last, stopped = run_limited(task, seconds, lambda step: show("proving", step[0].finished))
        proof, result = last or (proof, result)
        result = replace(result, reason="" if proof.violation or proof.complete else proof.doubt or stopped)
    covered = partial(_covers, proof, options)
    if options.engine == "z3" or proof.violation or all(map(covered, options.fuzz_size.ladder())):
        return result
    campaign = partial(_fuzzings, question, options, proof, result)
    fuzzed, cut_short = run_limited(campaign, left(), lambda step: show("fuzzing", step.fuzzed))
    result = fuzzed or result
    if result.verdict is Verdict.REFUTED:
        return _finished_by_z3(question, options, result, min(left(), FINISHING_SECONDS))
    if cut_short:
        return replace(result, reason=result.reason or f"{cut_short} while fuzzing")
    if result.verdict is Verdict.UNKNOWN and result.fuzzed and not proof.irrational and result.reason != DIED:
        largest = max(result.fuzzed, key=lambda size: size.agents * size.items)
        return replace(result, verdict=Verdict.TESTED, scope=Scope(*largest))
    if result.verdict is Verdict.UNKNOWN:
        return replace(result, reason=result.reason or "no example could be evaluated exactly")
    return result


def _covers(proof: Proof, options: Options, size: Size) -> bool:
    return size in proof.finished or (proof.any_items is not None and size.agents <= options.proof_size.agents)


def _from_starts(question: Question, starts: Sequence[Start], result: Result) -> Iterator[Result]:
    for start, names in starts:
        if not question.domain.contains(start.utilities):
            continue
        witness = still_violated(question)(start) or Checker(
            question.mechanism, start.utilities, question.domain
        ).witness(question)
        if witness:
            for cut in cut_down(witness, still_violated(question)):
                yield refuted(result, question, cut.witness, names.only(cut.agents, cut.items))
            return


def _against_the_adversary(question: Question, options: Options, result: Result) -> Iterator[Result]:
    from search.game.against import beaten

    suspect, retest = beaten(question, options.fuzz_size, options), still_violated(question)
    if witness := suspect and retest(suspect):
        yield from (refuted(result, question, smaller) for smaller in shrink(witness, retest))


def _proofs(question: Question, bound: Size, options: Options, blank: Result) -> Iterator[tuple[Proof, Result]]:
    for proof in prove(question, bound, options):
        result = replace(blank, finished=proof.finished, defined=proof.defined)
        if proof.violation:
            result = refuted(result, question, proof.violation)
        elif proof.dead_end and proof.complete:
            result = undefined(result, proof.dead_end)
        elif proof.dead_end:
            result = replace(result, witness=proof.dead_end, explanation=explain_dead_end(proof.dead_end))
        elif proof.complete:
            scope = Scope(bound.agents, "any" if proof.any_items else bound.items)
            result = replace(result, verdict=Verdict.PROVED, scope=scope, explanation=proof.any_items or "")
        yield (
            proof,
            replace(
                result, minimal=result.witness is not None and not proof.doubt, smallest_numbers=proof.smallest_numbers
            ),
        )


def _fuzzings(question: Question, options: Options, proof: Proof, result: Result) -> Iterator[Result]:
    for state in fuzz(question, options.fuzz_size, partial(_covers, proof, options), options.seed):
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
    last, _ = run_limited(partial(_proofs, question, size, options.but(any_items=False), result), seconds)
    return last[1] if last and last[0].violation else result
