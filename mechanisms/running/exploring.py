"""Running a user's code on unknowns, once along each path through its comparisons."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from mechanisms.algebra.formulas import holds_at
from mechanisms.algebra.path import Path
from mechanisms.algebra.rational import Rational
from mechanisms.algebra.solver import Point
from mechanisms.algebra.terms import Binary, Term, unknowns_in
from mechanisms.errors import Impure, TooLarge, Untraceable
from mechanisms.running.guard import Guard

T = TypeVar("T")

MOST_PATHS = 20_000


def explore(guard: Guard, call: Callable[[], T], start: Path) -> Iterator[tuple[Path, T | None]]:
    """Each path from the start, with what the call returns on it, or None where it raises."""
    waiting = [start]
    for _ in range(MOST_PATHS):
        path = waiting.pop()
        yield path, follow(guard, call, path)
        waiting += path.branches
        if not waiting:
            return
    raise TooLarge(f"the {guard.subject.role} has more than {MOST_PATHS:,} paths through one call")


def follow(guard: Guard, call: Callable[[], T], path: Path) -> T | None:
    Path.current, result = path, None
    try:
        result = call()
    except (Impure, TooLarge, MemoryError, KeyboardInterrupt):
        raise
    except BaseException:  # it is reported from a run on numbers, if these can occur
        pass
    finally:
        Path.current = None
    if path.lost is None and path.asked < len(path.answers):
        path.lost = "compares different things on two runs with the same input"
    if path.lost is not None:
        raise Untraceable(f"{guard.place(path.lost_at)}: the {guard.subject.role} {path.lost}")
    return result


def insist_on_agreement(guard: Guard, on_numbers: Callable[[], T], traced: T | None) -> None:
    """The second guard: on numbers from a path, the code must do what the trace says."""
    if follow(guard, on_numbers, Path()) != traced:
        raise Untraceable(f"{guard.place(())}: the {guard.subject.role} behaves differently on numbers and on unknowns")


def points_on(path: Path, terms: Iterable[Term]) -> Iterator[Point]:
    """The solver's point, which tends to be round, and an uneven one nearby if that is on the path too."""
    if path.blind or not path.point.exact:
        return
    yield path.point
    nearby = Point(path.point)
    for place, unknown in enumerate({unknown: None for term in terms for unknown in unknowns_in(term)}):
        if not isinstance(unknown, Binary):
            nearby[unknown] = nearby.get(unknown, unknown.default(nearby)) * Rational(700 + place, 300)
    if holds_at(path.condition, nearby):
        yield nearby
