"""The results of a DCC, as one entry for each value that a request could mean.

Limits and ambient conditions are written with the same elements as results. So only the data of
a result are looked at, never its metadata or its conditions, and even there not what is called a
limit, a condition or a nominal value.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from abbe.tally import take
from abbe.work import checking
from abbe_geometry.service.dcc.elements import find_all, names_of, ref_types
from abbe_geometry.service.dcc.figures import Written, forms_of, has_uncertainty
from abbe_geometry.service.dcc.items import NOMINAL, Item
from abbe_geometry.service.dcc.scopes import Scope, rows

_MEASURED = "basic_measuredValue"
_REFERENCE = "basic_referenceValue"
_ERROR = "basic_measurementError"
_OF_A_LENGTH = "length_deviationFromNominalLength"
_POINTS = {*NOMINAL, "basic_calibrationValue"}
_LIMIT = re.compile("limit|tolerance|guardband|validityrange|permissible", re.IGNORECASE)
_CONDITION = re.compile("^basic_(temperature|humidity)|ambient|airPressure", re.IGNORECASE)
_ENTRY_BYTES, _PLACE_BYTES = 400, 8
"""An entry with its tuples, and each place in those."""


@dataclass(frozen=True)
class Entry:
    """One value of one quantity."""

    items: tuple[Item, ...]
    """What it belongs to; all the outermost items if the DCC does not say."""
    label: str
    aliases: frozenset[str]
    forms: tuple[Written, ...]
    """The value in each of its units."""
    uncertain: tuple[Written, ...]
    """The numbers that carry its uncertainty: its own, or those of the error beside it."""
    points: tuple[Written, ...]
    """The nominal or reference values that it was found at."""
    is_difference: bool
    is_superseded: bool
    must_be_named: bool
    """A deviation from nominal is seldom what is meant, where a size is needed."""
    nominal: Written | None = None
    """What is to be added to the value."""
    position: int = 1
    """Among those of the same items and label."""


def read_entries(root: Element, items: list[Item], is_abbes: bool) -> Iterator[Entry]:
    """The values that have an uncertainty."""
    counts: Counter[tuple[tuple[Item, ...], str, bool]] = Counter()
    for around, quantities in rows(root, items):
        for entry in _Row(around, quantities, is_abbes).entries():
            key = (entry.items, entry.label, entry.is_superseded)
            counts[key] += 1
            take(_ENTRY_BYTES + _PLACE_BYTES * len(entry.forms + entry.uncertain + entry.points))
            yield replace(entry, position=counts[key])


class _Row:
    """Quantities that stand side by side and belong to the same items."""

    def __init__(self, around: Scope, quantities: list[Scope], is_abbes: bool) -> None:
        self.around, self.quantities, self.is_abbes = around, quantities, is_abbes
        self.errors = self._sole({_ERROR})
        self.nominals = self._sole(NOMINAL)
        self.has_size = any(
            _MEASURED in each.own_kinds and _OF_A_LENGTH not in each.kinds for each in quantities
        )
        stated = [
            each
            for quantity in quantities
            for metadata in find_all(quantity.element, "measurementMetaData/metaData")
            if _POINTS.intersection(ref_types(metadata))
            for each in find_all(metadata, "data/quantity")
        ]
        self.points = self._forms(stated[0]) if stated else []
        self.points += self._sole(_POINTS) + self._sole({_REFERENCE})

    def entries(self) -> Iterator[Entry]:
        """A gauge block's deviation gives two: the length, and itself."""
        for quantity in checking(self.quantities):
            if not self._is_a_result(quantity):
                continue
            forms = self._forms(quantity.element)
            label, aliases = self._names(quantity)
            is_deviation = _OF_A_LENGTH in quantity.kinds or "abbe_deviation" in quantity.own_kinds
            count = len(forms[0]) if forms else 0
            for index in checking(range(count)):
                own = _at(forms, index, count)
                uncertain = tuple(filter(has_uncertainty, own))
                if not uncertain and quantity.own_kinds & {_MEASURED, _REFERENCE}:
                    uncertain = tuple(filter(has_uncertainty, _at(self.errors, index, count)))
                if not uncertain:
                    continue
                entry = Entry(
                    items=quantity.items,
                    label=label,
                    aliases=aliases,
                    forms=own,
                    uncertain=uncertain,
                    points=_at(self.points, index, count),
                    is_difference=is_deviation or _ERROR in quantity.own_kinds,
                    is_superseded=quantity.is_superseded,
                    must_be_named=is_deviation,
                )
                if _OF_A_LENGTH in quantity.kinds and not self.has_size:
                    yield from _length(entry, _at(self.nominals, index, count))
                yield entry

    def _is_a_result(self, quantity: Scope) -> bool:
        own, around = quantity.own_kinds, self.around.kinds
        if own & _POINTS or any(map(_LIMIT.search, quantity.kinds)):
            return False
        if any("ambient" in kind.lower() for kind in around):
            return False
        if own & {_MEASURED, _REFERENCE, _ERROR, _OF_A_LENGTH, "abbe_deviation"}:
            return True
        words = [*quantity.kinds, *names_of(quantity.element)]
        return not any(_CONDITION.search(word) or _LIMIT.search(word) for word in words)

    def _names(self, quantity: Scope) -> tuple[str, frozenset[str]]:
        """Its label, and what else a request may call it."""
        if not self.is_abbes:
            titles = quantity.titles
            if not names_of(quantity.element):
                titles += tuple(ref_types(quantity.element)[:1])
            return ": ".join(dict.fromkeys(titles)) or "result", quantity.aliases
        if _MEASURED in quantity.own_kinds:
            return quantity.result, quantity.aliases
        return f"deviation of {quantity.result}", quantity.own_kinds

    def _forms(self, quantity: Element) -> list[list[Written]]:
        """Another laboratory's symbol for a unit outside the SI might mean anything."""
        forms = forms_of(quantity)
        if self.is_abbes:
            return forms
        return [form for form in forms if not form[0].get("unit", "").startswith("|")]

    def _sole(self, kinds: set[str]) -> list[list[Written]]:
        found = [each for each in self.quantities if kinds & each.own_kinds]
        return self._forms(found[0].element) if len(found) == 1 else []


def _at(forms: list[list[Written]], index: int, count: int) -> tuple[Written, ...]:
    return tuple(form[index] for form in forms if len(form) == count)


def _length(deviation: Entry, beside: tuple[Written, ...]) -> Iterator[Entry]:
    """The nominal length stands beside the deviation, or on the one item that it belongs to."""
    nominal = beside[0] if beside else None
    if nominal is None and len(deviation.items) == 1:
        nominal = deviation.items[0].nominal
    if nominal:
        yield replace(
            deviation,
            label=f"length from {deviation.label}",
            aliases=frozenset({"length"}),
            must_be_named=False,
            nominal=nominal,
        )
