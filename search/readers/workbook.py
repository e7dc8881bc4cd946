"""Excel's .xlsx and OpenDocument's .ods."""

from __future__ import annotations

import io
import json
import re
import subprocess
import sys
import tempfile
import zipfile
import zlib
from pathlib import Path

from mechanisms.errors import InputError
from search.readers.limits import MAX_BYTES, MAX_CELLS, MAX_WORKBOOK_MEMORY, MAX_WORKBOOK_SECONDS
from search.readers.numerals import MARKS
from search.readers.options import TableOptions
from search.readers.wording import ask, listing, quote

# Calamine gives a blank for an error such as #DIV/0!, and for a formula that was never computed. A blank is no bid,
# so these are turned into text, which gets a message.
_HIDDEN_FAULTS = (
    (rb'(<(?:\w+:)?c\b[^<>]{0,200} t=)["\']e["\']', rb'\1"str"'),
    (
        rb'<c( r="\w+")(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>',
        rb'<c\1 t="str"><v>#UNCOMPUTED!</v></c>',
    ),
    (rb'(<table:table-cell)\b[^<>]{0,2000}:value-type="error"[^<>]*>', rb'\1 office:value-type="string">'),
)
_NOT_A_WORKBOOK = "the file is a zip archive, but no readable .xlsx or .ods workbook; save the sheet as CSV"


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def sheet_as_csv(data: bytes, options: TableOptions, notes: list[str]) -> str:
    """The chosen sheet, or the only one with cells.

    Calamine runs in a process of its own: two cells far apart make it ask for gigabytes, and it aborts if refused.
    """
    request = {
        "sheet": options.sheet,
        "mark": MARKS[options.decimal or "point"],
        "cells": 1.1 * MAX_CELLS,  # the margin is for names and titles
        "characters": MAX_BYTES,
        "memory": MAX_WORKBOOK_MEMORY,
    }
    script = str(Path(__file__).with_name("workbook_process.py"))
    try:
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-P", script, str(_unpack(data, Path(folder))), json.dumps(request)]
            process = subprocess.run(command, capture_output=True, timeout=MAX_WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"the workbook is past the limit of {MAX_WORKBOOK_SECONDS} s; save the sheet as CSV") from None
    except OSError as error:
        raise InputError(f"the workbook cannot be unpacked ({error.strerror}); save the sheet as CSV") from None
    if process.returncode == 0:
        reply = json.loads(process.stdout)
    elif process.returncode < 0 or re.search(rb"MemoryError|memory allocation|limit exceeded", process.stderr):
        reply = {"too large": True}
    else:
        reason = process.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"the workbook cannot be read ({reason[:200]!a}); save the sheet as CSV")
    if "too large" in reply:
        raise InputError(
            f"the sheet is past the limit of {MAX_CELLS:,} cells or {MAX_BYTES // 10**6} MB, blanks between cells "
            "included; delete stray cells far from the table, or use a part of the data"
        )
    if "sheet" in reply:
        notes.append(f"Read the sheet {quote(reply['sheet'])}.")
        return str(reply["text"])
    flags = [f"--sheet {number} (for {quote(name)})" for number, name in reply["choices"]]
    if options.sheet is not None:
        raise InputError(f"there is no sheet {quote(options.sheet)}; give one of {listing(flags)}")
    if not flags:
        raise InputError("the workbook has no visible sheet with cells; it needs at least one agent's bids")
    raise ask("several sheets could hold the bids", *flags[:20])


def _unpack(data: bytes, folder: Path) -> Path:
    """Save the workbook without compression, so that calamine sees no more than was measured here."""
    unpacked = folder / "workbook"
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(unpacked, "w") as target:
            parts = {part.filename: part for part in source.infolist()}
            if not {"xl/workbook.xml", "content.xml"} & parts.keys():
                raise InputError(_NOT_A_WORKBOOK)
            if sum(part.file_size for part in parts.values()) > MAX_BYTES:
                raise InputError(
                    f"unpacked, the workbook is past the limit of {MAX_BYTES // 10**6} MB; save the sheet as CSV"
                )
            for name, part in parts.items():
                if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(_NOT_A_WORKBOOK)  # the other methods unpack without a bound
                with source.open(part) as file:
                    content = file.read(part.file_size)  # the declared size may be false
                for fault, text in _HIDDEN_FAULTS if name.endswith(".xml") else ():
                    content = re.sub(fault, text, content)
                target.writestr(name, content)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        raise InputError(_NOT_A_WORKBOOK) from None
    return unpacked.rename(unpacked.with_suffix(".ods" if "content.xml" in parts else ".xlsx"))
