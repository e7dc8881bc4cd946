from fairprover import Round, mechanism


@mechanism(claims={"general": "OSP", "binary": "BEFP,PEP"})
def poorest_first(r: Round) -> list[int]:
    """The bidders who are worst off so far share the item."""
    least = min(r.utility(i) for i in r.bidders)
    return [i for i in r.bidders if r.utility(i) == least]
