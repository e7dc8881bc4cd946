"""What is read from bytecode, which differs with each Python. This file needs only Python and the modules it tests."""

import enum
import operator

from mechanisms.purity.bytecode import imports, mentions
from mechanisms.purity.idioms import mentions_that_matter
from mechanisms.purity.operands import used_whole


def defined(body, head="def rule(r):"):
    scope = {"G": 1, "MARK": object(), "Mode": enum.Enum("Mode", "A"), "operator": operator}
    exec(head + "\n    " + body.replace("\n", "\n    "), scope)
    return scope["rule"]


def compiled(body, **more):
    return defined(body, **more).__code__


def mattering(body, kind):
    return {mention.name for mention in mentions_that_matter(defined(body), in_draw=False) if mention.kind == kind}


def named(body, kind, **more):
    return {mention.name for mention in mentions(compiled(body, **more)) if mention.kind == kind}


def test_globals_are_seen_wherever_they_are_read():
    for body in ["return G", "return [G for _ in r]", "return lambda: G()", "class C:\n    x = G", "return f'{G}'"]:
        assert "G" in named(body, "global"), body
    assert named("return all(x for x in r)", "global") == {"all"}


def test_attributes_and_texts_are_seen():
    for body in ["return r._term", "return r._term()", "return super()._term", "from m import _term"]:
        assert "_term" in named(body, "attribute"), body
    assert "_term" in named("return '_term'", "text") & named("f(('_term', 1))", "text")
    method = "def rule(self, r):"
    assert named("return r, self._own, r._term", "attribute", head=method) == {"_term"}
    assert named("return self, r._term", "attribute", head=method) == {"_term"}


def test_changes_are_seen():
    assert named("global A, B\nA = 1\ndel B", "sets global") == {"A", "B"}
    assert named("r.a = 1\nr.b += 1\ndel r.c", "sets attribute") == {"a", "b", "c"}


def test_every_test_of_a_type_is_seen():
    padding = " + ".join(f"r.a{number}" for number in range(300))
    for body in [
        "return r is G",
        "return r is r.other",
        "return r is Mode.A.value",
        "return all(x is r for x in r)",
        "return r is None or r is G",
        "return [r is (G if r else None), 1, 2, 3, 4]",
        "return (G if r else MARK) is r",
        "return r is (r.x or Mode).A",
        f"return r is (G if r else ({padding} and MARK))",
        "return MARK, f(r) is r",
        "match r:\n    case int(): return 1",
    ]:
        assert mattering(body, "tells types"), body


def test_everyday_code_tests_no_type():
    for body in [
        *(f"return f(r) is {other}" for other in ("None", "not True", "...", "all", "MARK", "Mode.A")),
        *(f"return {f}(x for x in r)" for f in ("all", "any", "tuple", "sum", "list")),
        "return Mode.A is r.mode",
        "match r:\n    case True: return 1",
    ]:
        assert not mattering(body, "tells types"), body


def test_every_handler_is_seen():
    for body in ["try: f()\nexcept E: pass", "try: f()\nfinally: return 1", "with r: pass", "hasattr(r, 'a')"]:
        assert mattering(body, "catches"), body


def test_only_a_plain_call_of_a_getter_is_excused():
    assert mattering("return f(r, key=operator.attrgetter('a.b', 'c'))", "attribute") == {"a", "b", "c"}
    for call in ["(r)", "('a', r)", "(r or 'a')", "(*r)", "('a' + r)", ", 'a'", "('a'), operator.attrgetter"]:
        assert "attrgetter" in mattering(f"return f(operator.attrgetter{call})", "attribute"), call


def test_a_look_up_is_told_from_every_other_use():
    for body in ["return T[r]", "return T[r.a, f(r) + 1]", "return r.T[U[0]].x", "return lambda i: -T[i]"]:
        assert "T" not in used_whole(compiled(body)), body
    for use in ["len(T)", "r in T", "U[T]", "T.get(r)[0]", "(T, r)[0]", "f(T, U[r])", "(t := T)[r]", "(T or U)[r]"]:
        assert "T" in used_whole(compiled(f"return T[0], {use}")), use
    for body in ["T[r] += 1", "T[r] = U[r]", "del T[r]", "for x in T: U[x]", "T = {}\nreturn lambda: [*T][0]"]:
        assert "T" in used_whole(compiled(body)), body


def test_imports_are_read_whole_even_in_a_long_function():
    padding = "".join(f"x = r.a{number}('{number}')\n" for number in range(300))
    found = imports(compiled(padding + "import a.b\nfrom ..c import d, e\ndef inner():\n    from . import f"))
    assert [each[:3] for each in found] == [("a.b", None, 0), ("c", ("d", "e"), 2), ("", ("f",), 1)]
