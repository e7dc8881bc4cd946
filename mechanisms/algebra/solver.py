"""The one place that talks to Z3. It is imported on the first query, so replaying evidence never loads it."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from typing import Any

from mechanisms.algebra import effort
from mechanisms.algebra.formulas import Formula, Node
from mechanisms.algebra.rational import Rational
from mechanisms.algebra.smtlib import Script, read_values
from mechanisms.algebra.terms import Unknown
from mechanisms.errors import Undecided

NO_LIMIT = 2**32 - 1
FIRST_TURN, NONLINEAR_SLOWDOWN = 10_000, 10
"""Units for the first try of each method for polynomials; and how much slower than counted their later steps are."""
LIGHT_NLSAT = "(then simplify propagate-values solve-eqs elim-term-ite simplify tseitin-cnf nlsat)"
"""Most queries are so easy that the usual preprocessing takes longer than solving them."""
FRESH_STEPS_A_UNIT, STEPS_A_UNIT, NONLINEAR_STEPS_A_UNIT = 12, 2, 1
A_QUERY, A_LINE, A_NONLINEAR_QUERY, A_NEW_SOLVER = 250, 25, 2_000, 8_000
"""Units of effort, beside the steps that Z3 counts."""


class Point(dict[Unknown, Rational]):
    """Values that satisfy a formula. When the solver's are irrational, these are near them and `exact` is false."""

    exact = True


_own_context: list[Any] = []
_unused_context: list[Any] = []
_patience = [math.inf]
_recorders: list[Callable[[str], None]] = []


@contextmanager
def recording(recorder: Callable[[str], None]) -> Iterator[None]:
    """Pass every query made inside the block to `recorder`, as an SMT-LIB file."""
    _find.cache_clear()
    _recorders.append(recorder)
    try:
        yield
    finally:
        _recorders.pop()


@contextmanager
def patience(seconds: float) -> Iterator[None]:
    """Inside the block, Z3 gives up on a query after so many seconds' worth of counted work. No clock is read."""
    _patience.append(seconds * effort.SECOND)
    try:
        yield
    finally:
        _patience.pop()


def is_recording() -> bool:
    return bool(_recorders)


def find(formula: Formula, *, denominator: int = 0) -> Point | None:
    """A point where the formula holds, or None if there is none. Raises Undecided if Z3 cannot tell.

    With a denominator, only whole multiples of one over it are considered.
    """
    if isinstance(formula, bool):
        return Point() if formula else None
    return _find(formula, denominator)


@lru_cache(maxsize=20_000)
def _find(formula: Node, denominator: int) -> Point | None:
    script = Script(denominator=denominator)
    script.require(formula)
    with _scope(script):
        satisfiable = _check_as_fits(script)
        if _recorders:
            _recorders[-1](script.standalone("sat" if satisfiable else "unsat"))
        return _model(script) if satisfiable else None


def find_afresh(formula: Formula) -> Point | None:
    """As `find`, by a solver of its own. That is slower to start, and far quicker on one large formula."""
    if isinstance(formula, bool):
        return find(formula)
    script = Script()
    script.require(formula)
    if script.nonlinear or script.integers:
        return find(formula)
    effort.spend(A_NEW_SOLVER + A_LINE * len(script.lines))
    _own_context.append(load_z3().Context())
    try:
        _ask(f"(set-logic QF_LRA){script.text()}")
        satisfiable = _check(steps_a_unit=FRESH_STEPS_A_UNIT)
        if _recorders:
            _recorders[-1](script.standalone("sat" if satisfiable else "unsat"))
        return _model(script) if satisfiable else None
    finally:
        _own_context.pop()


def find_conflict(formulas: Sequence[Formula]) -> Point | list[int]:
    """A point where all these linear formulas hold, or the places of some that contradict each other."""
    script, switches = Script(), []
    for place, formula in enumerate(formulas):
        if formula is False:
            return [place]
        if isinstance(formula, Node):
            name = script.name(formula)
            script.lines.append(f"(declare-const s{place} Bool)(assert (=> s{place} {name}))")
            switches.append(f"s{place}")
    with _scope(script):
        if _check(f"(check-sat-assuming ({' '.join(switches)}))"):
            return _model(script)
        return sorted(int(switch[1:]) for switch in _ask("(get-unsat-core)").strip("()\n").split())


@contextmanager
def _scope(script: Script) -> Iterator[None]:
    effort.spend(A_QUERY + A_LINE * len(script.lines) + A_NONLINEAR_QUERY * script.nonlinear)
    try:
        _ask(f"(push)\n{script.text()}")
        yield
        _ask("(pop)")
    except BaseException:
        _context.cache_clear()  # assertions left behind would make later queries unsatisfiable
        raise


def _check_as_fits(script: Script) -> bool:
    if script.nonlinear and not script.integers:
        return _check_by_turns()
    return _check(steps_a_unit=NONLINEAR_STEPS_A_UNIT if script.nonlinear else STEPS_A_UNIT)


def _check(command: str = "(check-sat)", most: float = math.inf, steps_a_unit: float = STEPS_A_UNIT) -> bool:
    """Z3 counts its own steps. They are limited by the work that is left, and then charged to it."""
    left = effort.left()
    units = min(most, _patience[-1], math.inf if left is None else left)
    limit = 0 if units == math.inf else int(min((units + 1) * steps_a_unit + 1, NO_LIMIT))
    before = 0 if left is None else _steps()
    answer = _ask(f"(set-option :rlimit {limit}){command}(set-option :rlimit 0)").strip()
    if left is not None:
        effort.spend((_steps() - before) % (NO_LIMIT + 1) / steps_a_unit)
    if answer not in ("sat", "unsat"):
        raise Undecided("Z3 could not decide a query")
    return answer == "sat"


def _steps() -> int:
    return int(_ask("(get-info :rlimit)").strip("()\n").split()[-1])


def _check_by_turns() -> bool:
    """Z3 has two methods for polynomials, and each is at once done with queries on which the other never ends.

    Each starts afresh. A plain `check-sat` keeps what earlier queries left, and can then be stuck on an easy one.
    """
    turn = FIRST_TURN
    while True:
        for tactic in [LIGHT_NLSAT] * (turn == FIRST_TURN) + ["qfnra-nlsat", "smt"]:
            with suppress(Undecided):
                return _check(f"(check-sat-using {tactic})", turn, NONLINEAR_STEPS_A_UNIT)
            effort.spend(0)
        if NONLINEAR_SLOWDOWN * turn >= _patience[-1]:
            raise Undecided("Z3 could not decide a query that is nonlinear, as it has products of unknowns")
        turn *= 5


def _model(script: Script) -> Point:
    point = Point()
    if script.unknowns:
        question = f"(get-value ({' '.join(f'|{unknown}|' for unknown in script.unknowns)}))"
        answer = _ask(question)
        if "root-obj" in answer:
            point.exact = False
            answer = _ask(f"(set-option :pp.decimal true){question}(set-option :pp.decimal false)")
        point.update(zip(script.unknowns, read_values(answer), strict=True))
    return point


def _ask(commands: str) -> str:
    z3, context = load_z3(), _own_context[-1] if _own_context else _context(os.getpid())
    try:
        return str(z3.Z3_eval_smtlib2_string(context.ref(), commands))
    except z3.Z3Exception as error:
        raise Undecided(f"Z3 stopped: {error}") from None


@cache
def load_z3() -> Any:
    import z3

    z3.set_param("ctrl_c", False, "pp.decimal_precision", 30)
    return z3


@cache
def _context(process: int) -> Any:
    """Each process starts its own, so that no answer depends on what its parent asked."""
    return _unused_context.pop() if _unused_context else _new_context()


def prepare_for_forks() -> None:
    """Making a context takes longer than most questions do, so every fork inherits one that was never used."""
    _unused_context[:] = _unused_context or [_new_context()]


def _new_context() -> Any:
    """Z3 makes its solver at the first `push`."""
    context = load_z3().Context()
    load_z3().Z3_eval_smtlib2_string(context.ref(), "(set-option :produce-unsat-cores true)(push)(pop)")
    return context
