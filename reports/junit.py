"""A document as JUnit XML, with one test case for each result."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from xml.etree import ElementTree

from reports.document import Document, printable
from reports.text import as_text

ELEMENTS = {"failed": "failure", "error": "error", "skipped": "skipped", "passed": "system-out"}


def render(document: Document) -> str:
    counts = Counter(case.outcome for case in document.cases)
    totals = {
        "tests": counts.total(),
        "failures": counts["failed"],
        "errors": counts["error"],
        "skipped": counts["skipped"],
    }
    attributes = {"name": printable(document.title)} | {name: str(count) for name, count in totals.items()}
    suites = ElementTree.Element("testsuites", attributes)
    suite = ElementTree.SubElement(suites, "testsuite", attributes)
    record = ElementTree.SubElement(suite, "properties")
    for name, value in document.record().items():
        ElementTree.SubElement(record, "property", name=name.lower(), value=printable(value))
    for group, name, outcome, section in document.cases:
        case = ElementTree.SubElement(suite, "testcase", classname=printable(group), name=printable(name))
        message = {} if outcome == "passed" else {"message": printable(f"{section.verdict}: {section.summary}")}
        ElementTree.SubElement(case, ELEMENTS[outcome], message).text = as_text([replace(section, folded=False)])
    ElementTree.indent(suites)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(suites, encoding="unicode")}\n'
