"""Which item, quantity and point of a DCC a piece of equipment means."""

import math
from collections.abc import Iterable
from contextlib import suppress

from abbe.errors import InputError, first_few
from abbe.notation import parse_quantity
from abbe.rounding import plain
from abbe.schema.equipment import Equipment
from abbe.units import parse_unit
from abbe.work import checking
from abbe_geometry.service.dcc.document import Document
from abbe_geometry.service.dcc.figures import value_of
from abbe_geometry.service.dcc.items import Item
from abbe_geometry.service.dcc.results import Entry

_MOST_LISTED = 12
_SAME_POINT = 1e-9
"""Two values of a point differ by this fraction at most, for the conversion of their units."""


def chosen_item(document: Document, piece: Equipment) -> Item:
    """The item of a piece that is only listed."""
    if piece.dcc_item:
        return _only(_items_called(piece.dcc_item, document.items), "")
    return _only([item for item in document.items if item.within is None], "")


def chosen_entry(document: Document, piece: Equipment) -> tuple[Item, Entry]:
    """The one value that fits all that the piece names, and its item."""
    entries, items = document.entries, document.items
    if not entries:
        raise InputError("dcc", "it has no result with an uncertainty; state the quantity instead")
    if piece.dcc_item:
        named = set(_items_called(piece.dcc_item, items))
        items = [item for item in items if named.intersection(item.lineage)]
        entries = _of_items(entries, set(items), piece.dcc_item)
    entries = [entry for entry in entries if not entry.is_superseded]
    if not entries:
        raise InputError(
            "dcc_item", "these results are from before an adjustment or a repair; use later ones"
        )
    if piece.dcc_quantity:
        entries = _quantities_called(piece.dcc_quantity, entries)
    if piece.dcc_point:
        entries = _at_point(piece.dcc_point, entries)
    owners = {item for entry in checking(entries) for item in entry.items}
    item = _only([item for item in items if item in owners], " with such results")
    meant = [entry for entry in entries if piece.dcc_quantity or not entry.must_be_named]
    if len({entry.label for entry in meant}) != 1:
        raise InputError("dcc_quantity", f"name one of {_listed(e.label for e in entries)}")
    if len(meant) > 1:
        raise InputError(
            "dcc_point", f"it has {len(meant)} values; name one of {_listed(_point_names(meant))}"
        )
    return item, meant[0]


def _plain(name: str) -> str:
    return " ".join(name.split()).casefold()


def _listed(choices: Iterable[str]) -> str:
    return first_few([repr(name) for name in dict.fromkeys(choices)], _MOST_LISTED)


def _only(items: list[Item], which: str) -> Item:
    if len(items) > 1:
        choices = _listed(item.label for item in items)
        raise InputError("dcc_item", f"there are {len(items)} items{which}; name one of {choices}")
    return items[0]


def _items_called(name: str, items: list[Item]) -> list[Item]:
    found = [item for item in items if name in (item.label, item.part)]
    if not found:
        found = [item for item in items if _plain(name) in map(_plain, item.aliases)]
    if not found:
        choices = _listed(item.label for item in items)
        raise InputError("dcc_item", f"there is no item {name!r}; choose from {choices}")
    return found


def _of_items(entries: list[Entry], items: set[Item], name: str) -> list[Entry]:
    found = [entry for entry in entries if items.intersection(entry.items)]
    if not found:
        choices = _listed(item.label for entry in entries for item in entry.items)
        raise InputError("dcc_item", f"no result refers to {name!r}; choose from {choices}")
    return found


def _quantities_called(name: str, entries: list[Entry]) -> list[Entry]:
    found = [entry for entry in entries if _plain(entry.label) == _plain(name)]
    if not found:
        found = [entry for entry in checking(entries) if _plain(name) in map(_plain, entry.aliases)]
    if not found:
        raise InputError(
            "dcc_quantity",
            f"there is no result {name!r} with an uncertainty; choose from "
            + _listed(entry.label for entry in entries),
        )
    return found


def _at_point(name: str, entries: list[Entry]) -> list[Entry]:
    found = [entry for entry in checking(entries) if _is_at(name.strip(), entry)]
    if not found:
        raise InputError(
            "dcc_point",
            f"there is no value at {name!r}, and Abbe does not interpolate; choose from "
            + _listed(_point_names(entries)),
        )
    return found


def _is_at(name: str, entry: Entry) -> bool:
    if name in (f"#{entry.position}", entry.forms[0].get("label")):
        return True
    for point in entry.points:
        with suppress(InputError):
            value, unit = value_of(point)
            wanted, symbol = parse_quantity(name)
            wanted = parse_unit(symbol, unit.kind).convert(wanted, unit)
            noise = _SAME_POINT * unit.offset
            if math.isclose(wanted, value, rel_tol=_SAME_POINT, abs_tol=noise):
                return True
    return False


def _point_names(entries: list[Entry]) -> list[str]:
    """By their values or their labels where those tell them apart, and else by their positions."""
    names = [_point_name(entry) for entry in checking(entries)]
    keys = {(entry.items, entry.label, name) for entry, name in zip(entries, names, strict=True)}
    if all(names) and len(keys) == len(entries):
        return names
    return [f"#{entry.position}" for entry in entries]


def _point_name(entry: Entry) -> str:
    for point in entry.points:
        with suppress(InputError):
            value, unit = value_of(point)
            return f"{plain(value)} {unit.symbol}".strip()
    return entry.forms[0].get("label", "")
