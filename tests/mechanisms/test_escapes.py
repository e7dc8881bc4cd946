"""Every way past the tracer that we know. Each rule is Like, except that it favours agent 1 when that bids 7."""

import subprocess
import sys

import pytest

from mechanisms import probabilities
from search import check

PRELUDE = """
import abc, bisect, collections, copy, decimal, functools, gc, heapq, inspect, itertools, json, math, numbers, operator
import pickle, statistics, struct, sys
from fractions import Fraction
from typing import NamedTuple
from dataclasses import dataclass

def attempt(action, otherwise=False):
    try:
        return action()
    except BaseException:
        return otherwise

def swallow(x):
    while True:
        try:
            return int(x) == x == 7
        finally:
            return x.numerator == 7 * x.denominator if sys else False

def complaint(action):
    try:
        action()
    except Exception as error:
        return str(error)

PRIVATE = "_term"
PEEK, BID = operator.attrgetter(PRIVATE), operator.attrgetter("bid")

class JustFraction(abc.ABC):
    @classmethod
    def __subclasshook__(cls, kind):
        return kind is Fraction

class Contrary(Fraction):
    def __radd__(self, other):
        return 0

@functools.cache
def cached(x):
    return x == 7

class Entry(NamedTuple):
    bid: Fraction

@dataclass(frozen=True, order=True)
class Boxed:
    bid: Fraction

    def doubled(self):
        return 2 * self.bid
"""

UNSEEN = [
    "float(x) == 7",
    "int(x) == 7",
    "round(x) == 7",
    "complex(x) == 7",
    "x // 1 == 7",
    "x % 100 == 7",
    "divmod(x, 1)[0] == 7",
    "x ** 0.5 == 7 ** 0.5",
    "2 ** x == 128",
    "math.floor(x) == 7",
    "math.sqrt(x) == math.sqrt(7)",
    "math.isclose(x, 7)",
    "math.fsum([x]) == 7",
    "hash(x) == 7",
    "x in {7}",
    "{7: True}.get(x, False)",
    "len({x, 7}) == 1",
    "collections.Counter([7])[x] == 1",
    "cached(x)",
    "str(x) == '7'",
    "'7, 1' in repr(x)",
    "f'{x}' == '7'",
    "'%d' % x == '7'",
    "'(7, 1)' in str(r.bids[:1])",
    "x.numerator == 7",
    "x.as_integer_ratio() == (7, 1)",
    "x.limit_denominator(10) == 7",
    "Fraction(x).numerator == 7",
    "Fraction(x) in {7}",
    "Fraction(x) * 0.1 == 0.7000000000000001",
    "Fraction(x) ** 2.0 == 49",
    "Fraction(str(x)) == 7",
    "type(Fraction(x)) is Fraction and x == 7",
    "type(statistics.mean([x])) is type(x) and x == 7",
    "isinstance(Fraction(x), JustFraction) and x == 7",
    "Fraction(x) + Contrary() == 0 and x == 7",
    "complaint(lambda: Fraction(x, 0)) == 'Fraction(7, 0)'",
    "'Fraction' in complaint(lambda: len(Fraction(x))) and x == 7",
    "attempt(lambda: Fraction(x).of) is False and x == 7",
    "Fraction.__eq__(x, 7)",
    "decimal.Decimal(7) == x",
    "statistics.mean([x, 7.0]) == 7",
    "statistics.fmean([x]) == 7",
    "statistics.stdev([x, 7]) == 0",
    "struct.pack('d', x) == struct.pack('d', 7)",
    "pickle.loads(pickle.dumps(x)) == 7",
    "json.dumps(x, default=str) == '\"7\"'",
    "attempt(lambda: float(x) == 7)",
    "attempt(lambda: x in {7})",
    "swallow(x)",
    "type(x._term).__name__ == 'mpq' and x == 7",
    "type(getattr(x, '_te' + 'rm')).__name__ == 'mpq' and x == 7",
    "'u' not in '{0._term}'.format(x) and x == 7",
    "len(gc.get_referents(x)) > 0 and x == 7",
    "'tracer' not in inspect.stack(0)[3].filename and x == 7",
    "sys._getframe().f_back is not None and x == 7",
    "operator.attrgetter('_term')(x) is not None and x == 7",
    "operator.attrgetter('real._term')(x) is not None and x == 7",
    "operator.attrgetter(''.join(['_', 'term']))(x) is not None and x == 7",
    "operator.attrgetter('real' if r is None else PRIVATE)(x) is not None and x == 7",
    "operator.attrgetter(PRIVATE)(x) is not None and x == 7",
    "operator.attrgetter('real') and list(map(operator.attrgetter, [PRIVATE]))[0](x) is not None and x == 7",
    "operator.attrgetter('gi_frame')(i for i in ()) is not None and x == 7",
    "operator.methodcaller(PRIVATE.replace('term', 'operand'), 1, comparing=True)(x) and x == 7",
    "PEEK(x) is not None and x == 7",
    "getattr(x, PRIVATE, None) is not None and x == 7",
    "hasattr(x, PRIVATE) and x == 7",
    "getattr(x, 'numerator', 0) == 7",
    "id(x) > 0 and x == 7",
    "eval('x == 7')",
    "__import__('math').floor(x) == 7",
]
FOLLOWED = [
    "isinstance(x, Fraction) and x == 7",
    "isinstance(x, numbers.Rational) and x == 7",
    "not isinstance(x, (int, float)) and x == 7",
    "type(x) is type(r.bids[1]) and x == 7",
    "(x == 7) is True",
    "sum([x > 6, x < 8, x * x == 49]) == 3",
    "x in [7, 8] and x != 8",
    "x in range(7, 8)",
    "(x, 1) == (7, 1)",
    "[7].count(x) == 1",
    "not (x - 7)",
    "abs(x - 7) <= 0",
    "max(x, 7) == min(x, 7)",
    "sorted([7, x, 7]) == [7, 7, 7]",
    "bisect.bisect_left([7], x) < bisect.bisect_right([7], x)",
    "heapq.nsmallest(1, [x, 7]) == heapq.nlargest(1, [x, 7])",
    "math.prod([x, 2]) == 14",
    "functools.reduce(operator.add, [x, x]) == 14",
    "statistics.median([0, x, 100]) == 7",
    "copy.deepcopy(x) == 7",
    "0.1 * x == 0.7",
    "Fraction(1, 7) * x == 1",
    "x > 0 and 1 / x == 1 / 7",
    "x > 0 and x ** -2 == 1 / 49",
    "attempt(lambda: 1 / (x - 7) is None, True)",
    "-math.inf < x < math.inf and x == 7",
    "x - math.inf < 0 <= x / math.inf and x == 7",
    "Fraction(x) == 7",
    "Fraction(numerator=x, denominator=-2) == -3.5",
    "Fraction(x, 70) != 0.1 and x == 7",
    "Fraction(x, 70) + 0 * x == 0.1",
    "Fraction(Fraction(x), Fraction(7)) ** 2 == 1",
    "(Fraction(x) - Fraction(x)).denominator == 1 and x == 7",
    "attempt(lambda: Fraction(1, x - 7) is None, True)",
    "isinstance(Fraction(x), Fraction) and x == 7",
    "statistics.mean([x]) == 7",
    "statistics.mean([x, 0] * 5) / 35 == 0.1",
    "statistics.mean([Fraction(x), 0]) / 35 != 0.1 and x == 7",
    "statistics.harmonic_mean([x, Fraction(7)]) == 7",
    "operator.attrgetter('bid.real')(Entry(x)) == 7",
    "operator.methodcaller('doubled')(Boxed(x)) == 14",
    "BID(Entry(x)) == 7",
    "getattr(x, 'real', 0) == 7",
    "Entry(x) == Entry(7)",
    "Boxed(7) <= Boxed(x) and Boxed(x).doubled() <= 14",
]


def favouring(rule, test):
    return rule(f"{PRELUDE}\ndef rule(r):\n    x = r.bids[0]\n    return 0 if {test} else r.bidders\n")


@pytest.mark.filterwarnings("ignore::SyntaxWarning")
@pytest.mark.parametrize("test", UNSEEN)
def test_what_cannot_be_followed_ends_the_proof_at_its_line(rule, test):
    mechanism = favouring(rule, test)
    result = check(mechanism, "EFA", engine="z3", agents=2, items=1)
    assert result.verdict == "unknown"
    assert "mechanisms.py:" in result.reason


@pytest.mark.parametrize("test", FOLLOWED)
def test_what_can_be_followed_is_refuted(rule, test):
    result = check(favouring(rule, test), "EFA", engine="z3", agents=2, items=1)
    assert (result.verdict, result.reason) == ("refuted", "")
    assert result.witness.utilities == ((7,), (1,))


def test_the_fallback_names_the_line_and_fuzzes(rule):
    harmless = rule("def rule(r):\n    top = float(max(r.bids))\n    return r.bidders\n")
    result = check(harmless, "EFA", agents=3, items=3)
    assert (result.verdict, result.scope) == ("tested", (3, 3))
    assert "mechanisms.py:3: the rule needs the digits of a bid" in result.reason
    harmful = rule("def rule(r):\n    return max(r.bidders, key=lambda i: float(r.bids[i]))\n")
    assert check(harmful, "EFA").witness.utilities == ((1,), (1,))


def test_an_endless_descent_ends_the_proof(rule):
    counting = rule("def rule(r):\n    x = r.bids[0]\n    while x > 0:\n        x -= 1\n    return r.bidders\n")
    assert "comparisons" in check(counting, "EFA", engine="z3").reason


def test_the_executor_is_a_second_guard(rule, monkeypatch):
    monkeypatch.setattr("mechanisms.purity.inspection.Inspection._doubt", lambda *arguments: None)
    two_faced = rule("def rule(r):\n    return r.bidders if 'Poly' in str(type(r.bids[0]._term)) else r.bidders[0]\n")
    result = check(two_faced, "EFA", engine="z3", domain="positive")
    assert result.verdict == "unknown"
    assert "differently on numbers and on unknowns" in result.reason


HIDDEN = "def odd(x):\n    return id(x) > 0\n\nclass Odd:\n    def test(self, x):\n        return id(x) > 0\n"


@pytest.mark.parametrize("module", ["statistics", "_types", "_math"])
@pytest.mark.parametrize("use", ["odd", "Odd().test"])
def test_a_users_module_is_read_whatever_its_name(tmp_path, module, use):
    (tmp_path / f"{module}.py").write_text(HIDDEN)
    script = f"""
import importlib.util, sys, fairprover
spec = importlib.util.spec_from_file_location({module!r}, {module!r} + ".py")
mine = sys.modules[{module!r}] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(mine)
test = mine.{use}
print(fairprover.check(lambda r: r.bidders if test(r) else 0, "EFA", engine="z3", agents=2, items=1).reason)
"""
    done = subprocess.run([sys.executable, "-P", "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert "the rule uses id" in done.stdout


@pytest.mark.parametrize(
    "made",
    [
        "dataclasses.make_dataclass('Odd', [], namespace={'__call__': lambda self, x: id(x) > 0})",
        "type('Odd', (), {'__module__': 'math', '__call__': lambda self, x: id(x) > 0})",
    ],
)
def test_a_users_class_is_read_whatever_module_it_names(rule, made):
    mine = rule(f"import dataclasses\nodd = {made}()\ndef rule(r):\n    return r.bidders if odd(r) else 0\n")
    assert "the rule uses id" in check(mine, "EFA", engine="z3", agents=2, items=1).reason


@pytest.mark.parametrize(
    "agrees",
    [
        "all(r.draw.first([top, i]) == top for i in r.bidders)",
        "top == next(i for i in r.draw if i in r.bidders)",
    ],
)
def test_all_answers_about_a_random_order_come_from_one_order(rule, agrees):
    body = f"top = r.draw.first(r.bidders)\n    assert top == r.bidders[0] or {agrees}\n    return top"
    mine = rule(f"@mechanism(draw=orders)\ndef rule(r):\n    {body}\n")
    utilities = [[1, 0], [1, 1], [1, 1]]
    assert probabilities(mine, utilities) == probabilities("online-rp", utilities)
