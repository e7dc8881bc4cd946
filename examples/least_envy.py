from fractions import Fraction

from fairprover import Round, mechanism


def worst_envy(r: Round, winner: int) -> Fraction:
    """The greatest envy between two agents, if the winner gets this item."""

    def value(i: int, holder: int) -> Fraction:
        return r.utility(i, of=holder) + (r.bids[i] if holder == winner else 0)

    return max(value(i, k) - value(i, i) for i in r.agents for k in r.agents)


@mechanism(claims={"binary": "PEP"})
def least_envy(r: Round) -> list[int]:
    """The item goes where it leaves the least envy."""
    envy = {i: worst_envy(r, i) for i in r.bidders}
    return [i for i in r.bidders if envy[i] == min(envy.values())]
