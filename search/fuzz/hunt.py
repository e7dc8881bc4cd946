"""The fuzzer as an adversary. On a few values, it adds item after item to the cases that come nearest to failing."""

from __future__ import annotations

import random
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache

from mechanisms.algebra.rational import ZERO, Rational, to_fraction
from mechanisms.errors import DeadEnd, TooLarge
from mechanisms.model.instances import Owner, Row, Size, replaced, transpose
from mechanisms.running.executor import Execution
from mechanisms.system.column import Column
from mechanisms.system.history import History
from mechanisms.system.reads import Reads
from properties.question import Question
from properties.witness import Witness

WIDTH = 10
COLUMNS = 9
BRANCHES = 60
A_CASE = 4
"""In calls of the rule: what it costs to judge a case."""


def work_of(run: Execution) -> int:
    """Calls of the rule. One that goes through the past bids counts for several, and one that seeks trades for many."""
    reads = run.runner.reads
    return run.runner.calls * (30 if reads & Reads.EFFICIENCY else 3 if reads & Reads.PAST_BIDS else 1)


class Hunt:
    """A beam search. It needs a domain in which every beginning of an instance is one too."""

    def __init__(self, question: Question, size: Size, values: Sequence[Fraction], rng: random.Random) -> None:
        self.question, self.size, self.values, self.rng = question, size, list(map(Rational, values)), rng
        self.run = question.run(((),) * size.agents, BRANCHES).sharing_beginnings()
        self.start = self.run.runner.random_start(rng)
        self.liar = rng.randrange(size.agents) if question.axiom.about_lies else None
        self._step = cache(self._successors)
        self.cases = 0
        self.reached = 0
        """The most items on which the property was evaluated."""

    @property
    def work(self) -> int:
        return work_of(self.run) + A_CASE * self.cases

    def suspects(self, most_work: int) -> Iterator[Witness]:
        """The cases whose margin falls below 0."""
        beam = [Witness(((),) * self.size.agents, self.liar, report=(), allocation=())]
        for items in range(1, self.size.items + 1):
            scored: dict[Hashable, tuple[tuple[Rational, float], Witness]] = {}
            for case in (longer for shorter in beam for longer in self._extensions(shorter)):
                if self.work > most_work:
                    return
                if (margins := self._margins(case)) is None:
                    continue
                if margins and margins[0] < 0:
                    rows = [tuple(map(to_fraction, row)) for row in (*case.utilities, case.report or ())]
                    yield replace(case, utilities=tuple(rows[:-1]), report=case.report and rows[-1])
                # A mechanism escapes one narrow margin by serving that agent, so the two narrowest count.
                nearness = sum(margins[:2], Rational(0)), self.rng.random()
                scored.setdefault((*margins, *sorted(case.allocation or (), key=str)), (nearness, case))
                self.reached = items
            beam = [case for _, case in sorted(scored.values(), key=lambda each: each[0])[:WIDTH]]

    def _margins(self, case: Witness) -> list[Rational] | None:
        self.cases += 1
        with suppress(DeadEnd, TooLarge):
            return sorted(self.question.axiom.margins(self.run.on(case.utilities), case))
        return None

    def _extensions(self, case: Witness) -> Iterator[Witness]:
        past = transpose(case.utilities)
        history = self.start
        for bids, owner in zip(past, case.allocation or ()):
            history = self._step(history, bids)[owner]
        for column in self._columns():
            utilities = transpose((*past, column))
            if self.liar is not None:
                bid = self.rng.choice([column[self.liar], column[self.liar], ZERO, *self.values])
                if self.question.lie_domain.admits(replaced(column, self.liar, bid)):
                    yield Witness(utilities, self.liar, report=(*(case.report or ()), bid))
            elif self.question.axiom.about_allocations:
                yield from (Witness(utilities, allocation=each.owners) for each in self._step(history, column).values())
            else:
                yield Witness(utilities)

    def _successors(self, history: History, bids: Row) -> dict[Owner, History]:
        shares, memory = self.run.runner.respond(history, column := Column.of(bids))
        return {owner: history.after(column, owner, memory) for owner in shares}

    def _columns(self) -> list[Row]:
        agents, domain = self.size.agents, self.question.domain
        drawn = (self.rng.choices(self.values, k=1 if domain.identical else agents) for _ in range(3 * COLUMNS))
        columns = dict.fromkeys(tuple(bids * (agents // len(bids))) for bids in drawn)
        return [column for column in columns if any(column) and domain.admits(column)][:COLUMNS]
