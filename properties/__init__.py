"""The axioms, their witnesses, and the verdicts."""

from properties.verdicts import Result, Verdict
from properties.witness import Witness

__all__ = ["Result", "Verdict", "Witness"]
