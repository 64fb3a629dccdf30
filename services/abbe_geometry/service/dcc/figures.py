"""The numbers of a D-SI quantity, in whichever of its forms they are written."""

import math
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from abbe import limits
from abbe.errors import InputError, LimitError
from abbe.tally import take
from abbe.units import Unit, parse_unit
from abbe.work import checking
from abbe_geometry.service.dcc.elements import find_all, tag_of, words_of
from abbe_geometry.service.dcc.units import from_dsi

Written = dict[str, str]
"""The texts of one number, by their tags. They are checked only if that number is used."""

_OWN = {"value", "unit", "label", "listUnit", "uncertainty", "valueStandardMU"}
_UNIVARIATE = re.compile("[Uu]nivar|expandedUnc|coverageInterval")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([Ee][-+]?[0-9]{1,2})?")
_UNEVEN = "uneven"
_CONVENTIONAL = {(1.0, 0.68), (2.0, 0.95), (3.0, 0.99)}
"""Factors for a normal distribution, whose probability is stated as "about" this."""
_ROUNDING_OF_K = 0.005
_MOST_DOF = 1000
_NUMBER_BYTES, _TEXT_BYTES = 150, 40
"""The dict of one number, and each place in it."""
_TAG_BYTES = 70


@dataclass(frozen=True)
class Spread:
    """An uncertainty as it is stated; a standard one has no coverage factor."""

    size: float
    coverage_factor: float | None = None
    dof: float | None = None


def forms_of(quantity: Element) -> list[list[Written]]:
    """The numbers of a quantity, once for each of the units that it is given in."""
    forms = []
    for element in find_all(quantity, "si:hybrid/si:*") or find_all(quantity, "si:*"):
        if numbers := list(_numbers(element, {})):
            forms.append(numbers)
    return forms


def _numbers(element: Element, shared: Written) -> Iterator[Written]:
    texts = shared | _texts(element)
    take(_NUMBER_BYTES + _TEXT_BYTES * len(texts))
    match tag_of(element):
        case "real":
            yield texts
        case "constant":
            yield {"valueStandardMU": texts.pop("uncertainty", "")} | texts
        case "realListXMLList":
            yield from _columns(texts)
        case "list" | "realList":
            for inner in element:
                yield from _numbers(inner, texts)


def _texts(element: Element) -> Written:
    """What an element says itself. The values of a covariance matrix are not its own."""
    texts = {}
    for part in checking(element):
        if _short(part) in _OWN:
            texts[_short(part)] = _text(part)
        elif _UNIVARIATE.search(tag_of(part)):
            texts |= {_short(leaf): _text(leaf) for leaf in part.iter()}
    if "listUnit" in texts:
        texts["unit"] = texts.pop("listUnit")
    return texts


def _text(element: Element) -> str:
    text = (element.text or "").strip()
    take(sys.getsizeof(text) + _TAG_BYTES)
    return text


def _short(element: Element) -> str:
    return tag_of(element).removesuffix("XMLList")


def _columns(texts: Written) -> Iterator[Written]:
    """A list of one entry holds for all the values."""
    columns = {tag: words_of(text) for tag, text in texts.items() if text}
    count = len(columns.get("value", []))
    if count > limits.DCC_VALUES:
        raise LimitError("", f"it has more than the limit of {limits.DCC_VALUES:,} values")
    for index in range(count):
        take(_NUMBER_BYTES + _TEXT_BYTES * len(columns))
        number = {}
        for tag, column in columns.items():
            if len(column) in (1, count):
                number[tag] = column[index % len(column)]
            elif tag not in ("label", "distribution"):
                number |= {tag: column[0], _UNEVEN: tag}
        yield number


def has_uncertainty(number: Written) -> bool:
    """Whether it states one, in any of the ways of any version of the D-SI."""
    tags = ("valueExpandedMU", "uncertainty", "valueStandardMU", "standardUnc")
    return any(number.get(tag) for tag in tags)


def value_of(number: Written) -> tuple[float, Unit]:
    """A unit outside the SI is taken for one of Abbe's symbols."""
    if _UNEVEN in number:
        raise InputError("", f"its list of {number[_UNEVEN]} is not as long as that of its values")
    symbol = number.get("unit", "")
    unit = parse_unit(symbol[1:]) if symbol.startswith("|") else from_dsi(symbol)
    return _figure(number, "value"), unit


def spread_of(number: Written) -> Spread:
    """In the unit of the value."""
    for tag in ("valueExpandedMU", "uncertainty"):
        if number.get(tag):
            factor = _positive(number, "coverageFactor")
            return Spread(_positive(number, tag), factor, _dof(number, factor))
    tag = "standardUnc" if number.get("standardUnc") else "valueStandardMU"
    return Spread(_positive(number, tag))


def _dof(number: Written, factor: float) -> float | None:
    """The whole ν whose t_p(ν) is nearest to k (JCGM 100, G.3.2); None if k is the normal one."""
    if not _DECIMAL.fullmatch(number.get("coverageProbability", "")):
        return None
    probability = _figure(number, "coverageProbability")
    is_student = re.search(r"student|\bt\b", number.get("distribution", "").lower())
    if not 0.5 < probability < 1 or ((factor, probability) in _CONVENTIONAL and not is_student):
        return None
    from scipy.special import ndtri, stdtrit  # Slow to load, and seldom needed.

    below = (1 + probability) / 2
    if factor - _ROUNDING_OF_K <= ndtri(below):
        return None
    misfits = abs(stdtrit(range(1, _MOST_DOF + 1), below) - factor)
    return float(misfits.argmin() + 1)


def _figure(number: Written, tag: str) -> float:
    text = number.get(tag, "")
    if not (_DECIMAL.fullmatch(text) and math.isfinite(float(text))):
        raise InputError("", f"its {tag} is {text[:40]!r}, and no number")
    return float(text)


def _positive(number: Written, tag: str) -> float:
    figure = _figure(number, tag)
    if figure <= 0:
        raise InputError("", f"its {tag} is {figure:g}, and must be above zero")
    return figure
