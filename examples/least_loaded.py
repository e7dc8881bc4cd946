from fairprover import Round, mechanism


@mechanism(claims={"identical,chores": "EF1,2-MMS"})
def least_loaded(r: Round) -> int:
    """Graham's list scheduling: the chore goes to whoever bears the least so far."""
    return min(r.agents, key=r.utility)
