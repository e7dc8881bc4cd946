"""`counterexample`: does a mechanism have each of these properties, or can any have them all?"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from mechanisms.errors import InputError
from mechanisms.model.names import look_up
from mechanisms.running.loading import find_mechanisms
from properties.question import Question
from properties.verdicts import Result, Verdict
from reports.content.verdicts import results_document
from reports.json_form import results_form
from search.answers.all_mechanisms import possibility
from search.answers.one_mechanism import answer_all
from search.commands import arguments as shared
from search.commands.main import run_module
from search.commands.output import deliver
from search.commands.status import status_of
from search.work.limits import while_loading


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--property", action="append", metavar="P[,P…]", help="like PEA,EFA; all means the paper's nine"
    )
    parser.add_argument("--mechanism", action="append", metavar="M[,M…]", help="a built-in, or file.py:function")
    parser.add_argument("--expect", metavar="VERDICT", help="exit with 1 unless every result has this verdict")
    shared.add(parser, *shared.ARGUMENTS)
    shared.add_data(parser)


def run(arguments: Namespace) -> int:
    expected = None if arguments.expect is None else look_up("verdict", arguments.expect, {str(v): v for v in Verdict})
    results = _results(arguments)
    deliver(arguments, results_document(results, expected), lambda: results_form(results), results)
    if expected is None:
        return status_of(result for result in results if result.verdict is Verdict.UNKNOWN)
    return status_of(result for result in results if result.verdict is not expected)


def _results(arguments: Namespace) -> list[Result]:
    options = shared.options_from(arguments)
    if not arguments.property and not arguments.mechanism:
        raise InputError("say what to ask, like --property PEA,EFA or --mechanism like --property all")
    axioms, data = shared.axioms_from(arguments, options), shared.data_from(arguments)
    for start, _ in data:
        shared.insist_on_domain(arguments.data, start.utilities, options)
    if not arguments.mechanism:
        if options.engine == "fuzz":
            raise InputError("only one mechanism can be fuzzed; add --mechanism, or leave out --engine")
        return [possibility(axioms, options, data[0] if data else None)]
    if options.values or options.wasteful or options.complete or not options.built_ins:
        raise InputError(
            "--values, --wasteful, --complete and --no-built-ins are for all mechanisms; leave them or --mechanism out"
        )
    with while_loading(options.timeout):
        mechanisms = find_mechanisms(arguments.mechanism)
    return answer_all(
        [(Question(m, a, options.domain, options.lies), data) for m in mechanisms for a in axioms], options
    )


if __name__ == "__main__":
    run_module("counterexample")
