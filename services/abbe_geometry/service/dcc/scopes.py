"""Where the quantities of a DCC's results stand, and what holds for them from further out."""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from abbe.tally import take
from abbe_geometry.service.dcc.elements import (
    find_all,
    names_of,
    ref_types,
    tag_of,
    text_at,
    words_of,
)
from abbe_geometry.service.dcc.items import Item

_BEFORE = re.compile("before(Adjustment|Repair)|asFound", re.IGNORECASE)
_OF_A_RESULT = re.compile("measuredValue|measurementError|deviation")
_SCOPE_BYTES = 1000
_SET_PLACE_BYTES = 100
"""Sixteen bytes in a table that may be a sixth full."""


@dataclass(frozen=True)
class Scope:
    """An element on the way to a quantity, with all that those around it say."""

    element: Element
    items: tuple[Item, ...]
    """Those that the innermost refId names; all the outermost ones if none does."""
    is_superseded: bool = False
    result: str = ""
    """Abbe's name for the result. It may be any word, and so is not among `kinds`."""
    own_kinds: frozenset[str] = frozenset()
    kinds: frozenset[str] = frozenset()
    """The refTypes, from the result inwards."""
    titles: tuple[str, ...] = ()
    """One name for each element that has one, from the result inwards."""
    aliases: frozenset[str] = frozenset()
    """Every name, refType and id."""

    def entering(self, element: Element, by_id: dict[str, Item]) -> "Scope":
        """The scope of an element within this one."""
        own, names = ref_types(element), names_of(element)
        ids = [element.attrib["id"]] if "id" in element.attrib else []
        terms = [kind for kind in own if not kind.startswith("abbe_")]
        is_before = any(map(_BEFORE.search, terms)) or _is_before_adjustment(element)
        scope = replace(
            self,
            element=element,
            items=_joined(element, by_id) or self.items,
            is_superseded=self.is_superseded or is_before,
            own_kinds=frozenset(own),
            aliases=self.aliases.union(own, names, ids),
        )
        take(_size(scope, [*own, *names, *ids]))
        if tag_of(element) == "measurementResult":
            return scope
        if tag_of(element) == "result" and own:
            scope = replace(scope, result=own[0].removeprefix("abbe_"))
        return replace(scope, kinds=self.kinds.union(terms), titles=(*self.titles, *names[:1]))


def _size(scope: Scope, words: list[str]) -> int:
    """With its sets, its own words, and the label that its titles may be joined into."""
    sets = _SET_PLACE_BYTES * (len(scope.aliases) + len(scope.kinds) + len(words))
    return _SCOPE_BYTES + sets + sum(map(sys.getsizeof, [scope.items, *words, *scope.titles]))


def rows(root: Element, items: list[Item]) -> Iterator[tuple[Scope, list[Scope]]]:
    """The quantities that stand side by side and belong to the same items, with what holds them."""
    by_id = {name: item for item in items for name in item.ids}
    whole = Scope(root, tuple(item for item in items if item.within is None))
    for measurement in find_all(root, "measurementResults/measurementResult"):
        of_measurement = whole.entering(measurement, by_id)
        for result in find_all(measurement, "results/result"):
            of_result = of_measurement.entering(result, by_id)
            for data in find_all(result, "data"):
                yield from _rows_in(of_result.entering(data, by_id), by_id)


def _rows_in(around: Scope, by_id: dict[str, Item]) -> Iterator[tuple[Scope, list[Scope]]]:
    groups: dict[tuple[Item, ...], list[Scope]] = {}
    for element in find_all(around.element, "quantity"):
        quantity = around.entering(element, by_id)
        groups.setdefault(quantity.items, []).append(quantity)
    for quantities in groups.values():
        yield around, quantities
    for inner in find_all(around.element, "list"):
        yield from _rows_in(around.entering(inner, by_id), by_id)


def _joined(element: Element, by_id: dict[str, Item]) -> tuple[Item, ...]:
    """The items that its refId names, without those that merely hold the others."""
    ids = words_of(element.get("refId", ""))
    named = dict.fromkeys(by_id[each] for each in ids if each in by_id)
    holders = {item.within for item in named}
    return tuple(item for item in named if item not in holders)


def _is_before_adjustment(element: Element) -> bool:
    """A condition that holds the earlier results itself says nothing against those outside it."""
    states = set()
    for condition in find_all(element, "influenceConditions/influenceCondition"):
        held = [kind for each in find_all(condition, ".//quantity") for kind in ref_types(each)]
        if not (any(map(_OF_A_RESULT.search, held)) or find_all(condition, "data/list")):
            # Early versions of the schema call it state.
            states.add(text_at(condition, "status") or text_at(condition, "state"))
    states.discard("")
    return bool(states) and all(map(_BEFORE.search, states))
