"""The Coq text that exports share: the definitions, and the checkers with their proofs of soundness.

The parts are pasted one after another, so that an export needs nothing but Coq's standard library.
"""

from __future__ import annotations

from collections.abc import Iterable
from importlib.resources import files

DEFINITIONS = ("Definitions",)
COMMON = ("Sums", "Allocations", "Rationals", "Axioms", "Breaches")
FOR_STRATEGIES = ("Strategies",)
FOR_MULTIPLIERS = ("Chances", "Trades", "Forms", "Constraints", "Multipliers")


def text_of(parts: Iterable[str]) -> str:
    return "\n".join((files(__name__) / f"{part}.v").read_text(encoding="ascii") for part in parts)
