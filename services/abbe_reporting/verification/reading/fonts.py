"""The text and the width of each glyph of a font (ISO 32000-1, 9.6 to 9.10)."""

import hashlib
import struct
from typing import Any

from abbe.tally import Tally
from abbe.work import checking
from abbe_reporting.verification.reading.operators import PARSED_MEMORY, operators

_NO_TEXT = "\ufffd"
"""For a glyph that stands for no text of its own, as some do in a shaped script."""
_CODES = 2**16
_GUESSED_WIDTH = 500
"""In thousandths of an em. One of the standard fonts need not state its widths."""
_ENTRY_MEMORY = 300
_TEXT_MEMORY = 12
"""The bytes for a glyph's entry in a map, and for each byte of its text, with their digest."""


def digest(content: bytes) -> str:
    """SHA-256, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def entry(dictionary: Any, key: str, default: Any = None) -> Any:
    """A dictionary's entry. pypdf's own `get` does not follow a reference."""
    value = dictionary.get(key)
    return default if value is None else value.get_object()


class Font:
    """A font of a page's resources."""

    def __init__(self, font: Any, tally: Tally) -> None:
        self.is_composite = entry(font, "/Subtype") == "/Type0"
        inner = font["/DescendantFonts"][0].get_object() if self.is_composite else font
        self._texts = _texts(font["/ToUnicode"].get_data(), tally) if "/ToUnicode" in font else {}
        if self.is_composite:
            self._widths = _composite_widths(entry(inner, "/W", []))
            self._default_width = float(entry(inner, "/DW", 1000))
        else:
            widths = [float(each.get_object()) for each in entry(font, "/Widths", [])]
            self._widths = dict(enumerate(widths, int(entry(font, "/FirstChar", 0))))
            self._default_width = _GUESSED_WIDTH
            latin = dict(enumerate(bytes(range(256)).decode("cp1252", "replace")))
            self._texts = latin | self._texts
        tally.add(_ENTRY_MEMORY * len(self._widths))
        self.is_drawn = entry(font, "/Subtype") == "/Type3"
        """Such a font's glyphs are pictures, which may paint anything."""
        descriptor = entry(inner, "/FontDescriptor", {})
        outlines = [entry(descriptor, f"/FontFile{kind}") for kind in ("", "2", "3")]
        meaning = [entry(font, "/Encoding"), entry(inner, "/CIDToGIDMap")]
        self.digests = (
            digest(b"".join(map(_content, outlines))),
            digest(b"".join(map(_content, meaning)) + ascii(sorted(self._texts.items())).encode()),
        )

    def glyphs(self, string: bytes) -> list[tuple[str, float]]:
        """The text of each, and its width in ems."""
        codes = struct.unpack(f">{len(string) // 2}H", string) if self.is_composite else string
        texts, widths, default = self._texts, self._widths, self._default_width
        return [(texts.get(code, _NO_TEXT), widths.get(code, default) / 1000) for code in codes]


def _content(thing: Any) -> bytes:
    """That of a stream or a name."""
    if hasattr(thing, "get_data"):
        return bytes(thing.get_data())
    return thing.encode() if isinstance(thing, str) else b""


def _codes(first: int, last: int) -> range:
    return range(max(first, 0), min(last + 1, _CODES))


def _composite_widths(listed: Any) -> dict[int, float]:
    """From entries `first [width ...]` and `first last width`."""
    widths: dict[int, float] = {}
    items = (each.get_object() for each in listed)
    for first in checking(items):
        second = next(items)
        if isinstance(second, list):
            widths.update(enumerate(map(float, second), int(first)))
        else:
            widths.update(dict.fromkeys(_codes(int(first), int(second)), float(next(items))))
    return widths


def _texts(cmap: bytes, tally: Tally) -> dict[int, str]:
    """From a ToUnicode map, whose entries are the operands of the word that ends their list."""
    texts: dict[int, bytes] = {}
    tally.add(PARSED_MEMORY * len(cmap))
    for word, operands in operators(cmap):
        if word == "endbfchar":
            texts.update(zip(map(int.from_bytes, operands[::2]), operands[1::2], strict=True))
        elif word == "endbfrange":
            for start in range(0, len(operands), 3):
                first, last, target = operands[start : start + 3]
                codes = _codes(int.from_bytes(first), int.from_bytes(last))
                if isinstance(target, bytes):
                    tally.add(len(codes) * (_ENTRY_MEMORY + _TEXT_MEMORY * len(target)))
                    number = int.from_bytes(target)
                    target = [(number + step).to_bytes(len(target)) for step in range(len(codes))]
                texts.update(zip(codes, target, strict=False))
    return {code: text.decode("utf-16-be", "replace") or _NO_TEXT for code, text in texts.items()}
