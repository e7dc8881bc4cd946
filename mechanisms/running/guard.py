"""Around each call of a user's code: the check that it kept no state, and errors that point at its line."""

from __future__ import annotations

import operator
import traceback
from collections.abc import Iterable

from mechanisms.purity.inspection import USE_ROUND, Inspection, contents
from mechanisms.rules.definition import Mechanism
from mechanisms.rules.notions import Notion


class Guard:
    def __init__(self, subject: Mechanism | Notion) -> None:
        self.subject = subject
        self.inspection = Inspection(subject)

    def before(self) -> list[list[object]]:
        """What everything that the code can reach holds now."""
        for cache in self.inspection.caches:
            cache.cache_clear()  # a cached list would be state
        return [contents(thing) for thing, _ in self.inspection.watched]

    def after(self, before: list[list[object]]) -> None:
        for (thing, place), held in zip(self.inspection.watched, before):
            now = contents(thing)
            if len(now) != len(held) or not all(map(operator.is_, now, held)):
                what = f"changes a {type(thing).__name__} that outlives the call"
                raise self.inspection.impure(place, what, USE_ROUND)

    def definition(self) -> str:
        code = getattr(self.subject.function, "__code__", None)
        return f"{code.co_filename}:{code.co_firstlineno}" if code else self.subject.name

    def place(self, calls: Iterable[tuple[str, int | None]]) -> str:
        """The first of these files and lines that is the user's own."""
        return next((f"{file}:{line}" for file, line in calls if file in self.inspection.files), self.definition())

    def blame(self, error: BaseException) -> str:
        calls = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        return f"{self.place(reversed(calls))}: {self.subject.name} raised {type(error).__name__}: {error}"
