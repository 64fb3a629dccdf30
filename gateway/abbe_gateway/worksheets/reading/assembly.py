"""What the rows state, laid over the defaults and turned into the data of a request."""

from collections.abc import Sequence
from typing import Any

from abbe.errors import InputError, join_path, within
from abbe.merging import merged
from abbe.schema.quantity import SIZES, Uncertainty
from abbe.work import stop_if_abandoned
from abbe_gateway.tables.cells.units import same_unit
from abbe_gateway.worksheets.entries import ESTIMATES, OF_AN_UNCERTAINTY, Entry
from abbe_gateway.worksheets.fields import EACH, Field, Item, Kind, Path, generalised, starts_with

_OF_A_STATEMENT = set(Uncertainty.model_fields) - {"readings", "uncertainty_of"}
_IN_ITS_UNIT = {*OF_AN_UNCERTAINTY, "components"}


class Assembly:
    """Puts one measurement or one request together, and notes what it made of its entries."""

    def __init__(self, root: Field, entries: Sequence[Entry], columns: Sequence[Path] = ()) -> None:
        self.entries = entries
        """What the rows state."""
        self.items: dict[str, Item] = {}
        """The items of lists, by their paths in the data."""
        self.used: set[Path] = set()
        """The fields that the data has, with no item in particular."""
        self.unused: list[Path] = []
        """The quantities that were left out for want of a value, though no column is for it."""
        self.repeated: list[Path] = []
        """The quantities whose repeated readings were given a stated uncertainty as well."""
        self._root, self._columns = root, columns

    def data(self, own: dict[str, Any], defaults: dict[str, Any] | None = None) -> dict[str, Any]:
        """Both are trees of entries."""
        return self._object(_over(defaults or {}, own, self._root), self._root, (), "")

    def _value(self, node: Any, field: Field, path: Path, where: str) -> Any:
        stop_if_abandoned()
        if node == {} and self._was_emptied(path):
            return None
        if not (isinstance(node, dict) and node):
            self.used.add(generalised(path))
            return node
        if any(isinstance(step, Item) for step in node):
            return self._list(node, field, path, where) or None
        if field.kind is Kind.QUANTITY and self._was_not_measured(node, path):
            return None
        data = self._object(node, field, path, where)
        if field.kind is Kind.QUANTITY and isinstance(data.get("readings"), list):
            self._settle_readings(data, path)
        return data or None

    def _object(self, node: dict[str, Any], field: Field, path: Path, where: str) -> dict[str, Any]:
        data = {}
        for name, part in node.items():
            value = self._value(part, field.at((name,)), (*path, name), join_path(where, name))
            if value is not None:
                data[name] = value
        return data

    def _list(self, node: dict[Item, Any], field: Field, path: Path, where: str) -> list[Any]:
        template = node.get(EACH)
        items = {item: value for item, value in node.items() if item is not EACH}
        if not items and not self._has_column(path):
            items = {Item.at(1): {}} if isinstance(template, dict) else {Item.at(1): template}
        self._refuse_gaps(list(items), field, path)
        listed: list[Any] = []
        # Numbered items come in their order, and the others as they were stated.
        for item in sorted(items, key=lambda each: (not each.position, each.position)):
            own = items[item]
            if isinstance(template, dict) and isinstance(own, dict):
                with within(where):
                    own = _over(template, own, field.item)
            place = f"{where}[{len(listed)}]"
            value = self._value(own, field.item, (*path, item), place)
            if isinstance(value, dict) and item.name:
                value = {field.item_name: item.name} | value
            if isinstance(value, dict) and item.part:
                value = {"part": item.part} | value
            # Each row of a gauge may name the same standard.
            is_said_again = path[0] in ("certificate", "checks") and value in listed
            if value is not None and not is_said_again:
                self.items[place] = item
                listed.append(value)
        return listed

    def _refuse_gaps(self, items: list[Item], field: Field, path: Path) -> None:
        """Where only its position says what a number is, the next must not move up to it."""
        is_told_by_position = field.item.kind in (Kind.NUMBER, Kind.QUANTITY, Kind.LIST)
        positions = sorted(item.position for item in items if item.position)
        if path[-1] == "readings" or not is_told_by_position or field.item_name:
            return
        for expected, position in enumerate(positions, 1):
            for entry in self.entries if position != expected else ():
                if starts_with(entry.path, (*path, Item.at(position))):
                    raise entry.place.refusal(f"number {expected} before it is empty; fill it in")

    def _was_emptied(self, path: Path) -> bool:
        return any(each.value is None and starts_with(each.path, path) for each in self.entries)

    def _was_not_measured(self, quantity: dict[str, Any], path: Path) -> bool:
        """Whether only the defaults speak of it, and they give no value."""
        if isinstance(path[-1], Item) or any(quantity.get(name) is not None for name in ESTIMATES):
            return False
        if any(starts_with(entry.path, path) for entry in self.entries):
            return False
        if not self._has_column(path):
            self.unused.append(path)
        return True

    def _has_column(self, path: Path) -> bool:
        return any(starts_with(generalised(each), generalised(path)) for each in self._columns)

    def _settle_readings(self, quantity: dict[str, Any], path: Path) -> None:
        """One reading is a value. The scatter of several adds to the uncertainty that is stated."""
        is_pooled = "pooled_standard_deviation" in quantity
        if len(quantity["readings"]) == 1 and "value" not in quantity and not is_pooled:
            quantity["value"] = quantity.pop("readings")[0]
            quantity.pop("uncertainty_of", None)
        elif quantity.keys() & SIZES and isinstance(quantity.get("components", []), list):
            stated = {
                name: quantity.pop(name) for name in sorted(quantity.keys() & _OF_A_STATEMENT)
            }
            if "components" in quantity and "uncertainty_unit" in stated:
                quantity["uncertainty_unit"] = stated["uncertainty_unit"]
            quantity["components"] = [*quantity.get("components", []), {"name": "stated"} | stated]
            self.repeated.append(path)


def _over(general: dict[str, Any], specific: dict[str, Any], field: Field) -> dict[str, Any]:
    return merged(_making_way(general, specific, field), specific)


def _making_way(general: Any, specific: Any, field: Field) -> Any:
    """The general tree, less the values of quantities that the specific one gives its own."""
    if not isinstance(specific, dict):
        return general
    if isinstance(general, str) and field.kind is Kind.OBJECT and "name" in field.parts:
        return general if "name" in specific else {"name": general}
    if not isinstance(general, dict):
        return general
    kept = dict(general)
    if field.kind is Kind.QUANTITY and specific.keys() & {"value", "readings"}:
        kept.pop("value", None)
        kept.pop("readings", None)
    for name in ("unit", "uncertainty_unit"):
        ours, theirs = kept.get(name), specific.get(name)
        if not (isinstance(ours, str) and isinstance(theirs, str)):
            continue
        if same_unit(ours, theirs):
            kept[name] = theirs
        elif name == "uncertainty_unit" and (kept.keys() - specific.keys()) & _IN_ITS_UNIT:
            raise InputError(
                name,
                f"the defaults state part of an uncertainty in {ours}, and the row part of it in "
                f"{theirs}; state it in one unit and one way",
            )
    for step in kept.keys() & specific.keys():
        with within(step):
            kept[step] = _making_way(kept[step], specific[step], field.at((step,)))
    return kept
