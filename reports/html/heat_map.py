"""A large matrix of chances as one small picture, a pixel for each entry."""

from __future__ import annotations

import base64
import math
import struct
import zlib

from reports.document import HeatMap
from reports.html.markup import Markup, tag

FAINTEST = 70
"""Of 255. Any chance above 0 must show."""


def heat_map(drawing: HeatMap) -> Markup:
    rows, names = drawing.probabilities, drawing.names
    lines = b"".join(b"\0" + bytes(_shade(float(p)) if p else 0 for p in row) for row in rows)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", len(rows[0]), len(rows), 8, 3, 0, 0, 0),
        b"PLTE": bytes(3 * 256),  # all black, each entry as opaque as its index; dark mode inverts it
        b"tRNS": bytes(range(256)),
        b"IDAT": zlib.compress(lines),
        b"IEND": b"",
    }
    picture = b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
    shape = min(2.5, max(0.8, len(rows[0]) / len(rows)))
    source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
    swatches = ((tag("i", style=f"opacity:{_shade(p) / 255:.2f}"), f" {p:g} ") for p in (0.01, 0.1, 0.5, 1))
    axes = f"Rows: {names.agents[0]} to {names.agents[-1]}. Columns: {names.items[0]} to {names.items[-1]}. Chance: "
    image = tag("img", src=source, alt=drawing.caption, style=f"aspect-ratio:{shape:.2f}")
    return tag("div", image, tag("p", axes, swatches, class_="quiet"), class_="heat")


def _shade(chance: float) -> int:
    return round(FAINTEST + (255 - FAINTEST) * math.sqrt(chance))
