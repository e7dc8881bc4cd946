"""What is read from bytecode, which differs with each Python. This file needs only Python and the module it tests."""

from mechanisms.purity.bytecode import imports, mentions


def compiled(body, head="def rule(r):"):
    scope = {}
    exec(head + "\n    " + body.replace("\n", "\n    "), scope)
    return scope["rule"].__code__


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
    for body in [
        "return r is G",
        "return r is not True",
        "return r is all",
        "if r is ...: return 1",
        "return all(x is r for x in r)",
        "match r:\n    case int(): return 1",
        "match r:\n    case True: return 1",
        "try: f()\nexcept E: pass",
        "with r: pass",
    ]:
        assert named(body, "tells types"), body


def test_everyday_code_tests_no_type():
    for body in ["return r is None", *(f"return {f}(x for x in r)" for f in ("all", "any", "tuple", "sum", "list"))]:
        assert not named(body, "tells types"), body


def test_imports_are_read_whole_even_in_a_long_function():
    padding = "".join(f"x = r.a{number}('{number}')\n" for number in range(300))
    found = imports(compiled(padding + "import a.b\nfrom ..c import d, e\ndef inner():\n    from . import f"))
    assert [each[:3] for each in found] == [("a.b", None, 0), ("c", ("d", "e"), 2), ("", ("f",), 1)]
