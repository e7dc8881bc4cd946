"""Proving one size after another, smallest first, so that the first counterexample is minimal."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

from mechanisms.algebra.solver import patience
from mechanisms.errors import DeadEnd, TooLarge, Undecided, show_matrix
from mechanisms.model.instances import Size
from properties.question import Question
from properties.witness import Witness
from search.evidence.queries import emitting
from search.options import Options
from search.prove.emptiness import insist_on_instances
from search.prove.one_size import Searcher, Trouble
from search.prove.regions import Part
from search.prove.smallest import smallest
from search.work.limits import DIED
from search.work.pool import spread, workers

ROUNDING = "at {} it fails by gaps that the rounding of its floats can explain; for a proof, use exact fractions"
SECONDS_A_QUERY = 5
WORTH_SPREADING = 0.05
"""Seconds spent on the smaller sizes."""


@dataclass(frozen=True)
class Proof:
    """How far a proof has come. It covers its whole scope only if `complete`."""

    finished: tuple[Size, ...] = ()
    defined: tuple[Size, ...] = ()
    """Those of the finished sizes that have no dead end."""
    complete: bool = False
    any_items: str | None = None
    """Why it holds for every number of items, if it does."""
    violation: Witness | None = None
    dead_end: Witness | None = None
    smallest_numbers: bool = False
    doubt: str = ""
    irrational: bool = False

    @property
    def holds(self) -> bool:
        return self.complete and self.dead_end is None


def prove(question: Question, bound: Size, options: Options) -> Iterator[Proof]:
    """Yields after each step, so that a time limit loses only the step that it interrupts."""
    proof = Proof()
    try:
        with emitting(options.emit_smt2, question.mechanism.name, question.axiom.name):
            insist_on_instances(question.domain, [bound])
            for proof in _climb(question, bound, options):
                yield proof
    except (Undecided, TooLarge) as doubt:
        yield replace(proof, doubt=str(doubt))
    except RecursionError:
        yield replace(proof, doubt="the formulas are nested too deeply")


def _climb(question: Question, bound: Size, options: Options) -> Iterator[Proof]:
    proof, started = Proof(), time.monotonic()
    searcher = cache(partial(Searcher, question))
    reasons: dict[int, str] = {}
    stuck: list[Size] = []
    for size in bound.ladder():
        if size.agents in reasons:
            continue
        large = time.monotonic() - started > WORTH_SPREADING or options.scheduler is not None
        known_stuck = any(smaller.within(size) for smaller in stuck)
        trouble = _search(searcher(size.agents), size, not known_stuck, options if large else options.alone())
        if trouble.violation:
            yield from _refutations(searcher(size.agents), size, trouble.violation, proof)
            return
        if trouble.rounding or proof.doubt:  # nothing larger can be proved now, but it may still be refuted
            yield (proof := replace(proof, doubt=proof.doubt or ROUNDING.format(size)))
            continue
        stuck += [size] if trouble.dead_end else []
        if trouble.dead_end and not proof.dead_end:
            yield (proof := replace(proof, dead_end=trouble.dead_end))
            proof = _with_smallest_dead_end(searcher(size.agents), size, proof)
        done = [size]
        first_chance = size.items == 1 and len(reasons) == size.agents - 2 and not stuck
        if options.any_items and first_chance and (reason := searcher(size.agents).for_any_items()):
            reasons[size.agents] = reason
            done = [Size(size.agents, items) for items in range(1, bound.items + 1)]
        defined = [] if known_stuck or trouble.dead_end else done
        yield (proof := replace(proof, finished=(*proof.finished, *done), defined=(*proof.defined, *defined)))
    everywhere = len(reasons) == bound.agents - 1
    yield replace(proof, complete=not proof.doubt, any_items=reasons[bound.agents] if everywhere else None)


def _with_smallest_dead_end(searcher: Searcher, size: Size, proof: Proof) -> Proof:
    for suspect, least in smallest(searcher, size.items, "dead end"):
        if dead_end := searcher.question.dead_end(suspect):
            return replace(proof, dead_end=dead_end, smallest_numbers=least)
    return proof


def _search(searcher: Searcher, size: Size, dead_ends: bool, options: Options) -> Trouble:
    parts = workers(options)
    if parts == 1 or size.items == 1:  # the any-items proofs need this searcher to have seen the first item
        return searcher.search(size.items, dead_ends=dead_ends)
    tasks: list[Callable[[], Trouble | str]] = [
        partial(_search_part, searcher.question, size, Part(number, parts), dead_ends, options.alone())
        for number in range(parts)
    ]
    outcomes = spread(tasks, options, options.timeout)
    found = [outcome for outcome in outcomes if isinstance(outcome, Trouble)]
    if len(found) < parts:
        raise Undecided(next((doubt for doubt in outcomes if isinstance(doubt, str)), DIED))
    violations = [trouble for trouble in found if trouble.violation]
    if violations:
        return min(violations, key=lambda trouble: trouble.place)
    dead_end = next((trouble.dead_end for trouble in found if trouble.dead_end), None)
    return Trouble(dead_end=dead_end, rounding=any(trouble.rounding for trouble in found))


def _search_part(question: Question, size: Size, part: Part, dead_ends: bool, options: Options) -> Trouble | str:
    try:
        with emitting(options.emit_smt2, question.mechanism.name, question.axiom.name):
            return Searcher(question, size.agents).search(size.items, part, dead_ends=dead_ends)
    except (Undecided, TooLarge) as doubt:
        return str(doubt)


def _refutations(searcher: Searcher, size: Size, suspect: Witness, proof: Proof) -> Iterator[Proof]:
    """The solver's own counterexample at once, and then the one with the smallest numbers."""
    proof = replace(proof, dead_end=None, smallest_numbers=False)
    if witness := _confirmed(searcher.question, suspect):
        yield replace(proof, violation=witness)
    for smaller, least in smallest(searcher, size.items, "violation"):
        if better := _confirmed(searcher.question, smaller):
            yield replace(proof, violation=better, smallest_numbers=least)
            return
    if witness is None:
        near = show_matrix([[value.limit_denominator(1000) for value in row] for row in suspect.bids])
        doubt = (
            f"Z3 finds a violation near {near} that no rational bids were found to show; it may need irrational ones"
        )
        yield replace(proof, doubt=doubt, irrational=True)


def _confirmed(question: Question, suspect: Witness) -> Witness | None:
    try:
        return question.confirm(suspect)
    except DeadEnd:
        return None


def quick_proof(question: Question, bound: Size, options: Options) -> Proof:
    """For sifting many mechanisms: it stops at the first trouble, and gives up on a hard query."""
    proof = Proof()
    with patience(SECONDS_A_QUERY):
        for proof in prove(question, bound, options.alone()):
            if proof.violation or proof.dead_end:
                break
    return proof
