"""From winning positions to a small finite-state rule."""

from __future__ import annotations

from collections.abc import Mapping

from mechanisms.model.instances import Owner
from mechanisms.system.refinement import equivalence_classes
from properties.found_rule import RuleTable
from search.synthesis.antichains import PositionIndex, first_of
from search.synthesis.game import Item, SafetyGame


def table_of(game: SafetyGame, winning: PositionIndex, cap: int) -> RuleTable:
    """The rule pretends to be in a weakest winning position. The true one is at least as good, so it stays safe."""
    weakest = sum(1 << k for k, position in enumerate(winning.positions) if winning.related_to(position) == 1 << k)
    used = 1 << first_of(weakest & winning.related_to(game.start))
    states, table = {first_of(used): 0}, []
    for number in (waiting := list(states)):
        position, row = winning.positions[number], {}
        for item in game.items(position):
            onward = {owner: weakest & winning.related_to(after) for owner, after in game.replies(position, item, cap)}
            owner = max(onward, key=lambda each: (bool(onward[each] & used), bool(onward[each])))
            if (reached := first_of(onward[owner] & used or onward[owner])) not in states:
                states[reached], used = len(states), used | 1 << reached
                waiting.append(reached)
            row[item] = owner, states[reached]
        table.append(row)
    return minimized(table)


def minimized(table: RuleTable) -> RuleTable:
    """Merges the states that give every sequence of items to the same owners."""

    def row(state: int, classes: Mapping[int, int]) -> dict[Item, tuple[Owner, int]]:
        return {item: (owner, classes[after]) for item, (owner, after) in table[state].items()}

    classes = equivalence_classes(range(len(table)), lambda state, so_far: tuple(row(state, so_far).items()))
    return list({number: row(state, classes) for state, number in classes.items()}.values())
