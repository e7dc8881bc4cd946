"""The kinds of axiom. Each states its condition over terms, so one statement serves numbers and unknowns."""

from properties.axioms.additive import Additive, Item
from properties.axioms.base import Axiom
from properties.axioms.ex_ante import ExAnte, OnChances
from properties.axioms.ex_post import ExPost
from properties.axioms.incentive import Incentive, Lie
from properties.axioms.no_trade import NoTrade
from properties.axioms.relations import Coverage, Dictatorial, Equivalence, Relation, Within

__all__ = [
    "Additive",
    "Axiom",
    "Coverage",
    "Dictatorial",
    "Equivalence",
    "ExAnte",
    "ExPost",
    "Incentive",
    "Item",
    "Lie",
    "NoTrade",
    "OnChances",
    "Relation",
    "Within",
]
