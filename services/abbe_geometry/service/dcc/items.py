"""The items of a DCC: what was calibrated, and what each may be called."""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from xml.etree.ElementTree import Element

from abbe import limits
from abbe.errors import InputError, LimitError
from abbe.rounding import plain
from abbe.tally import take
from abbe.units import parse_unit
from abbe_geometry.service.dcc.elements import find_all, names_of, ref_types, text_at
from abbe_geometry.service.dcc.figures import Written, forms_of, value_of

NOMINAL = {"length_nominalLength", "basic_nominalValue"}
_SERIAL = re.compile(r"serial|serien|s/n", re.IGNORECASE)
_ITEM_BYTES = 1000
_ALIAS_BYTES = 400
"""Its places in the item, and the set of those that share it."""


@dataclass(eq=False)
class Item:
    """An item, or one within another."""

    name: str
    serial_number: str
    """Its own, after that of the list which holds it. A part of Abbe's has none."""
    part: str
    within: "Item | None"
    ids: set[str]
    """What a refId may call it."""
    nominal: Written | None
    aliases: list[str]
    """What a request may call it, the most telling first."""
    label: str = field(default="", init=False)
    """What it alone is called."""

    @property
    def lineage(self) -> "list[Item]":
        """The outermost item first, and this one last."""
        return [*self.within.lineage, self] if self.within else [self]


def read_items(administrative: Element) -> list[Item]:
    """All the items, each before those within it."""
    listed = (item for each in find_all(administrative, "items") for item in _listed(each, None))
    items = list(islice(listed, limits.EQUIPMENT + 1))
    if len(items) > limits.EQUIPMENT:
        raise LimitError("", f"it has more than the limit of {limits.EQUIPMENT:,} items")
    owners: dict[str, set[Item]] = {}
    for item in items:
        for alias in item.aliases:
            owners.setdefault(alias.casefold(), set()).add(item)
    for position, item in enumerate(items, 1):
        own = (alias for alias in item.aliases if len(owners[alias.casefold()]) == 1)
        item.label = next(own, f"#{position}")
    return items


def _listed(listing: Element, within: Item | None) -> Iterator[Item]:
    of_the_set = _serial_number(find_all(listing, "identifications/identification"))
    for element in find_all(listing, "item"):
        item = _item(element, of_the_set, within)
        yield item
        for inner in find_all(element, "subItems"):
            yield from _listed(inner, item)


def _item(element: Element, of_the_set: str, within: Item | None) -> Item:
    marks = find_all(element, "identifications/identification")
    parts = [mark for mark in marks if "abbe_part" in ref_types(mark)]
    part = parts[0].findtext("{*}value", "") if parts else ""
    own_serial = _serial_number([mark for mark in marks if "abbe_part" not in ref_types(mark)])
    quantities = find_all(element, "itemQuantities/itemQuantity")
    nominals = [forms_of(each) for each in quantities if NOMINAL.intersection(ref_types(each))]
    nominal = nominals[0][0][0] if len(nominals) == 1 and nominals[0] else None
    names = names_of(element)
    values = [text_at(mark, "value") for mark in marks]
    aliases = [part, own_serial, *values, _in_millimetres(nominal), *names, element.get("id", "")]
    ids = {each.attrib["id"] for each in (element, *marks, *quantities) if "id" in each.attrib}
    take(_ITEM_BYTES + sum(_ALIAS_BYTES + sys.getsizeof(each) for each in (*aliases, *ids)))
    return Item(
        name=names[0] if names else "",
        serial_number=", ".join(dict.fromkeys(filter(None, (of_the_set, own_serial)))),
        part=part,
        within=within,
        ids=ids,
        nominal=nominal,
        aliases=list(filter(None, aliases)),
    )


def _serial_number(marks: list[Element]) -> str:
    """The identification that is called one; or else the manufacturer's, or else the first."""

    def rank(mark: Element) -> tuple[bool, bool]:
        is_serial = _SERIAL.search(" ".join([*ref_types(mark), *names_of(mark)]))
        return not is_serial, text_at(mark, "issuer") != "manufacturer"

    return text_at(min(marks, key=rank), "value") if marks else ""


def _in_millimetres(nominal: Written | None) -> str:
    """The blocks of a set are known by their lengths."""
    if nominal:
        with suppress(InputError):
            value, unit = value_of(nominal)
            return f"{plain(unit.convert(value, parse_unit('mm')))} mm"
    return ""
