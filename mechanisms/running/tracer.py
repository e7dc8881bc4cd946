"""A rule's probability constraints: the bids of one round split into cells, each with its exact shares."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

from mechanisms.algebra.formulas import Formula, any_path
from mechanisms.algebra.path import Path
from mechanisms.algebra.rational import ONE
from mechanisms.algebra.solver import Point
from mechanisms.algebra.terms import value_at
from mechanisms.errors import Untraceable
from mechanisms.model.instances import Allocation
from mechanisms.rules.choices import Shares
from mechanisms.rules.definition import Mechanism
from mechanisms.rules.history import Column, History, Reads, remembered
from mechanisms.rules.round import Round
from mechanisms.running.arbitrary import ArbitraryHistory, ArbitraryRound
from mechanisms.running.exploring import explore, insist_on_agreement, points_on
from mechanisms.running.runner import Runner

T = TypeVar("T")

MOST_REMEMBERED = 200_000


class Cell(NamedTuple):
    """Where `condition` holds, the rule gives these shares: none at a dead end, and None if it fails."""

    condition: Formula
    shares: Shares | None


class Forgot(Exception):
    """The rule read more of the history than was being kept. The search must start again."""


def restarting(search: Callable[[], T]) -> T:
    """Run a search afresh until its tracers keep all that the rules read."""
    while True:
        with suppress(Forgot):
            return search()


@dataclass(frozen=True)
class Setup:
    """What to trace: a mechanism, perhaps with just one of its draws, perhaps after an arbitrary history."""

    mechanism: Mechanism
    chores: bool = False
    draw: int | None = None
    arbitrary: bool = False


class Tracer:
    """Traces one round at a time, once for all the histories that the rule cannot tell apart."""

    def __init__(self, setup: Setup, agents: int) -> None:
        self.runner = Runner(setup.mechanism, agents, setup.chores, ArbitraryRound if setup.arbitrary else Round)
        self.arbitrary = self.runner.guard.counts_are_unknown = setup.arbitrary
        self.draws = range(len(self.runner.draws)) if setup.draw is None else range(setup.draw, setup.draw + 1)
        if doubt := self.runner.inspection.doubt:
            self.runner.shares(Column([ONE] * agents), History(), self.runner.draws[0])  # refuses one that keeps state
            raise Untraceable(doubt)
        self.memory = 0
        """The parts of the history by which cells are told apart."""
        self._cells: dict[Hashable, list[Cell]] = {}

    def cells(self, draw: int, owners: Allocation, columns: Sequence[Column]) -> list[Cell]:
        """The cells for the last of `columns`, after `owners` got the others. They cover all bids, without overlap."""
        key = draw, len(owners), remembered(owners, self.memory), self.visible(columns)
        cells = self._cells.get(key)
        if cells is None:
            cells = self._trace(self.runner.draws[draw], owners, columns)
            needed = self.runner.reads & (Reads.ALLOCATION | Reads.PAST_BIDS)
            if needed & ~self.memory:
                self.memory = needed
                self._cells.clear()
                raise Forgot
            if len(self._cells) > MOST_REMEMBERED:
                self._cells.clear()
            self._cells[key] = cells
        return cells

    def visible(self, columns: Sequence[Column]) -> Hashable:
        return tuple(columns) if self.memory & Reads.PAST_BIDS else columns[-1]

    def _trace(self, draw: object, owners: Allocation, columns: Sequence[Column]) -> list[Cell]:
        history = ArbitraryHistory() if self.arbitrary else History(columns, owners)
        symbolic = self.arbitrary or any(column.symbolic for column in columns)
        merged: dict[Hashable, tuple[Shares | None, list[Formula]]] = {}
        terms = [term for column in columns for term in column.terms]
        for path, shares in explore(self.runner.guard, partial(self.runner.call, columns[-1], history, draw), Path()):
            if self.arbitrary and self.runner.reads & (Reads.COUNTS | Reads.ITEM):
                self._insist_counts_pass_for_ints(path)
            for point in points_on(path, terms) if symbolic else ():
                self._compare_with_executor(path, shares, point, draw, owners, columns)
            outcome = None if shares is None else tuple(shares.items())
            merged.setdefault(outcome, (shares, []))[1].append(path.condition)
        return [Cell(len(merged) == 1 or any_path(paths), shares) for shares, paths in merged.values()]

    def _insist_counts_pass_for_ints(self, path: Path) -> None:
        if reason := self.runner.inspection.tells_types:
            raise Untraceable(reason)
        if self.runner.inspection.catches and not path.point.exact:  # no run on numbers can show what an int raises
            place = self.runner.guard.definition()
            raise Untraceable(f"{place}: the rule catches exceptions, on a path met only at irrational bids")

    def _compare_with_executor(
        self,
        path: Path,
        traced: Shares | None,
        point: Point,
        draw: object,
        owners: Allocation,
        columns: Sequence[Column],
    ) -> None:
        known = [Column([value_at(term, point) for term in column.terms]) for column in columns]
        history = ArbitraryHistory(point) if self.arbitrary else History(known, owners)
        expected = traced and {owner: value_at(share, point) for owner, share in traced.items()}
        insist_on_agreement(self.runner.guard, partial(self.runner.call, known[-1], history, draw), expected, path)
