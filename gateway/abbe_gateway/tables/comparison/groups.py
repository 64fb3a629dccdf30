"""A wide header: a group of columns for each laboratory, or for each measurand."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from abbe.work import checking
from abbe_gateway.files.grid import Line, label
from abbe_gateway.tables.cells.headings import Heading, heading
from abbe_gateway.tables.cells.numbers import has_uncertainty, is_nothing
from abbe_gateway.tables.cells.units import is_unit
from abbe_gateway.tables.columns import Choices, Column
from abbe_gateway.tables.comparison.rare_units import take_rare_units
from abbe_gateway.tables.comparison.roles import LABELS, UNCERTAINTIES, give_role, role_of
from abbe_gateway.tables.header import columns_of

SETTINGS = ("unit", "uncertainty_unit", "coverage_factor", "include", "exclude", "date", "dof")
"""A column of these may belong to one group, or serve all."""
_IN_A_GROUP = ("value", "en", *UNCERTAINTIES, *SETTINGS)
_BREAK = re.compile(
    r"[\s_:,()\[\]]+|(?<=^[xuUk])(?=\d+$)|(?<=[a-z]{3})(?=\d+$)|(?<=\w)-(?=[xuUk]$)"
)
_MOST_WORDS = 5
"""In the part of a heading that says its role."""


@dataclass
class Group:
    name: str
    outer: str = ""
    """A name above its own, which spans several groups."""
    columns: list[Column] = field(default_factory=list)


@dataclass
class Wide:
    columns: list[Column]
    groups: list[Group]


def wide_header(header: Sequence[Line], rows: Sequence[Line], choices: Choices) -> Wide | None:
    """None unless two groups or more each have a value and an uncertainty."""
    ways = _ways_to_group(header, rows, choices)
    return next(
        (way for way in ways if sum(_is_whole(each, rows) for each in way.groups) > 1), None
    )


def _ways_to_group(
    header: Sequence[Line], rows: Sequence[Line], choices: Choices
) -> Iterator[Wide]:
    for depth in range(len(header) - 1, 0, -1):
        yield _under_names(header[:depth], header[depth:], rows, choices)
    if len(header) == 2 and not _holds_units(header[1]):
        yield _with_names(_names_below(*header), rows, choices)
    yield _with_names(columns_of(header), rows, choices)


def _holds_units(line: Line) -> bool:
    return all(is_unit(label(cell)) for cell in line.cells if not is_nothing(cell))


def _is_whole(group: Group, rows: Sequence[Line]) -> bool:
    values = [each for each in group.columns if each.role == "value"]
    has_own_column = any(each.role in UNCERTAINTIES for each in group.columns)
    return bool(values) and (has_own_column or holds_both(values[0], rows))


def holds_both(column: Column, rows: Sequence[Line]) -> bool:
    """Whether its cells have the uncertainty beside the value."""
    return any(has_uncertainty(row.cell(column.position)) for row in checking(rows))


def _under_names(
    above: Sequence[Line], below: Sequence[Line], rows: Sequence[Line], choices: Choices
) -> Wide:
    """A row of names, each over headings that repeat."""
    names = above[-1]
    columns = columns_of(below, len(names.cells))
    take_rare_units(columns)
    for column in columns:
        give_role(column, rows)
    choices.apply(columns)
    groups: list[Group] = []
    for span in _spans(columns, names):
        texts = [label(names.cell(each.position)) for each in span]
        name = next(filter(None, texts), "")
        if not name or (_is_plain_role(heading(name)) and heading(name).concepts):
            return Wide(columns, [])
        end = next((place for place, text in enumerate(texts) if text not in ("", name)), len(span))
        outer = label(above[-2].cell(span[0].position)) if len(above) > 1 else ""
        group = Group(name, outer or (groups[-1].outer if groups else ""), span[:end])
        _take_statement_of_name(group, rows)
        groups.append(group)
    grouped = {column.position for group in groups for column in group.columns}
    for column, whole in zip(columns, columns_of([*above, *below]) if groups else (), strict=False):
        if column.position not in grouped:
            column.heading = whole.heading
            give_role(column, rows)
    choices.apply(columns)
    return Wide(columns, groups)


def _spans(columns: list[Column], names: Line) -> list[list[Column]]:
    """From each value to the next, or from the column before it if the name stands there."""
    values = [each for each in columns if each.role == "value"]
    best = min((each.rank for each in values), default=0)
    starts = [each.position for each in values if each.rank == best]
    if len(starts) < 2:
        return []
    repeats = Counter(each.heading.text for each in columns if each.heading.text)
    while starts[0] and names.cell(starts[0]) == "":
        if repeats[columns[starts[0] - 1].heading.text] != len(starts):
            break
        starts = [start - 1 for start in starts]
    ends = [*starts[1:], 2 * starts[-1] - starts[-2]]
    return [columns[start:end] for start, end in zip(starts, ends, strict=True)]


def _take_statement_of_name(group: Group, rows: Sequence[Line]) -> None:
    """The unit and the coverage in a name, as in "PTB (k=2)", hold for its columns."""
    stated = heading(group.name)
    if not (stated.coverage_factor or stated.unit):
        return
    group.name = stated.name or group.name
    for column in group.columns:
        own = column.heading
        if column.role in ("value", *UNCERTAINTIES):
            k = own.coverage_factor or stated.coverage_factor
            column.heading = replace(own, unit=own.unit or stated.unit, coverage_factor=k)
            give_role(column, rows)


def _names_below(upper: Line, lower: Line) -> list[Column]:
    """Value and Uncertainty, each over the same row of names."""
    columns, spanning = [], ""
    for position in range(max(len(upper.cells), len(lower.cells))):
        spanning = label(upper.cell(position)) or spanning
        columns.append(
            Column(position, heading(f"{label(lower.cell(position))} {spanning}".strip()))
        )
    return columns


def _with_names(columns: list[Column], rows: Sequence[Line], choices: Choices) -> Wide:
    """Names in the headings themselves: `PTB value`, `u(PTB)`, or `PTB` with a `u` behind it."""
    groups: dict[str, Group] = {}
    current = None
    for column in columns if sum(each.holds_numbers(rows) for each in columns) > 1 else ():
        give_role(column, rows)
        if not groups and _names_the_rows(column, rows):
            continue
        name, own = _name_and_role(column.heading)
        if own:
            column.heading = replace(own, text=column.heading.text)
            give_role(column, rows)
        elif _is_named_value(column, columns, rows):
            name, column.role, column.rank = column.heading.name or column.text, "value", 0
        if name:
            current = groups.setdefault(name, Group(name))
        if current and (name or (column.role in _IN_A_GROUP and column.role != "value")):
            current.columns.append(column)
    choices.apply(columns)
    return Wide(columns, list(groups.values()))


def _names_the_rows(column: Column, rows: Sequence[Line]) -> bool:
    if column.position and column.role not in LABELS:
        return False
    if not column.holds_numbers(rows):
        return True
    is_a_name = column.position and column.heading.symbol  # Such as "Lab 1".
    return not (is_a_name or _name_and_role(column.heading)[1])


def _is_named_value(column: Column, columns: Sequence[Column], rows: Sequence[Line]) -> bool:
    """A name alone, over cells that hold the uncertainty too or with an uncertainty behind it."""
    if not column.heading.text:
        return False
    if holds_both(column, rows):
        return True
    is_empty = all(is_nothing(row.cell(column.position)) for row in rows)
    if column is columns[-1] or not (column.holds_numbers(rows) or is_empty):
        return False
    behind = columns[column.position + 1].heading
    name, own = _name_and_role(behind)
    if role_of(own or behind, [], True)[0] not in UNCERTAINTIES:
        return False
    return name == column.heading.name or (not name and column.role not in UNCERTAINTIES)


def _name_and_role(whole: Heading) -> tuple[str, Heading | None]:
    """The name in a heading, and the heading without it; None if it is not made of the two."""
    if _is_plain_role(whole):
        return "", whole
    splits = [
        (whole.name[: each.start()], whole.name[each.end() :])
        for each in _BREAK.finditer(whole.name)
    ]
    role_first = reversed(splits[:_MOST_WORDS])
    role_last = ((words, name) for name, words in splits[-_MOST_WORDS:])
    for words, name in (*role_first, *role_last):
        own, name = heading(words.strip(" ()[]")), _balanced(name.strip(" -"))
        if name and _is_plain_role(own):
            return name, replace(
                whole, name=own.name, concepts=own.concepts, symbol=own.symbol, unknown=()
            )
    return "", None


def _is_plain_role(said: Heading) -> bool:
    """Whether it says a role that a group has, and nothing else."""
    if said.unknown or said.says("lab", "dimension", "mean"):
        return False
    is_own = said.is_symbol(r"|[xuU]i?|[uU](?:c|xi?)|k|E[nN]|[νv]|df")
    return is_own and role_of(said, [], True)[0] in _IN_A_GROUP


def _balanced(name: str) -> str:
    if name.count(")") > name.count("("):
        return name.removesuffix(")")
    return name.removesuffix("]") if name.count("]") > name.count("[") else name
