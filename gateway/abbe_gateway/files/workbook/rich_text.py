"""What text says once its fonts are taken into account: Symbol, raised, and struck through."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from abbe import limits
from abbe.errors import LimitError
from abbe_gateway.files.grid import tidy


class Font(NamedTuple):
    name: str = ""
    is_struck: bool = False
    is_raised: bool = False


class Run(NamedTuple):
    """A stretch of a cell's text in one font."""

    text: str
    font: Font


# What Adobe's Symbol encoding draws for each code. Its m is given as the micro sign.
_SYMBOL = str.maketrans(
    "abcdefghijklmnopqrstuvwxyz" + "ABCDEFGHIJKLMNOPQRSTUVWXYZ" + "¢£¥²³´¶¸¹»ÆÖ×å",
    "αβχδεφγηιϕκλµνοπθρστυϖωξψζ" + "ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ" + "′≤∞″≥×∂÷≠≈∅√·∑",
)
# Windows also reaches the codes of a symbol font in the private use area, from U+F000 on.
_PRIVATE_USE = {0xF000 + code: _SYMBOL.get(code, code) for code in range(0x20, 0x100)}

_SUPERSCRIPTS = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")
_SIGNED = re.compile(r"[-−–+] ?[0-9]+")
_FRACTIONAL = re.compile(r"[-−–+]?\(?(?:\d+\.\d+|0,\d+|\d/\d|½)\)?")
_RAISED_ANYWAY = re.compile("[°º′″'\"’”]+|[⁺⁻][⁰¹²³⁴-⁹]+")
_POWER_OF_TEN = re.compile(r"(?<![\d.,±])(?<!± )10$")
_SYMBOL_OR_UNIT = re.compile(
    r"(?:(?<![^\W\d_])(?:[a-zµα-ω]{1,3}|[UK]|arcsec|arcmin|inch)|°[CF]|[″′°%]|(?<!\d)[)\]])$"
)
_CONTEXT = 12
"""So many characters before a raised run tell what it is raised on."""


def displayed_text(runs: Sequence[Run]) -> tuple[str, bool]:
    """The text, and whether all of it is struck through. A part that is struck is left out."""
    if sum([len(run.text) for run in runs]) > limits.WORKBOOK_CELL_LENGTH:
        raise LimitError(
            "",
            f"the cell that starts with {runs[0].text[:20]!r} is past the limit of "
            f"{limits.WORKBOOK_CELL_LENGTH:,} characters; shorten it",
        )
    if len(runs) == 1:
        return tidy(in_font(*runs[0])), runs[0].font.is_struck
    is_struck = all(run.font.is_struck for run in runs if run.text.strip())
    kept = [run for run in runs if run.text and (is_struck or not run.font.is_struck)]
    stretches = [
        (is_raised, "".join(in_font(*run) for run in group))
        for is_raised, group in groupby(kept, key=lambda run: run.font.is_raised)
    ]
    if len(stretches) == 1:
        return tidy(stretches[0][1]), is_struck

    texts = ["", *(text for _, text in stretches), ""]
    for index, (is_raised, text) in enumerate(stretches, 1):
        if is_raised:
            texts[index] = _raised(text, texts[index - 1][-_CONTEXT:], texts[index + 1])
    return tidy("".join(texts)), is_struck


def in_font(text: str, font: Font) -> str:
    """The characters that the font draws for the text."""
    name = font.name.casefold()
    if name in ("symbol", "symbolmt", "symbol mt"):
        text = text.translate(_SYMBOL)
    # Text that is pasted from a document keeps Symbol's private codes, but loses the font.
    if not text.isascii() and "dings" not in name:
        text = text.translate(_PRIVATE_USE)
    return text


def _raised(text: str, before: str, after: str) -> str:
    """A raised run as an exponent or a degree sign, or nothing if it refers to a note."""
    mark = text.strip()
    space = " " if text[-1].isspace() else ""
    if _RAISED_ANYWAY.fullmatch(mark):
        return text
    if _SIGNED.fullmatch(mark):
        return mark.replace(" ", "").translate(_SUPERSCRIPTS) + space
    if _FRACTIONAL.fullmatch(mark):
        return f"^({mark}){space}"
    if mark in ("o", "O", "0") and after.startswith(("C", "F")):
        return "°"
    if mark.isascii() and mark.isdigit() and mark != "1" and _POWER_OF_TEN.search(before):
        if before.strip() == "10" and not after.strip() and mark in ("2", "3"):
            return f" (with a raised {mark}, which may be a power or a note)"
        return mark.translate(_SUPERSCRIPTS) + space
    if mark in ("o", "0") and before[-1:].isdigit():
        return "°" + space
    if mark in ("2", "3", "4") and _SYMBOL_OR_UNIT.search(before):
        return mark.translate(_SUPERSCRIPTS) + space
    # The digits on the two sides of a note are not one number.
    if before[-1:].isdigit() and after[:1].isdigit():
        return "; "
    return space
