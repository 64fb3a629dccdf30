"""A heading, parsed into its words, its symbol, its unit and its coverage.

`Standard uncertainty u(xi) / µm` has the concepts standard and uncertainty, the symbol `uxi` and
the unit µm. Whatever a heading states counts, in any order.
"""

import re
import unicodedata
from dataclasses import dataclass, replace

from abbe_gateway.tables.cells.markup import plain_text
from abbe_gateway.tables.cells.remembering import remembering_short_texts
from abbe_gateway.tables.cells.units import is_unit
from abbe_gateway.tables.cells.vocabulary import concepts_of

_LONGEST = 200
_FACTOR = re.compile(
    r"(?<![a-z])k ?= ?(\d+(?:[.,]\d+)?)|(?<![\w.,])([1-3]) ?-?(?:σ|sigma\b)|\(([1-3]) ?s\)"
    r"|(?<![a-z])k([1-3])\b",
    re.IGNORECASE,
)
_PROBABILITY = re.compile(
    r"(?:\bp ?= ?)?(?<![\d.,])(68|9\d)(?:[.,]\d+)? ?%(?: ?C\.?[LI]\b\.?)?"
    r"|(?:(?<=\b[Uu])|(?<=\b[Uu]_))(?:0[.,])?(68|9\d)\b"
)
_ONE_SIGMA = "68"
_FOOTNOTE = re.compile(r"\([*^†]+\)|[*†‡]+(?= |$)|\[\d\]")
_RAISED_NOTE = re.compile(r"^([^(]*?) ?(?: \d|[¹²³⁴⁵⁶⁷⁸⁹])\)$")
_ARGUMENT = re.compile(r"\b([uU])\(([^\W\d_]{2})\)")
_EMPTY_BRACKETS = re.compile(r"[(\[][ ,;]*[-–]?[ ,;]*[)\]]")
_SIGNED_UNIT = re.compile(r" ?[(\[]?(?:±|\+/-) ?(?:in )?([^()\[\] ]{2,}|[%°″])[)\]]?$")
_BOUNDARY = re.compile(r"^|(?<=[ _,/])|(?=[(\[])")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_INTRODUCED = re.compile(r"(?:^| )(?:in|en) $|/ ?$")
_ANY_UNIT = re.compile(r"\[([^\[\]]+)\]$|/ ?([^()]+|\(.+\))$| \(([^()]+/[^()]+)\)$")
_DERIVATIVE = re.compile(r"∂|\bd[fyY] ?/ ?d[xX]")
_ONE_LETTER_UNITS = "mgsKN"
_WORD = re.compile(r"[^\W\d_]+")
_ELIDED = re.compile(r"\b[dl]['’](?=[^\W\d_])", re.IGNORECASE)
_SYMBOL_LIKE = re.compile(r"(?:[cuxyvν]i?|eff|ref|lab|rel|int|ext|pt|crit)+", re.IGNORECASE)
_SHORTEST_WORD = 4
_NOT_IN_A_SYMBOL = re.compile(r"[\s_|·*×.^()\[\]:,;#?'’\"]|^\W*[-/]|[-/]\W*$")


@dataclass(frozen=True)
class Heading:
    text: str
    """As it is written."""
    name: str = ""
    """Without the unit and the coverage."""
    concepts: frozenset[str] = frozenset()
    symbol: str = ""
    """What is left beside the words, run together: `uiy` for u_i(y)."""
    unknown: tuple[str, ...] = ()
    """The words that are not understood."""
    unit: str = ""
    coverage_factor: float | None = None
    has_probability: bool = False
    """Whether it states a coverage such as 95 %, which leaves the factor open."""

    def says(self, *concepts: str) -> bool:
        """Whether it has any of these."""
        return not self.concepts.isdisjoint(concepts)

    def says_only(self, *concepts: str) -> bool:
        """Whether it has some of these, and no other word."""
        return bool(self.concepts) and not self.unknown and self.concepts.issubset(concepts)

    def is_symbol(self, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, self.symbol))

    def over(self, lower: "Heading") -> "Heading":
        """A heading that runs over two rows."""
        return replace(
            lower,
            text=f"{self.text} {lower.text}".strip(),
            name=f"{self.name} {lower.name}".strip(),
            concepts=self.concepts | lower.concepts,
            symbol=lower.symbol or self.symbol,
            unknown=self.unknown + lower.unknown,
            unit=lower.unit or self.unit,
            coverage_factor=lower.coverage_factor or self.coverage_factor,
            has_probability=lower.has_probability or self.has_probability,
        )


@remembering_short_texts
def heading(text: str) -> Heading:
    name = _RAISED_NOTE.sub(r"\1", _FOOTNOTE.sub("", plain_text(text[:_LONGEST])))
    factor, probability = _FACTOR.search(name), _PROBABILITY.search(name)
    k = float(next(filter(None, factor.groups())).replace(",", ".")) if factor else None
    if probability and _ONE_SIGMA in probability.groups():
        k, probability = k or 1.0, None
    name = _EMPTY_BRACKETS.sub(" ", _PROBABILITY.sub("", _FACTOR.sub("", name)))
    name = re.sub(r"[ ,;]+(?=[)\]])|(?<=[(\[])[ ,;]+", "", name)
    name = _SIGNED_UNIT.sub(_with_sign_outside, name)
    name, unit = _split_off_unit(" ".join(name.split()).strip(" ,;:#"))
    concepts, symbol, unknown = _words_and_symbol(name)
    return Heading(text, name, concepts, symbol, unknown, unit, k or None, bool(probability))


def _with_sign_outside(found: re.Match[str]) -> str:
    """The sign of "Limit (± µm)" is no part of its unit."""
    return f" ± ({found[1]})" if is_unit(found[1]) else found[0]


def _split_off_unit(text: str) -> tuple[str, str]:
    for boundary in _BOUNDARY.finditer(text):
        before, behind = text[: boundary.start()], text[boundary.start() :]
        unit = _unbracketed(behind).removeprefix("in ").removeprefix("/").strip()
        if is_unit(unit) and _stands_as_unit(before, behind, unit):
            return _INTRODUCED.sub("", before).strip(" _,/"), unit
    for bracket in _BRACKETS.finditer(text):
        unit = bracket[1].removeprefix("in ")
        if len(unit) > 1 and is_unit(unit) and not text[: bracket.start()].endswith(("u", "U")):
            return f"{text[: bracket.start()]} {text[bracket.end() :]}".strip(), unit
    if text.startswith("% "):
        return text[2:], "%"
    # Behind a slash or in square brackets, what is neither words nor a symbol is a rarer unit.
    if (other := _ANY_UNIT.search(text)) and other.start() and not _DERIVATIVE.search(text):
        unit = _unbracketed(next(filter(None, other.groups())).strip())
        words = _WORD.findall(unit)
        if len(unit) > 1 and words and not any(map(_is_known, words)) and "√" not in unit:
            return text[: other.start()].strip(), unit
    return text, ""


def _unbracketed(text: str) -> str:
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else text


def _stands_as_unit(before: str, behind: str, unit: str) -> bool:
    """The m of u(m) is a symbol, and the mm of "Ring 10 mm" is part of a name."""
    if _INTRODUCED.search(before) or behind.startswith("["):
        return True
    if re.match(r"[a-zA-Z] ?/|1 /", behind):
        return False  # The L of "L / mm" is no litre, and "Lab 1 / mm" is not per millimetre.
    if len(unit) == 1 and unit.isalpha():
        return unit in _ONE_LETTER_UNITS and behind.startswith("(") and before[-1:] in ("", " ")
    if behind.startswith("("):
        return True
    return not re.search(r"(?:^| )[-+]?[\d.,]+ $", before) and unit not in ("uA", "us", "ul", "uL")


def _is_known(word: str) -> bool:
    return concepts_of(word) is not None or bool(_SYMBOL_LIKE.fullmatch(word))


def _words_and_symbol(name: str) -> tuple[frozenset[str], str, tuple[str, ...]]:
    concepts: set[str] = set()
    unknown: list[str] = []

    def what_is_left(word: re.Match[str]) -> str:
        if (known := concepts_of(word[0])) is not None:
            concepts.update(known)
        elif len(word[0]) >= _SHORTEST_WORD and not _SYMBOL_LIKE.fullmatch(word[0]):
            unknown.append(word[0])
        else:
            return word[0]
        return " "

    name = unicodedata.normalize("NFKC", _ELIDED.sub(" ", name).replace("″", ""))
    name = re.sub(r"\bd\.? ?o\.? ?f\b\.?", "dof", name.replace("−", "-"), flags=re.IGNORECASE)
    name = _ARGUMENT.sub(r"\1\2", name)  # The di of u(di) is no word.
    # Of "c = ∂f/∂x", the symbol is c.
    sides = [_NOT_IN_A_SYMBOL.sub("", side) for side in _WORD.sub(what_is_left, name).split("=")]
    return frozenset(concepts), next(filter(None, sides), "").strip("-/"), tuple(unknown)
