"""What the label of a budget's row says that it is."""

import re
from enum import Enum, auto
from typing import NamedTuple

from abbe_gateway.tables.cells.headings import Heading, heading
from abbe_gateway.tables.cells.remembering import remembering_short_texts
from abbe_gateway.tables.cells.vocabulary import folded


class Sort(Enum):
    COMBINED = auto()
    EXPANDED = auto()
    SUM = auto()
    """Of the contributions, the variances or the shares; also of a group."""
    PARAMETER = auto()


class Label(NamedTuple):
    sort: Sort | None = None
    is_certain: bool = False
    """False if it may also name a source, as "Expanded uncertainty of the master" does."""


_OF_SUMS = (
    "uncertainty", "standard", "expanded", "combined", "total", "subtotal", "variance", "square",
    "measured", "result", "measurand", "relative", "absolute", "type", "contribution", "coverage",
    "confidence", "probability", "factor", "estimate", "value", "component",
)  # fmt: skip
_OF_PARAMETERS = (*_OF_SUMS, "degree", "freedom", "effective", "number", "note", "date", "unit")
_SURELY_OF_SUMS = ("combined", "expanded", "total", "subtotal", "square")
_OF_STATEMENTS = re.compile(
    r"capabilit|^reported$|^stated$|^rounded|worst.case|^to cert", re.IGNORECASE
)
_OTHER_PARAMETERS = re.compile(
    r"^student|\bt.(?:factor|value)|\bTUR\b|^toleran[cz]e?$", re.IGNORECASE
)
_CORRELATION = re.compile(r"\W*(?:[ck]orrela[tc]ion|[ck]ovarian|(?:r|ρ|cov) ?\(.+[,;].+\))")
_OF_ROUNDING = re.compile(r"(?<=\w),? \(?(?:rounded(?: up)?|(?:auf)?gerundet|arrondie?)\)?$")
_FORMULA = re.compile(r"[:=].*")
_USUAL_SOURCES = re.compile(
    r"repeat|reproduc|resol|temp|therm|drift|scale|master|refer|calib|force|deform|align|wire|prob|"
    r"flat|parallel|round|expans|cte\b|read|operat|stab|linear|hyster|abbe|cosin|block|instrum|"
    r"compar|pitch|form|noise|geometr|contact|anvil|wring|environ|humid|press|gradient|zero|"
    r"wiederhol|auflos|aufloes|normal|kraft|ausdehn|massstab|taster|repet|deriv|etalon|dilat|patron"
)


@remembering_short_texts
def label_of(text: str) -> Label:
    text = _OF_ROUNDING.sub("", text)
    said = heading(text)
    if said.unknown or not said.coverage_factor:
        said = heading(_FORMULA.sub("", text))
    if parameter := _parameter(said, text):
        return parameter
    if sort := _sort_of_sum(said):
        is_plain = said.says_only(*_OF_SUMS) and said.says(*_SURELY_OF_SUMS)
        is_symbol = said.is_symbol("[uU]c[yY]?|uy|[Σ∑].*") and not said.unknown
        return Label(sort, is_plain or is_symbol)
    is_letter = said.is_symbol("[knNp]") and not said.unknown
    if said.says("nominal", "note") or is_letter or _OTHER_PARAMETERS.search(text):
        return Label(Sort.PARAMETER)
    return Label()


def _parameter(said: Heading, text: str) -> Label | None:
    is_coverage = said.says("coverage", "confidence") and not said.says("uncertainty")
    if is_coverage or said.says("freedom", "date"):
        return Label(Sort.PARAMETER, said.says_only(*_OF_PARAMETERS))
    if said.is_symbol("[vν]eff"):
        return Label(Sort.PARAMETER, True)
    if said.says_only("note", "number", "unit") and not said.symbol:
        return Label(Sort.PARAMETER, text.endswith(":"))
    return None


def _sort_of_sum(said: Heading) -> Sort | None:
    if said.says("subtotal", "variance") or said.is_symbol("[Σ∑].*"):
        return Sort.SUM
    has_coverage = said.has_probability or said.coverage_factor not in (None, 1)
    is_named = said.says("uncertainty", "total", "combined") or said.is_symbol("[uU].*")
    is_only_coverage = not said.name or said.says_only("limit", "width")
    if said.says("expanded", "claimed") or (has_coverage and (is_named or is_only_coverage)):
        return Sort.EXPANDED
    if said.says("total", "square") and not said.says("uncertainty", "combined"):
        return Sort.SUM
    if said.says("combined", "total") or said.is_symbol("[uU]c.*|u[yY]|utot"):
        return Sort.COMBINED
    if _OF_STATEMENTS.search(said.text):
        return Sort.EXPANDED
    if said.says("result", "measurand"):
        return Sort.COMBINED
    if said.unknown or not said.concepts <= {*_OF_SUMS}:
        return None
    if said.is_symbol("U[yY]?"):
        return Sort.EXPANDED
    return Sort.COMBINED if said.says("uncertainty") or said.is_symbol("[uyY]") else None


def names_a_usual_source(text: str) -> bool:
    return bool(_USUAL_SOURCES.search(folded(text)))


def names_a_correlation(text: str) -> bool:
    """Such as "Correlation of the wires" or r(d1, d2)."""
    return bool(_CORRELATION.match(folded(text)))


def is_a_symbol(text: str) -> bool:
    """Whether it is something like l_X, and no word."""
    said = heading(text)
    return not (said.concepts or said.unknown)
