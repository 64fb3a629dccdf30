"""The elements that recur throughout a DCC."""

import re
from collections.abc import Iterable
from decimal import Decimal
from xml.etree.ElementTree import Element, SubElement

from abbe.rounding import decimal, written
from abbe.schema.conformity import Verdict
from abbe.work import stop_if_abandoned
from abbe_reporting.certificate.dcc.dsi import in_dsi

WHOLE_ITEM = "item"
"""The id of the item that was calibrated."""
_EXACT_DIGITS = 13
"""Further digits of a limit or a nominal value are the noise of its arithmetic."""
VERDICTS = {
    "pass": "pass",
    "fail": "fail",
    "conditional_pass": "conditionalPass",
    "conditional_fail": "conditionalFail",
    "undecided": "noPass",
}


def item_ids(part_names: Iterable[str]) -> dict[str, str]:
    """The id of each part's item by its name, and that of the whole item by the empty name."""
    return {"": WHOLE_ITEM} | {name: f"part{n}" for n, name in enumerate(part_names, 1)}


def add(parent: Element, tag: str, text: str | None = None, **attributes: str) -> Element:
    """A new last child; a tag without a prefix is the DCC's own."""
    element = SubElement(parent, tag if ":" in tag else f"dcc:{tag}", attributes)
    element.text = text and text.strip()
    return element


def child(parent: Element, tag: str) -> Element:
    """The child of that tag, which is added when it is first needed: a list may not be empty."""
    for each in parent:
        if each.tag == f"dcc:{tag}":
            return each
    return add(parent, tag)


def add_text(parent: Element, tag: str, text: str) -> None:
    """An element that holds text in a language; left out if there is none."""
    if text.strip():
        add(add(parent, tag), "content", text, lang="en")


def add_named(parent: Element, tag: str, name: str, **attributes: str) -> Element:
    """An element that begins with its name."""
    stop_if_abandoned()
    element = add(parent, tag, **attributes)
    add_text(element, "name", name)
    return element


def add_metadata(parent: Element, name: str, ref_type: str) -> Element:
    """A statement on a quantity, or on all the results of a part."""
    return add_named(child(parent, "measurementMetaData"), "metaData", name, refType=ref_type)


def identify(parent: Element, name: str, value: str, ref_type: str, issuer: str = "other") -> None:
    """One more identification, unless its value is blank."""
    if value.strip():
        identification = add(child(parent, "identifications"), "identification", refType=ref_type)
        add(identification, "issuer", issuer)
        add(identification, "value", value)
        add_text(identification, "name", name)


def add_software(parent: Element, name: str, version: str) -> None:
    """PTB's Schematron takes a letter and up to four short numbers. The rest is described."""
    release = re.match(r"[0-9]{1,3}(\.[0-9]{1,3}){0,3}(?![0-9])", version)
    software = add_named(parent, "software", name)
    add(software, "release", f"v{release[0] if release else 0}")
    if not release or release[0] != version:
        add_text(software, "description", f"Version {version}")


def add_verdict(statement: Element, verdict: Verdict) -> None:
    """A verdict in the words of PTB's schema."""
    add(statement, "conformity", VERDICTS[verdict])


def add_real(parent: Element, value: Decimal, symbol: str) -> Element:
    """A number with its D-SI unit."""
    real = add(parent, "si:real")
    add(real, "si:value", written(value))
    add(real, "si:unit", symbol)
    return real


def add_exact(data: Element, name: str, ref_type: str, value: float | Decimal, unit: str) -> None:
    """A quantity with no uncertainty. In a unit outside the SI, its SI twin stands before it."""
    quantity = add_named(data, "quantity", name, refType=ref_type)
    *twins, own = in_dsi(unit)
    parent = add(quantity, "si:hybrid") if twins else quantity
    for twin in twins:
        converted = float(value) * float(twin.factor) + float(twin.offset)
        add_real(parent, decimal(converted, _EXACT_DIGITS - 1), twin.symbol)
    if not isinstance(value, Decimal):
        value = decimal(value, _EXACT_DIGITS)
    add_real(parent, value, own.symbol)
