"""`list`: the mechanisms, properties and domains, a line each."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from mechanisms.catalogue import BUILT_IN
from mechanisms.model.domains import DOMAINS
from properties.catalogue import AXIOMS
from reports.json_form import FORMAT, dumps
from search.commands import arguments as shared
from search.commands.main import run_module
from search.commands.status import ANSWERED

EXAMPLES = """
# for a script
fairprover list --json
"""


def add_arguments(parser: ArgumentParser) -> None:
    shared.add(parser, "--json")


def run(arguments: Namespace) -> int:
    kinds = {
        "mechanisms": {name: mechanism.summary for name, mechanism in BUILT_IN.items()},
        "properties": {name: axiom.summary for name, axiom in AXIOMS.items()},
        "domains": {name: domain.summary for name, domain in DOMAINS.items()},
    }
    if arguments.json:
        entries = {
            kind: [{"name": name, "summary": text} for name, text in known.items()] for kind, known in kinds.items()
        }
        print(dumps({"format": FORMAT, **entries}), end="")
        return ANSWERED
    for kind, known in kinds.items():
        width = max(map(len, known))
        print(kind.capitalize(), *(f"  {name:{width}}  {text}" for name, text in known.items()), sep="\n")
    return ANSWERED


if __name__ == "__main__":
    run_module("list")
