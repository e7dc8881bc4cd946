"""Seeded examples from Hypothesis, with nothing left on disk."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple, TypeVar

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.errors import Unsatisfiable

from mechanisms.model.domains import Domain
from mechanisms.model.instances import Matrix, Row, Size
from mechanisms.purity.inspection import Inspection
from mechanisms.rules.definition import Mechanism
from mechanisms.rules.predicates import UserPredicate
from properties.axioms import Incentive
from properties.question import Question
from search.strategies import draw_instance, draw_lie, draw_values

T = TypeVar("T")

MOST_CONSTANTS = 12
_DRAWS_A_CONSTANT = "_maybe_draw_constant"


class Example(NamedTuple):
    utilities: Matrix
    lies: list[tuple[int, Row]]


class Lying(NamedTuple):
    domain: Domain
    every_item: bool


def examples(question: Question, size: Size, count: int, seed: int) -> list[Example]:
    axiom = question.axiom
    lying = Lying(question.lie_domain, axiom.lies_about == "last") if isinstance(axiom, Incentive) else None
    return _examples(question.domain, tuple(_near_constants(question)), lying, size, count, seed)


@lru_cache(maxsize=64)
def _examples(
    domain: Domain, values: tuple[Fraction, ...], lying: Lying | None, size: Size, count: int, seed: int
) -> list[Example]:
    """Drawing costs about as much as testing, so rules with the same constants share their examples."""
    items = size.items if domain.itemwise else range(size.items, 0, -1)  # or else its prefixes serve

    @st.composite
    def example(draw: st.DrawFn) -> Example:
        is_special = draw(st.booleans())
        palette = draw_values(draw, domain, list(values)) if values and is_special else None
        utilities = draw_instance(draw, palette, size.agents, items, domain)
        if lying is None:
            return Example(utilities, [])
        return Example(utilities, [draw_lie(draw, utilities, agent, *lying) for agent in range(size.agents)])

    return _drawn(example(), count, seed)


def palettes(question: Question, count: int, seed: int) -> list[list[Fraction]]:
    """Sets of a few values to hunt on."""
    return _drawn(st.composite(draw_values)(question.domain, _near_constants(question)), count, seed)


def _near_constants(question: Question) -> list[Fraction]:
    """A rule's behaviour changes at the numbers that its code compares with, so these and their neighbours."""
    subjects: list[Mechanism | UserPredicate] = [
        question.mechanism,
        *question.axiom.others,
        *filter(None, [question.axiom.predicate]),
    ]
    constants = sorted({value for subject in subjects for value in Inspection(subject).constants} - {0, 1})
    constants = constants[:: len(constants) // MOST_CONSTANTS + 1]
    ratios = [low / high for low, high in combinations(constants, 2)] if len(constants) < 4 else []
    near = (each for value in constants for each in (value, value + 1, value * Fraction(999, 1000), 1 / value))
    return list(dict.fromkeys([*near, *ratios]))


def _drawn(strategy: st.SearchStrategy[T], count: int, seed: int) -> list[T]:
    """Changes Hypothesis's home folder, so it belongs in a worker process."""
    drawn: list[T] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def collect(value: T) -> None:
        drawn.append(value)

    with tempfile.TemporaryDirectory(prefix="fairprover-") as home, _without_constants(), suppress(Unsatisfiable):
        set_hypothesis_home_dir(home)
        collect()
    return drawn


@contextmanager
def _without_constants() -> Iterator[None]:
    """Hypothesis mixes in numbers from the source of any local module that is loaded, and has no setting against it."""
    provider = getattr(sys.modules.get("hypothesis.internal.conjecture.providers"), "HypothesisProvider", None)
    usual = getattr(provider, _DRAWS_A_CONSTANT, None)  # older versions mix in nothing
    if usual:
        setattr(provider, _DRAWS_A_CONSTANT, lambda *arguments, **options: None)
    try:
        yield
    finally:
        if usual:
            setattr(provider, _DRAWS_A_CONSTANT, usual)
