"""The report of `theorems`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from properties.findings import Finding, Status
from properties.verdicts import Verdict
from reports.content.bound import section_of
from reports.content.result import result_section
from reports.content.verdicts import verdict_grid
from reports.document import Block, Bullets, Case, Document, Outcome, Paragraph, Section, Table
from reports.wording import counted, joined


def findings_document(title: str, findings: Sequence[Finding], not_covered: Sequence[str] = ()) -> Document:
    cells = [finding for finding in findings if finding.claim.startswith("table-1/") and finding.evidence]
    statements = [finding for finding in findings if not any(finding is cell for cell in cells)]
    counts = Counter(finding.status for finding in findings)
    tally = f"{counted(len(findings), 'claim')}: {joined(f'{counts[status]} {status}' for status in Status)}."
    blocks: list[Block] = [Paragraph(tally)]
    if statements:
        rows = [[f.claim, f.status, f.statement + f" ({'; '.join(f.caveats)})" * bool(f.caveats)] for f in statements]
        blocks.append(Table("", ["claim", "status", "statement"], rows, numeric=False, terminal=False))
    if cells:
        results = [finding.evidence[0] for finding in cells]
        sections = [result_section(result, f"cell{place}", folded=True) for place, result in enumerate(results)]
        agreeing = sum(finding.status is Status.CONFIRMED for finding in cells)
        caption = f"The paper's Table 1, computed: {agreeing} of {counted(len(cells), 'cell')} agree with the paper"
        blocks[1:1] = [verdict_grid(caption, results, sections), *sections]
    blocks += [_section(finding) for finding in statements]
    if not_covered:
        blocks.append(Section("Not covered", blocks=[Bullets(not_covered)]))
    surprises = [f"{f.claim} is {f.status}, but is recorded as {f.expected}." for f in findings if not f.as_expected]
    if surprises:
        blocks.append(Section("Statuses that differ from the record", "fails", [Bullets(surprises)]))
    cases = [Case(f.claim.partition("/")[0], f.claim, _outcome(f), _section(f)) for f in findings]
    return Document(title, blocks, "stated with each claim; sizes are agents × items", cases)


def _section(finding: Finding) -> Section:
    shown = {Verdict.IMPOSSIBLE} | ({Verdict.REFUTED, Verdict.UNDEFINED} if finding.status is Status.REFUTED else set())
    evidence = [replace(section_of(r), folded=True) for r in finding.evidence if r.verdict in shown]
    blocks: list[Block] = [Paragraph(finding.statement, quiet=True), Bullets(finding.notes), *evidence[:1]]
    summary, caveat = " ".join(finding.notes), "; ".join(finding.caveats)
    return Section(finding.claim, finding.status, blocks, summary=summary, notation=True, caveat=caveat)


def _outcome(finding: Finding) -> Outcome:
    if finding.expected is not None:
        return "passed" if finding.as_expected else "failed"
    return (
        "passed" if finding.status is Status.CONFIRMED else "failed" if finding.status is Status.REFUTED else "skipped"
    )
