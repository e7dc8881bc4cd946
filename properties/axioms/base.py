"""What every kind of axiom has."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from mechanisms.model.instances import Lottery, Matrix
from mechanisms.rules.definition import Mechanism
from mechanisms.running.executor import Execution
from properties.witness import NUMBERED, Names, Witness

Wording: TypeAlias = str | Callable[[Witness, Names], str]


@dataclass(frozen=True, kw_only=True)
class Axiom:
    """A property of mechanisms."""

    name: str
    summary: str
    wording: Wording
    """Explains a witness: a function, or a template over the fields that `explain` fills in."""

    about_lies: ClassVar[bool] = False
    about_allocations: ClassVar[bool] = False
    """Whether it speaks of each returned allocation by itself, so that chance cannot help a mechanism."""
    asks_what_can_happen: ClassVar[bool] = False
    """Whether only the positive probabilities matter, and not their sizes."""
    made_to_order: ClassVar[bool] = False
    """Whether it is built around another mechanism or axiom, and so has no name that finds it again."""
    checkable: ClassVar[bool] = True
    """Whether one instance can show that a mechanism lacks it."""

    @property
    def needs_lotteries(self) -> bool:
        """Whether it asks more of an outcome than each item's chances."""
        return self.about_allocations

    @property
    def compares_chances(self) -> bool:
        """Whether the two sides of a witness are probabilities, where otherwise they are utilities."""
        return False

    @property
    def others(self) -> tuple[Mechanism, ...]:
        """The mechanisms that it runs beside the one that it judges."""
        return ()

    def confirm(self, run: Execution, suspect: Witness) -> Witness | None:
        """The violation that the run shows at the suspect's instance, lie or allocation; or None."""
        raise NotImplementedError

    def beyond_rounding(self, run: Execution, witness: Witness) -> Witness | None:
        """The witness, or another on its instance, unless the run's rounded floats can explain it."""
        if not run.rounding:
            return witness
        if self.asks_what_can_happen:
            return self.confirm(run.without_dust(), witness)
        scale = 1 if self.compares_chances else sum(map(sum, witness.utilities))
        return witness if witness.gap > run.rounding * scale else None

    def judge_lottery(self, utilities: Matrix, lottery: Lottery) -> Witness | None:
        """The violation by one outcome, for an axiom that speaks of nothing else."""
        raise NotImplementedError

    def explain(self, witness: Witness, names: Names = NUMBERED) -> str:
        names = names.in_prose()
        if not isinstance(self.wording, str):
            return self.wording(witness, names)
        return self.wording.format(
            agent=names.agent(witness.agent),
            other=names.agent(witness.other),
            allocation=names.allocation(witness.allocation or ()),
            last_item=names.item(len(witness.utilities[0]) - 1),
            value=witness.value,
            alternative=witness.alternative,
            gap=witness.gap,
        )
