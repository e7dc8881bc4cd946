"""An axiom and a domain of one's own, and rules that claim them."""

from collections.abc import Sequence
from fractions import Fraction

from fairprover import Outcome, Round, axiom, domain, mechanism


@axiom
def within_quota(o: Outcome) -> bool:
    """Nobody holds more than one nth of the items, rounded up."""
    quota = -(-len(o.items) // len(o.agents))
    return all(o.count(i) <= quota for i in o.agents)


@domain
def two_values(bids: Sequence[Fraction]) -> bool:
    """Every item is worth 1 or 5 to everyone."""
    return all(bid == 1 or bid == 5 for bid in bids)


@mechanism(claims={"two_values": "within_quota,1/5-EF1"})
def keenest_of_the_fewest(r: Round) -> int:
    """Of the bidders who hold the fewest items, the one who bids most."""
    return min(r.bidders, key=lambda i: (r.count(i), -r.bids[i]))
