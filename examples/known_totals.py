from fairprover import Round, mechanism


@mechanism(claims={"identical,normalized": "PROP1"})
def fill_in_turn(r: Round) -> int:
    """The first bidder who lacks a fair share, even with one more item. Only a known total says what that share is."""
    lacking = [i for i in r.bidders if (r.utility(i) + max(r.best_outside(i), r.bids[i])) * len(r.agents) < 1]
    return (lacking or r.bidders)[0]
