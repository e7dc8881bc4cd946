"""What has happened so far, and how much of it a rule has looked at."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import compress

from mechanisms.algebra.formulas import positive
from mechanisms.algebra.rational import ZERO, Rational
from mechanisms.algebra.terms import Polynomial, Term, total
from mechanisms.model.instances import Allocation, Owner, replaced
from mechanisms.rules.number import Number, is_positive


class Reads:
    """Bit flags for the parts of a Round. Plain ints, since they are set on every read."""

    BIDS, ITEM, COUNTS, OWNERS, PAST_BIDS, EFFICIENCY, UNAFFORDABLE = (1 << bit for bit in range(7))
    ALLOCATION = COUNTS | OWNERS
    HISTORY = ITEM | ALLOCATION | PAST_BIDS


def remembered(owners: Allocation, reads: int) -> Hashable:
    """Equal for two allocations of the same items if a rule that reads only `reads` cannot tell them apart."""
    if reads & Reads.OWNERS:
        return owners
    if reads & Reads.COUNTS:
        return tuple(sorted([owner for owner in owners if owner is not None]))
    return None


class Column:
    """The bids for one item, as numbers or as unknowns."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self.terms = tuple(terms)
        self.symbolic = Polynomial in map(type, self.terms)
        self._bidders: tuple[int, ...] | None = None
        if not self.symbolic or all(isinstance(positive(term), bool) for term in self.terms):
            self._bidders = tuple(compress(range(len(self.terms)), self.terms))

    @classmethod
    def of(cls, bids: Iterable[Rational]) -> Column:
        return cls([Rational(bid) if bid else ZERO for bid in bids])

    def with_bid(self, agent: int, bid: Rational) -> Column:
        """The same but for one bid. Lies are tried in great numbers, so the other bids are not looked at again."""
        terms = list(self.terms)
        terms[agent] = bid
        if self.symbolic:
            return Column(terms)
        bidders, changed = self.bidders(), Column(())
        before, after = bidders[: bisect_left(bidders, agent)], bidders[bisect_right(bidders, agent) :]
        changed.terms, changed._bidders = tuple(terms), (*before, agent, *after) if bid else before + after
        if "numbers" in vars(self):
            changed.numbers = replaced(self.numbers, agent, Number.of(bid))
        return changed

    @cached_property
    def numbers(self) -> tuple[Number, ...]:
        return tuple(map(Number.of, self.terms))

    def bidders(self) -> tuple[int, ...]:
        if self._bidders is not None:
            return self._bidders
        return tuple([agent for agent, term in enumerate(self.terms) if is_positive(term)])

    def wanted(self) -> bool:
        return is_positive(total(self.terms)) if self._bidders is None else bool(self._bidders)


class History:
    """The earlier items' bids and owners."""

    def __init__(self, columns: Sequence[Column] = (), owners: Sequence[Owner] = ()) -> None:
        self.columns = list(columns[: len(owners)])
        self.owners = list(owners)
        self._bundles: dict[Owner, list[int]] = {}
        self._bundled = 0

    def add(self, column: Column, owner: Owner) -> None:
        self.columns.append(column)
        self.owners.append(owner)

    def whole(self) -> tuple[Sequence[Column], Sequence[Owner]]:
        return self.columns, self.owners

    def item(self) -> int:
        return len(self.owners)

    def count(self, agent: int) -> int:
        return len(self._bundle(agent))

    def utility(self, agent: int, holder: int) -> Term:
        return total([self.columns[item].terms[agent] for item in self._bundle(holder)])

    def total(self, agent: int) -> Term:
        return total([column.terms[agent] for column in self.columns])

    def best(self, agent: int, holder: int) -> Term:
        return _highest(self.columns[item].terms[agent] for item in self._bundle(holder))

    def best_outside(self, agent: int) -> Term:
        return _highest(column.terms[agent] for column, owner in zip(self.columns, self.owners) if owner != agent)

    def _bundle(self, agent: int) -> Sequence[int]:
        while self._bundled < len(self.owners):
            self._bundles.setdefault(self.owners[self._bundled], []).append(self._bundled)
            self._bundled += 1
        return self._bundles.get(agent, ())


def _highest(terms: Iterable[Term]) -> Term:
    highest: Term = ZERO
    for term in terms:
        if not highest or is_positive(term - highest):
            highest = term
    return highest
