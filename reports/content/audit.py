"""The report of `audit`. A large instance gets a summary, and its matrix only as a picture."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from properties.findings import Audit, Check, Figure, Performance
from reports.content.result import matrix_table, result_section
from reports.document import (
    Bars,
    Block,
    Bullets,
    Case,
    Cell,
    Document,
    Grid,
    GridRow,
    HeatMap,
    Outcome,
    Paragraph,
    Role,
    Section,
    Table,
)
from reports.wording import counted, figure, joined, rounded, sentence, shortened

SHOWN = (12, 10)
"""The most agents and items that are shown as a table."""
OUTCOMES: dict[str, Outcome] = {"holds": "passed", "violated": "failed", "unknown": "skipped"}


def audit_document(audit: Audit) -> Document:
    agents, items = len(audit.names.agents), len(audit.names.items)
    in_order = audit.arrival == tuple(range(items))
    size = f"{counted(agents, 'agent')} × {counted(items, 'item')}"
    order = "in the file's order" if in_order else "in an order shuffled by the seed"
    sections = {
        (row, name): _check_section(result.mechanism, name, check, f"check{row}-{column}")
        for row, result in enumerate(audit.results)
        for column, (name, check) in enumerate(result.checks.items())
    }
    names = list(audit.results[0].checks)
    rows = [
        GridRow("", result.mechanism, [Cell(result.checks[n].verdict, sections[row, n].anchor) for n in names])
        for row, result in enumerate(audit.results)
    ]
    blocks: list[Block] = [
        Paragraph(f"{audit.source}: {size}, arriving {order}."),
        *(Paragraph(note, quiet=True) for note in audit.notes),
        Grid("Properties on this instance", names, rows),
        *sections.values(),
        *_comparison(audit),
        *(_mechanism_section(audit, result) for result in audit.results),
    ]
    cases = [Case(audit.results[row].mechanism, name, OUTCOMES[s.verdict], s) for (row, name), s in sections.items()]
    return Document(f"Audit of {audit.source}", blocks, f"this one instance of {size}, {order}", cases)


def _check_section(mechanism: str, name: str, check: Check, anchor: str) -> Section:
    told = sentence(shortened(check.explanation))
    blocks: list[Block] = [Paragraph(told)]
    if check.counterexample:
        blocks += [Paragraph("This part of the data shows a violation by itself.", quiet=True)]
        blocks += result_section(check.counterexample).blocks
    role: Role = "example" if check.counterexample else "plain"
    return Section(f"{mechanism}, {name}", check.verdict, blocks, anchor, told, folded=True, role=role)


def _share(audit: Audit, welfare: Figure | None) -> str:
    return (
        "–"
        if welfare is None or not audit.optimum
        else f"{'≈' * bool(welfare.interval)}{float(welfare.value / audit.optimum):.1%}"
    )


def _comparison(audit: Audit) -> Iterator[Block]:
    rows = [
        [
            result.mechanism,
            "exact" if result.exact else counted(result.samples, "sample") if result.samples else "none",
            figure(result.welfare),
            _share(audit, result.welfare),
            figure(min(result.utilities, key=lambda each: each.value, default=None)),
            figure(result.envy),
        ]
        for result in audit.results
    ]
    header = ["mechanism", "figures", "welfare", "of optimum", "worst off", "worst envy"]
    yield Table(f"In expectation; the optimal welfare is {figure(Figure(audit.optimum))}", header, rows)
    if any(result.samples for result in audit.results):
        yield Paragraph(
            f"≈ marks an estimate, and ± its {audit.confidence:.0%} interval. The intervals for the worst off and "
            "the worst envy are for the agent and the pair that looked worst.",
            quiet=True,
        )
    welfare = [(r.mechanism, r.welfare.value, _share(audit, r.welfare)) for r in audit.results if r.welfare]
    envy = [(r.mechanism, r.envy.value, figure(r.envy)) for r in audit.results if r.envy]
    for caption, bars in (("Welfare", [("optimum", audit.optimum, "100%"), *welfare]), ("Worst envy", envy)):
        longest = max((value for _, value, _ in bars), default=0) or 1
        if bars[1:]:
            yield Bars(caption, [(label, float(value / longest), text) for label, value, text in bars])


def _mechanism_section(audit: Audit, result: Performance) -> Section:
    if result.probabilities is None:
        return Section(result.mechanism, blocks=[Paragraph(sentence(f"No figures: {result.reason}"))])
    names, blocks = audit.names, list[Block]()
    if result.samples:
        why = f", since {result.reason}" if result.reason else ""
        blocks.append(Paragraph(f"Estimated from {counted(result.samples, 'sample')}{why}.", quiet=True))
    if len(names.agents) <= SHOWN[0] and len(names.items) <= SHOWN[1]:
        table = matrix_table("Chances" if result.exact else "Estimated chances", result.probabilities, names)
        cells = (
            table.rows
            if result.exact
            else [[t[0], *map(rounded, row)] for t, row in zip(table.rows, result.probabilities)]
        )
        rows = [[*row, figure(utility)] for row, utility in zip(cells, result.utilities)]
        blocks.append(replace(table, header=[*table.header, "expected utility"], rows=rows))
        if result.samples:
            widest = max(high - low for low, high in result.intervals.values())
            blocks.append(Paragraph(f"No chance has an interval wider than {rounded(widest)}.", quiet=True))
        blocks.append(Paragraph(f"A sample allocation: {names.allocation(result.sample or ()).strip('()')}."))
    else:
        blocks.append(HeatMap("Each agent's chance of each item", result.probabilities, names))
    blocks.append(Bullets([_finding(name, check) for name, check in result.checks.items() if check.verdict != "holds"]))
    return Section(result.mechanism, blocks=blocks)


def _finding(name: str, check: Check) -> str:
    told = f"{name} is {check.verdict}: {shortened(check.explanation)}."
    if check.counterexample is None:
        return told
    part = check.counterexample.names
    items = f"{counted(len(part.items), 'item')}{f' ({joined(part.items)})' * (len(part.items) <= 4)}"
    return f"{told} A violation remains with only {len(part.agents)} agents ({joined(part.agents)}) and {items}."
