"""Seeded examples from Hypothesis, with nothing left on disk."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.errors import Unsatisfiable

from mechanisms.model.instances import Matrix, Row, Size
from properties.axioms import Incentive
from properties.question import Question
from search.strategies import instances, lies

_DRAWS_A_CONSTANT = "_maybe_draw_constant"


class Example(NamedTuple):
    utilities: Matrix
    lies: list[tuple[int, Row]]


def examples(question: Question, size: Size, count: int, seed: int) -> list[Example]:
    """Changes Hypothesis's home folder, so it belongs in a worker process."""
    axiom, drawn = question.axiom, []
    items = size.items if question.domain.itemwise else range(size.items, 0, -1)  # or else its prefixes serve

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @hypothesis.given(st.data())
    def collect(data: st.DataObject) -> None:
        utilities = data.draw(instances(agents=size.agents, items=items, domain=question.domain))
        reports = [
            data.draw(lies(utilities, agent=i, domain=question.lie_domain, every_item=axiom.lies_about == "last"))
            for i in range(size.agents)
            if isinstance(axiom, Incentive)
        ]
        drawn.append(Example(utilities, reports))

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
