"""Saved evidence as JSON. docs/formats.md is the reference; every format that was ever released must keep opening."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from mechanisms.errors import InputError
from mechanisms.model.domains import find_domain
from mechanisms.model.instances import Allocation, Matrix, Row, instance, size_of
from mechanisms.model.trades import Trade
from properties.catalogue import find_axiom
from properties.constraints import Constraint
from properties.verdicts import Contradiction, Impossibility, Result, Scope, Split, Verdict
from properties.witness import Names, Witness
from reports.json_form import dumps, plain
from search.options import LIES

FORMAT = 1
KINDS = {Verdict.REFUTED: "counterexample", Verdict.UNDEFINED: "dead-end", Verdict.IMPOSSIBLE: "impossibility"}
LARGEST_FILE = 20 * 2**20


def encode(result: Result) -> str:
    """Only what `replay` starts from. Everything else is recomputed, so it cannot go stale."""
    record: dict[str, object] = {"format": FORMAT, "kind": KINDS[result.verdict]}
    if result.proof is None:
        record |= {"mechanism": result.mechanism, "built_in": result.built_in}
    record |= {"properties": result.properties, "domain": result.domain, "lies": result.lies}
    if (proof := result.proof) is not None:
        record |= {"wasteful": result.wasteful, "instances": proof.instances}
        record |= {"constraints": [c._asdict() for c in proof.constraints], "refutation": _refutation(proof.refutation)}
    elif (witness := result.witness) is not None:
        liar = None if witness.report is None else witness.agent
        kept = {
            "utilities": witness.utilities,
            "agent": liar,
            "report": witness.report,
            "allocation": witness.allocation,
        }
        record |= {"witness": kept, "note": result.explanation}
        if result.names.agents:
            record["names"] = {"agents": result.names.agents, "items": result.names.items}
    return dumps(plain(record))


def _refutation(step: Contradiction | Split) -> dict[str, object]:
    if isinstance(step, Split):
        return {"split": step.constraint, "cases": [_refutation(case) for case in step.cases]}
    return {"multipliers": {str(place): weight for place, weight in step.multipliers.items()}}


def read(path: Path) -> Result:
    """What the file claims. Nothing in it has been checked but its form."""
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"{path} is too large to be saved evidence; name the files that --save wrote")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; name a saved file or a folder of them") from None
    try:
        record = json.loads(content)
        version = _typed(record, "format", int)
        if version == FORMAT:
            return _decode(record)
        if version < FORMAT:
            raise ValueError(f"there never was a format {version}")
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{path} is damaged or is no saved evidence ({error}); restore it, or save it again") from None
    raise InputError(f"{path} has format {version}, and this release reads up to {FORMAT}; upgrade fairprover")


def _typed(record: object, key: str, kind: type, *, optional: bool = False) -> Any:
    value = record.get(key) if isinstance(record, Mapping) else None
    if type(value) is not kind and not (optional and value is None):
        raise ValueError(f'"{key}" is missing or is no {kind.__name__}')
    return value


def _decode(record: Mapping[str, Any]) -> Result:
    verdict = {name: verdict for verdict, name in KINDS.items()}.get(_typed(record, "kind", str))
    names = tuple(find_axiom(name).name for name in _typed(record, "properties", list))
    if verdict is None or not names or record.get("lies") not in LIES:
        raise ValueError('"kind", "properties" or "lies" has a wrong value')
    result = Result(None, names, find_domain(_typed(record, "domain", str)).name, verdict, Scope(0, 0), record["lies"])
    if verdict is Verdict.IMPOSSIBLE:
        instances = tuple(map(_matrix, _typed(record, "instances", list)))
        constraints = tuple(map(_constraint, _typed(record, "constraints", list)))
        proof = Impossibility(instances, constraints, _read_refutation(record.get("refutation"), len(constraints)))
        scope = Scope(max(map(len, instances)), max(len(matrix[0]) for matrix in instances))
        return replace(result, scope=scope, proof=proof, wasteful=_typed(record, "wasteful", bool))
    stored = _typed(record, "witness", dict)
    utilities = _matrix(stored.get("utilities"))
    witness = Witness(utilities, _agent(stored.get("agent"), utilities), report=_report(stored, utilities))
    if names[1:] or (witness.agent is None) != (witness.report is None):
        raise ValueError('a counterexample has one property, and a "report" goes with an "agent"')
    return replace(
        result,
        mechanism=_typed(record, "mechanism", str),
        built_in=_typed(record, "built_in", bool),
        scope=Scope(*size_of(utilities)),
        witness=replace(witness, allocation=_allocation(stored, utilities)),
        names=_names(record.get("names"), utilities),
    )


def _matrix(rows: object) -> Matrix:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise ValueError("a matrix is missing or is no list of rows")
    return instance(rows)


def _index(value: object, count: int) -> int:
    if type(value) is not int or not 0 <= value < count:
        raise ValueError(f"{value!r} is not a number from 0 to {count - 1}")
    return value


def _agent(value: object, utilities: Matrix) -> int | None:
    return None if value is None else _index(value, len(utilities))


def _report(record: object, utilities: Matrix) -> Row | None:
    report = _typed(record, "report", list, optional=True)
    return None if report is None else instance([report, utilities[0]])[0]


def _allocation(record: object, utilities: Matrix) -> Allocation | None:
    owners = _typed(record, "allocation", list, optional=True)
    if owners is not None and len(owners) > len(utilities[0]):
        raise ValueError("an allocation has more owners than there are items")
    return None if owners is None else tuple(_agent(owner, utilities) for owner in owners)


def _names(record: object, utilities: Matrix) -> Names:
    if record is None:
        return Names()
    agents, items = (tuple(map(str, _typed(record, key, list))) for key in ("agents", "items"))
    if (len(agents), len(items)) != size_of(utilities):
        raise ValueError("the names do not fit the utilities")
    return Names(agents, items)


def _constraint(record: Any) -> Constraint:
    axiom, utilities = _typed(record, "axiom", str), _matrix(record.get("utilities"))
    holdings = _typed(record, "trade", list, optional=True)
    trade: Trade = tuple((_agent(owner, utilities), _index(item, len(utilities[0]))) for owner, item in holdings or ())
    agent, other = (_agent(record.get(key), utilities) for key in ("agent", "other"))
    report, allocation = _report(record, utilities), _allocation(record, utilities)
    return Constraint(axiom, utilities, agent, other, report, allocation, trade or None)


def _read_refutation(record: Any, constraints: int) -> Contradiction | Split:
    if isinstance(record, Mapping) and "split" in record:
        cases = tuple(_read_refutation(case, constraints) for case in _typed(record, "cases", list))
        return Split(_index(record["split"], constraints), cases)
    weights = _typed(record, "multipliers", dict)
    if not all(re.fullmatch(r"-?\d+(/0*[1-9]\d*)?", str(weight)) for weight in weights.values()):
        raise ValueError("a multiplier is no fraction")
    return Contradiction({_index(int(place), constraints): Fraction(weight) for place, weight in weights.items()})
