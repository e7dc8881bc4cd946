"""The report of `theorems`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from properties.findings import Finding, Status
from properties.verdicts import Verdict
from reports.content.bound import section_of
from reports.content.glossary import glossary_of
from reports.content.result import result_section
from reports.content.verdicts import verdict_grid
from reports.document import Block, Bullets, Case, Document, Outcome, Paragraph, Section, Table
from reports.wording import counted, joined

ORDER = (Status.REFUTED, Status.OPEN, Status.CONFIRMED)


def findings_document(title: str, findings: Sequence[Finding], not_covered: Sequence[str] = ()) -> Document:
    """A page is read from the top, and a terminal from the bottom. So the summary opens one and closes the other."""
    reached = [finding for finding in findings if finding.was_reached]
    cells = [finding for finding in reached if finding.claim.startswith("table-1/") and finding.evidence]
    statements = [finding for finding in reached if not any(finding is cell for cell in cells)]
    statements.sort(key=lambda finding: ORDER.index(finding.status))
    fallen = [_section(finding) for finding in statements if finding.status is not Status.CONFIRMED]
    standing = [_section(finding) for finding in statements if finding.status is Status.CONFIRMED]
    rows = [[f.claim, f.status, f.statement + f" ({'; '.join(f.caveats)})" * bool(f.caveats)] for f in statements]
    summary = _summary(findings)
    evidence = [result for finding in reached for result in finding.evidence]
    details: list[Block] = [
        Section("All the claims", terminal=False),
        *_table_1(cells),
        *[Table("", ["claim", "status", "statement"], rows, numeric=False, terminal=False)] * bool(rows),
        *standing,
        *[Section("Not covered", blocks=[Bullets(not_covered)])] * bool(not_covered),
        *glossary_of(evidence, re.findall(r"\b[A-Z]{2,}\d*\b", " ".join(f.statement for f in reached))),
    ]
    cases = [Case(f.claim.partition("/")[0], f.claim, _outcome(f), _section(f)) for f in findings]
    scope = "stated with each claim; sizes are agents × items"
    return Document(title, [summary, *fallen, *details], scope, cases, on_terminal=[*details, *fallen, summary])


def _summary(findings: Sequence[Finding]) -> Section:
    reached = [finding for finding in findings if finding.was_reached]
    names = {status: [f.claim for f in reached if f.status is status] for status in Status}
    counts = [f"{len(names[status])} {status}" for status in Status]
    counts += [f"{len(findings) - len(reached)} not reached"] * (len(reached) < len(findings))
    lines = [f"{status.capitalize()}: {joined(names[status])}." for status in ORDER[:2] if names[status]]
    lines += [f"{f.claim} is {f.status}, but is recorded as {f.expected}." for f in reached if not f.as_expected]
    return Section(f"{counted(len(findings), 'claim')}: {joined(counts)}", blocks=[Bullets(lines)] * bool(lines))


def _table_1(cells: Sequence[Finding]) -> list[Block]:
    results = [finding.evidence[0] for finding in cells]
    sections = [result_section(result, f"cell{place}", folded=True) for place, result in enumerate(results)]
    agreeing = sum(finding.status is Status.CONFIRMED for finding in cells)
    caption = f"The paper's Table 1, computed: {agreeing} of {counted(len(cells), 'cell')} agree with the paper"
    return [verdict_grid(caption, results, sections), *sections] if cells else []


def _section(finding: Finding) -> Section:
    shown = {Verdict.IMPOSSIBLE} | ({Verdict.REFUTED, Verdict.UNDEFINED} if finding.status is Status.REFUTED else set())
    evidence = [replace(section_of(r), folded=True) for r in finding.evidence if r.verdict in shown]
    blocks: list[Block] = [Paragraph(finding.statement, quiet=True), Bullets(finding.notes), *evidence[:1]]
    summary, caveat = " ".join(finding.notes), "; ".join(finding.caveats)
    return Section(finding.claim, finding.status, blocks, summary=summary, notation=True, caveat=caveat)


def _outcome(finding: Finding) -> Outcome:
    if not finding.was_reached:
        return "error"
    if finding.expected is not None:
        return "passed" if finding.as_expected else "failed"
    return (
        "passed" if finding.status is Status.CONFIRMED else "failed" if finding.status is Status.REFUTED else "skipped"
    )
