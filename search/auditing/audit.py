"""Auditing mechanisms on a table of bids."""

from __future__ import annotations

import random
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

from mechanisms.errors import DeadEnd, TooLarge, Undecided
from mechanisms.model.instances import Matrix, size_of
from mechanisms.purity.inspection import Inspection
from mechanisms.rules.definition import Mechanism
from properties.axioms import Axiom
from properties.findings import Audit, Check, Performance
from properties.question import Question, explain_dead_end
from properties.witness import Names, Witness
from search.answers.results import blank_result, refuted
from search.auditing import figures
from search.auditing.estimates import CONFIDENCE
from search.examine.checks import Checker
from search.fuzz.shrinking import cut_down, still_violated
from search.options import Options
from search.readers import Bids
from search.work import progress
from search.work.limits import DIED, run_limited
from search.work.pool import spread

T = TypeVar("T")

ROUNDS_TO_SAMPLE = 100_000
SAMPLES = range(50, 2001)
SMALL_ENOUGH_TO_SHOW = 400


def audit(
    source: str,
    bids: Bids,
    mechanisms: Sequence[Mechanism],
    axioms: Sequence[Axiom],
    options: Options,
    *,
    shuffle: bool = False,
    samples: int | None = None,
) -> Audit:
    arrival = list(range(len(bids.items)))
    if shuffle:
        random.Random(options.seed).shuffle(arrival)
    utilities = tuple(_in_order(row, arrival) for row in bids.utilities) if shuffle else bids.utilities
    job = _Job(utilities, Names(bids.agents, _in_order(bids.items, arrival)), axioms, options.alone(), samples)
    for mechanism in mechanisms:
        Inspection(mechanism)
    found = spread([partial(job.run, mechanism) for mechanism in mechanisms], options)
    results = [result or job.stopped(Performance(m.name), DIED) for result, m in zip(found, mechanisms)]
    if shuffle:
        results = [_in_file_order(result, sorted(range(len(arrival)), key=arrival.__getitem__)) for result in results]
    if options.domain.chores:
        optimum = sum(map(min, zip(*utilities)), Fraction(0))
    else:
        optimum = sum((max(filter(None, column), default=Fraction(0)) for column in zip(*utilities)), Fraction(0))
    names = Names(bids.agents, bids.items)
    return Audit(source, names, tuple(arrival), bids.notes, optimum, CONFIDENCE, tuple(results), options.domain.chores)


def _in_order(values: Sequence[T], order: Sequence[int]) -> tuple[T, ...]:
    return tuple([values[place] for place in order])


def _in_file_order(result: Performance, places: Sequence[int]) -> Performance:
    rows = result.probabilities and tuple(_in_order(row, places) for row in result.probabilities)
    return replace(result, probabilities=rows, sample=result.sample and _in_order(result.sample, places))


@dataclass(frozen=True)
class _Job:
    utilities: Matrix
    names: Names
    axioms: Sequence[Axiom]
    options: Options
    samples: int | None

    def stopped(self, result: Performance, why: str) -> Performance:
        checks = {axiom.name: result.checks.get(axiom.name) or Check("unknown", why) for axiom in self.axioms}
        return replace(result, checks=checks, reason=result.reason or (why if result.probabilities is None else ""))

    def run(self, mechanism: Mechanism) -> Performance:
        result, checks = Performance(mechanism.name), dict[str, Check]()

        def note(report: Performance | tuple[str, Check]) -> None:
            nonlocal result
            if isinstance(report, Performance):
                result = report
            else:
                checks[report[0]] = report[1]
            progress.show(f"{mechanism.name}: {len(checks)} of {len(self.axioms)} properties checked")

        progress.show(f"{mechanism.name}: computing the chances")
        _, cut_short = run_limited(partial(self._reports, mechanism), self.options.timeout, note)
        return self.stopped(replace(result, checks=checks), cut_short or result.reason)

    def _reports(self, mechanism: Mechanism) -> Iterator[Performance | tuple[str, Check]]:
        """The figures, and then one check at a time, so that a time limit keeps what is done."""
        checker = Checker(mechanism, self.utilities, self.options.domain, self.options.seed, self.names)
        blank = Performance(mechanism.name)
        try:
            yield self._figures(checker, blank)
            violations = {}
            for axiom in self.axioms:
                question = Question(mechanism, axiom, self.options.domain)
                check, violations[question] = self._check(checker, question)
                yield axiom.name, check
        except DeadEnd as end:
            stuck = explain_dead_end(Witness(self.utilities, allocation=end.owners), self.names)
            yield replace(blank, reason=f"it is undefined on this data: {stuck}")
            return
        except TooLarge as error:
            yield replace(blank, reason=f"it cannot be run on this data: {error}")
            return
        for question, witness in violations.items():
            if witness and (small := self._cut_down(question, witness)):
                yield question.axiom.name, small

    def _figures(self, checker: Checker, blank: Performance) -> Performance:
        rng, deadline = random.Random(self.options.seed), time.monotonic() + self.options.timeout / 2
        drawn = [checker.run.sample(rng)]
        blank = replace(blank, sample=drawn[0])
        if checker.chances is not None:
            result = figures.exactly(blank, self.utilities, checker.chances)
            with suppress(TooLarge):
                result = figures.with_envy(result, checker.worst_envy)
            return result
        wanted = self.samples or max(SAMPLES[0], min(SAMPLES[-1], ROUNDS_TO_SAMPLE // len(self.names.items)))
        while len(drawn) < wanted and (len(drawn) < 2 or time.monotonic() < deadline):
            drawn.append(checker.run.sample(rng))
        return figures.estimated(replace(blank, reason=checker.too_large), self.utilities, drawn)

    def _check(self, checker: Checker, question: Question) -> tuple[Check, Witness | None]:
        try:
            witness = checker.violation(question)
        except (Undecided, TooLarge) as doubt:
            return Check("unknown", str(doubt)), None
        if witness is None:
            return Check("holds", "decided exactly, on this instance"), None
        return Check("violated", question.axiom.explain(witness, self.names)), witness

    def _cut_down(self, question: Question, witness: Witness) -> Check | None:
        retest = still_violated(question)
        (cut,) = deque(cut_down(witness, retest), maxlen=1)
        agents, items = size_of(cut.witness.utilities)
        if agents * items > SMALL_ENOUGH_TO_SHOW or (confirmed := retest(cut.witness)) is None:
            return None
        blank = blank_result(question, self.options.but(agents=agents, items=items))
        small = refuted(blank, question, confirmed, self.names.only(cut.agents, cut.items))
        return Check("violated", question.axiom.explain(witness, self.names), small)
