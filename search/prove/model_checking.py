"""Bounded model checking: one size after another, smallest first, so that the first counterexample is minimal.

Each size is searched for all utilities of the domain. A number of agents for which some proof covers any number of
items needs no further sizes.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise
from typing import Any

from mechanisms.algebra.effort import SECOND, Account, allowance, apart, left
from mechanisms.algebra.solver import patience
from mechanisms.errors import DeadEnd, RuleError, TooLarge, Undecided, show_matrix
from mechanisms.model.instances import Size, size_of
from properties.proofs import CounterexampleToInduction, Invariant, ProofRule
from properties.question import Question
from properties.verdicts import Scope
from properties.witness import Witness
from search.evidence.queries import emitting
from search.options import Options
from search.prove.deeper import search_deeper
from search.prove.one_size import Searcher, Trouble
from search.prove.proof_rules import AnyItems, Subject, for_any_items
from search.prove.regions import Part
from search.prove.saved import flaw_in_invariants
from search.prove.smallest import smallest
from search.prove.vacuity import telling
from search.workers.limits import DIED
from search.workers.pool import spread, workers

ROUNDING = "at {} it fails by gaps that the rounding of its floats can explain; for a proof, use exact fractions"
SECONDS_A_QUERY = 5
DEEPER = (Size(2, 8), Size(3, 5), Size(4, 4), Size(5, 3), Size(6, 3))
DEEPER_UNITS, ATTEMPT_UNITS = 8 * SECOND, 14 * SECOND
WORTH_SPREADING = 0.05
"""Seconds spent on the smaller sizes."""


@dataclass(frozen=True)
class Proof:
    """How far a proof has come. It covers its whole scope only if `complete`."""

    finished: tuple[Size, ...] = ()
    defined: tuple[Size, ...] = ()
    """Those of the finished sizes that have no dead end."""
    complete: bool = False
    unbounded: int = 1
    """Up to how many agents it holds for every number of items."""
    rule: ProofRule | None = None
    """Why it does, for the fewest agents."""
    invariants: tuple[Invariant, ...] = ()
    failure: CounterexampleToInduction | None = None
    """Why induction failed, for the fewest agents with which it did."""
    obstacle: str = ""
    """What in the rule kept it from any number of items."""
    distant: Witness | None = None
    """A counterexample with more items than were asked about."""
    violation: Witness | None = None
    dead_end: Witness | None = None
    smallest_numbers: bool = False
    doubt: str = ""
    irrational: bool = False

    @property
    def holds(self) -> bool:
        return self.complete and self.dead_end is None

    def covers(self, size: Size) -> bool:
        return size.agents <= self.unbounded or size in self.finished

    @property
    def any_items(self) -> str | None:
        """Why it holds for every number of items with all the agents that were searched, if it does."""
        is_unbounded = self.holds and all(size.agents <= self.unbounded for size in self.finished)
        return self.rule.words if self.rule and is_unbounded else None

    def scope(self, bound: Size) -> Scope:
        """The largest rectangle that it covers, and that holds the bound."""
        if self.unbounded >= bound.agents:
            return Scope(self.unbounded, "any")
        corners = (size for size in self.finished if bound.within(size) and all(map(self.covers, size.sizes_within())))
        return Scope(*max(corners, key=lambda size: (size.items, size.agents), default=bound))


def prove(
    question: Question, bound: Size, options: Options, *, deeper: bool = False, holds_where_defined: bool = False
) -> Iterator[Proof]:
    """Yields after each step, so that a time limit loses only the step that it interrupts.

    With `deeper` it goes on past the bound, on each side that the options leave open, while a counted amount of work
    lasts. If it is known that it `holds_where_defined`, the sizes above a dead end have nothing left to show.
    """
    checker = _ModelChecker(question, bound, options, holds_where_defined)
    try:
        # Parts of items multiply the unknowns, and on some such queries Z3 never ends.
        impatient = patience(SECONDS_A_QUERY) if question.mechanism.divisible else nullcontext()
        with emitting(options.emit_smt2, question.mechanism.name, question.axiom.name), impatient:
            yield from checker.to_the_bound()
            if deeper and checker.proof.complete:
                yield from checker.beyond()
    except (Undecided, TooLarge) as doubt:
        yield replace(checker.proof, doubt=str(doubt))
    except RecursionError:
        yield replace(checker.proof, doubt="the formulas are nested too deeply")
    except RuleError as error:  # a rule that is written for three agents keeps its proof for them
        if not (checker.proof.complete and options.engine == "z3"):
            raise
        yield replace(checker.proof, doubt=str(error))


class _ModelChecker:
    def __init__(self, question: Question, bound: Size, options: Options, holds_where_defined: bool) -> None:
        self.question, self.bound, self.options = question, bound, options
        self.holds_where_defined = holds_where_defined
        self.subject = cache(partial(Subject, question))
        self.proof = Proof(unbounded=question.domain.fewest_agents - 1)
        self.stuck: list[Size] = []

    def to_the_bound(self) -> Iterator[Proof]:
        started = time.monotonic()
        for size in self.bound.sizes_within():
            large = time.monotonic() - started > WORTH_SPREADING or self.options.scheduler is not None
            yield from self._step(size, self.options if large else self.options.alone())
            if self.proof.violation or self.proof.irrational:
                return
        yield self._note(complete=not self.proof.doubt)

    def beyond(self) -> Iterator[Proof]:
        """For each number of agents in turn: the costly attempts at any number of items, and then larger sizes.

        The sizes may use half of the work that is left for them; or all, after proofs for any number of items.
        """
        is_brief = self.options.items and not self.options.needs_any_items
        for_sizes, for_attempts = Account(DEEPER_UNITS), Account(ATTEMPT_UNITS / (8 if is_brief else 1))
        for row in (rows := list(self._rows())):
            is_next = self.proof.unbounded == row.agents - 1
            share = 1 if is_next and row.agents > self.bound.agents else 1 / 2
            with patience(SECONDS_A_QUERY):
                yield from self._within(for_sizes, share, self._sizes(Size(row.agents, 1)))
                if self.proof.unbounded < row.agents and self.proof.covers(Size(row.agents, 1)):
                    # A search of states takes all that it is given, and two agents need far less than three.
                    part = 0.22 if row.agents == 2 and rows[1:] and self.subject(2).explicit else 0.85
                    yield from self._within(for_attempts, 1, self._attempt(row.agents, for_attempts.left * part))
                yield from self._within(for_sizes, share, self._sizes(row))
            if self.proof.violation or self.proof.irrational:
                return
            yield self._note(doubt="")

    def _rows(self) -> Iterator[Size]:
        """For each number of agents, the size to aim at."""
        axiom, domain, asked = self.question.axiom, self.question.domain, self.options
        most = self.bound.agents if asked.agents else max(DEEPER[-1].agents, self.bound.agents)
        numbers = [agents for agents in range(2, most + 1) if agents in domain.agents]
        for agents in numbers:
            usual = DEEPER[0 if len(numbers) == 1 else min(agents - 2, len(DEEPER) - 1)].items
            row = Size(agents, asked.items or usual)
            yield row if asked.items or self.proof.covers(row) else telling(axiom, domain, row)

    def _within(self, account: Account, share: float, steps: Iterator[Proof]) -> Iterator[Proof]:
        if self.proof.violation or self.proof.irrational or self.proof.doubt:
            return
        units = account.left * share
        with suppress(Undecided, TooLarge, RecursionError), allowance(units) as used:
            try:
                yield from steps
            finally:
                account.left -= units - used.left

    def _sizes(self, row: Size) -> Iterator[Proof]:
        costs: list[float] = []
        for size in (Size(row.agents, items) for items in range(1, row.items + 1)):
            if self.proof.violation or self.proof.doubt or not self.proof.covers(Size(row.agents - 1, size.items)):
                return
            with allowance(units := _worth_spending(costs)) as account:
                yield from self._step(size, self.options.alone())
            costs += [units - account.left] * (account.left < units)

    def _attempt(self, agents: int, units: float) -> Iterator[Proof]:
        if self.stuck or not self.options.any_items:
            return
        subject, most_items = self.subject(agents), self.options.items
        found = search_deeper(subject, units, most_items=most_items, to_prove=self.proof.unbounded == agents - 1)
        if explicit := subject.explicit:
            depth = min(explicit.depth, most_items or explicit.depth) * explicit.is_exhaustive
            sizes = (Size(agents, items) for items in range(1, depth + 1))
            self._finish([size for size in sizes if size not in self.proof.finished], defined=True)
        self._take(found, agents)
        if found.suspect:
            with apart():
                self._confirm(found.suspect)
        yield self.proof

    def _confirm(self, suspect: Witness) -> None:
        """A suspect that rests on a bound for the maximin share may well be none."""
        is_asked_about = size_of(suspect.utilities).items <= (self.options.items or math.inf)
        with suppress(TooLarge):
            if witness := _confirmed(self.question, suspect):
                self._note(**({"violation": witness, "complete": False} if is_asked_about else {"distant": witness}))
            elif is_asked_about and self.question.admits(suspect):
                self._note(dead_end=self.proof.dead_end or self.question.dead_end(suspect))

    def _note(self, **changes: Any) -> Proof:
        self.proof = replace(self.proof, **changes)
        return self.proof

    def _step(self, size: Size, options: Options) -> Iterator[Proof]:
        if self.proof.covers(size):
            return
        subject, known_stuck = self.subject(size.agents), any(smaller.within(size) for smaller in self.stuck)
        is_settled = known_stuck and self.holds_where_defined
        trouble = Trouble() if is_settled else _search(subject, size, not known_stuck, options)
        if trouble.violation:
            with apart():  # a counterexample is worth telling well, whatever work is left
                for proof in _refutations(subject.searcher, size, trouble.violation, self.proof):
                    self.proof = replace(proof, complete=proof.complete and not proof.violation)
                    yield self.proof
            return
        if trouble.rounding or self.proof.doubt:  # nothing larger can be proved now, but it may still be refuted
            yield self._note(doubt=self.proof.doubt or ROUNDING.format(size))
            return
        self.stuck += [size] if trouble.dead_end else []
        if trouble.dead_end and not self.proof.dead_end:
            yield self._note(dead_end=trouble.dead_end)
            with apart():
                self.proof = _with_smallest_dead_end(subject.searcher, size, self.proof)
        yield self._finish([size], defined=not (known_stuck or trouble.dead_end))
        if options.any_items and size.items == 1 and self.proof.unbounded == size.agents - 1 and not self.stuck:
            by_draw = {each.draw: each for each in self.question.saved if each.agents == size.agents}
            saved = tuple(by_draw[draw] for draw in subject.draws if draw in by_draw)  # no other would be checked
            is_known = saved and flaw_in_invariants(subject, saved) is None
            yield self._take(AnyItems(ProofRule.INVARIANT, saved) if is_known else for_any_items(subject), size.agents)

    def _take(self, found: AnyItems, agents: int) -> Proof:
        if found.rule and self.proof.unbounded == agents - 1:
            sizes = [Size(agents, items) for items in range(1, self.bound.items + 1)]
            self._finish([size for size in sizes if size not in self.proof.finished], defined=True)
            invariants = (*self.proof.invariants, *found.invariants)
            return self._note(unbounded=agents, rule=self.proof.rule or found.rule, invariants=invariants, obstacle="")
        obstacle = self.proof.obstacle or self.subject(agents).obstacle
        return self._note(obstacle=obstacle, failure=self.proof.failure or found.failure)

    def _finish(self, sizes: list[Size], *, defined: bool) -> Proof:
        return self._note(finished=(*self.proof.finished, *sizes), defined=(*self.proof.defined, *sizes * defined))


def _worth_spending(costs: Sequence[float]) -> float:
    """All that is left. But a size that is out of reach, as the costs have grown, gets only a look for trouble."""
    units, growth = left() or 0, [after / before for before, after in pairwise(costs[-3:])]
    return costs[-1] / 2 if growth[1:] and costs[-1] * min(growth) > 1.5 * units else units


def _with_smallest_dead_end(searcher: Searcher, size: Size, proof: Proof) -> Proof:
    for suspect, least in smallest(searcher, size.items, "dead end"):
        if dead_end := searcher.question.dead_end(suspect):
            return replace(proof, dead_end=dead_end, smallest_numbers=least)
    return proof


def _search(subject: Subject, size: Size, dead_ends: bool, options: Options) -> Trouble:
    searcher, explicit, parts = subject.searcher, subject.explicit, workers(options)
    if explicit and explicit.covers(size.items):
        return Trouble()
    if explicit and explicit.witness and size_of(explicit.witness.utilities) == size:
        return Trouble(violation=explicit.witness)
    if parts == 1 or size.items == 1:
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
        # Parts of items multiply the unknowns, and on some such queries Z3 never ends.
        impatient = patience(SECONDS_A_QUERY) if question.mechanism.divisible else nullcontext()
        with emitting(options.emit_smt2, question.mechanism.name, question.axiom.name), impatient:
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
        yield replace(proof, doubt=doubt, irrational=True, complete=False)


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
