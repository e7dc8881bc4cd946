"""A document for pdflatex: a booktabs table, counterexamples as examples, and impossibilities as theorems."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby

from properties.verdicts import Step
from reports.document import (
    Argument,
    Block,
    Bullets,
    Document,
    GameTree,
    Paragraph,
    RuleDiagram,
    Section,
    Table,
    VerdictGrid,
    printable,
)
from reports.game_layout import Box, lay_out

NEEDED = r"""\usepackage{amsmath,amssymb,amsthm,array,booktabs,graphicx,longtable}
\newtheorem{theorem}{Theorem}
\theoremstyle{definition}
\newtheorem{example}{Example}
"""
FIT = r"\providecommand{\fit}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}"
MATRIX_WIDTH = 90
"""In characters. A wider matrix would be scaled down past reading."""
ONE_RUN = r"\setcounter{LTchunksize}{1000}% so that one run aligns a long table"
PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\usepackage[margin=25mm]{geometry}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\renewcommand{\arraystretch}{1.2}
\setlength{\parindent}{0pt}\setlength{\parskip}{.5em}\sloppy
"""
CHARACTERS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "]": "{]}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
    "✓": r"$\checkmark$",
    "✗": r"$\times$",
    "×": r"$\times$",
    "∞": r"$^\infty$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "−": "$-$",
    "≠": r"$\neq$",
    "√": r"$\surd$",
    "·": r"$\cdot$",
    "⇒": r"$\Rightarrow$",
    "←": r"$\leftarrow$",
    "≈": r"$\approx$",
    "±": r"$\pm$",
    "ε": r"$\varepsilon$",
    "–": r"\textendash{}",
}
TYPESETTABLE = re.compile("[ -~À-ÖØ-öø-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-ž‘’“”]")
CHANCE = r"p([A-Z]\d*)?\((\w+),o(\d*)\)"
SUMMAND = rf"(?:(?:\d[\d/]*·)?{CHANCE}|\d[\d/]*(?:·\d[\d/]*)?)"
MATRIX = r"\[\[[\d/, \[\]]+?\]\]"
NOTATION = re.compile(
    rf"{SUMMAND}(?: [+−=<>≤≥] {SUMMAND})+|{CHANCE}|\bo\d+\b|\b\d+/\d+\b(?! utilities)|\d+ × \d+(?!/)|{MATRIX}"
)

Setter = Callable[[str], str]


def escape(text: str) -> str:
    """pdflatex has no glyphs for most scripts, so their letters appear as code points."""
    pieces = (
        CHARACTERS.get(c) or (c if TYPESETTABLE.match(c) else f"{{[}}U+{ord(c):04X}{{]}}") for c in printable(text)
    )
    return re.sub(r"-(?=-)", "-{}", "".join(pieces))


def in_notation(text: str) -> str:
    """With items, chances, fractions and matrices as mathematics."""
    pieces, end = [], 0
    for found in NOTATION.finditer(text):
        pieces += [escape(text[end : found.start()]), f"${_mathematics(found[0])}$"]
        end = found.end()
    return "".join(pieces) + escape(text[end:])


def _mathematics(text: str) -> str:
    text = re.sub(CHANCE, lambda found: f"p^{{{found[1] or ''}}}_{{{found[2]}}}(o{found[3]})", text)
    text = re.sub(r"\bo(\d+)", r"o_{\1}", re.sub(r"(\d+)/(\d+)", r"\\tfrac{\1}{\2}", text))
    if text.startswith("[["):
        rows = text[2:-2].replace("], [", r" \\ ").replace(", ", " & ")
        return rf"\left(\begin{{smallmatrix}}{rows}\end{{smallmatrix}}\right)"
    for sign, command in {"×": r"\times", "≥": r"\geq", "≤": r"\leq", "−": "-", "·p": r"\,p", "·": r"\cdot "}.items():
        text = text.replace(sign, command)
    return text.replace("^{}", "")


def render(document: Document) -> str:
    record = "\\\\\n".join(f"{name}: {escape(value)}" for name, value in document.record().items())
    folded = [block for block in document.blocks if isinstance(block, Section) and block.folded]
    main = [block for block in document.blocks if not (isinstance(block, Section) and block.folded)]
    body = [rf"\section*{{\raggedright {escape(document.title)}}}", *_blocks(main, escape)]
    body += [r"\section*{Each result}", *_blocks(folded, escape)] if folded else []
    closing = rf"\bigskip\hrule\medskip{{\footnotesize\raggedright {record}\par}}"
    return "\n\n".join([PREAMBLE + NEEDED + FIT + ONE_RUN, r"\begin{document}", *body, closing, "\\end{document}\n"])


def fragment(blocks: Iterable[Block]) -> str:
    needs = "".join(f"% {line}\n" for line in ("The preamble needs:", *NEEDED.splitlines()))
    return "\n\n".join([needs + FIT, *_blocks(blocks, escape)]) + "\n"


def _environment(name: str, body: str, argument: str = "") -> str:
    return f"\\begin{{{name}}}{argument}\n{body}\n\\end{{{name}}}"


def _blocks(blocks: Iterable[Block], text: Setter) -> Iterator[str]:
    """Neighbouring matrices stand side by side."""
    for matrices, group in groupby(blocks, key=lambda block: isinstance(block, Table) and block.numeric):
        parts = (b.in_parts(MATRIX_WIDTH) if isinstance(b, Table) else [b] for b in group)
        rendered = list(filter(None, (_block(block, text) for part in parts for block in part)))
        yield from [_environment("center", "\\qquad\n".join(rendered))] if matrices else rendered


def _block(block: Block, text: Setter) -> str:
    match block:
        case Paragraph():
            return rf"{{\small {text(block.text)}\par}}" if block.quiet else text(block.text)
        case Bullets() if block.items:
            return _environment("itemize", "\n".join(rf"\item {text(item)}" for item in block.items))
        case Table():
            return _table(block, text)
        case VerdictGrid():
            return _grid(block)
        case Argument():
            return _environment("enumerate", "\n".join(_step(step, text) for step in block.steps))
        case GameTree() | RuleDiagram():
            return _game_tree(block)
        case Section():
            return _section(block)
    return ""


def _game_tree(tree: GameTree | RuleDiagram) -> str:
    """In LaTeX's own picture environment, which needs no package."""
    boxes, branches = lay_out(tree.strategy)
    width = 5 * max(len(text) for box in boxes if box.values for text in (box.title, box.values)) + 8
    last_row = max(box.row for box in boxes)

    def left(box: Box) -> tuple[float, float]:
        return box.column * (width + 34), (last_row - box.row) * 28 + 14

    parts = []
    for box in boxes:
        x, y = left(box)
        stacked = rf"\shortstack{{\scriptsize {in_notation(box.title)}\\\small {escape(box.values)}}}"
        framed = rf"\put({x:g},{y - 12:g}){{\framebox({width},24){{{stacked}}}}}"
        parts.append(
            framed if box.values else rf"\put({x + 2:g},{y:g}){{\makebox(0,0)[l]{{\small {escape(box.title)}}}}}"
        )
    for start, end, label in branches:
        (x, y), (to_x, to_y) = left(start), left(end)
        parts.append(rf"\put({x + width:g},{y:g}){{\line(1,0){{5}}}}")
        parts.append(rf"\put({x + width + 5:g},{min(y, to_y):g}){{\line(0,1){{{abs(y - to_y):g}}}}}")
        parts.append(rf"\put({x + width + 5:g},{to_y:g}){{\line(1,0){{29}}}}")
        parts.append(rf"\put({to_x - 15:g},{to_y + 2:g}){{\makebox(0,0)[b]{{\scriptsize {escape(label)}}}}}")
    size = f"({max(left(box)[0] for box in boxes) + 40:g},{last_row * 28 + 28:g})"
    picture = _environment("picture", "\n".join(parts), size)
    shown = rf"\resizebox{{!}}{{\ifdim\height>.8\textheight.8\textheight\else\height\fi}}{{\fit{{{picture}}}}}"
    return _environment("center", rf"{shown}\\ {{\small {escape(tree.caption)}.}}")


def _step(step: Step, text: Setter) -> str:
    return f"\\item {text(step.text)}\n{_block(Bullets(step.details), text)}\n{text(step.conclusion)}".rstrip()


def _section(section: Section) -> str:
    text = in_notation if section.notation else escape
    title = escape(section.headline)
    if section.role == "example":
        return _environment("example", "\n\n".join(_blocks(section.blocks, text)), f"[{{{title}}}]")
    if section.role == "theorem":
        statement, *proof = section.blocks
        theorem = _environment("theorem", _block(statement, text))
        # With no paragraph begun, "Proof." would be centred along with a picture that comes first.
        opening = "Consider these utilities.\n" if isinstance(proof[0], Table) else "\\leavevmode\n"
        return f"{theorem}\n{_environment('proof', opening + (2 * chr(10)).join(_blocks(proof, text)))}"
    heading = rf"\paragraph{{{title}.}}" if section.folded else rf"\subsection*{{{title}}}"
    return "\n".join([heading, "\n\n".join(_blocks(section.blocks, text))])


def _rows(rows: Iterable[Sequence[str]], text: Setter) -> str:
    return "\n".join(" & ".join(map(text, row)) + r" \\" for row in rows)


def _table(table: Table, text: Setter) -> str:
    corner, *header = table.header
    inside = table.numeric and not corner
    span = rf"\multicolumn{{{len(table.header)}}}{{l}}{{\emph{{{text(table.caption)}}}}} \\" * bool(
        table.caption and not inside
    )
    head = _rows([[table.caption if inside else corner, *header]], text)
    if table.numeric:
        body = f"{span}\\toprule\n{head}\n\\midrule\n{_rows(table.rows, text)}\n\\bottomrule"
        return rf"\fit{{{_environment('tabular', body, '[t]{l' + 'r' * len(header) + '}')}}}"
    widths = [max(len(row[column]) for row in (table.header, *table.rows)) + 3 for column in range(len(table.header))]
    room = 94 - sum(sorted(widths)[:-1])  # characters left for the widest column, which may wrap
    wrapping = rf">{{\raggedright\arraybackslash}}p{{{max(room, 25) / 100:.2f}\linewidth}}"
    columns = "".join(wrapping if width == max(widths) and width > room else "l" for width in widths)
    body = f"{span}\\toprule\n{head}\n\\midrule\n{_rows(table.rows, text)}\n\\bottomrule"
    return _environment("longtable", body, f"{{{columns}}}")


def _grid(grid: VerdictGrid) -> str:
    lines = [r"\toprule", _rows([["mechanism", *grid.columns]], escape)]
    for group, rows in groupby(grid.rows, key=lambda row: row.group):
        lines.append(r"\midrule")
        lines += [rf"& \multicolumn{{{len(grid.columns)}}}{{c}}{{\emph{{{escape(group)}}}}} \\"] * bool(group)
        lines.append(_rows(([row.label, *(cell.mark if cell else "" for cell in row.cells)] for row in rows), escape))
    tabular = _environment("tabular", "\n".join([*lines, r"\bottomrule"]), f"{{l{'c' * len(grid.columns)}}}")
    caption = rf"\caption{{{escape(grid.caption)}. Key: {escape(grid.legend())}.}}"
    return _environment("table", f"\\centering\n{caption}\\smallskip\n\\fit{{{tabular}}}", "[!ht]")
