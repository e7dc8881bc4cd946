"""The settings of a search, checked once."""

from __future__ import annotations

import dataclasses
import math
import numbers
import os
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from mechanisms.errors import InputError
from mechanisms.model.classes import MechanismClass
from mechanisms.model.domains import EVERY_NUMBER, GENERAL, Domain
from mechanisms.model.foresight import read_lookahead
from mechanisms.model.instances import Size, agents_in_words, utility, whole
from mechanisms.model.names import look_up, one_of
from mechanisms.running.lookup import find_domain
from properties.axioms import Axiom
from properties.question import Question
from properties.specification import Specification

PROVED_BY_DEFAULT = Size(3, 3)
FUZZED_BY_DEFAULT = Size(6, 10)
LARGEST = Size(100, 200)
ENGINES = ("auto", "z3", "fuzz")
LIES = ("any", "domain")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The command line's options, under the same names."""

    domain: Domain = GENERAL
    lies: str = "any"
    agents: int | None = None
    min_agents: int | None = None
    items: int | None = None
    engine: str = "auto"
    values: tuple[Fraction, ...] | None = None
    lookahead: int = 0
    wasteful: bool = False
    complete: bool = False
    timeout: float = 60
    seed: int = 0
    jobs: int = 1
    scheduler: str | None = None
    emit_smt2: Path | None = None
    any_items: bool = True
    built_ins: bool = True
    thorough: bool = False
    needs_any_items: bool = False
    """A gate will accept nothing less."""

    @classmethod
    def of(cls, **given: Any) -> Options:
        """Options from what a user typed or passed."""
        known = {field.name: field.default for field in dataclasses.fields(cls)}
        for name in given.keys() - known.keys():
            look_up("option", name, known)
            raise InputError(f"write the option {name!r} in lower case, with underscores")
        given = known | given
        for name, least, most in (
            ("agents", 2, LARGEST.agents),
            ("min_agents", 2, LARGEST.agents),
            ("items", 1, LARGEST.items),
            ("jobs", 1, 256),
        ):
            if given[name] is not None or name == "jobs":
                if (number := whole(given[name])) is None or not least <= number <= most:
                    raise InputError(f"{name} is {given[name]!r}; give a whole number from {least} to {most}")
                given[name] = number
        if not isinstance(given["timeout"], numbers.Real) or not 0 < float(given["timeout"]) < math.inf:
            raise InputError(f"timeout is {given['timeout']!r}; give a number of seconds above 0")
        if whole(given["seed"]) is None:
            raise InputError(f"seed is {given['seed']!r}; give a whole number")
        given["timeout"], given["seed"] = float(given["timeout"]), int(given["seed"])
        given["lookahead"] = read_lookahead(given["lookahead"])
        given["domain"] = find_domain(given["domain"])
        given["lies"] = one_of("kind of lies", given["lies"], LIES)
        given["engine"] = one_of("engine", given["engine"], ENGINES)
        given["values"] = None if given["values"] is None else _grid(given["values"])
        given["emit_smt2"] = None if given["emit_smt2"] is None else Path(os.fspath(given["emit_smt2"]))
        if (given["min_agents"] or 2) > (given["agents"] or LARGEST.agents):
            raise InputError(f"min_agents is {given['min_agents']}, which is more than agents; exchange them")
        if given["wasteful"] and given["complete"]:
            raise InputError("wasteful and complete name two classes of mechanisms; choose one")
        return cls(**given)

    def but(self, **changes: Any) -> Options:
        return dataclasses.replace(self, **changes)

    def about(self, question: Question) -> tuple[Question, Options]:
        """Both, limited to the numbers of agents that were asked for and that the mechanism is written for."""
        if self.lookahead not in (0, question.mechanism.lookahead):
            raise InputError(
                "lookahead is for all mechanisms; one mechanism states its own, in @mechanism(lookahead=1)"
            )
        written_for = question.mechanism.agents
        if self.agents is not None and written_for is not None and self.agents < written_for.start:
            name = question.mechanism.name
            raise InputError(f"{name} is written for {agents_in_words(written_for)} only; ask about those")
        question = dataclasses.replace(question, domain=question.domain & self._setting)
        return question, self.but(domain=question.domain)

    @property
    def goes_deeper(self) -> bool:
        """Whether a proof goes on past its first sizes, to the costly searches and to sizes that were left open."""
        return self.needs_any_items or None in (self.agents, self.items)

    @property
    def _setting(self) -> Domain:
        return Domain(agents=range(self.min_agents or 0, EVERY_NUMBER.stop), lookahead=self.lookahead)

    def _size(self, usual: Size) -> Size:
        numbers = (self.domain & self._setting).agents
        return Size(min(max(self.agents or usual.agents, numbers.start), numbers.stop - 1), self.items or usual.items)

    def to_prove_only(self) -> Options:
        """For a proof up to `proof_size`, and no search beyond it."""
        return self.but(engine="z3", agents=self.proof_size.agents, items=self.proof_size.items)

    def alone(self) -> Options:
        """For one of many tasks that are already spread over the workers."""
        return self.but(jobs=1, scheduler=None)

    def specification(self, axioms: Iterable[Axiom]) -> Specification:
        return Specification(
            tuple(axioms),
            self.domain & self._setting,
            self.lies,
            MechanismClass.of(wasteful=self.wasteful, complete=self.complete),
        )

    @property
    def proof_size(self) -> Size:
        return self._size(PROVED_BY_DEFAULT)

    @property
    def fuzz_size(self) -> Size:
        return self._size(FUZZED_BY_DEFAULT)


def _grid(values: object) -> tuple[Fraction, ...]:
    listed = values.split(",") if isinstance(values, str) else values if isinstance(values, Iterable) else [values]
    grid = tuple(sorted(set(map(utility, listed))))
    if not any(grid):
        raise InputError("values has no positive number; give a grid of bids like 0,1,2")
    return grid
