"""Strategy-proofness, and the two conditions that characterize it (the paper's section 5)."""

from __future__ import annotations

from mechanisms.algebra.rational import ZERO
from mechanisms.algebra.terms import Term
from properties.axioms import Incentive, Lie
from properties.axioms.base import SAME_WORDS
from properties.catalogue import explanations


def _chance_in_step(lie: Lie) -> Term:
    """With two positive bids, the chance that the other must equal. With a bid of 0, the chance that must be 0."""
    return lie.honest_chance if lie.bid and not lie.utility else lie.lying_chance


SP = Incentive(
    name="SP",
    summary="strategy-proof: no lie raises an agent's expected utility",
    lies_about="all",
    judged_on="all",
    honest=lambda lie: lie.utility * lie.honest_chance,
    lying=lambda lie: lie.utility * lie.lying_chance,
    wording=explanations.gain,
    on_chores=SAME_WORDS,
)
OSP = Incentive(
    name="OSP",
    summary="online strategy-proof: no lie about the present item raises an agent's expected utility so far",
    lies_about="last",
    judged_on="last",
    honest=lambda lie: lie.utility * lie.honest_chance,
    lying=lambda lie: lie.utility * lie.lying_chance,
    wording=explanations.gain_on_last_item,
    on_chores=SAME_WORDS,
)
STEP = Incentive(
    name="STEP",
    summary="an agent's chance of an item is 0 if it bids 0, and the same for every positive bid",
    lies_about="last",
    judged_on="last",
    honest=lambda lie: lie.honest_chance if lie.utility and lie.bid else ZERO,
    lying=_chance_in_step,
    equal=True,
    wording=explanations.broken_step,
)
MEMORYLESS = Incentive(
    name="MEMORYLESS",
    summary="an agent's chance of an item does not depend on its own earlier bids",
    lies_about="earlier",
    judged_on="last",
    honest=lambda lie: lie.honest_chance,
    lying=lambda lie: lie.lying_chance,
    equal=True,
    wording=explanations.changed_chance,
    on_chores=SAME_WORDS,
)
