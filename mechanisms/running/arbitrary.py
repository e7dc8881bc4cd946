"""A history of any length, known only by its counts, and by the sums and the highest of each agent's bids."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NoReturn, cast

from mechanisms.algebra.path import escape
from mechanisms.algebra.rational import Rational
from mechanisms.algebra.terms import Term, Unknown, Whole, term_for, value_at
from mechanisms.rules.history import History
from mechanisms.rules.round import Round
from mechanisms.rules.stand_ins import Count


def count_of(agent: int) -> Term:
    return term_for(Whole(f"count{agent}"))


def bundle_value(agent: int, holder: int) -> Term:
    return term_for(Unknown(f"value{agent}_{holder}"))


def best_value(agent: int, holder: int) -> Term:
    return term_for(Unknown(f"best{agent}_{holder}"))


def best_outside(agent: int) -> Term:
    return term_for(Unknown(f"outside{agent}"))


def total_value(agent: int) -> Term:
    return term_for(Unknown(f"total{agent}"))


class ArbitraryHistory(History):
    """Every history at once; or, given a point, the one that it describes."""

    def __init__(self, point: Mapping[Unknown, Rational] | None = None) -> None:
        super().__init__()
        self.point = point

    def whole(self) -> NoReturn:
        escape("reads the whole history")

    def item(self) -> int:
        return self._as_int(term_for(Whole("item")))

    def count(self, agent: int) -> int:
        return self._as_int(count_of(agent))

    def utility(self, agent: int, holder: int) -> Term:
        return self._here(bundle_value(agent, holder))

    def total(self, agent: int) -> Term:
        return self._here(total_value(agent))

    def best(self, agent: int, holder: int) -> Term:
        return self._here(best_value(agent, holder))

    def best_outside(self, agent: int) -> Term:
        return self._here(best_outside(agent))

    def _here(self, term: Term) -> Term:
        return term if self.point is None else value_at(term, self.point)

    def _as_int(self, term: Term) -> int:
        return cast("int", Count.of(term)) if self.point is None else int(value_at(term, self.point))


class ArbitraryRound(Round):
    """Says which part of it needs the whole history, and what would not."""

    __slots__ = ()

    @property
    def owners(self) -> NoReturn:
        escape("reads r.owners, which lists every earlier item; r.count(i) and r.item keep a proof for any number open")

    @property
    def past_bids(self) -> NoReturn:
        escape(
            "reads r.past_bids, which lists every earlier item; r.utility(i), r.total(i), r.best(i) and "
            "r.best_outside(i) keep a proof for any number open"
        )

    def stays_efficient(self, agent: int, *, fractional: bool = False) -> NoReturn:
        escape("calls r.stays_efficient, which needs every earlier item")
