"""What a report's names mean, for the reader who has never run the tool."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from mechanisms.catalogue import BUILT_IN
from properties.catalogue import built_in_axiom, split_factor
from properties.verdicts import Result
from reports.document import Block, Paragraph, Section, Table
from reports.wording import domain_of

BASICS = (
    "Items arrive one at a time, and each is given out before the next is seen. A size is agents × items. "
    "Ex ante means in expectation over the mechanism's chances; ex post, in every allocation that it can return."
)
FACTORS = "With a factor, as in 1/2-EF1, an agent need only have that part of what the property asks."
CHORES = "On chores the numbers are costs, so each comparison turns round, and a factor is 1 or more."


def glossary_of(results: Sequence[Result], more: Iterable[str] = ()) -> Iterator[Block]:
    return glossary(
        [*(name for result in results for name in result.properties), *more],
        [result.mechanism or "" for result in results if result.built_in],
        [entry for result in results for entry in result.own],
        chores=any(domain_of(result).chores for result in results),
    )


def glossary(
    properties: Sequence[str], mechanisms: Iterable[str], own: Iterable[tuple[str, str]], *, chores: bool
) -> Iterator[Block]:
    axioms = filter(None, (built_in_axiom(split_factor(name)[2]) for name in properties))
    meanings = {axiom.name: axiom.summary for axiom in axioms}
    meanings |= {name: summary or "the author's own, with no description" for name, summary in own}
    meanings |= {name: BUILT_IN[name].summary for name in mechanisms if name in BUILT_IN}
    has_factor = any(split_factor(name)[0] for name in properties)
    words = Paragraph(" ".join([BASICS, *[FACTORS] * has_factor, *[CHORES] * chores]), quiet=True)
    table = Table("", ["name", "meaning"], list(meanings.items()), numeric=False)
    yield Section("What the names mean", blocks=[words, *[table] * bool(meanings)], terminal=False)
