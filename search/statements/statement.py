"""A claim, and how its parts combine."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeAlias

from mechanisms.errors import InputError
from mechanisms.model.instances import largest
from mechanisms.model.names import look_up, one_of
from properties.findings import Finding, Status
from properties.question import Question
from search.options import Options
from search.questions.sharing import sharing_answers
from search.questions.vetting import answer_ahead
from search.workers import progress
from search.workers.interruption import is_interrupted
from search.workers.pool import spread, why_lost

Statement: TypeAlias = Callable[[Options], Finding]


@dataclass(frozen=True)
class Claim:
    """A named statement. `expect` records the status that it should get, and makes any other a failure."""

    name: str
    text: str
    statement: Statement
    expect: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not callable(self.statement):
            raise InputError(f"claim {self.name!r} needs a statement such as implies(...), not {self.statement!r}")
        self.finding(Finding(Status.OPEN))

    def finding(self, found: Finding) -> Finding:
        expected = None if self.expect is None else look_up("status", self.expect, {str(s): s for s in Status})
        return replace(found, claim=self.name, statement=self.text, expected=expected)

    @sharing_answers()
    def settle(self, options: Options) -> Finding:
        progress.show(self.name)
        found = self.statement(options)
        return self.finding(_lost() if is_interrupted() else found)  # it may have been spared its hardest test


def where_to_look(given: Mapping[str, Any]) -> dict[str, Any]:
    """A statement's own sizes and values, checked. They take the place of the command's."""
    for name in given:
        one_of("keyword", name, ("agents", "items", "values"))
    checked = Options.of(**given)
    return {name: getattr(checked, name) for name in given}


@sharing_answers()
def settle_all(claims: Sequence[Claim], options: Options) -> list[Finding]:
    if options == options.alone():
        answer_ahead([asked for claim in claims for asked in _first_questions(claim.statement, options)])
    tasks = [partial(claim.settle, options.alone()) for claim in claims]
    return [finding or claim.finding(_lost()) for claim, finding in zip(claims, spread(tasks, options))]


def _lost() -> Finding:
    return Finding(Status.OPEN, (f"No answer, as {why_lost()}.",), was_reached=not is_interrupted())


def all_of(*statements: Statement) -> Statement:
    """Refuted if any part is, and confirmed if all are. Every part is settled, to show what still stands."""
    if not statements:
        raise InputError("all_of needs at least one statement")
    return _AllOf(statements)


@dataclass(frozen=True, eq=False)
class _AllOf:
    statements: tuple[Statement, ...]

    def __call__(self, options: Options) -> Finding:
        parts = [statement(options) for statement in self.statements]
        statuses = {part.status for part in parts}
        sized = [part.sizes for part in parts if part.sizes]
        common = [size for sizes in sized for size in sizes if all(any(map(size.within, each)) for each in sized)]
        return Finding(
            next(status for status in (Status.REFUTED, Status.OPEN, Status.CONFIRMED) if status in statuses),
            tuple(note for part in parts for note in part.notes),
            tuple(result for part in parts for result in part.evidence),
            tuple(dict.fromkeys(matrix for part in parts for matrix in part.instances)),
            largest(common) if statuses == {Status.CONFIRMED} else (),
            tuple(dict.fromkeys(caveat for part in parts for caveat in part.caveats)),
        )


@dataclass(frozen=True, eq=False)
class AboutOne:
    """A statement that begins with one question, under the options that `at_first` gives."""

    question: Question
    search: Mapping[str, Any]
    at_first: Callable[[Options], Options]
    settle: Callable[[Question, Options], Finding]

    def __call__(self, options: Options) -> Finding:
        return self.settle(self.question, options.but(**self.search))


def _first_questions(statement: Statement, options: Options) -> Iterator[tuple[Question, Options]]:
    if isinstance(statement, AboutOne):
        yield statement.question, statement.at_first(options.but(**statement.search))
    for part in statement.statements if isinstance(statement, _AllOf) else ():
        yield from _first_questions(part, options)
