"""Statements about terms. One that the signs of the coefficients settle is a plain bool."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Literal, TypeAlias
from weakref import WeakValueDictionary

from mechanisms.algebra import effort
from mechanisms.algebra.rational import ZERO, Rational
from mechanisms.algebra.terms import Polynomial, Positive, Term, Unknown, as_quotient, term_for, value_at

A_COMPARISON, A_MONOMIAL, A_PART = 12, 3, 1
"""Units of effort."""

Connective: TypeAlias = Literal[">", "=", "not", "and", "or"]


class Node:
    """`term > 0`, `term = 0`, or a connective over parts. Equal nodes are one object."""

    __slots__ = ("__weakref__", "connective", "parts", "term")

    def __init__(self, connective: Connective, term: Term, parts: tuple[Node, ...]) -> None:
        self.connective = connective
        self.term = term
        self.parts = parts

    def __bool__(self) -> bool:
        raise TypeError("a formula over unknowns has no truth value")


Formula: TypeAlias = Node | bool

_nodes: WeakValueDictionary[object, Node] = WeakValueDictionary()


def node(connective: Connective, term: Term = ZERO, parts: tuple[Node, ...] = ()) -> Node:
    """A node exactly as given, with nothing settled."""
    key = (connective, parts or term)
    found = _nodes.get(key)
    if found is None:
        found = _nodes[key] = Node(connective, term, parts)
    return found


def positive(term: Term) -> Formula:
    if isinstance(term, Polynomial):
        effort.charge(A_COMPARISON + A_MONOMIAL * len(term.coefficients))
        term = as_quotient(term)[0]
    if not isinstance(term, Polynomial):
        return term > 0
    factors = term.coefficients
    if max(factors.values()) < 0:
        return False
    if min(factors.values()) > 0 and any(all(isinstance(u, Positive) for u in monomial) for monomial in factors):
        return True
    return node(">", term * (1 / abs(factors[max(factors)])))


def zero(term: Term) -> Formula:
    if isinstance(term, Polynomial):
        term = as_quotient(term)[0]
    if not isinstance(term, Polynomial):
        return term == 0
    factors = term.coefficients
    scaled = term * (1 / factors[max(factors)])
    if min(factors.values()) > 0 or max(factors.values()) < 0:
        return negate(positive(scaled))
    return node("=", scaled)


def greater(left: Term, right: Term) -> Formula:
    return positive(left - right)


def at_least(left: Term, right: Term) -> Formula:
    return negate(positive(right - left))


def negate(formula: Formula) -> Formula:
    if isinstance(formula, bool):
        return not formula
    return formula.parts[0] if formula.connective == "not" else node("not", parts=(formula,))


def all_of(formulas: Iterable[Formula]) -> Formula:
    return _join("and", formulas, decisive=False)


def any_of(formulas: Iterable[Formula]) -> Formula:
    return _join("or", formulas, decisive=True)


def any_path(formulas: Sequence[Formula]) -> Formula:
    """`any_of`, with what all the alternatives require taken out in front, where a contradiction is plain to see."""
    if len(formulas) < 2 or not all(isinstance(formula, Node) for formula in formulas):
        return any_of(formulas)
    options = [f.parts if f.connective == "and" else (f,) for f in formulas if isinstance(f, Node)]
    common = [part for part in options[0] if all(part in option for option in options)]
    return all_of((*common, any_of(all_of(part for part in option if part not in common) for option in options)))


def _join(connective: Connective, formulas: Iterable[Formula], decisive: bool) -> Formula:
    parts: dict[Node, None] = {}
    for formula in formulas:
        if formula is decisive:
            return decisive
        if isinstance(formula, Node):
            parts.update(dict.fromkeys(formula.parts if formula.connective == connective else (formula,)))
    effort.charge(A_PART * len(parts))
    if len(parts) < 2:
        return next(iter(parts), not decisive)
    if any(part.connective == "not" and part.parts[0] in parts for part in parts):
        return decisive
    return node(connective, parts=tuple(parts))


def holds_at(formula: Formula, point: Mapping[Unknown, Rational]) -> bool:
    if isinstance(formula, bool):
        return formula
    match formula.connective:
        case ">":
            return value_at(formula.term, point) > 0
        case "=":
            return value_at(formula.term, point) == 0
        case "not":
            return not holds_at(formula.parts[0], point)
        case "and":
            return all(holds_at(part, point) for part in formula.parts)
        case "or":
            return any(holds_at(part, point) for part in formula.parts)


def nearest_case(formula: Formula, point: Mapping[Unknown, Rational]) -> Formula:
    """A formula without alternatives that implies this one. Each choice is that which comes nearest to holding here."""

    def choose(part: Node, truth: bool) -> tuple[tuple[Rational, bool], Formula]:
        if part.connective == "not":
            return choose(part.parts[0], not truth)
        if not part.parts:
            value, literal = value_at(part.term, point), part if truth else negate(part)
            slack = value if part.connective == ">" else -abs(value)
            return (slack if truth else -slack, holds_at(literal, point)), literal
        cases = [choose(each, truth) for each in part.parts]
        if (part.connective == "or") is truth:
            return max(cases, key=itemgetter(0))
        return min(slack for slack, _ in cases), all_of(case for _, case in cases)

    return formula if isinstance(formula, bool) else choose(formula, True)[1]


class Indicator(Unknown):
    """1 where a term is positive, and 0 elsewhere."""

    condition: Node

    def default(self, point: Mapping[Unknown, Rational]) -> Rational:
        return Rational(int(holds_at(self.condition, point)))


def if_positive(test: Term, value: Term) -> Term:
    """`value` where `test` is above 0, and 0 elsewhere."""
    condition = positive(test)
    if isinstance(condition, bool):
        return value if condition else ZERO
    indicator = Indicator(f"[{condition.term!r} > 0]")
    indicator.condition = condition
    return value * term_for(indicator)
