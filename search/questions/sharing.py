"""Within one run, a question that was answered is not asked again."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar, cast

from properties.question import Question
from search.options import Options
from search.workers.limits import run_limited

P = ParamSpec("P")
T = TypeVar("T")

_answers: ContextVar[dict[Hashable, Any]] = ContextVar("answers")


@contextmanager
def sharing_answers() -> Iterator[None]:
    """Nothing outlasts the outermost block, since a user's code may change between runs."""
    token = _answers.set(_answers.get({}))
    try:
        yield
    finally:
        _answers.reset(token)


def shared(function: Callable[P, T]) -> Callable[P, T]:
    """Mechanisms and users' predicates are equal only to themselves, so namesakes never share an answer."""

    @wraps(function)
    def remembering(*arguments: P.args, **keywords: P.kwargs) -> T:
        answers, key = _answers.get({}), (function, arguments, *keywords.items())
        if key not in answers:
            answers[key] = function(*arguments, **keywords)
        return cast("T", answers[key])

    return remembering


def in_one_worker(
    function: Callable[[Question, Options], T], questions: Sequence[Question], options: Options
) -> list[T | None]:
    """The shared answer to each question, or None if it was cut short. A worker costs more than a small question."""
    answers = _answers.get({})
    while new := [question for question in questions if (function, question, options) not in answers]:
        found: list[T | None] = []
        run_limited(partial(map, function, new, [options] * len(new)), options.timeout, found.append)
        for question, answer in zip(new, found or [None]):  # one that was cut short has a turn of its own
            answers[function, question, options] = answer
    return [answers[function, question, options] for question in questions]


def known_answer(function: Callable[[Question, Options], T], question: Question, options: Options) -> T | None:
    return cast("T | None", _answers.get({}).get((function, question, options)))
