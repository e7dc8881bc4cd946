"""A rule's automaton, combined with each kind of axiom."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain, groupby, pairwise, permutations, product
from operator import add
from typing import cast

from mechanisms.algebra import effort
from mechanisms.algebra.rational import ZERO, Rational
from mechanisms.model.instances import Owner
from mechanisms.system.history import slots_read
from mechanisms.system.reads import ReadMore
from mechanisms.system.refinement import equivalence_classes
from properties.axioms import Incentive, Lie
from properties.axioms.monitor import Monitor, Reading, ShareMonitor
from search.prove.explicit.automaton import RuleAutomaton
from search.prove.explicit.breadth_first import A_SUCCESSOR, Margins, Play, Product, Visit
from search.prove.explicit.columns import Bids

Distribution = frozenset[tuple[int, Rational]]
ItemMargins = Callable[[Bids, dict[Owner, Rational]], Margins]

A_STATE = 2
"""Units of effort."""
MOST_TO_MINIMISE = 1500


class WithMonitor(Product):
    """For an ex post axiom: a state is the rule's, and the monitor's control."""

    def __init__(self, rule: RuleAutomaton, monitor: Monitor | ShareMonitor) -> None:
        super().__init__()
        self.rule, self.monitor = rule, monitor
        self.columns = [cast("Bids", column.terms) for column in rule.columns]
        self.starts = [Visit((start, monitor.start.control), monitor.start.margins) for start in rule.starts]
        self._can_fail = cache(self._can_fail_within)

    def failure(self, visit: Visit) -> Play | None:
        if self.is_at_risk(visit, 1):
            failing = (each for each in self.successors(visit) if not self.monitor.holds(_reading(each)))
            return next((each.play for each in failing), None)
        for column in self.rule.inputs(visit.state[0]):  # the rule must still have an answer
            self.rule.arcs(visit.state[0], column)
        return None

    def is_at_risk(self, visit: Visit, items: int) -> bool:
        return self._can_fail(_reading(visit), items)

    def _can_fail_within(self, reading: Reading, items: int) -> bool:
        """Whether any items, with any owners, break the axiom. Many of a rule's states share a reading."""
        moves = product(dict.fromkeys(self.columns), [*range(self.rule.runner.agents), None]) if items else ()
        effort.spend(A_SUCCESSOR * len(self.columns))
        following = dict.fromkeys(self.monitor.after(reading, *move) for move in moves)
        return any(not self.monitor.holds(each) or self._can_fail(each, items - 1) for each in following)

    def successors(self, visit: Visit) -> Iterator[Visit]:
        state, reading = visit.state[0], _reading(visit)
        for column in self.rule.inputs(state):
            for owner, _, after in self.rule.arcs(state, column):
                control, margins = self.monitor.after(reading, self.columns[column], owner)
                yield Visit((after, control), margins, Play(column, None, owner), visit)


def _reading(visit: Visit) -> Reading:
    return Reading(visit.state[1], visit.margins)


class Distributions:
    """The mechanism as a deterministic automaton: a state is its distribution over the rule's states."""

    def __init__(self, rule: RuleAutomaton) -> None:
        self.rule = rule
        self.start: Distribution = frozenset((start, Rational(1, len(rule.starts))) for start in rule.starts)
        self.chances, self._after = cache(self._chances), cache(self._following)
        self._representatives: dict[Distribution, Distribution] = {}

    def _chances(self, before: Distribution, column: int) -> dict[Owner, Rational]:
        effort.spend(A_STATE * (len(before) + 2))
        chances: dict[Owner, Rational] = {}
        for state, probability in before:
            for owner, share, _ in self.rule.arcs(state, column):
                chances[owner] = chances.get(owner, ZERO) + probability * share
        return chances

    def _following(self, before: Distribution, column: int) -> Distribution:
        effort.spend(2 * A_STATE * (len(before) + 2))
        after: dict[int, Rational] = {}
        for state, probability in before:
            for _, share, following in self.rule.arcs(state, column):
                after[following] = after.get(following, ZERO) + probability * share
        return frozenset(after.items())

    def after(self, before: Distribution, column: int) -> Distribution:
        after = self._after(before, column)
        return self._representatives.get(after, after)

    def minimise(self) -> None:
        """If the distributions are few, merges those that give the same chances for ever."""
        columns, found, seen = range(len(self.rule.columns)), [self.start], {self.start}
        for distribution in found:
            fresh = dict.fromkeys(after for c in columns if (after := self._after(distribution, c)) not in seen)
            found += fresh
            seen.update(fresh)
            if len(found) > MOST_TO_MINIMISE:
                return
        chances = {each: tuple(frozenset(self.chances(each, c).items()) for c in columns) for each in found}
        classes = equivalence_classes(
            found, lambda each, of: (chances[each], *(of[self._after(each, c)] for c in columns))
        )
        first: dict[int, Distribution] = {}
        self._representatives = {each: first.setdefault(number, each) for each, number in classes.items()}


class WithSums(Product):
    """For an axiom that is a sum over the items: each item adds to the margins by its bids and its chances."""

    def __init__(self, mechanism: Distributions, item_margins: ItemMargins, count: int) -> None:
        super().__init__()
        self.mechanism, self.is_joint = mechanism, count > 1
        self.starts = [Visit(mechanism.start, (ZERO,) * count)]
        self.columns = [cast("Bids", column.terms) for column in mechanism.rule.columns]
        self._gains = cache(lambda column, chances: item_margins(self.columns[column], dict(chances)))

    def _margins(self, visit: Visit, column: int) -> Margins:
        effort.spend(A_SUCCESSOR + len(visit.margins) / 4)
        gains = self._gains(column, tuple(self.mechanism.chances(visit.state, column).items()))
        return tuple(map(add, visit.margins, gains))

    def _inputs(self, visit: Visit) -> Sequence[int]:
        """The states of one distribution have had the same items in view, so any of them tells what can come."""
        return self.mechanism.rule.inputs(next(iter(visit.state))[0])

    def failure(self, visit: Visit) -> Play | None:
        return next((Play(column) for column in self._inputs(visit) if min(self._margins(visit, column)) < 0), None)

    def successors(self, visit: Visit) -> Iterator[Visit]:
        for column in self._inputs(visit):
            previous = None if self.is_joint else visit
            yield Visit(self.mechanism.after(visit.state, column), self._margins(visit, column), Play(column), previous)


class NotSymmetric(ReadMore):
    """States have been merged by a symmetry that the rule turns out not to have."""


class WithSumsUpToRenaming(WithSums):
    """Symmetry reduction, for a margin of each pair of agents. It checks the symmetry on each state that it meets."""

    def __init__(self, mechanism: Distributions, item_margins: ItemMargins, pairs: Sequence[tuple[int, int]]) -> None:
        super().__init__(mechanism, item_margins, len(pairs))
        self.rule, self.places = mechanism.rule, {pair: place for place, pair in enumerate(pairs)}
        self._canonical, self._features = cache(self._first_renaming), cache(self._features_of)

    def failure(self, visit: Visit) -> Play | None:
        if not self.rule.is_symmetric_on({state for state, _ in visit.state}):
            raise NotSymmetric
        return super().failure(visit)

    def successors(self, visit: Visit) -> Iterator[Visit]:
        for after in super().successors(visit):
            distribution, places = self._canonical(after.state)
            yield Visit(distribution, tuple([after.margins[place] for place in places]))

    def _features_of(self, state: int) -> list[Rational]:
        """A number for each agent that a renaming carries along."""
        history, features = self.rule.histories[state], [ZERO] * self.rule.runner.agents
        for slot in slots_read(self.rule.reads, len(features)):
            if (agent := slot.viewer if slot.holder is None else slot.holder) is not None:
                features[agent] += cast("Rational", history.value(slot))
        return features

    def _first_renaming(self, distribution: Distribution) -> tuple[Distribution, list[int]]:
        """One renaming that is the same for all renamings, and where its margins come from.

        Only agents whose expected features are equal need to be tried in every order, unless they are interchangeable.
        """
        agents = range(self.rule.runner.agents)
        expected = [sum([self._features(state)[k] * p for state, p in distribution]) for k in agents]
        ties = [list(group) for _, group in groupby(sorted(agents, key=expected.__getitem__), expected.__getitem__)]
        of_ties = ([tie] if self._are_interchangeable(distribution, tie) else permutations(tie) for tie in ties)
        orders = [tuple(chain(*parts)) for parts in product(*of_ties)]
        effort.spend(len(distribution) * (len(agents) + len(orders)))
        renamed, order = min(
            (sorted([(self.rule.renamed(s, each), p) for s, p in distribution]), each) for each in orders
        )
        return frozenset(renamed), [self.places[order[i], order[k]] for i, k in self.places]

    def _are_interchangeable(self, distribution: Distribution, some: Sequence[int]) -> bool:
        swaps = (tuple({i: k, k: i}.get(a, a) for a in range(self.rule.runner.agents)) for i, k in pairwise(some))
        return all(distribution == {(self.rule.renamed(s, swap), p) for s, p in distribution} for swap in swaps)


class WithLies(Product):
    """Self-composition: a state is the mechanism's on the truth, and on one agent's lies."""

    def __init__(self, mechanism: Distributions, axiom: Incentive, liar: int, truths: int) -> None:
        super().__init__()
        self.mechanism, self.axiom, self.liar = mechanism, axiom, liar
        self.starts = [Visit((mechanism.start, mechanism.start), (ZERO,))]
        self.columns = [cast("Bids", column.terms) for column in mechanism.rule.columns]
        others = [(*bids[:liar], *bids[liar + 1 :]) for bids in self.columns]
        lies = [Play(t, lie) for t in range(truths) for lie in range(len(others)) if others[lie] == others[t]]
        honest = [Play(truth, truth) for truth in range(truths)]
        self.earlier = honest if axiom.lies_about == "last" else lies
        self.last = honest if axiom.lies_about == "earlier" else lies

    def _margin(self, visit: Visit, play: Play) -> Rational:
        assert self.liar is not None and play.lie is not None
        effort.spend(A_SUCCESSOR)
        told = play.column, play.lie
        chances = (self.mechanism.chances(*each).get(self.liar, ZERO) for each in zip(visit.state, told))
        utility, bid = (self.columns[each][self.liar] for each in told)
        return visit.margins[0] + cast("Rational", self.axiom.margin(Lie(utility, bid, *chances)))

    def failure(self, visit: Visit) -> Play | None:
        margins = ((play, self._margin(visit, play)) for play in self.last)
        return next((play for play, margin in margins if margin < 0 or (margin and self.axiom.equal)), None)

    def successors(self, visit: Visit) -> Iterator[Visit]:
        for play in self.earlier:
            margin = self._margin(visit, play) if self.axiom.judged_on == "all" else ZERO
            assert play.lie is not None
            yield Visit(tuple(map(self.mechanism.after, visit.state, (play.column, play.lie))), (margin,), play, visit)
