from fractions import Fraction

from fairprover import Round, mechanism


@mechanism(claims={"general": "MEMORYLESS,ETE", "binary": "EFA,PEA"})
def proportional(r: Round) -> dict[int, Fraction]:
    """Each bidder's chance is in proportion to its bid."""
    return {i: r.bids[i] / sum(r.bids) for i in r.bidders}
