"""The reports of `counterexample`, `verify` and `replay`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from properties.catalogue import AXIOMS
from properties.findings import Replay
from properties.verdicts import INTERRUPTED, Result, Verdict
from reports.content.glossary import glossary_of
from reports.content.invariants import failure_blocks, invariant_blocks
from reports.content.result import obstacle_of, result_section, scope_line
from reports.document import Block, Case, Cell, Document, GridRow, Outcome, Paragraph, Section, Table, VerdictGrid
from reports.wording import counted, model_of, reach_of, sizes_in_words, utilities_in

OUTCOMES: dict[Verdict, Outcome] = {
    Verdict.REFUTED: "failed",
    Verdict.UNDEFINED: "failed",
    Verdict.TESTED: "skipped",
    Verdict.UNKNOWN: "error",
}


def verdict_grid(caption: str, results: Sequence[Result], sections: Sequence[Section]) -> VerdictGrid:
    asked = dict.fromkeys(result.properties[0] for result in results)
    columns = [*(name for name in AXIOMS if name in asked), *(name for name in asked if name not in AXIOMS)]
    rows: dict[tuple[str, str, int], dict[str, Cell]] = {}
    for result, section in zip(results, sections):
        key, name = (result.domain, result.mechanism or ""), result.properties[0]
        namesake = next(n for n in range(len(results)) if name not in rows.get((*key, n), {}))
        cell = Cell(result.verdict, section.anchor, result.scope.items == "any", result.any_agents)
        rows.setdefault((*key, namesake), {})[name] = cell
    domains = list(dict.fromkeys(domain for domain, _, _ in rows))
    ordered = sorted(rows, key=lambda key: domains.index(key[0]))
    return VerdictGrid(
        caption, columns, [GridRow(utilities_in(k[0]), k[1], [rows[k].get(c) for c in columns]) for k in ordered]
    )


def case_of(result: Result, section: Section, passed: bool | None = None) -> Case:
    outcome = OUTCOMES.get(result.verdict, "passed")
    if passed is not None:
        outcome = "passed" if passed else "error" if outcome == "error" else "failed"
    group = f"{result.mechanism or 'all mechanisms'}.{result.domain}"
    return Case(group, ",".join(result.properties), outcome, section)


def results_document(results: Sequence[Result], expected: Verdict | None = None) -> Document:
    sections = [
        result_section(r, f"r{place}", folded=_is_unreached(r) and len(results) > 1) for place, r in enumerate(results)
    ]
    cases = [
        case_of(r, section, None if expected is None else r.verdict is expected)
        for r, section in zip(results, sections)
    ]
    grid = [verdict_grid("Mechanisms by properties", results, sections)] if results[1:] else []
    return Document("Search for counterexamples", [*grid, *sections, *glossary_of(results)], scope_line(results), cases)


def verification_document(
    results: Sequence[Result], passes: Callable[[Result], bool], require: str | None = None
) -> Document:
    sections = [
        result_section(r, f"r{place}", folded=r.verdict is Verdict.PROVED or _is_unreached(r))
        for place, r in enumerate(results)
    ]
    rows = [[r.mechanism or "", r.domain + model_of(r), r.properties[0], r.verdict, _reach(r)] for r in results]
    failed = sum(not passes(result) for result in results)
    total = counted(len(results), "claim")
    closing = f"{failed} of {total} did not pass." if failed else f"{total} checked, and all passed."
    closing += _how_far([result for result in results if passes(result)])
    if require and any(result.verdict is Verdict.PROVED and not passes(result) for result in results):
        closing += f" A proof that does not reach as far as --require {require} asks does not pass."
    elif not require and any(result.verdict is Verdict.TESTED and not passes(result) for result in results):
        closing += " A claim that is only tested passes with --allow-tested."
    blocks: list[Block] = [
        replace(verdict_grid("Declared claims", results, sections), terminal=False),
        Table("", ["mechanism", "domain", "claim", "verdict", "scope"], rows, numeric=False),
        *_limits(results),
        *(block for result in results if result.verdict is Verdict.PROVED for block in _induction(result)),
        *sections,
        Paragraph(closing),
        *glossary_of(results),
    ]
    cases = [case_of(result, section, passes(result)) for result, section in zip(results, sections)]
    return Document("Verification of declared claims", blocks, scope_line(results), cases)


def _induction(result: Result) -> list[Block]:
    """An invariant that says no more than the claim is not worth a paragraph here."""
    label = f"{result.mechanism}, {result.properties[0]}: "
    says_more = any(
        fact.text != result.properties[0] and fact.kind != "bookkeeping"
        for each in result.invariants[:1]
        for fact in each.facts
    )
    return [*(invariant_blocks(result, label) if says_more else ()), *failure_blocks(result.induction_failure, label)]


def _how_far(passed: Sequence[Result]) -> str:
    if not passed:
        return ""
    unbounded, vacuous = sum(r.scope.items == "any" for r in passed), sum(r.vacuous for r in passed)
    any_size = sum(r.any_agents for r in passed)
    told = f" {unbounded} {'holds' if unbounded == 1 else 'hold'} for any number of "
    told += "agents and items" if any_size == unbounded > 0 else "items"
    told += f" ({any_size} for any number of agents too)" * (0 < any_size < unbounded)
    told += f", and {len(passed) - unbounded} only up to a size."
    return told + f" {vacuous} could not have failed at the sizes searched." * bool(vacuous)


def _is_unreached(result: Result) -> bool:
    return result.verdict is Verdict.UNKNOWN and INTERRUPTED in result.reason and not result.finished


def _limits(results: Sequence[Result]) -> list[Paragraph]:
    """One line of a rule often holds back all of its claims, which is said once."""
    claims: dict[tuple[str | None, str], list[str]] = {}
    for result in results:
        if limit := _limit(result):
            claims.setdefault((result.mechanism, limit), []).append(result.properties[0])
    return [
        Paragraph(f"{mechanism}, {', '.join(dict.fromkeys(names))}: {limit}", quiet=True)
        for (mechanism, limit), names in claims.items()
    ]


def _limit(result: Result) -> str:
    """What kept a proof from going further. Other verdicts have sections of their own to say so."""
    if result.verdict is not Verdict.PROVED:
        return ""
    return " ".join(filter(None, [obstacle_of(result), f"Past its scope, {result.reason}." * bool(result.reason)]))


def _reach(result: Result) -> str:
    if result.witness:
        return f"at {len(result.witness.utilities)} × {len(result.witness.utilities[0])}"
    if result.verdict is Verdict.PROVED:
        return reach_of(result) + " (vacuous)" * result.vacuous
    if result.verdict is Verdict.TESTED:
        return f"fuzzed to {sizes_in_words(result.fuzzed)}" + " (vacuous)" * result.vacuous
    return f"finished {sizes_in_words(result.finished) or 'no size'}"


def replay_document(replays: Sequence[Replay], files: int) -> Document:
    sections = [
        Section(
            replay.file,
            "stands" if replay.stands else "fails",
            [
                Paragraph(
                    result_section(replay.result).summary if replay.stands else f"It does not stand: {replay.reason}."
                )
            ],
        )
        for replay in replays
    ]
    standing = sum(replay.stands for replay in replays)
    closing = Paragraph(f"{standing} of {counted(files, 'file')} stand{'s' * (1 in (standing, files))}.")
    return Document("Replay of saved evidence", [*sections, closing], "the saved instances")
