"""What a label in a comparison's table says that it is."""

import re
from enum import Enum, auto

from abbe_gateway.tables.cells.headings import heading
from abbe_gateway.tables.cells.markup import plain_text
from abbe_gateway.tables.cells.remembering import remembering_short_texts
from abbe_gateway.tables.cells.vocabulary import concepts_of, folded


class Sort(Enum):
    NAME = auto()
    SUMMARY = auto()
    """A mean, a reference value, a statistic or a parameter: surely no laboratory."""
    REFERENCE = auto()
    """Such as Reference alone, which may be a value or the laboratory that gave it."""
    SHORT = auto()
    """Such as n or k: a statistic, unless it has a whole result, as a laboratory's code would."""


_OPENINGS = ("mean", "weighted", "assigned", "reference", "nominal")
_OF_STATISTICS = (
    *_OPENINGS, "value", "total", "statistic", "standard", "deviation", "uncertainty", "expanded",
    "combined", "coverage", "factor", "confidence", "degree", "freedom", "number", "lab", "result",
    "sigma", "variance", "tolerance", "limit", "instability", "date", "unit", "note", "width",
    "measured", "dimension", "probability", "name", "difference", "estimate", "exclude", "square",
)  # fmt: skip
_NEUTRAL = ("lab", "number", "name", "result", "measured", "dimension", "standard", "value", "note")
_SYMBOLS = r"x̄.*|x(?:ref|pt|w|R|mean|bar)|[uU]x?(?:ref|int|ext|pt|w).*|χ.*|σ.*|RB?crit|Rbcrit|τ"
_PARAMETERS = re.compile(
    r"(?:ambient |room )?(?:temperatur[ea]?|(?:rel\w* )?humidity)|drift|p.?value"
    r"|.*birge.*|chi\W.*|all|alle|tous|todos"
)
_OF_A_REFERENCE = re.compile(
    r"(?:kc|sc|c)?rv|w\.?m\.?|true|target|expected|accepted|ziel|cible|pmm|reml"
    r"|.*(?:mandel|dersimonian|graybill|algorithm a|huber|hampel).*"
)
"""What may be a reference value, or the estimator that gave one."""
_OF_ALL = re.compile(r"(?:grand|general|pooled|trimmed|target|true|conventional|wahrer) ")
_WHOSE = re.compile(r"[A-Z]{2}|\d|[Pp]ilot")
"""As in "PTB (mean)", which is that laboratory's result."""
_MEASURED = re.compile(
    r"block|gau?ge|\bring|plug|sphere|ball\b|diamet|angle|pitch|length|roundness|thread|sample|"
    r"lehr|dorn|kugel|endmass|durchmesser|winkel|bague|tampon|cale\b|anillo|ø|⌀|\bm\d|"
    r"\d ?(?:[mµun]m|in|k?g|deg)\b|\d ?[°′″'\"]"
)


@remembering_short_texts
def sort_of(text: str) -> Sort:
    said = heading(text)
    opening = _opening(said.name)
    if said.says("lab") and "mean" not in opening:
        is_count = said.says_only("lab", "number") and said.says("number") and not said.symbol
        return Sort.SHORT if is_count else Sort.NAME
    if said.says_only("reference") and not said.symbol:
        return Sort.REFERENCE
    if opening & {*_OPENINGS}:
        if (
            said.says_only(*_OF_STATISTICS)
            or said.says("value", "assigned", "weighted")
            or "(" in text
        ):
            return Sort.SUMMARY
        return Sort.REFERENCE if said.says("mean") else Sort.NAME
    if said.is_symbol(_SYMBOLS) or _PARAMETERS.fullmatch(folded(said.name)):
        return Sort.SUMMARY
    is_a_code = said.is_symbol(r"[A-Z]{2,}|[A-Z]?\d+") or (text.isupper() and len(text) <= 3)
    if said.says_only(*_OF_STATISTICS) and not (said.says_only(*_NEUTRAL) or is_a_code):
        return Sort.SUMMARY
    is_letter = said.is_symbol("[nkspu]|SD|sd|RB|Rb|[NU]") and not said.unknown
    return Sort.SHORT if is_letter or said.says_only(*_OF_STATISTICS) else Sort.NAME


@remembering_short_texts
def sort_of_laboratory(text: str) -> Sort:
    """For a label in a laboratory's place. A measurand may be a "Peak value"; a laboratory not."""
    said, sort = heading(text), sort_of(text)
    if sort != Sort.NAME or said.says("lab"):
        return sort
    if _OF_A_REFERENCE.fullmatch(folded(said.name)):
        return Sort.REFERENCE
    if not said.says("value", "mean", "weighted"):
        return Sort.NAME
    if _OF_ALL.match(folded(said.name)):
        return Sort.SUMMARY
    return Sort.NAME if _WHOSE.search(text) else Sort.REFERENCE


def _opening(name: str) -> frozenset[str]:
    """The concepts of its first word; none if that is not known."""
    for word in re.findall(r"[^\W\d_]{2,}", name)[:2]:
        concepts = concepts_of(word)
        if concepts != frozenset():
            return concepts or frozenset()
    return frozenset()


def sounds_measured(text: str) -> bool:
    """Whether it names an artefact or a measurand, rather than a laboratory."""
    return bool(_MEASURED.search(folded(plain_text(text[:200]))))
