"""Strategy-proofness, and the two conditions that characterize it (the paper's section 5)."""

from __future__ import annotations

from mechanisms.algebra.rational import ZERO
from mechanisms.algebra.terms import Term
from properties.axioms import Incentive, Sides
from properties.witness import Names, Witness


def _expected_utility(utility: Term, bid: Term, honest: Term, lying: Term) -> Sides:
    return utility * honest, utility * lying


def _chance(utility: Term, bid: Term, honest: Term, lying: Term) -> Sides:
    return honest, lying


def _step(utility: Term, bid: Term, honest: Term, lying: Term) -> Sides:
    if utility and bid:
        return honest, lying
    return ZERO, (honest if bid else lying)


def _lie(witness: Witness, names: Names) -> str:
    assert witness.agent is not None and witness.report is not None
    changes = [
        f"{bid} for {names.item(item)} instead of {utility}"
        for item, (utility, bid) in enumerate(zip(witness.utilities[witness.agent], witness.report))
        if bid != utility
    ]
    return f"if {names.agent(witness.agent)} bids {' and '.join(changes)}"


def _gain(witness: Witness, names: Names) -> str:
    assert witness.value is not None and witness.alternative is not None
    return (
        f"{_lie(witness, names)}, its expected utility rises from {witness.value} to {witness.alternative}, "
        f"a gain of {witness.alternative - witness.value}"
    )


def _gain_on_last_item(witness: Witness, names: Names) -> str:
    last = names.item(len(witness.utilities[0]) - 1)
    return _gain(witness, names).replace(", its expected utility rises", f", its expected utility from {last} rises")


def _changed_chance(witness: Witness, names: Names) -> str:
    last = names.item(len(witness.utilities[0]) - 1)
    return f"{_lie(witness, names)}, its chance of {last} goes from {witness.value} to {witness.alternative}"


def _broken_step(witness: Witness, names: Names) -> str:
    assert witness.agent is not None and witness.report is not None
    if witness.utilities[witness.agent][-1] and witness.report[-1]:
        return _changed_chance(witness, names)
    last = names.item(len(witness.report) - 1)
    return f"with a bid of 0 for {last}, {names.agent(witness.agent)} still has a chance of {witness.alternative}"


SP = Incentive(
    name="SP",
    summary="strategy-proof: no lie raises an agent's expected utility",
    lies_about="all",
    judged_on="all",
    weigh=_expected_utility,
    wording=_gain,
)
OSP = Incentive(
    name="OSP",
    summary="online strategy-proof: no lie about the present item raises an agent's expected utility so far",
    lies_about="last",
    judged_on="last",
    weigh=_expected_utility,
    wording=_gain_on_last_item,
)
STEP = Incentive(
    name="STEP",
    summary="an agent's chance of an item is 0 if it bids 0, and the same for every positive bid",
    lies_about="last",
    judged_on="last",
    weigh=_step,
    equal=True,
    wording=_broken_step,
)
MEMORYLESS = Incentive(
    name="MEMORYLESS",
    summary="an agent's chance of an item does not depend on its own earlier bids",
    lies_about="earlier",
    judged_on="last",
    weigh=_chance,
    equal=True,
    wording=_changed_chance,
)
