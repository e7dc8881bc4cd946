"""The language into which a rule is read, and its meaning. It can speak of any number of agents.

An expression is a rational number, and is true as a condition if it is not 0. A set of agents is a condition on the
variable EACH. A quantifier binds EACH and may mention no other variable, so within a round it has one value.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

from mechanisms.rules.round import Round
from mechanisms.system.variables import VARIABLES, Measures

EACH = 0
OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: b and a / b,
    "//": lambda a, b: b and a // b,
    "%": lambda a, b: b and a % b,
    "<": operator.lt,
    "==": operator.eq,
}
QUANTIFIERS = ("some", "size", "minimum")
"""Whether a set has a member; how many; and the least value of a key on it, or 0 if it is empty."""
OF_THE_STATE = tuple(name for name in VARIABLES if hasattr(Measures, name))
EFFICIENCY = ("efficient", "fractionally efficient")
OF_THE_ITEM = ("bid", "wants", *EFFICIENCY)
MEASURES: dict[str, Callable[..., Any]] = {
    "n": lambda r: len(r.agents),
    "item": lambda r: r.item,
    "index": lambda r, agent: agent,
    "rank": lambda r, agent: list(r.draw).index(agent),
    "bid": lambda r, agent: r.bids[agent],
    "wants": lambda r, agent: r.bids[agent] > 0,
    "efficient": lambda r, agent: r.stays_efficient(agent),
    "fractionally efficient": lambda r, agent: r.stays_efficient(agent, fractional=True),
    **{name: lambda r, *agents, name=name: getattr(r, name)(*agents) for name in OF_THE_STATE},
}


@dataclass(frozen=True, eq=False, repr=False)
class Expression:
    """Made by the functions below, which give one object for one form."""

    head: str
    """An operator, a quantifier, a measure, "if" or "constant"."""
    operands: tuple[Expression, ...] = ()
    agents: tuple[int, ...] = ()
    """The variables that a measure is taken of."""
    value: Fraction = Fraction(0)

    @cached_property
    def variables(self) -> frozenset[int]:
        """The free ones."""
        inner = frozenset(self.agents).union(*(operand.variables for operand in self.operands))
        return inner - {EACH} if self.head in QUANTIFIERS else inner

    @cached_property
    def heads(self) -> frozenset[str]:
        """Everything that occurs in it, and so all that its value can depend on."""
        return frozenset([self.head]).union(*(operand.heads for operand in self.operands))


_shared = lru_cache(maxsize=100_000)(Expression)


def constant(value: int | Fraction) -> Expression:
    return _shared("constant", (), (), Fraction(value))


def measure(name: str, *agents: int) -> Expression:
    return _shared(name, (), agents)


FALSE, TRUE = constant(0), constant(1)
N, INDEX, RANK, WANTS = measure("n"), measure("index", EACH), measure("rank", EACH), measure("wants", EACH)


def apply(head: str, *operands: Expression) -> Expression:
    """A test of a bid against 0 becomes `wants`, so that `bid` occurs only where a bid's size may matter."""
    match head, operands:
        case "if", (Expression("constant", value=value), then, otherwise):
            return then if value else otherwise
        case "if", (Expression("bid", agents=agents), then, otherwise):
            return apply("if", measure("wants", *agents), then, otherwise)
        case "<", (zero, Expression("bid", agents=agents)) if zero is FALSE:
            return measure("wants", *agents)
        case "==", (Expression("bid") as bid, zero) | (zero, Expression("bid") as bid) if zero is FALSE:
            return negation(bid)
        case "size", (everyone,) if everyone is TRUE:
            return N
    return _shared(head, operands)


def negation(condition: Expression) -> Expression:
    return apply("if", condition, FALSE, TRUE)


def both(first: Expression, second: Expression) -> Expression:
    return apply("if", first, second, FALSE)


def substitute(expression: Expression, old: int, new: int) -> Expression:
    """With one free variable in place of another."""

    @cache
    def visit(part: Expression) -> Expression:
        if old not in part.variables:
            return part
        if part.agents:
            return measure(part.head, *(new if agent == old else agent for agent in part.agents))
        return apply(part.head, *map(visit, part.operands))

    return visit(expression)


def with_measure(expression: Expression, old: Collection[str], new: str) -> Expression:
    """With one measure in place of others, of the same agents."""

    @cache
    def visit(part: Expression) -> Expression:
        if part.heads.isdisjoint(old):
            return part
        return measure(new, *part.agents) if part.head in old else apply(part.head, *map(visit, part.operands))

    return visit(expression)


class Precondition(NamedTuple):
    """What must be true, of any agents in place of its variables, for Python to raise no error at this place."""

    condition: Expression
    place: str
    otherwise: str


class Selection(NamedTuple):
    """What a rule means where its preconditions hold: the `chosen` agents have equal chances of the item."""

    chosen: Expression
    discards: Expression
    """What it means if nobody is chosen: the item is discarded where this is true, and otherwise it is a dead end."""
    preconditions: tuple[Precondition, ...]
    place: str

    def reads(self, *measures: str) -> bool:
        return not self.chosen.heads.isdisjoint(measures)


def evaluator(r: Round) -> Callable[[Expression, Mapping[int, int]], Fraction]:
    """The meaning of expressions in this round, given an agent for each free variable."""

    @cache
    def value(expression: Expression, binding: tuple[tuple[int, int], ...]) -> Fraction:
        head, operands, agents = expression.head, expression.operands, dict(binding)
        if head == "constant":
            return expression.value
        if head in MEASURES:
            return Fraction(MEASURES[head](r, *(agents[variable] for variable in expression.agents)))
        if head == "if":
            return evaluate(operands[1] if evaluate(operands[0], agents) else operands[2], agents)
        if head in OPERATORS:
            return Fraction(OPERATORS[head](*(evaluate(operand, agents) for operand in operands)))
        members = [{EACH: agent} for agent in r.agents if evaluate(operands[0], {EACH: agent})]
        if head == "minimum":
            return min((evaluate(operands[1], member) for member in members), default=Fraction(0))
        return Fraction(len(members) if head == "size" else bool(members))

    def evaluate(expression: Expression, agents: Mapping[int, int]) -> Fraction:
        return value(expression, tuple((variable, agents[variable]) for variable in expression.variables))

    return evaluate
