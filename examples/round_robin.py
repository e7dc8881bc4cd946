from fairprover import Round, mechanism


@mechanism(claims="SP,OSP")
def round_robin(r: Round) -> int:
    """The agents take turns to be first, and an agent who does not want the item passes it on."""
    return min(r.bidders, key=lambda i: (i - r.item) % len(r.agents))
