"""`theorems`: which statements of the paper, or of a user's file, stand?"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from importlib import import_module

from mechanisms.errors import InputError
from mechanisms.model.names import look_up, one_of, spelling
from mechanisms.running.loading import load_file
from properties.bounds import Bound
from properties.findings import Status
from reports.content.theorems import findings_document
from reports.json_form import findings_form
from search.commands import arguments as shared
from search.commands.main import run_module
from search.commands.output import deliver
from search.commands.status import ANSWERED, GATE_FAILED, NO_ANSWER
from search.statements.statement import Claim, settle_all
from search.workers.limits import while_loading

SUITES = {
    "paper": "Aleksandrov and Walsh (arXiv 2006.15900), checked by computation",
    "literature": "Results of online fair division, checked by computation",
}

EXAMPLES = """
# two parts of the paper
fairprover theorems --claim theorem-9,table-1
# results of the field
fairprover theorems --suite literature --jobs 2 --report literature.html
# your own claims
fairprover theorems conjectures.py
"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE.py", help="your own claims, in place of the paper's")
    parser.add_argument("--suite", metavar="|".join(SUITES), help="which built-in claims (default: paper)")
    parser.add_argument(
        "--claim", action="append", metavar="NAME[,NAME…]", help="like theorem-9, or a group like table-1"
    )
    parser.add_argument("--thorough", action="store_true", help="prove implications up to 3 × 3, which takes minutes")
    shared.add(parser, *shared.SIZES, *shared.ONE_MECHANISM, *shared.WORK, "--emit-smt2", "--emit-coq", *shared.OUTPUT)
    parser.set_defaults(engine="z3")


def run(arguments: Namespace) -> int:
    options = shared.options_from(arguments)
    if arguments.files and arguments.suite:
        raise InputError("name files or a suite, and not both")
    name = one_of("suite", arguments.suite or "paper", SUITES)
    suite = import_module(f"search.suites.{name}")
    with while_loading(options.timeout):
        claims = [claim for file in arguments.files for claim in _claims_in(file)] or suite.CLAIMS
    if arguments.claim:
        claims = [claim for each in ",".join(arguments.claim).split(",") for claim in _named(each, claims)]
    findings = settle_all(claims, options)
    title = f"Claims in {', '.join(arguments.files)}" if arguments.files else SUITES[name]
    document = findings_document(title, findings, () if arguments.files or arguments.claim else suite.NOT_COVERED)
    # The paper's own variants of a built-in have no file that `replay` could be given.
    shown = (result.evidence if isinstance(result, Bound) else result for f in findings for result in f.evidence)
    evidence = (
        result for result in shown if result is not None and (arguments.files or result.built_in or result.proof)
    )
    deliver(arguments, document, lambda: findings_form(findings), evidence)
    if not all(finding.as_expected for finding in findings):
        return GATE_FAILED
    return NO_ANSWER if any(f.status is Status.OPEN and f.expected is None for f in findings) else ANSWERED


def _claims_in(file: str) -> list[Claim]:
    groups = (value if isinstance(value, list | tuple) else [value] for value in vars(load_file(file)).values())
    claims = list(dict.fromkeys(claim for group in groups for claim in group if isinstance(claim, Claim)))
    if not claims:
        raise InputError(f'{file} has no claims; write one like mine = Claim("name", "text", implies("SP", "OSP"))')
    return claims


def _named(name: str, claims: list[Claim]) -> list[Claim]:
    group = [claim for claim in claims if spelling(claim.name).startswith(spelling(name) + "/")]
    exact = None if group else look_up("claim", name, {claim.name: claim.name for claim in claims})
    return group or [claim for claim in claims if claim.name == exact]


if __name__ == "__main__":
    run_module("theorems")
