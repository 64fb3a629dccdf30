"""Single values of a request, each with its path and the place that it comes from."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from abbe import limits
from abbe.errors import InputError, LimitError, Violation
from abbe.notation import parse_quantity
from abbe.schema.quantity import SIZES
from abbe.units import parse_unit
from abbe.work import checking, stop_if_abandoned
from abbe_gateway.files.tally import Tally
from abbe_gateway.tables.cells.units import same_unit
from abbe_gateway.worksheets.fields import EACH, Field, Item, Kind, Path, path_text

ESTIMATES = ("value", "readings", "equipment")
"""The fields that each give a quantity its value."""
OF_AN_UNCERTAINTY = {
    *SIZES,
    "pooled_standard_deviation",
    "top_half_width",
    "half_width_tolerance",
} - {"relative_uncertainty"}
"""The numbers of a quantity that are in its `uncertainty_unit`."""
_ENTRY_BYTES, _STEP_BYTES = 600, 30
"""An entry with its place and its branch in a tree, which needs every start of its path too."""


class Place(NamedTuple):
    """A cell or a row of a table, or a key in a file of defaults."""

    sheet: str = ""
    row: int = 0
    column: str = ""
    label: str = ""
    """What the row is about. With no row, the key in the file."""

    def __str__(self) -> str:
        if not self.row:
            return f"the file of defaults, at {self.label}"
        words = f"sheet {self.sheet!r}, row {self.row}" if self.sheet else f"row {self.row}"
        if self.label:
            words += f" ({self.label})"
        return f"{words}, column {self.column!r}" if self.column else words

    def fault(self, message: str, field: str = "") -> Violation:
        """A fault that lies here."""
        row, column = self.row or None, self.column or None
        return Violation(field, f"{self}: {message}", row, column, self.sheet or None)

    def refusal(self, message: str) -> InputError:
        """The refusal of a fault that lies here."""
        return InputError.of([self.fault(message)])


class Entry(NamedTuple):
    """One value. None takes away what the defaults state."""

    path: Path
    value: Any
    place: Place
    unit: str = ""
    unit_path: Path = ()
    """The field that holds the unit."""
    is_marked: bool = False
    """Whether its row still has the note that calls it an example."""


def entries_of(data: Any, field: Field, path: Path, place: Place) -> Iterator[Entry]:
    """JSON data as single values. An object in place of a list holds for each of its items."""
    stop_if_abandoned()
    if len(path) > limits.NESTING:
        raise LimitError("", f"the defaults are nested past the limit of {limits.NESTING} levels")
    if field.kind is Kind.QUANTITY and isinstance(data, str):
        with suppress(InputError):
            value, unit = parse_quantity(data)
            data = {"value": value, "unit": unit} if unit else {"value": value}
    steps: list[tuple[str, Any]] = []
    if isinstance(data, dict) and field.kind is Kind.LIST:
        steps = [(EACH, data)]
    elif isinstance(data, dict):
        steps = list(data.items())
    elif isinstance(data, list) and field.kind is Kind.LIST and field.item.parts:
        steps = items_of(data, field)
    for step, value in steps:
        yield from entries_of(value, field.at((step,)), (*path, step), place)
    if not steps:
        yield Entry(path, data, place if place.row else place._replace(label=path_text(path)))


def entries_in_file(data: Any, root: Field, tally: Tally) -> Iterator[Entry]:
    """Data from a file of defaults as single values, each counted in the tally."""
    for entry in entries_of(data, root, (), Place()):
        tally.add(_ENTRY_BYTES + _STEP_BYTES * len(entry.path) ** 2 + 2 * len(entry.place.label))
        yield entry


def items_of(data: list[Any], field: Field) -> list[tuple[str, Any]]:
    """The items of a list by their names, if each has its own, or else by their positions."""
    names = [each.get(field.item_name) if isinstance(each, dict) else None for each in data]
    are_named = field.item_name and all(name and isinstance(name, str) for name in names)
    if are_named and len(set(names)) == len(names):
        return [(Item.named(each[field.item_name]), each) for each in data]
    return [(Item.at(position), each) for position, each in enumerate(data, 1)]


def tree_of(entries: Iterable[Entry]) -> dict[str, Any]:
    """The entries as nested objects. Two that contradict each other are refused."""
    stated: dict[Path, Entry] = {}
    for entry in checking(entries):
        if entry.unit:
            unit = Entry(entry.unit_path, entry.unit, entry.place)
            entry = _in_unit(entry, stated.setdefault(entry.unit_path, unit))
        earlier = stated.setdefault(entry.path, entry)
        if earlier.value != entry.value and not _are_one_unit(earlier, entry):
            raise _contradiction(earlier, entry)

    # Beside its own constants, the "steel" of a material is its name.
    steps = {(path[:at], path[at]) for path in checking(stated) for at in range(1, len(path))}
    lists = {path for path, step in steps if isinstance(step, Item)}
    objects = {path for path, _ in steps} - lists
    for path in objects:
        if path in stated and isinstance(stated[path].value, str) and (*path, "name") not in stated:
            stated[(*path, "name")] = stated.pop(path)

    tree: dict[str, Any] = {}
    for path, entry in checking(stated.items()):
        branch = tree
        for length, step in enumerate(path[:-1], 1):
            if path[:length] in stated:
                raise _contradiction(stated[path[:length]], entry)
            branch = branch.setdefault(step, {})
        branch[path[-1]] = entry.value
    return tree


def _are_one_unit(a: Entry, b: Entry) -> bool:
    are_units = a.path[-1].endswith("unit") and isinstance(a.value, str)
    return are_units and isinstance(b.value, str) and same_unit(a.value, b.value)


def _in_unit(entry: Entry, unit: Entry) -> Entry:
    """Numbers that share one field for their unit, such as two limits, take that of the first."""
    if not isinstance(unit.value, str):
        raise _contradiction(unit, entry)
    if same_unit(entry.unit, unit.value):
        return entry
    try:
        own, shared = parse_unit(entry.unit), parse_unit(unit.value)
        factor = own.factor_to(shared)
    except InputError:
        factor = 0.0
    is_a_value = not set(ESTIMATES).isdisjoint(entry.path[-2:])
    # Among readings, another unit is a slip. Between °C and K, a factor would not be enough.
    if not factor or "readings" in entry.path or (is_a_value and (own.offset or shared.offset)):
        raise entry.place.refusal(
            f"it is in {entry.unit}, but {unit.place} is in {unit.value}; give both in one unit"
        )
    if isinstance(entry.value, list):
        return entry._replace(value=[each * factor for each in entry.value])
    return entry._replace(value=entry.value * factor)


def _contradiction(earlier: Entry, later: Entry) -> InputError:
    return later.place.refusal(
        f"it has {_quoted(later.value)}, but {earlier.place} has {_quoted(earlier.value)} for the "
        "same; correct or remove one of them"
    )


def _quoted(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "(none)" if value is None else repr(value)[:80]
