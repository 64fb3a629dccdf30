"""What an attached DCC says."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder

from defusedxml import ElementTree

from abbe import limits
from abbe.errors import InputError
from abbe.metered_pdf import ORIGINAL
from abbe.schema.reporting import DCC_NAME
from abbe.work import claim_memory, stop_if_abandoned
from abbe_reporting.certificate.dcc.elements import WHOLE_ITEM
from abbe_reporting.verification.figures import Figures, ResultFigures
from abbe_reporting.verification.findings import Statement, damaged, listed

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
_SIGNATURE = "{http://www.w3.org/2000/09/xmldsig#}Signature"
_DEEPEST = 2 * limits.NESTING
_FIGURES = {
    "value": "value",
    "unit": "unit",
    "valueExpandedMU": "expanded_uncertainty",
    "coverageFactor": "coverage_factor",
    "coverageProbability": "coverage_probability",
}
_LIMITS = {"basic_toleranceLimitLower": "lower_limit", "basic_toleranceLimitUpper": "upper_limit"}
_PREFIXES = {"basic_measuredValue": ""} | {term: f"{name}." for term, name in _LIMITS.items()}
"""What the names of a result's figures begin with, by the refType of their quantity."""
_CONFORMITY = "dcc:measurementMetaData/dcc:metaData[@refType='basic_conformity']"
_NAMESPACE = re.compile(rb"""xmlns[^=<]{0,1000}=\s*("[^"]*|'[^']*)""")
_PARSED_AT_ONCE = 2**20
_PARSED_NAME = 350
_PARSED_BYTE = 8
"""The bytes of memory for a tag or an attribute, and for a byte of the file, in two trees."""


def claim_for_dcc(content: bytes) -> None:
    """The memory to parse one that was uploaded. Each name may get a copy of its namespace."""
    if b"\0" in content:  # Abbe writes UTF-8, and in UTF-16 no namespace would be found.
        raise damaged(DCC_NAME)
    longest = max((len(found[1]) for found in _NAMESPACE.finditer(content)), default=0)
    names = content.count(b"<") + content.count(b"=")
    claim_memory(names * (_PARSED_NAME + 2 * longest) + _PARSED_BYTE * len(content), "", ORIGINAL)


def parse_dcc(content: bytes) -> Element:
    """Its root."""
    parser = ElementTree.XMLParser(target=TreeBuilder())
    try:
        for start in range(0, len(content), _PARSED_AT_ONCE):
            stop_if_abandoned()
            parser.feed(content[start : start + _PARSED_AT_ONCE])
        root: Element = parser.close()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise damaged(DCC_NAME) from error
    return root


def is_signed(root: Element) -> bool:
    """Whether it has a signature, sound or not."""
    return root.find(_SIGNATURE) is not None


def dcc_statements(content: bytes) -> list[Statement]:
    """Every element and every attribute in turn, but for the signature."""
    root = parse_dcc(content)
    if (signature := root.find(_SIGNATURE)) is not None:
        root.remove(signature)
    return tree_statements(root)


def tree_statements(root: Element) -> list[Statement]:
    """Every element and every attribute in turn."""
    return listed(_statements(root, [], _Subject()))


class _Subject(NamedTuple):
    """What an element is about, as it and those around it say."""

    item: str = ""
    """Its refId."""
    part: str = ""
    result: str = ""
    terms: tuple[str, ...] = ()
    """The refTypes, from the outermost."""

    def within(self, element: Element) -> "_Subject":
        tag, ref_type = _name(element.tag), element.get("refType")
        item, part, result, terms = self
        item = element.get("refId", item)
        if tag == "measurementResult" and item not in ("", WHOLE_ITEM):
            part = text_at(element, "dcc:name/dcc:content")
        if tag == "result":
            name = (ref_type or "").removeprefix("abbe_")
            result = f"{part}: {name}" if part else name
        return _Subject(item, part, result, (*terms, ref_type) if ref_type else terms)

    def figure(self, tag: str) -> str:
        """Which of a result's figures an element is, if any."""
        if not (self.result and self.terms):
            return ""
        if tag == "conformity":
            return "verdict"
        prefix, name = _PREFIXES.get(self.terms[-1]), _FIGURES.get(tag.removeprefix("si:"))
        return "" if prefix is None or name is None else prefix + name

    def term(self, tag: str) -> str:
        return "/".join(filter(None, (self.item, *self.terms, tag))) if self.terms else ""


def _statements(element: Element, path: list[str], around: _Subject) -> Iterator[Statement]:
    if len(path) > _DEEPEST:
        raise InputError("", f"the attachment {DCC_NAME} is nested too deeply; send the original")
    tag, subject = _name(element.tag), around.within(element)
    path = [*path, tag]
    place = "/".join(path[1:])
    text = "".join([element.text or "", *(child.tail or "" for child in element)]).strip()
    yield Statement(place, text, subject.result, subject.figure(tag), subject.term(tag))
    for name, value in sorted(element.attrib.items()):
        yield Statement(f"{place}/@{name}", value, subject.result)
    for child in element:
        yield from _statements(child, path, subject)


def _name(tag: str) -> str:
    for prefix, short in ((NAMESPACES["dcc"], ""), (NAMESPACES["si"], "si:")):
        tag = tag.replace(f"{{{prefix}}}", short)
    return tag


def text_at(element: Element, path: str) -> str:
    """Empty if there is no such element."""
    return element.findtext(path, "", NAMESPACES).strip()


def dcc_results(root: Element) -> list[ResultFigures]:
    """The figures of each result, in its own unit and not in that of its SI twin."""
    results = []
    for result in root.iterfind(".//dcc:result", NAMESPACES):
        name = result.get("refType", "").removeprefix("abbe_")
        measured = result.find("dcc:data/dcc:quantity", NAMESPACES)
        figures = {} if measured is None else _figures(measured)
        results.append(ResultFigures(name, text_at(result, "dcc:name/dcc:content"), figures))
    return results


def _figures(measured: Element) -> Figures:
    figures = {name: _own(measured, tag) for tag, name in _FIGURES.items()}
    figures["verdict"] = text_at(measured, f"{_CONFORMITY}/dcc:conformity")
    for ref_type, name in _LIMITS.items():
        path = f"{_CONFORMITY}/dcc:data/dcc:quantity[@refType='{ref_type}']"
        if (limit := measured.find(path, NAMESPACES)) is not None:
            figures[f"{name}.value"] = _own(limit, "value")
    return {name: text for name, text in figures.items() if text}


def _own(quantity: Element, tag: str) -> str:
    reals = quantity.findall("si:real", NAMESPACES)
    reals += quantity.findall("si:hybrid/si:real", NAMESPACES)
    return text_at(reals[-1], f".//si:{tag}") if reals else ""
