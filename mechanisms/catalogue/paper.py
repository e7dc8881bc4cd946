"""The six mechanisms of Aleksandrov and Walsh (arXiv 2006.15900, section 4)."""

from __future__ import annotations

from collections.abc import Sequence

from mechanisms.errors import InputError
from mechanisms.model.instances import whole
from mechanisms.rules.definition import Mechanism, mechanism
from mechanisms.rules.orders import orders
from mechanisms.rules.round import Round


@mechanism(name="online-sd", claims="SP,OSP,PEA,PEP,STEP,MEMORYLESS,NONWASTEFUL")
def online_sd(r: Round) -> int:
    """Online Serial Dictator: the first bidder in a fixed order gets the item."""
    return r.bidders[0]


def serial_dictator(order: Sequence[int]) -> Mechanism:
    """Online Serial Dictator with this priority order. Agents that it leaves out come last, in turn."""
    priority = tuple(-1 if whole(agent) is None else int(agent) for agent in order)
    if not priority or len(set(priority)) < len(priority) or min(priority) < 0:
        raise InputError(f"the order {list(order)} should list agents from 0, each at most once, like [1, 0, 2]")

    @mechanism(name=f"online-sd:{'-'.join(str(agent + 1) for agent in priority)}", claims=online_sd.claims)
    def dictator(r: Round) -> int:
        """Online Serial Dictator with a chosen priority order."""
        return next(i for i in (*priority, *r.bidders) if i in r.bidders)

    return dictator


@mechanism(name="online-rp", draw=orders, claims="SP,OSP,EFA,SEFA,PEP,STEP,MEMORYLESS,NONWASTEFUL,PROP,ETE")
def online_rp(r: Round) -> int:
    """Online Random Priority: Online Serial Dictator, with the order drawn once, uniformly."""
    return int(r.draw.first(r.bidders))


@mechanism(name="pareto-like", claims={"identical": "PEA,PEP", "binary": "PEA,PEP"})
def pareto_like(r: Round) -> list[int]:
    """Pareto Like: those who can take the item with the allocation staying efficient share it."""
    return [i for i in r.agents if r.stays_efficient(i)]


@mechanism(
    name="like",
    claims={"general": "SP,OSP,EFA,SEFA,STEP,MEMORYLESS,NONWASTEFUL,PROP,ETE", "identical": "PEA", "binary": "PEA"},
)
def like(r: Round) -> tuple[int, ...]:
    """Like: all who bid for the item share it."""
    return r.bidders


@mechanism(
    name="balanced-like",
    claims={"general": "OSP,STEP,NONWASTEFUL", "identical": "EFA,SEFA,PEA,PEP", "binary": "EFA,BEFP,EF1,PEA,PEP"},
)
def balanced_like(r: Round) -> list[int]:
    """Balanced Like: the bidders who hold the fewest items share the item."""
    fewest = min(r.count(i) for i in r.bidders)
    return [i for i in r.bidders if r.count(i) == fewest]


@mechanism(name="maximum-like", claims="PEA,PEP,MEMORYLESS,NONWASTEFUL,ETE")
def maximum_like(r: Round) -> list[int]:
    """Maximum Like: the highest bidders share the item."""
    highest = max(r.bids[i] for i in r.bidders)
    return [i for i in r.bidders if r.bids[i] == highest]
