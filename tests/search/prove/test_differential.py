"""Rules generated from a grammar: the prover against brute force on a grid."""

import random
from collections import Counter
from fractions import Fraction
from functools import cache

import pytest

from mechanisms import mechanism
from mechanisms.model.domains import DOMAINS
from mechanisms.model.instances import Size
from properties.catalogue import AXIOMS
from properties.question import Question
from search.options import Options
from search.prove.ladder import prove
from tests import reference

BATCHES, RULES = 8, 30
GRAMMAR = {
    "RULE": [
        "POOL",
        "POOL",
        "list(POOL)[0]",
        "list(POOL_)[r.draw % len(POOL_)]",
        "min(POOL, key=lambda i: SCORE)",
        "[i for i in POOL_ if SCORE_ == max(SCORE_ for i in POOL_)]",
        "[i for i in POOL_ if SCORE_ == min(SCORE_ for i in POOL_)]",
        "sorted(POOL, key=lambda i: SCORE)[-2:]",
        "[i for i in r.bidders if SCORE COMPARE SCORE] or POOL",
        "[i for i in r.bidders if SCORE COMPARE SCORE]",
        "{i: Fraction(1, 2 * len(r.bidders)) for i in r.bidders}",
        "{i: r.bids[i] / sum(r.bids) for i in r.bidders}",
        "(RULE) if FACT COMPARE FACT else (RULE)",
        "(RULE) if FACT COMPARE FACT else (r.bidders)",
    ],
    "POOL": ["r.bidders"] * 5 + ["r.agents"],
    "SCORE": [
        *("r.bids[i]", "r.count(i)", "r.utility(i)", "i", "r.utility(i, of=0)", "(i + r.item) % 2", "1"),
        *("SCORE + SCORE", "2 * r.bids[i] - SCORE", "abs(r.bids[i] - 1)", "min(r.bids[i], 1)"),
    ],
    "FACT": [
        *("r.item", "r.draw", "len(r.bidders)", "r.bids[0]", "r.bids[-1]", "sum(r.bids)", "r.count(1)", "1", "2"),
        *("r.owners.count(None)", "sum(column[0] for column in r.past_bids)", "r.utility(1)"),
    ],
    "COMPARE": ["<", "<=", "==", "!=", ">"],
}


def expand(text, rng):
    """A symbol that ends in `_` stands for the same thing throughout."""
    for symbol, options in GRAMMAR.items():
        if symbol + "_" in text:
            text = text.replace(symbol + "_", expand(rng.choice(options), rng))
        while symbol in text:
            text = text.replace(symbol, expand(rng.choice(options), rng), 1)
    return text


@pytest.mark.parametrize("batch", range(BATCHES))
def test_the_prover_agrees_with_brute_force(batch):
    rng, verdicts, sources = random.Random(batch), Counter(), set()
    while len(sources) < RULES:
        source = expand("RULE", rng)
        if source in sources or len(source) > 220:
            continue
        sources.add(source)
        function, draws = eval(f"lambda r: {source}", {"Fraction": Fraction}), [0, 1][: 1 + ("draw" in source)]
        rule = mechanism(draw=lambda n, draws=draws: draws)(function)
        run = cache(lambda u, function=function, draws=draws: reference.run(function, u, draws))
        for name in rng.sample(list(AXIOMS), 3):
            domain = rng.choice(["general", "general", *DOMAINS])
            size = rng.choice([Size(2, 2), Size(2, 2), Size(3, 1), Size(2, 3) if domain == "binary" else Size(2, 1)])
            *_, proof = prove(Question(rule, AXIOMS[name], DOMAINS[domain]), size, Options())
            case = f"{source}: {name} on {domain} at {size}"
            if proof.violation:
                verdicts["refuted"] += 1
                assert reference.in_domain(domain, proof.violation.utilities), case
                assert reference.confirms(name, run, proof.violation), case
            elif proof.dead_end:
                with pytest.raises(reference.Stuck):
                    run(proof.dead_end.bids)
            else:
                verdicts["proved"] += 1
                assert proof.complete, f"{case}: {proof.doubt}"
                sizes = size.ladder() + [Size(2, size.items + 1)] * (proof.any_items is not None and size.items < 3)
                for agents, items in sizes:
                    values = range(3 if items < 3 else 2)
                    for u in reference.grid(agents, items, values, domain):
                        assert not reference.violated(name, run, u, values), f"{case}, on {u}"
    assert min(verdicts["proved"], verdicts["refuted"]) >= 15
