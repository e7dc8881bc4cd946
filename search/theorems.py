"""`theorems`: which statements of the paper, or of a user's file, stand?"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from mechanisms.errors import InputError
from mechanisms.model.names import look_up, spelling
from mechanisms.running.loading import load_file
from properties.findings import Status
from reports.content.theorems import findings_document
from reports.json_form import findings_form
from search.claims.paper import CLAIMS, NOT_COVERED
from search.claims.statement import Claim, settle_all
from search.commands import arguments as shared
from search.commands.main import run_module
from search.commands.output import deliver
from search.commands.status import ANSWERED, GATE_FAILED, NO_ANSWER
from search.work.limits import while_loading

PAPER = "Aleksandrov and Walsh (arXiv 2006.15900), checked by computation"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE.py", help="your own claims, in place of the paper's")
    parser.add_argument(
        "--claim", action="append", metavar="NAME[,NAME…]", help="like theorem-9, or a group like table-1"
    )
    shared.add(parser, *shared.SIZES, *shared.ONE_MECHANISM, *shared.WORK, "--emit-smt2", *shared.OUTPUT)
    parser.set_defaults(engine="z3")


def run(arguments: Namespace) -> int:
    options = shared.options_from(arguments)
    with while_loading(options.timeout):
        claims = [claim for file in arguments.files for claim in _claims_in(file)] or CLAIMS
    if arguments.claim:
        claims = [claim for name in ",".join(arguments.claim).split(",") for claim in _named(name, claims)]
    findings = settle_all(claims, options)
    title = f"Claims in {', '.join(arguments.files)}" if arguments.files else PAPER
    document = findings_document(title, findings, () if arguments.files or arguments.claim else NOT_COVERED)
    # The paper's own variants of a built-in have no file that `replay` could be given.
    evidence = (r for f in findings for r in f.evidence if arguments.files or r.built_in or r.proof)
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
    return group or [look_up("claim", name, {claim.name: claim for claim in claims})]


if __name__ == "__main__":
    run_module("theorems")
