"""`replay`: do saved counterexamples and proofs still stand? It makes no search."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path

from mechanisms.errors import InputError
from mechanisms.rules.definition import Mechanism
from mechanisms.rules.predicates import UserPredicate
from mechanisms.running.holdings import predicates_in
from mechanisms.running.loading import IN_FILE, load_file, mechanisms_from
from properties.catalogue import split_factor
from reports.content.verdicts import replay_document
from reports.json_form import replays_form
from search.commands import arguments as shared
from search.commands.main import complain, run_module
from search.commands.output import deliver
from search.commands.status import ANSWERED, BAD_INPUT, GATE_FAILED
from search.evidence.store import files_in
from search.questions.replaying import replay
from search.workers import progress
from search.workers.interruption import is_interrupted
from search.workers.limits import while_loading

EXAMPLES = """
# recompute each saved file, with no search
fairprover replay fixtures --code rules.py
"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="saved files, or folders of them")
    parser.add_argument(
        *("--code", "--mechanism", "--property", "--domain"),
        action="append",
        metavar="FILE.py[:name]",
        help="your own mechanisms, axioms and domains, which a saved file names but never runs by itself",
    )
    shared.add(parser, "--timeout", "--json", "--emit-coq")


def run(arguments: Namespace) -> int:
    options, files = shared.options_from(arguments), files_in(arguments.paths)
    if not files:
        raise InputError(f"there is no .json file in {arguments.paths[0]}; name a folder that --save wrote")
    with while_loading(options.timeout):
        mechanisms, predicates = _code(arguments.code or ())
    replays = []
    for done, file in enumerate(files):
        progress.count(done, len(files))
        try:
            replayed = replay(file, mechanisms, predicates, options.timeout)
        except InputError as error:  # one bad file must not hide the others
            complain(error)
            continue
        if is_interrupted():
            break
        replays.append(replayed)
    standing = [each.result for each in replays if each.stands]
    if replays:
        deliver(arguments, replay_document(replays, len(files)), lambda: replays_form(replays), standing)
    return BAD_INPUT if len(replays) < len(files) else ANSWERED if all(r.stands for r in replays) else GATE_FAILED


def _code(sources: Iterable[str]) -> tuple[list[Mechanism], dict[str, UserPredicate]]:
    mechanisms, predicates = list[Mechanism](), dict[str, UserPredicate]()
    for source in sources:
        in_file = IN_FILE.fullmatch(source)
        held = predicates_in(load_file(in_file[1])) if in_file else {}
        predicates |= held
        if not (in_file and in_file[2] and split_factor(in_file[2])[2] in held):
            mechanisms += mechanisms_from([source])
    return mechanisms, predicates


if __name__ == "__main__":
    run_module("replay")
