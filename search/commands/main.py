"""The entry point: one parser for each command, and one place where failures become exit statuses."""

from __future__ import annotations

import argparse
import io
import os
import re
import shlex
import sys
import textwrap
import traceback
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from mechanisms.errors import InputError
from mechanisms.model.names import look_up, one_of
from reports.document import printable
from search.commands.status import BAD_INPUT, CRASHED, INTERRUPTED
from search.workers import progress
from search.workers.interruption import is_interrupted, keeping_finished_work

COMMANDS = {
    "counterexample": "Does a mechanism have these properties? Can any mechanism have them all?",
    "bound": "With what factor, at best, can any mechanism, or this one, keep a property?",
    "verify": "Do the mechanisms in these files keep their declared claims?",
    "replay": "Do these saved counterexamples and proofs still stand?",
    "theorems": "Which statements of the paper, or of your own file, stand?",
    "atlas": "Which sets of properties are possible, and which are not?",
    "audit": "What does a mechanism do on your own data?",
    "list": "The mechanisms, properties and domains.",
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if mistyped := re.match(r"unrecognized arguments: (--[^\s=]+)", message):
            look_up("option", mistyped[1], self._option_string_actions)
        raise InputError(f"{message}; see {self.prog} --help")


def main(words: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        with progress.on_terminal(), keeping_finished_work():
            status = _run(list(sys.argv[1:] if words is None else words))
            sys.stdout.flush()
            if is_interrupted():
                raise KeyboardInterrupt
        return status
    except InputError as error:
        complain(error)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("fairprover: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception:
        traceback.print_exc()
        print("fairprover: this is a fault in fairprover, and no verdict; please report it", file=sys.stderr)
        return CRASHED


def run_module(command: str) -> NoReturn:
    sys.exit(main([command, *sys.argv[1:]]))


def complain(error: InputError) -> None:
    progress.clear()
    print(f"fairprover: {printable(str(error))}", file=sys.stderr)


def _run(words: list[str]) -> int:
    if words[:1] == ["--version"]:
        from importlib.metadata import version

        print(f"fairprover {version('fairprover')}")
        return 0
    if words[:1] in (["-h"], ["--help"]):
        print("usage: fairprover COMMAND [options]\n")
        print("A theorem checker and counterexample finder for online fair division.\n")
        print("\n".join(f"  {name:16}{summary}" for name, summary in COMMANDS.items()))
        print("\nexamples:\n  fairprover counterexample --property PEA,EFA\n  fairprover bound --help")
        return 0
    if not words:
        raise InputError(f"name a command: {', '.join(COMMANDS)}")
    name = one_of("command", words[0], COMMANDS)
    command = import_module(f"search.{name}")
    parser = Parser(
        prog=f"fairprover {name}",
        description=COMMANDS[name],
        epilog="examples:" + textwrap.indent(command.EXAMPLES, "  "),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.add_arguments(parser)
    arguments = parser.parse_intermixed_args(words[1:])
    arguments.command = shlex.join(["fairprover", name, *words[1:]])
    return int(command.run(arguments))
