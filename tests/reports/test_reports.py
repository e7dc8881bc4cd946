import re
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from fairprover import check
from reports import latex, markdown
from reports.text import describe
from tests.conftest import ROOT

AWKWARD = ["<script>alert(1)</script>", r"\input{x} 100% $a_b^c$ & #1 ~", "[a](http://b) *c* `d` | @e", "שלום é"]
COMMANDS = {
    "impossible": ["counterexample --property PEA,EFA"],
    "counterexample": ["counterexample --engine z3 --mechanism like,pareto-like --property SP,EFA,PEA,PEP --agents 2"],
    "game": ["counterexample --property EF1"],
    "bound": ["bound --property MMS --domain identical --agents 3 --items 4"],
    "found-rule": ["counterexample --property 1/2-EF1 --values 1,5 --agents 2"],
    "verify": ["verify --engine z3 --agents 3", ROOT / "examples" / "proportional.py"],
    "theorems": ["theorems --claim theorem-9,example-4,table-1/binary/like"],
    "atlas": ["atlas --property EFA,PEA,PEP --agents 2 --items 2"],
    "audit": ["audit --mechanism like,maximum-like"],
}
ENDINGS = ("md", "tex", "html", "xml")


@pytest.fixture
def reports(cli, tmp_path):
    def make(kind):
        data = tmp_path / "bids.tsv"
        rows = [f"{name}\t{i + 1}\t{4 - i}" for i, name in enumerate(AWKWARD)]
        data.write_text("\n".join(["name\t<i>rice\tmilk}", *rows]), encoding="utf-8")
        flags = [part for ending in ENDINGS for part in ("--report", tmp_path / f"report.{ending}")]
        assert cli(*COMMANDS[kind], *[data] * (kind == "audit"), "--seed 7", *flags).status == 0
        return {ending: (tmp_path / f"report.{ending}").read_text(encoding="utf-8") for ending in ENDINGS}

    return make


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("kind", COMMANDS)
def test_every_format_of_every_report(reports, kind, tmp_path):
    made = reports(kind)
    for text in made.values():
        assert f"fairprover {COMMANDS[kind][0].split()[0]}" in text and "z3-solver" in text
        assert re.search(r"(?i)seed\W+(value\W+|dt\W+dd\W+)?7", text) and "scope" in text.lower()
    page = Page(made["html"])
    targets = {value for name, value in page.attributes if name == "id"}
    assert all(value[1:] in targets for name, value in page.attributes if name == "href")
    assert not {"script", "link", "iframe"} & page.tags and "url(" not in made["html"]
    suite = ElementTree.fromstring(made["xml"]).find("testsuite")
    assert int(suite.get("tests")) == len(suite.findall("testcase")) > 0
    assert int(suite.get("failures")) == len(suite.findall("testcase/failure"))
    begun, ended = (sorted(re.findall(rf"\\{word}\{{(\w+)", made["tex"])) for word in ("begin", "end"))
    assert begun == ended and ("picture" if kind in ("game", "bound") else "tabular") in begun
    if shutil.which("pdflatex"):
        done = subprocess.run(
            ["pdflatex", "-halt-on-error", "report.tex"], cwd=tmp_path, capture_output=True, input=b""
        )
        assert done.returncode == 0, done.stdout[-1000:]


def test_latex_uses_the_fields_forms(reports):
    proof = reports("impossible")["tex"]
    assert r"\begin{theorem}" in proof and r"\begin{proof}" in proof and "$o_{1}$" in proof
    assert "\\begin{proof}\n\\leavevmode\n\\begin{center}" in reports("game")["tex"]
    table = reports("theorems")["tex"]
    assert r"\toprule" in table and r"\checkmark" in table and r"\begin{example}" in table
    assert latex.in_notation("p(1,o1) + 2·pA(2,o2) ≥ 1/2") == r"$p_{1}(o_{1}) + 2\,p^{A}_{2}(o_{2}) \geq \tfrac{1}{2}$"


def test_junit_has_a_case_for_each_result(reports):
    cases = ElementTree.fromstring(reports("counterexample")["xml"]).iter("testcase")
    assert [case[0].tag for case in cases][:4] == ["system-out", "system-out", "failure", "failure"]


def test_what_holds_back_several_claims_is_said_once(cli):
    printed = " ".join(cli(*COMMANDS["verify"]).out.split())
    assert printed.count("Not proved for any number of agents") == 1
    assert "proportional, MEMORYLESS, ETE, EFA, PEA: Not proved" in printed


def test_names_stay_text(reports):
    made = reports("audit")
    page, rendered = Page(made["html"]), Page(MarkdownIt().enable("table").render(made["md"]))
    assert all(name in page.text and name in rendered.text.replace("\u200b", "") for name in AWKWARD)
    assert not {"script", "a", "em", "code", "i"} & rendered.tags
    assert r"\input" not in made["tex"] and "U+05E9" in made["tex"]
    assert AWKWARD[0] in "".join(ElementTree.fromstring(made["xml"]).itertext())


@pytest.mark.parametrize(
    "text", ["# a", "- a", "1. a", "1) a", "+ a", "a\nb", "> a", "===", "![a](b)", "[a]: b", "a_b_"]
)
def test_markdown_escapes_what_would_start_a_block(text):
    page = Page(MarkdownIt().render(markdown.escape(text)))
    assert (page.tags, page.text.strip()) == ({"p"}, text.replace("\n", " "))


def test_a_name_cannot_move_the_cursor(cli, tmp_path):
    (tmp_path / "bids.json").write_text('{"a\\u001b[2J": {"x": 1}, "[red]b": {"x": 1}}')
    run = cli("audit --mechanism like", tmp_path / "bids.json")
    assert "\x1b" not in run.out + run.err and (run.status == 2 or "[red]b" in run.out)


def test_text_is_returned_where_rich_takes_the_process_for_a_notebook(monkeypatch):
    monkeypatch.setattr("rich.console._is_jupyter", lambda: True)
    assert "Utilities" in describe(check("maximum-like", "SP"))
