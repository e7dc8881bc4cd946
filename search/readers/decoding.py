"""From a path to text with plain line ends."""

from __future__ import annotations

import codecs
import re
import sys

from mechanisms.errors import InputError
from search.readers.limits import MAX_BYTES, MAX_LINES
from search.readers.wording import quote

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Western text has its accents one or two at a time. Other scripts, read as cp1252, give long runs and odd signs.
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[^\x00-\x7f\xa0À-ÿŠšŽžŒœŸ€£¥‘’“”„«»–—…•°ºª§©®™µ·²³´¼½¾¿¡]|[¡-¿][¡-ÿ]{2}")
_TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_UTF8_CHARACTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}")


def read_bytes(path: str) -> bytes:
    """The content of a file, or of standard input for "-"."""
    try:
        data = _read_standard_input() if path == "-" else _read_file(path)
    except FileNotFoundError:
        raise InputError("there is no such file; check the path") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read ({reason}); give the path of a readable file") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is past the limit of {MAX_BYTES // 10**6} MB; use a part of the data")
    return data


def _read_file(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read(MAX_BYTES + 1)


def _read_standard_input() -> bytes:
    if sys.stdin is None:
        raise OSError("it is closed")
    if hasattr(sys.stdin, "buffer"):
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    return sys.stdin.read(MAX_BYTES + 1).encode()  # notebooks replace the stream with one that has only text


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text of a file, with every line end as "\\n"."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    known = marked or encoding
    text = _decode_as(data, known) if known else _decode_unmarked(data, notes)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS tools end a file with Ctrl-Z
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\0", " ")
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the file is past the limit of {MAX_LINES:,} lines; use a part of the data")
    text = _without_code_fence(_TERMINAL_COLOUR.sub("", text))
    if not text.strip():
        raise InputError("the file is empty; it needs at least one agent's bids")
    return text


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(
            f"line {line}: the text is not valid {encoding}; save the file as UTF-8, or give its --encoding"
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding {quote(encoding)} is not a text encoding; try utf-8, utf-16, cp1252 or cp1251"
        ) from None


def _decode_unmarked(data: bytes, notes: list[str]) -> str:
    # Digits and separators are ASCII, so UTF-16 has a zero in every other byte of them.
    even, odd = data[0:4096:2], data[1:4096:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > max(len(high) / 3, 4 * low.count(0)):
            notes.append(f"Assumed the encoding {encoding}; --encoding overrides it.")
            return _decode_as(data, encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
    text = data.decode("cp1252", errors="replace")
    if _NOT_WESTERN.search(text) or _UTF8_CHARACTER.search(data):
        raise InputError(
            f"line {line}: the text is not valid UTF-8, and its code page is unclear; save the file as UTF-8, or give "
            "its --encoding (such as cp1250, cp1251, cp1252, cp932, cp949 or gbk)"
        )
    notes.append("The file is not UTF-8: assumed the encoding cp1252 (Windows, Western); --encoding overrides it.")
    return text


def _without_code_fence(text: str) -> str:
    """Blank out the fence round text copied from Markdown, keeping the line numbers."""
    if text.lstrip().startswith("```"):
        return re.sub(r"(?m)^ *```\w* *$", "", text)
    return text
