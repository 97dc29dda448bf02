"""A TrueType font cut down to some of its glyphs, which keep their numbers."""

import struct
from collections.abc import Iterable, Iterator
from functools import cache
from io import BytesIO
from pathlib import Path

import numpy as np
from fontTools.ttLib.sfnt import SFNTReader, SFNTWriter

_TABLES = ("head", "hhea", "maxp", "hmtx", "loca", "glyf", "cvt ", "fpgm", "prep")
"""All that a PDF reader uses."""
_LONG_OFFSETS = slice(50, 52)
"""In `head`."""
_WORDS, _MORE = 0x01, 0x20
_SCALE_BYTES = {0x08: 2, 0x40: 4, 0x80: 8}
"""The flags of a part of a composite glyph."""


@cache
def _tables(file: str) -> dict[str, bytes]:
    with Path(file).open("rb") as stream:
        font = SFNTReader(stream)
        return {tag: font[tag] for tag in _TABLES if tag in font}


def _parts(glyph: bytes) -> Iterator[int]:
    """The glyphs of which this one is composed, as an accented letter is."""
    at, flags = 10, _MORE * (glyph[:1] >= b"\x80")
    while flags & _MORE:
        flags, number = struct.unpack_from(">HH", glyph, at)
        yield number
        at += (8 if flags & _WORDS else 6) + sum(
            n for bit, n in _SCALE_BYTES.items() if flags & bit
        )


def subset(file: str, numbers: Iterable[int]) -> bytes:
    """fontTools' subsetter decodes every table, which takes longer than drawing a figure."""
    tables = dict(_tables(file))
    is_long = any(tables["head"][_LONG_OFFSETS])
    starts = np.frombuffer(tables["loca"], ">u4" if is_long else ">u2").astype(int) * (2 - is_long)
    kept, waiting = dict[int, bytes](), [0, *numbers]
    while waiting:
        if (number := waiting.pop()) not in kept:
            kept[number] = tables["glyf"][starts[number] : starts[number + 1]]
            waiting += _parts(kept[number])
    lengths = np.zeros(len(starts), int)
    lengths[np.add(list(kept), 1)] = list(map(len, kept.values()))
    tables["glyf"] = b"".join(kept[number] for number in sorted(kept))
    tables["loca"] = (
        (lengths.cumsum() // (2 - is_long)).astype(">u4" if is_long else ">u2").tobytes()
    )
    writer = SFNTWriter(content := BytesIO(), len(tables), "\0\1\0\0")
    for tag, table in tables.items():
        writer[tag] = table
    writer.close()
    return content.getvalue()
