"""Whether an import of `mechanisms`, `search` and the like means our package, or the user's file of that name."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from pathlib import Path

from mechanisms.purity.places import OUR_PACKAGES


def names_defined(file: str) -> set[str]:
    """The names that a file gives a meaning of its own, as opposed to those that it takes from us."""
    names: set[str] = set()
    waiting: list[ast.AST] = [_parsed(file)]
    while waiting:
        match waiting.pop():
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Name(id=name, ctx=ast.Store()):
                names.add(name)
            case ast.ImportFrom(module=str(module), level=0) if module.partition(".")[0] in OUR_PACKAGES:
                pass
            case ast.alias(name=name, asname=alias):
                names.add(alias or name)
            case node:
                waiting += ast.iter_child_nodes(node)
    return names


def names_wanted(importer: str, listed: Sequence[str]) -> set[str]:
    """What an import in this file may be after: the names that it lists, or else any that the file reads."""
    if listed and "*" not in listed:
        return set(listed)
    nodes = list(ast.walk(_parsed(importer)))
    if listed:
        return {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)}
    return {node.attr for node in nodes if isinstance(node, ast.Attribute)}


def _parsed(file: str) -> ast.Module:
    try:
        return ast.parse(Path(file).read_bytes())
    except (OSError, SyntaxError, ValueError):
        return ast.Module([], [])
