"""Numbers as people type them: decimal commas, digit groups, a unit, an uncertainty beside them."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from abbe.errors import InputError
from abbe.notation import parse_quantity
from abbe.work import checking
from abbe_gateway.files.grid import Cell, WithUnit
from abbe_gateway.tables.cells.markup import plain_text

_NOTHING = {
    "", "-", "--", "---", "–", "—", "−", "n/a", "na", "n.a.", "n. a.", "nan", "null", "none",
    "k.a.", "not measured", "not reported", "no result", "not applicable", "withdrawn",
    "not tested", "not analysed", "not analyzed",
}  # fmt: skip
_ERROR = re.compile(r"#(?:N/[AD]|NV|#+|[¡¿]?[A-Z/0]+[!?])")
_CENSORED = re.compile(
    r"[<>≤≥]=? ?\S.{0,30}|n\.? ?[dq]\.?|b[dq]l|(?:below |less than )?lo[dq]"
    r"|not (?:detected|quantified)|(?:less|greater) than \S.{0,30}",
    re.IGNORECASE,
)
_LONGEST = 100
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'"})
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_UNIT = (
    r"(?:1?/ ?)?[a-zA-ZµΩ°º℃\"″”′'%‰]"
    r"(?:[a-zA-ZµΩ°·*()\"″′']|\^-?[0-9]| ?[⁻¹²³]| ?/ ?| (?=[a-zA-Z]+[\^⁻]|K$))*"
)
_NUMBER = re.compile(
    r"(?P<sign>[-+±]?) ?(?P<whole>\d{1,3}(?:(?P<group>[ '.,])\d{3})(?:(?P=group)\d{3})*|\d*)"
    r"(?:(?P<mark>[.,])(?P<fraction>(?:\d{3} )+\d{1,4}|\d*))?(?P<power>[eE][-+]?\d{1,3})?"
    rf"(?: ?(?P<unit>{_UNIT}))?",
    re.ASCII,
)
_BARE = re.compile(rf"-?\d{{1,{_LONGEST // 3}}}(?:\.\d{{1,{_LONGEST // 3}}})?", re.ASCII)
"""Most cells are such a number, and need none of the other patterns."""
_PLAIN = re.compile(r"-?\d+(?:\.(?:\d{1,2}|\d{4,}))?|-?0\.\d+", re.ASCII)
# 1,234 and 1.234 are each either a decimal or a whole number with its thousands marked.
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_MARKS = {"point": ".", "comma": ","}
# Pasted from a document, 10⁻⁶ may have become 10-6. A 106 would not show that it was 10⁶.
_POWER_OF_TEN = re.compile(
    r" ?[×x·*] ?10 ?(?:\^ ?\(?([-+]?[0-9]{1,3})\)?|(⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3}|-[0-9]{1,2}(?![0-9.,])))"
)
_INVERSE_UNIT = re.compile(r"(?:[ ·](K)|[ ·]?(°[CF]))(?:-1|⁻¹)$")
"""The K-1 of "-575 nm K-1". With no space, mK-1 would be per millikelvin."""
_FOOTNOTE = re.compile(r" ?(?:[*†‡]+|\([*^†]+\))$")
_ROOT = re.compile(
    r"=? ?(?:(\d{1,3}) ?[*×·]? ?)?(?:√|sqrt|wurzel|racine|ra[ií]z|root) ?\(?(\d{1,3})\)?"
    r"(?: ?[*×·] ?(\d{1,3}))?|=? ?(\d{1,3}) ?\^ ?\(?(?:0[.,]5|1/2)\)?",
    re.IGNORECASE,
)
_SEXAGESIMAL = re.compile(r"[-+±]? ?\d+ ?(?:[°º] ?\d|['′] ?\d+(?:[.,]\d+)? ?(?:[\"″”]|''|′′))")
_RESTATED = re.compile(r"(.*\d[^(]*?) ?\(([-+]?\d[\d.,]* ?[°º′'\"″][^()]*)\)")
_CONCISE = re.compile(rf"([-+]?[\d .,]*\d) ?\(([\d.,]+)\)([eE][-+]?\d{{1,3}})? ?({_UNIT})?")
_PLUS_MINUS = re.compile(r"(.*?\d.*?) ?(?:±|\+/-|\+-) ?(.+)")
_BRACKETED = re.compile(r"\((.+)\) ?([^()]*)")
_OWN_COVERAGE = re.compile(r"[ ,;]*\(? ?k ?= ?(\d+(?:[.,]\d+)?) ?\)?$")
_STARTS_AS_NUMBER = re.compile(r"(?:\+/-|[-+−–±(=$≈<>]*) ?(?:[.,]?\d|√|\\sqrt|sqrt)", re.IGNORECASE)
_MARKUP = ("**", "~", "`", "$", "\\", "<b>", "<strong>")
_DIGITS = re.compile(r"\d[\d.,]*(?:[eE][-+]?\d+)?")


class Number(NamedTuple):
    value: float
    unit: str = ""
    step: float = 0.0
    """The worth of its last digit, to which it may have been rounded."""


class Stated(NamedTuple):
    """A value, with any uncertainty that stands in the same cell."""

    value: Number
    uncertainty: Number | None = None
    is_concise: bool = False
    """Whether it is in brackets, which JCGM 100, 7.2.2, keeps for a standard uncertainty."""
    coverage_factor: float | None = None


def is_error(cell: Cell) -> bool:
    """Whether it is a spreadsheet's #N/A or #DIV/0!, in any language."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def is_nothing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _NOTHING


def is_censored(cell: Cell) -> bool:
    """Whether it is a result that is no number, such as <5 or n.d."""
    return isinstance(cell, str) and bool(_CENSORED.fullmatch(plain_text(cell[:_LONGEST])))


def is_number(cell: Cell) -> bool:
    """Whether it is a number with no unit."""
    if isinstance(cell, str) and _BARE.fullmatch(cell):
        return True
    parts = _parts(_cleaned(cell)) if isinstance(cell, str) else None
    return isinstance(cell, float) or bool(parts and not parts["unit"])


def looks_numeric(cell: Cell) -> bool:
    """Whether it starts as a number does, though it may go on as anything."""
    if not isinstance(cell, str):
        return True
    if cell.startswith(_MARKUP) or not cell.isascii():
        cell = plain_text(cell[:_LONGEST].lstrip("~"))
    return bool(_STARTS_AS_NUMBER.match(cell))


def has_uncertainty(cell: Cell) -> bool:
    """Whether it is written like 10.12(5) or 10.12 ± 0.10."""
    if not isinstance(cell, str) or _BARE.fullmatch(cell) or not looks_numeric(cell):
        return False
    text = _OWN_COVERAGE.sub("", _cleaned(cell))
    return bool(_CONCISE.fullmatch(text) or _PLUS_MINUS.fullmatch(text))


class NumberReader:
    """Reads the numbers of one table, whose other cells show what 1,234 means in it."""

    def __init__(self, cells: Iterable[Cell], delimiter: str, decimal: str | None) -> None:
        self._stated = _MARKS.get(decimal or "")
        marks: set[str] = set()
        for cell in checking(cells) if not self._stated else ():
            if isinstance(cell, str) and ("," in cell or "." not in marks):
                marks.update(_decimal_marks(cell))
        self._marks = marks or {"," if delimiter == ";" else "."}
        has_points = self._stated == "." or (not self._stated and self._marks == {"."})
        self._plain = _BARE if has_points else _PLAIN

    def read(self, cell: Cell) -> Number:
        """ValueError says what is wrong with the cell."""
        if isinstance(cell, float):
            return Number(cell, "", _step_of(cell))
        if isinstance(cell, WithUnit):
            return Number(cell.number, cell.unit, _step_of(cell.number))
        if not isinstance(cell, str):
            raise ValueError(f"{cell} is a date, not a number; a spreadsheet may have changed it")
        if self._stated != "," and len(cell) < _LONGEST and self._plain.fullmatch(cell):
            return Number(float(cell), "", 10.0 ** -len(cell.partition(".")[2]))
        if cell.startswith("#"):
            raise ValueError(f"{cell!r} is a spreadsheet's error, not a number; mend its formula")
        number = self._written(_cleaned(cell))
        if number is None or not math.isfinite(number.value):
            raise ValueError(f"{cell!r} is not a number; correct it")
        return number

    def read_if_clear(self, cell: Cell) -> Number | None:
        """For a figure that is only checked against, and so is no reason to refuse a table."""
        try:
            return None if is_nothing(cell) else self.read(cell)
        except ValueError:
            return None

    def read_stated(self, cell: Cell) -> Stated:
        """Also takes 10.12(5), 10.12 ± 0.10 and (10.12 ± 0.10) mm (k = 2)."""
        if not isinstance(cell, str) or not has_uncertainty(cell):
            return Stated(self.read(cell))
        text, k = _cleaned(cell), None
        if own := _OWN_COVERAGE.search(text):
            text, k = text[: own.start()], float(own[1].replace(",", "."))
        if concise := _CONCISE.fullmatch(text):
            behind = f"{concise[3] or ''} {concise[4] or ''}"
            value = self.read(concise[1] + behind)
            if concise[2].isdigit():
                size = float(int(concise[2]) * Decimal(f"{value.step:.0e}"))
                return Stated(value, Number(size, value.unit, value.step), True, k)
            return Stated(value, self.read(concise[2] + behind), True, k)
        behind = ""
        if bracketed := _BRACKETED.fullmatch(text):
            text, behind = bracketed.groups()
        sides = _PLUS_MINUS.fullmatch(text)
        if sides is None:
            raise ValueError(f"{cell!r} is not a number; correct it")
        value, size_ = self.read(sides[1] + behind), self.read(sides[2] + behind)
        if not value.unit and size_.unit not in ("%", "‰", "ppm"):
            value = value._replace(unit=size_.unit)
        return Stated(value, size_, False, k)

    def _written(self, text: str) -> Number | None:
        if len(text) >= _LONGEST:
            return None
        if root := _ROOT.fullmatch(text):
            return Number(
                int(root[1] or 1) * int(root[3] or 1) * math.sqrt(int(root[2] or root[4]))
            )
        # A figure may be given again: rounded after ≈, or in other units after = or in brackets.
        text = text.lstrip("≈~= ").partition("≈")[0].partition("~")[0].strip()
        first, equals, second = text.partition("=")
        if equals:
            return self._written(first.strip()) and self._written(second.strip())
        if (restated := _RESTATED.fullmatch(text)) and not _SEXAGESIMAL.match(text):
            text = restated[1]
        if _SEXAGESIMAL.match(text):
            return _in_degrees(text)
        parts = _parts(text)
        return self._from_parts(text, parts) if parts else None

    def _from_parts(self, text: str, parts: dict[str, str]) -> Number:
        whole, fraction = parts["whole"], (parts["fraction"] or "").replace(" ", "")
        if mark := _is_either(parts):
            if not self._stated and self._marks != {mark}:
                raise ValueError(
                    f"{text!r} may be a decimal or a number of thousands; "
                    "set the option decimal to point or comma"
                )
            if self._stated in (None, mark):
                whole, fraction = whole.split(mark)
        elif self._stated and parts["mark"] not in (None, self._stated):
            raise ValueError(f"{text!r} does not have the decimal sign that the option names")
        power = int((parts["power"] or "e0")[1:])
        value = float(f"{re.sub(r'[^0-9]', '', whole)}.{fraction}e{power}")
        step = float(f"1e{power - len(fraction)}")
        return Number(-value if parts["sign"] == "-" else value, parts["unit"] or "", step)


def _cleaned(cell: str) -> str:
    text = _FOOTNOTE.sub("", plain_text(cell[: 2 * _LONGEST]).translate(_SIGNS))
    text = _INVERSE_UNIT.sub(r"/\1\2", text.replace("+/-", "±"))
    return _POWER_OF_TEN.sub(lambda ten: f"e{(ten[1] or ten[2]).translate(_SUPERSCRIPTS)}", text)


def _step_of(number: float) -> float:
    """A workbook's 0.25 may have been typed, and so rounded."""
    exponent = Decimal(f"{number:.12g}").as_tuple().exponent
    return 10.0**exponent if isinstance(exponent, int) else 0.0


def _in_degrees(text: str) -> Number | None:
    try:
        value, unit = parse_quantity(text.replace(",", "."))
    except InputError:
        return None
    last = re.findall(r"\d[\d.,]*", text)[-1].replace(",", ".")
    in_seconds = text.endswith(('"', "″", "”", "''", "′′"))
    step = 10.0 ** -len(last.partition(".")[2]) / (3600 if in_seconds else 60)
    return Number(value, unit, step) if unit == "deg" else None


def _decimal_marks(cell: str) -> Iterable[str]:
    """The decimal signs that a cell shows beyond doubt."""
    if not looks_numeric(cell):
        return
    whole = _parts(_cleaned(cell))
    for parts in [whole] if whole else map(_parts, _DIGITS.findall(cell[:_LONGEST])):
        if parts and parts["mark"] and (whole or parts["fraction"]) and not _is_either(parts):
            yield parts["mark"]


def _parts(text: str) -> dict[str, str] | None:
    found = _NUMBER.fullmatch(text) if len(text) < _LONGEST else None
    if not found or not (found["whole"] or found["fraction"]):
        return None
    parts = found.groupdict()
    if parts["group"] and parts["group"] == parts["mark"]:
        return None
    # No number of thousands starts with 0 or has a power of ten.
    if parts["group"] in (".", ",") and (
        parts["whole"][0] == "0" or (parts["power"] and not parts["mark"])
    ):
        if parts["mark"] or parts["whole"].count(parts["group"]) > 1:
            return None
        parts["whole"], parts["mark"], parts["fraction"] = parts["whole"].partition(parts["group"])
    return parts


def _is_either(parts: dict[str, str]) -> str:
    """The mark, if the number can be read both ways."""
    found = None if parts["mark"] else _EITHER.fullmatch(parts["whole"])
    return found[1] if found else ""
