"""Whether an agent can gain by lying on one instance."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

from mechanisms.algebra.rational import ONE, ZERO, Rational, to_fraction
from mechanisms.algebra.solver import patience
from mechanisms.algebra.terms import known
from mechanisms.errors import DeadEnd, TooLarge, Undecided
from mechanisms.model.instances import Chances, Matrix, prefix, replaced, size_of
from mechanisms.rules.history import Reads
from mechanisms.running.executor import Execution
from properties.axioms import Incentive, Lie
from properties.question import Question
from properties.witness import Witness
from search.prove.one_size import Searcher

PROVABLE_CELLS = 20
CALLS_WITH_HISTORY = 30_000
CALLS_WITHOUT = 2_000_000
SECONDS_A_QUERY = 2


class Liar:
    """Tries lies on one instance, whose honest chances are known exactly."""

    def __init__(self, run: Execution, utilities: Matrix, honest: Chances) -> None:
        self.run = run
        self.utilities = utilities
        self.honest = honest
        self._chances: dict[tuple[int, int, Rational], Rational] = {}

    def violation(self, question: Question, axiom: Incentive) -> Witness | None:
        """A violation, or None if there is none. Raises Undecided or TooLarge if that cannot be told."""
        if not self.run.runner.reads & Reads.HISTORY:
            witness = self._item_by_item(axiom)
            if witness or not self.run.runner.reads & (Reads.HISTORY | Reads.BIDS):
                return witness  # such a rule sees only who bids, so every lie has been tried
        agents, items = size_of(self.utilities)
        if agents * items <= PROVABLE_CELLS:
            with suppress(Undecided, TooLarge), patience(SECONDS_A_QUERY):
                return self._by_proof(question, axiom)
        if self.run.runner.reads & Reads.HISTORY and (witness := self._by_rerunning(axiom)):
            return witness
        raise Undecided("the lies that were tried gain nothing, and there are too many to try them all")

    def _lies(self, axiom: Incentive, item: int) -> Iterator[tuple[int, Rational]]:
        """Bids of 0 and above all others first, then one in each gap between the others."""
        column = self.run.columns[item]
        only_bidders_care = axiom.lies_about != "earlier" and not axiom.lying(Lie(ZERO, ONE, ONE, ONE))
        for agent in column.bidders() if only_bidders_care else range(len(self.utilities)):
            yield agent, ZERO if column.terms[agent] else ONE
            if self.run.runner.reads & Reads.BIDS:
                bids = sorted({ZERO, *(Rational(row[item]) for row in self.utilities)})
                between = ((low + high) / 2 for low, high in pairwise(bids))
                yield from ((agent, bid) for bid in (bids[-1] + 1, *bids[1:], *between))

    def _item_by_item(self, axiom: Incentive) -> Witness | None:
        """Without history, a lie about one item changes that item's chances alone."""
        if axiom.lies_about == "earlier":
            return None
        most = self.run.runner.calls + CALLS_WITHOUT
        for item, shares in enumerate(self.honest):
            alone = self.run.only(slice(item, item + 1))
            for agent, bid in self._lies(axiom, item):
                if self.run.runner.calls > most:
                    raise TooLarge("there are too many lies to try")
                with suppress(DeadEnd), self.run.runner.unless_reading(Reads.HISTORY):
                    if (item, agent, bid) not in self._chances:
                        self._chances[item, agent, bid] = alone.with_bids(agent, {0: bid}).chances()[0].get(agent, ZERO)
                    truth = alone.columns[0].terms[agent]
                    margin = known(
                        axiom.margin(Lie(truth, bid, shares.get(agent, ZERO), self._chances[item, agent, bid]))
                    )
                    gains = margin != 0 if axiom.equal else margin < 0
                    if gains and (witness := self._judge(axiom, agent, item, bid)):
                        return witness
        return None

    def _by_rerunning(self, axiom: Incentive) -> Witness | None:
        most = self.run.runner.calls + CALLS_WITH_HISTORY
        for item in range(len(self.honest)):
            for agent, bid in self._lies(axiom, item):
                if self.run.runner.calls > most:
                    return None
                with suppress(DeadEnd, TooLarge):
                    if witness := self._judge(axiom, agent, item, bid):
                        return witness
        return None

    def _judge(self, axiom: Incentive, agent: int, item: int, bid: Rational) -> Witness | None:
        """A lie about one item, at each length of the instance that the axiom speaks of."""
        items = item + 1 if axiom.lies_about == "last" else len(self.honest)
        lying = self.run.only(slice(items)).with_bids(agent, {item: bid}).chances()
        report: tuple[Fraction, ...] = replaced(self.utilities[agent], item, to_fraction(bid))
        for length in range(item + 1, items + 1) if axiom.judged_on == "last" else (items,):
            utilities = prefix(self.utilities, length)
            if witness := axiom.judge(utilities, agent, report[:length], self.honest[:length], lying[:length]):
                return witness
        return None

    def _by_proof(self, question: Question, axiom: Incentive) -> Witness | None:
        agents, items = size_of(self.utilities)
        searcher = Searcher(question, agents)
        for length in range(1, items + 1) if axiom.judged_on == "last" else (items,):
            if suspect := searcher.search(length, dead_ends=False, instance=self.utilities).violation:
                if witness := question.confirm(suspect):
                    return witness
                raise Undecided("Z3 found a lie that the executor does not confirm")
        return None
