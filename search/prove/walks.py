"""A mechanism's whole lottery, carried from item to item over the cells of the bids."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mechanisms.algebra import effort
from mechanisms.algebra.formulas import Formula, all_of, holds_at
from mechanisms.algebra.rational import ZERO, Rational
from mechanisms.algebra.solver import Point, find
from mechanisms.algebra.terms import Term
from mechanisms.model.instances import Allocation
from mechanisms.rules.choices import Shares
from mechanisms.rules.history import Column, remembered
from mechanisms.running.tracer import MOST_REMEMBERED, Cell, Tracer

A_STATE = 15
"""Units of effort."""


@dataclass(frozen=True, eq=False)
class Mix:
    """The probability of each state: a draw, and one of the allocations that the rule cannot tell apart."""

    states: tuple[tuple[int, Allocation, Term], ...]

    def lottery(self) -> dict[Allocation, Term]:
        lottery: dict[Allocation, Term] = {}
        for _, owners, probability in self.states:
            lottery[owners] = lottery.get(owners, ZERO) + probability
        return lottery


class Step(NamedTuple):
    """Where `condition` holds, the item has these chances and leads to `mix`: None at a dead end or an error."""

    condition: Formula
    chances: Shares
    mix: Mix | None
    error: bool = False


def narrowed(condition: Formula, point: Point, more: Formula) -> tuple[Formula, Point] | None:
    """Both conditions and a point that meets them, or None if there is none."""
    if more is True:
        return condition, point
    both = all_of((condition, more))
    found = point if point.exact and holds_at(more, point) else find(both)
    return None if found is None else (both, found)


class Walk:
    """Equal mixes are one object, so each is carried over each column only once."""

    def __init__(self, tracer: Tracer, keep: int = 0) -> None:
        """`keep` names parts of the history to tell apart even if the rule does not."""
        self.tracer = tracer
        self.keep = keep
        self.start = Mix(tuple((draw, (), Rational(1, len(tracer.draws))) for draw in tracer.draws))
        self._mixes: dict[Hashable, Mix] = {}
        self._steps: dict[Hashable, list[Step]] = {}

    def steps(self, mix: Mix, columns: Sequence[Column], *, last: bool = False) -> list[Step]:
        """The ways in which the last of `columns` can go. If it is the `last`, the mixes are not worked out."""
        key = mix, self.tracer.visible(columns), last
        if key not in self._steps:
            if len(self._steps) > MOST_REMEMBERED:
                self._steps.clear()
                self._mixes.clear()
            options = [self.tracer.cells(draw, owners, columns) for draw, owners, _ in mix.states]
            self._steps[key] = [self._step(mix, *combination, last) for combination in _combinations(options)]
        return self._steps[key]

    def _step(self, mix: Mix, condition: Formula, cells: list[Cell], last: bool) -> Step:
        effort.spend(A_STATE * len(cells))
        chances: Shares = {}
        states: dict[Hashable, tuple[int, Allocation, Term]] = {}
        for (draw, owners, probability), cell in zip(mix.states, cells):
            if not cell.shares:
                return Step(condition, {}, None, error=all(each.shares != {} for each in cells))
            for owner, share in cell.shares.items():
                chances[owner] = chances.get(owner, ZERO) + probability * share
                if self.keep or not last:
                    key = draw, remembered((*owners, owner), self.tracer.memory | self.keep)
                    _, example, so_far = states.get(key) or (draw, (*owners, owner), ZERO)
                    states[key] = draw, example, so_far + probability * share
        identity = len(mix.states[0][1]), frozenset((key, state[2]) for key, state in states.items())
        return Step(condition, chances, self._mixes.setdefault(identity, Mix(tuple(states.values()))))


def _combinations(options: list[list[Cell]]) -> Iterator[tuple[Formula, list[Cell]]]:
    """Each way to take one cell for every state that some bids realise."""
    choices = [place for place, cells in enumerate(options) if len(cells) > 1]
    waiting: list[tuple[int, Formula, Point, list[Cell]]] = [(0, True, Point(), [cells[0] for cells in options])]
    while waiting:
        depth, condition, point, chosen = waiting.pop()
        if depth == len(choices):
            yield condition, chosen
            continue
        place = choices[depth]
        for cell in reversed(options[place]):
            if feasible := narrowed(condition, point, cell.condition):
                waiting.append((depth + 1, *feasible, [*chosen[:place], cell, *chosen[place + 1 :]]))
