"""The `@mechanism` decorator."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias, overload

from mechanisms.errors import InputError
from mechanisms.model.domains import find_domain
from mechanisms.rules.round import Round

Choice: TypeAlias = int | Iterable[int] | Mapping[int, Fraction] | Mapping[int, float]
Rule: TypeAlias = Callable[[Round], Choice]
Draw: TypeAlias = Callable[[int], Iterable[object]]
Claims: TypeAlias = str | Iterable[str] | Mapping[str, str | Iterable[str]]


@dataclass(frozen=True, eq=False)
class Mechanism:
    """A rule with its name, its draw and the properties that it claims in each domain."""

    rule: Rule
    name: str
    draw: Draw | None = None
    claims: Mapping[str, str] = field(default_factory=dict)
    summary: str = ""
    declared_name: str = field(default="", init=False)
    """The name that it was given, which `name` departs from where several mechanisms of one file share it."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "declared_name", self.name)
        if (declared := _declared.get()) is not None:
            declared.append(self)

    def __call__(self, r: Round) -> Choice:
        """Run the rule, so that one mechanism can be written in terms of another."""
        return self.rule(r)

    def __repr__(self) -> str:
        return f"<mechanism {self.name}>"


_declared: ContextVar[list[Mechanism] | None] = ContextVar("declared", default=None)


@contextmanager
def declarations() -> Iterator[list[Mechanism]]:
    """Collects every mechanism that is made meanwhile, wherever it is then kept."""
    declared: list[Mechanism] = []
    token = _declared.set(declared)
    try:
        yield declared
    finally:
        _declared.reset(token)


@overload
def mechanism(rule: Rule, /) -> Mechanism: ...
@overload
def mechanism(
    *, claims: Claims = (), draw: Draw | None = None, name: str | None = None
) -> Callable[[Rule], Mechanism]: ...
def mechanism(
    rule: Rule | None = None, /, *, claims: Claims = (), draw: Draw | None = None, name: str | None = None
) -> Mechanism | Callable[[Rule], Mechanism]:
    """Make a mechanism of a function from a `Round` to whoever gets the item.

    The function returns an agent; or several, who have equal chances; or a mapping from agent to
    probability, where what is short of 1 is discarded. An empty list is a dead end.

    `claims` names the properties that `verify` checks, as "SP,EFA" or by domain as {"binary": "BEFP"}.
    `draw` maps the number of agents to a finite collection, from which `Round.draw` is drawn uniformly.
    """
    if draw is not None and not callable(draw):
        raise InputError(f"draw={draw!r} should be a function of the number of agents, like draw=lambda n: range(n)")
    by_domain = _by_domain(claims)

    def define(rule: Rule) -> Mechanism:
        if not callable(rule):
            raise InputError(f"@mechanism takes a function, not {rule!r}; write claims as @mechanism(claims=...)")
        summary = (inspect.getdoc(rule) or "").partition("\n")[0]
        return Mechanism(rule, name or str(getattr(rule, "__name__", "rule")), draw, by_domain, summary)

    return define if rule is None else define(rule)


def _by_domain(claims: Claims) -> dict[str, str]:
    try:
        listed = claims if isinstance(claims, Mapping) else {"general": claims}
        joined = {domain: names if isinstance(names, str) else ",".join(names) for domain, names in listed.items()}
    except TypeError:
        raise InputError(f'claims={claims!r} should be like "SP,EFA" or {{"binary": "BEFP"}}') from None
    by_domain: dict[str, str] = {}
    for domain, names in joined.items():
        if names:
            key = find_domain(domain).name
            by_domain[key] = f"{by_domain[key]},{names}" if key in by_domain else names
    return by_domain
