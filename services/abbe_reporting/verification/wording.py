"""The text of pages whose layout is not known mark by mark, and what could conceal it."""

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from abbe.schema.reporting import Difference
from abbe.work import checking
from abbe_reporting.verification.findings import difference
from abbe_reporting.verification.pages import drawing
from abbe_reporting.verification.reading.marks import Box, Mark, Page, words_of

_HEAD = 785
"""The running head lies above this height, in points."""
_LIGHTEST_INK = 0.5
_SMALLEST_TYPE = 2.5
"""In points. The index of an index in a table that was shrunk is still larger."""
_THICKEST_RULE = 3
"""In points. A thinner line leaves a word legible."""
# Hebrew to Myanmar, and Khmer: their glyphs do not stand in the order of their letters.
_SHAPED = re.compile("[\u0590-\u109f\u1780-\u17ff\ufb1d-\ufdff\ufe70-\ufefc]")
_NOT_LATIN = "[^A-Za-z0-9]*"


class Word(NamedTuple):
    """A word on its page, which counts from 1."""

    page: int
    mark: Mark


def squeezed(text: str) -> str:
    """Without spaces, and without the distinctions that a font may not keep."""
    if text.isascii():
        return "".join(text.split())
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").replace("‐", "-")
    return "".join(c for c in plain if not c.isspace() and unicodedata.category(c) != "Cf")


def is_shaped(text: str) -> bool:
    """Whether it has a script that cannot be read back from its glyphs."""
    return bool(_SHAPED.search(text))


def pattern_of(text: str) -> str:
    """For its squeezed form. Beside a shaped script, only Latin letters and digits are told."""
    if not is_shaped(text):
        return re.escape(squeezed(text))
    latin = re.sub(_NOT_LATIN, "", squeezed(text))
    return f"(?:{_NOT_LATIN}[{latin}]){{{len(latin)}}}{_NOT_LATIN}" if latin else "[^A-Za-z0-9]+"


def head_of(page: Page) -> Page:
    """The words of its running head."""
    return [word for word in words_of(page) if word.y > _HEAD]


def body_of(pages: list[Page]) -> list[Word]:
    """All other words, in the order of painting."""
    return [
        Word(number, word)
        for number, page in enumerate(pages, 1)
        for word in checking(words_of(page))
        if word.y <= _HEAD and squeezed(word.text)
    ]


def concealments(pages: list[Page]) -> Iterator[Difference]:
    """Words that a reader cannot see, and what is laid over words."""
    for number, page in enumerate(pages, 1):
        place = f"page {number}"
        for index, mark in enumerate(checking(page)):
            if mark.kind == "text":
                if not _is_legible(mark):
                    yield difference("place or look", f"{mark.text} (hidden)", mark.text, place)
            elif mark.kind in ("annotation", "image") or _hides_a_word(mark, page, index):
                yield difference("drawing", drawing(mark), "", place)


def _is_legible(word: Mark) -> bool:
    is_dark = max(word.colour, default=0) <= _LIGHTEST_INK
    return is_dark and not word.effects and math.hypot(*word.sizes) >= _SMALLEST_TYPE


def _hides_a_word(mark: Mark, page: Page, index: int) -> bool:
    """A light shape hides what was painted before it, and a dark one what comes after it too."""
    half = mark.sizes[1] / 2 if mark.kind == "line" else 0
    if mark.kind == "line" and half < _THICKEST_RULE / 2:
        return False
    left, bottom, right, top = mark.box
    area = Box(left - half, bottom - half, right + half, top + half)
    is_dark = max(mark.colour, default=0) <= _LIGHTEST_INK
    for word in words_of(page if is_dark else page[:index]):
        box = word.box
        shared = area.shared_with(box)
        if not shared.is_empty and shared.top - shared.bottom > (box.top - box.bottom) / 2:
            return True
    return False
