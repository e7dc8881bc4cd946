"""Auditing mechanisms on a table of bids."""

from __future__ import annotations

import inspect
import os
import random
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from mechanisms.errors import InputError
from mechanisms.model.domains import Domain
from mechanisms.model.foresight import Known
from mechanisms.model.instances import whole
from mechanisms.model.names import one_of, spelling
from mechanisms.purity.inspection import Inspection
from mechanisms.rules.definition import Mechanism
from mechanisms.running.loading import Mechanisms, find_mechanisms
from properties.axioms import Axiom
from properties.catalogue import PAPERS_NINE, Properties, find_axioms
from properties.findings import Audit, Performance
from properties.verdicts import own_among
from properties.witness import Names
from reports.wording import joined
from search.auditing import figures
from search.auditing.estimates import CONFIDENCE
from search.auditing.job import Job
from search.options import Options
from search.questions.admission import insist_on_domain
from search.readers import Bids, bids_from, read_bids
from search.workers.pool import spread, why_lost

T = TypeVar("T")

SAMPLES = range(10, 100_001)
OPTIONS = ("domain", "timeout", "seed", "jobs", "scheduler")
READER_OPTIONS = tuple(inspect.signature(read_bids).parameters)[1:]


def audit(
    data: Any,
    mechanisms: Mechanisms,
    properties: Properties = "all",
    *,
    shuffle: bool = False,
    samples: int | None = None,
    known: object = None,
    **options: Any,
) -> Audit:
    """What do the mechanisms do on your own bids, and which properties fail there?

    `data` is a path, a list of rows, a mapping of agents to mappings of items, a numpy array or a pandas DataFrame.
    The options are the command line's: domain, timeout, seed, jobs, scheduler and scores; and for a path, the others
    of `read_bids`. `known` is as for `lottery`. Raises InputError for a bad argument or a faulty rule.

    >>> (like,) = audit({"Ann": {"cake": 2, "tea": 1}, "Bob": {"cake": 1, "tea": 2}}, "like", "EFA,PEA").results
    >>> print(like.welfare.value, like.checks["EFA"].verdict, like.checks["PEA"].verdict)
    3 holds violated
    """
    for name in options.keys() - {*OPTIONS, *READER_OPTIONS}:
        one_of("option of audit", name, (*OPTIONS, *READER_OPTIONS))
        raise InputError(f"write the option {name!r} in lower case, with underscores")
    settings = Options.of(**{name: options.pop(name) for name in OPTIONS if name in options})
    rules = find_mechanisms(mechanisms)
    axioms, notes = axioms_on(settings.domain, properties)
    count = checked_samples(samples)
    if isinstance(data, str | os.PathLike):
        source, bids = source_of(data), read_bids(data, **options)
    elif for_files := sorted(options.keys() - {"scores"}):
        raise InputError(f"{for_files[0]} says how to read a file, and the data is no path; leave it out")
    else:
        source, bids = "the data", bids_from(data, **options)
    bids = replace(bids, notes=(*bids.notes, *notes))
    settings = settings.but(domain=replace(settings.domain, known=Known.read(known, len(bids.agents))))
    return audit_bids(source, bids, rules, axioms, settings, shuffle=shuffle, samples=count)


def source_of(path: str | os.PathLike[str]) -> str:
    return "standard input" if path == "-" else Path(path).name


def checked_samples(samples: object) -> int | None:
    if samples is not None and whole(samples) not in SAMPLES:
        raise InputError(f"samples is {samples!r}; give a whole number from {SAMPLES[0]} to {SAMPLES[-1]:,}")
    return whole(samples)


def axioms_on(domain: Domain, properties: Properties) -> tuple[list[Axiom], list[str]]:
    """The axioms as the domain reads them; and a note, if `all` stood for some that have no meaning there."""
    entries = list(properties) if isinstance(properties, Iterable) and not isinstance(properties, str) else [properties]
    typed = {spelling(name) for entry in entries if isinstance(entry, str) for name in entry.split(",")}
    implied = {name for name in PAPERS_NINE if "all" in typed and spelling(name) not in typed}
    axioms, left_out = list[Axiom](), list[str]()
    for axiom in find_axioms(entries):
        try:
            axioms.append(axiom.on(domain))
        except InputError:
            if axiom.name not in implied:
                raise
            left_out.append(axiom.name)
    return axioms, [f"Left out, as not defined on the {domain.name} domain: {joined(left_out)}."] * bool(left_out)


def audit_bids(
    source: str,
    bids: Bids,
    mechanisms: Sequence[Mechanism],
    axioms: Sequence[Axiom],
    options: Options,
    *,
    shuffle: bool = False,
    samples: int | None = None,
) -> Audit:
    insist_on_domain(source, bids.utilities, options, "leave out the domain, or name another")
    arrival = list(range(len(bids.items)))
    if shuffle:
        random.Random(options.seed).shuffle(arrival)
    utilities = tuple(_in_order(row, arrival) for row in bids.utilities) if shuffle else bids.utilities
    job = Job(utilities, Names(bids.agents, _in_order(bids.items, arrival)), axioms, options.alone(), samples)
    for mechanism in mechanisms:
        Inspection(mechanism)
    found = spread([partial(job.run, mechanism) for mechanism in mechanisms], options)
    results = [result or job.stopped(Performance(m.name), why_lost()) for result, m in zip(found, mechanisms)]
    if shuffle:
        results = [_in_file_order(result, sorted(range(len(arrival)), key=arrival.__getitem__)) for result in results]
    optimum, shares = figures.benchmarks(utilities, chores=options.domain.chores)
    return Audit(
        source=source,
        names=Names(bids.agents, bids.items),
        arrival=tuple(arrival),
        notes=bids.notes,
        optimum=optimum,
        confidence=CONFIDENCE,
        results=tuple(results),
        chores=options.domain.chores,
        domain=options.domain.name,
        corner=bids.corner().utilities,
        fair_shares=shares,
        own=own_among(axioms, options.domain),
    )


def _in_order(values: Sequence[T], order: Sequence[int]) -> tuple[T, ...]:
    return tuple([values[place] for place in order])


def _in_file_order(result: Performance, places: Sequence[int]) -> Performance:
    rows = result.probabilities and tuple(_in_order(row, places) for row in result.probabilities)
    return replace(result, probabilities=rows, sample=result.sample and _in_order(result.sample, places))
