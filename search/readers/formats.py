"""Choosing the reader for a file."""

from __future__ import annotations

import os
import re
from dataclasses import replace

from mechanisms.errors import InputError
from search.readers.bids import Bids
from search.readers.decoding import decode, read_bytes
from search.readers.json_bids import read_json
from search.readers.options import TableOptions, check_choice, table_options
from search.readers.preflib import KINDS, read_preflib
from search.readers.scoring import Scores, Scoring, parse_scores
from search.readers.spliddit import looks_like_spliddit, read_spliddit
from search.readers.tables import read_table

FORMATS = ("csv", "tsv", "json", "preflib", *KINDS, "spliddit", "instance")

_JSON_OPENING = re.compile(r'\s*+(?://[^\n]*+\s*+)*+(?:\{|\[\s*+[\[\]{"\d])')
_PREFLIB_HEADER = re.compile(r"(?im)^[ \t]*+#[ \t]*+(?:NUMBER ALTERNATIVES|DATA TYPE)[ \t]*+:")


def read_bids(
    path: str | os.PathLike[str],
    *,
    scores: Scores | None = None,
    format: str | None = None,
    encoding: str | None = None,
    layout: str | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> Bids:
    """Read a file of bids, or standard input if `path` is "-". An option left as None is recognised from the file.

    `scores` gives utilities to words ("yes=3,maybe=1", or a mapping) or to ranks ("5,3,1", or a sequence). The options
    from `layout` on are for tables. Anything wrong or ambiguous raises InputError, with the place and the remedy.
    """
    path = os.fspath(path)
    scoring = parse_scores(scores)
    options = table_options(layout, header, row_names, delimiter, decimal)
    if format is not None:
        format = format.lower().lstrip(".")
        check_choice("--format", format, FORMATS)
    notes: list[str] = []
    try:
        text = decode(read_bytes(path), encoding, notes)
        bids = _read(text, format or _find_format(path, text), options, scoring, notes)
        return replace(bids, notes=(*notes, *scoring.notes()))
    except InputError as error:
        source = "standard input" if path == "-" else path if path and path.isprintable() else repr(path)
        raise InputError(f"{source}: {error}") from None


def _find_format(path: str, text: str) -> str:
    extension = os.path.splitext(path)[1][1:].lower()
    if extension in FORMATS:
        return extension
    if _JSON_OPENING.match(text):
        return "json"
    if _PREFLIB_HEADER.search(text, 0, 100_000):
        return "preflib"
    return "spliddit" if looks_like_spliddit(text) else "csv"


def _read(text: str, format: str, options: TableOptions, scoring: Scoring, notes: list[str]) -> Bids:
    if format in ("csv", "tsv"):  # people put any delimiter under either name
        return read_table(text, options, scoring, notes)
    for option, value in vars(options).items():
        if value is not None:
            raise InputError(f"--{option.replace('_', '-')} is for tables, and this file is {format}; leave it out")
    if format == "json":
        return read_json(text, scoring, notes)
    if format in ("spliddit", "instance"):
        return read_spliddit(text, scoring, notes)
    return read_preflib(text, format if format in KINDS else None, scoring, notes)
