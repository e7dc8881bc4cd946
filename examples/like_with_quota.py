from fairprover import Round, mechanism

QUOTA = 2


@mechanism(claims="OSP")
def like_with_quota(r: Round) -> list[int] | dict[int, float]:
    """Like, among those who hold fewer items than the quota. If there are none, the item is discarded."""
    return [i for i in r.bidders if r.count(i) < QUOTA] or {}
