"""A rule on a finite domain as a table, whose invariant is the states that occur, each with its least margins."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import cast

from mechanisms.algebra.formulas import Formula, Node, all_of, any_of, at_least, zero
from mechanisms.algebra.rational import ONE
from mechanisms.algebra.terms import Unknown, term_for
from mechanisms.system.arbitrary import unknown_for
from mechanisms.system.refinement import equivalence_classes
from properties.axioms.monitor import GIVEN_UP, Monitor, Numbers
from search.coq.programs import DecisionPath, Effect, Mode, RuleProgram
from search.coq.statement import NotCovered
from search.prove.explicit.automaton import RuleAutomaton
from search.prove.explicit.breadth_first import Product, Visit
from search.prove.explicit.products import WithMonitor
from search.prove.explicit.search import ExplicitSearch

LeastMargins = dict[tuple[int, Numbers], list[Numbers]]
"""By the rule's state and the monitor's control."""


def tabulated(search: ExplicitSearch) -> RuleProgram:
    """From a search whose states have run out."""
    products = cast("list[WithMonitor]", search.products)
    rule, items = products[0].rule, search.truths
    modes, values = _modes(rule), sorted({bid for item in items for bid in item})
    bids = [term_for(Unknown(f"bid {i}")) for i in range(1 if search.question.domain.identical else search.agents)]
    facts = [_reached(product, modes) for product in products]

    def branch(state: int, column: int) -> DecisionPath:
        tried = ((bid, value, given) for bid, given in zip(bids, items[column]) for value in values if value <= given)
        answers = [(cast("Node", zero(bid - value)), value == given) for bid, value, given in tried]
        return DecisionPath(
            answers, [Effect(owner, chance, modes[after]) for owner, chance, after in rule.arcs(state, column)]
        )

    def mode(number: int) -> Mode:
        history = rule.histories[state := modes.index(number)]
        about = [f"draw is {history.start.draw!r}"] * (len(rule.starts) > 1)
        about += [f"memory is {history.memory}"] * (search.question.mechanism.memory is not None)
        branches = [branch(state, column) for column in range(len(items))]
        return Mode(" and ".join(about), branches, [any_of(each[number]) for each in facts])

    return RuleProgram(bids, list(map(mode, range(max(modes) + 1))), [Effect(None, ONE, modes[s]) for s in rule.starts])


def _modes(rule: RuleAutomaton) -> list[int]:
    """Each state's mode. States of one draw that no items can tell apart share theirs."""

    def signature(state: int, modes: Mapping[int, int]) -> Hashable:
        arcs = ((column, arc) for column in range(len(rule.columns)) for arc in rule.arcs(state, column))
        moves = [(column, owner, chance, modes[after]) for column, (owner, chance, after) in arcs]
        return rule.histories[state].start.draw_number, *moves

    return list(equivalence_classes(range(len(rule.histories)), signature).values())


def _reached(product: WithMonitor, modes: Sequence[int]) -> list[list[Formula]]:
    """For each mode, the alternatives: the monitor's control is one that occurs, and no margin is below its least."""
    if not isinstance(monitor := product.monitor, Monitor):
        raise NotCovered("its proof needs the exact maximin share, and Coq has only bounds on that")
    merged = Product()
    by_state = cast("LeastMargins", product.least)
    merged.unsubsumed(Visit((modes[s], control), each) for (s, control), least in by_state.items() for each in least)
    alternatives: list[list[Formula]] = [[] for _ in range(max(modes) + 1)]
    for (mode, control), least in cast("LeastMargins", merged.least).items():
        is_there = all_of(zero(term_for(unknown_for(slot)) - value) for slot, value in zip(monitor.slots, control))
        for margins in least:
            floors = (at_least(term, margin) for term, margin in zip(monitor.sums, margins) if margin != GIVEN_UP)
            alternatives[mode].append(all_of((is_there, *floors)))
    return alternatives
