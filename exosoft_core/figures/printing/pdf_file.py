"""The objects of a PDF file of one page, and its embedded fonts (ISO 32000-1)."""

import hashlib
import zlib
from collections.abc import Collection
from functools import cache
from typing import Any

from matplotlib.ft2font import FT2Font, LoadFlags

from exosoft_core.figures.printing.truetype import subset

_CHARACTER_MAP = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <0000> <ffff> endcodespacerange
{}
endcmap CMapName currentdict /CMap defineresource pop end end"""


@cache
def _characters(font: FT2Font) -> dict[int, str]:
    """By glyph, in hexadecimal UTF-16, so that the text can be searched and copied."""
    by_code = sorted(font.get_charmap().items(), reverse=True)
    return {number: chr(code).encode("utf-16-be").hex() for code, number in by_code}


@cache
def _width(font: FT2Font, number: Any) -> int:
    return round(font.load_glyph(number, LoadFlags.NO_SCALE).horiAdvance * 1000 / font.units_per_EM)


class PdfFile:
    """Each method that adds an object gives a reference to it. No date is written."""

    def __init__(self) -> None:
        self._objects: list[bytes] = []

    def add(self, entries: str, stream: bytes | None = None) -> str:
        if stream is None:
            self._objects.append(f"<< {entries} >>".encode())
        else:
            packed = zlib.compress(stream, 3)
            head = f"<< {entries} /Filter /FlateDecode /Length {len(packed)} >>\nstream\n"
            self._objects.append(head.encode() + packed + b"\nendstream")
        return f"{len(self._objects)} 0 R"

    def add_font(self, font: FT2Font, numbers: Collection[int]) -> str:
        """As TrueType, since journals refuse Type 3. Its codes are the glyphs' numbers."""
        program, letters = subset(str(font.fname), numbers), _characters(font)
        tag = "".join(chr(65 + byte % 26) for byte in hashlib.sha256(program).digest()[:6])
        name, unit = f"/{tag}+{font.postscript_name}", 1000 / font.units_per_EM
        descriptor = self.add(
            f"/Type /FontDescriptor /FontName {name} /Flags 4 /ItalicAngle 0 /StemV 0 "
            f"/FontBBox [{' '.join(f'{one * unit:.0f}' for one in font.bbox)}] "
            f"/Ascent {font.ascender * unit:.0f} /Descent {font.descender * unit:.0f} "
            f"/CapHeight {font.ascender * unit:.0f} "
            f"/FontFile2 {self.add(f'/Length1 {len(program)}', program)}"
        )
        glyphs = self.add(
            f"/Type /Font /Subtype /CIDFontType2 /BaseFont {name} /FontDescriptor {descriptor} "
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> "
            f"/CIDToGIDMap /Identity /W [{' '.join(f'{n} [{_width(font, n)}]' for n in numbers)}]"
        )
        pairs = (
            f"1 beginbfchar <{n:04x}> <{letters[n]}> endbfchar" for n in numbers if n in letters
        )
        meanings = self.add("", _CHARACTER_MAP.format("\n".join(pairs)).encode())
        return self.add(
            f"/Type /Font /Subtype /Type0 /BaseFont {name} /Encoding /Identity-H "
            f"/DescendantFonts [{glyphs}] /ToUnicode {meanings}"
        )

    def finished(self, page_entries: str) -> bytes:
        page = self.add(f"/Type /Page /Parent {len(self._objects) + 2} 0 R {page_entries}")
        pages = self.add(f"/Type /Pages /Kids [{page}] /Count 1")
        root, count = self.add(f"/Type /Catalog /Pages {pages}"), len(self._objects) + 1
        content, index = bytearray(b"%PDF-1.4\n%\xac\xdc\xab\xba\n"), "0000000000 65535 f \n"
        for number, one in enumerate(self._objects, start=1):
            index += f"{len(content):010d} 00000 n \n"
            content += b"%d 0 obj\n%b\nendobj\n" % (number, one)
        ending = f"trailer\n<< /Size {count} /Root {root} >>\nstartxref\n{len(content)}\n%%EOF\n"
        return bytes(content) + f"xref\n0 {count}\n{index}{ending}".encode()
