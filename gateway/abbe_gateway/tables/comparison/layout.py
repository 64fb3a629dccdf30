"""The header of a comparison's table: one result in a row, or several side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from abbe.work import checking
from abbe_gateway.files.grid import Line
from abbe_gateway.files.options import IGNORE
from abbe_gateway.tables.blocks import SAMPLE, Block, Kind
from abbe_gateway.tables.cells.numbers import looks_numeric
from abbe_gateway.tables.columns import Choices, Column, one_for_each_role
from abbe_gateway.tables.comparison.groups import SETTINGS, Group, Wide, holds_both, wide_header
from abbe_gateway.tables.comparison.labels import Sort, sort_of, sounds_measured
from abbe_gateway.tables.comparison.own_columns import own_columns
from abbe_gateway.tables.comparison.proficiency.roles import give_roles
from abbe_gateway.tables.comparison.proficiency.side_by_side import (
    refuse_names_twice,
    values_side_by_side,
)
from abbe_gateway.tables.comparison.rare_units import take_rare_units
from abbe_gateway.tables.comparison.roles import (
    DOUBTFUL,
    LABELS,
    REPLICATE,
    ROLES,
    STANDARD,
    UNCERTAINTIES,
    give_role,
    subject_of,
)
from abbe_gateway.tables.header import columns_of

_MORE_THAN_REPEATS = 1.4
"""A second measurand about doubles the results, where a pilot's repeats add only a few."""
_DECISION_TREE = ("Laboratory", "Result", "Uncertainty", "DegreesOfFreedom")
_WANTED = (
    "it needs the columns lab, value and u (or U and k), or a value and a u for each laboratory; "
    "with the option scores, a column of values for each measurand will do"
)
_HIDDEN = 2 * DOUBTFUL
"""A hidden column ranks behind any that is in sight."""


@dataclass
class View:
    """One result in each row: the columns that it is read from, and the labels that it has."""

    columns: dict[str, Column]
    labels: dict[str, str] = field(default_factory=dict)
    replicates: list[Column] = field(default_factory=list)
    """If the value is the mean of several columns."""


@dataclass
class Layout:
    columns: list[Column]
    views: list[View]

    def has(self, label: str) -> bool:
        """Whether a column or a group's name gives this label."""
        return label in self.views[0].columns or label in self.views[0].labels


def _score(header: Sequence[Line], rows: Sequence[Line], choices: Choices, is_test: bool) -> int:
    if wide := wide_header(header, rows, choices):
        return 2 * sum(bool(each.role) for each in wide.columns) + 1
    columns = _long_columns(header, rows, choices, is_test)
    if is_test and (wide := values_side_by_side(header, columns, rows)):
        return 2 + len(wide.groups)
    roles = {each.role for each in columns} - {"", IGNORE}
    clear = {each.role for each in columns if each.rank < DOUBTFUL} & roles
    may_have_names = any(not each.role or each.role in LABELS for each in columns)
    has_both = any(each.role == "value" and holds_both(each, rows) for each in columns)
    has_figures = (has_both or bool(roles & {*UNCERTAINTIES})) and len(clear) > 1
    is_table = bool(roles & {"value", REPLICATE}) and (
        "lab" in clear or (has_figures and may_have_names)
    )
    return len(roles) + len(clear) if is_table else 0


def _score_of_uncertainties(header: Sequence[Line], rows: Sequence[Line], choices: Choices) -> int:
    """Zero for a table that has none."""
    score = _score(header, rows, choices, is_test=False)
    if not score or wide_header(header, rows, choices):
        return score
    for column in _long_columns(header, rows, choices, is_test=False):
        if column.role in UNCERTAINTIES or (column.role == "value" and holds_both(column, rows)):
            return score
    return 0


KIND = Kind(partial(_score, is_test=False), ROLES, _WANTED)
OF_A_TEST = Kind(partial(_score, is_test=True), ROLES, _WANTED)
"""This also takes any columns of numbers beside the laboratories for values."""
WITH_UNCERTAINTIES = Kind(_score_of_uncertainties, ROLES, _WANTED)


def layout_of(block: Block, choices: Choices, shown: list[Column], is_test: bool) -> Layout:
    """`shown` gets the columns first, so that a refusal can show them.

    `is_test` says that the options are those of a proficiency test.
    """
    header, rows = block.last_header_row, block.rows[:SAMPLE]
    wide = wide_header(block.header, rows, choices)
    columns = wide.columns if wide else _long_columns(block.header, rows, choices, is_test)
    shown += columns
    if is_test and not wide and (wide := values_side_by_side(block.header, columns, rows)):
        refuse_names_twice(header, wide)
    for column in columns:
        if column.position in block.grid.hidden_columns and not column.is_chosen:
            column.rank += _HIDDEN
    _settle_doubtful_labels(columns, block.rows, is_wide=wide is not None)
    if wide:
        return Layout(columns, _wide_views(header, wide, rows))
    own = own_columns(header, columns, rows)
    if "lab" not in own:
        own |= _names_without_heading(header, columns, own, rows)
    return Layout(columns, [View(own, replicates=_replicates(columns))])


def _replicates(columns: Sequence[Column]) -> list[Column]:
    return [each for each in columns if each.role == REPLICATE]


def _long_columns(
    header: Sequence[Line], rows: Sequence[Line], choices: Choices, is_test: bool
) -> list[Column]:
    columns = columns_of(header, max((len(row.cells) for row in rows), default=0))
    take_rare_units(columns)
    for column in columns:
        give_role(column, rows)
    _settle_decision_tree(columns)
    choices.apply(columns)
    give_roles(columns, is_test)
    if not any(each.role in ("value", REPLICATE) for each in columns):
        _find_value(columns, rows)
    return columns


def _settle_decision_tree(columns: Sequence[Column]) -> None:
    """Under the header of NIST's Decision Tree, Uncertainty is the standard one."""
    last = columns[-len(_DECISION_TREE) :]
    if tuple(each.text for each in last) == _DECISION_TREE:
        last[_DECISION_TREE.index("Uncertainty")].role = STANDARD


def _find_value(columns: Sequence[Column], rows: Sequence[Line]) -> None:
    """Under a name of its own, the value is what u(L) names, or the only column of figures."""
    subjects = {subject_of(each.heading) for each in columns if each.role in UNCERTAINTIES}
    unknown = (c for c in columns[1:] if c.heading.text and not (c.role or c.heading.concepts))
    figures = [each for each in unknown if each.holds_numbers(rows)]
    found = [each for each in figures if each.heading.symbol in subjects - {""}] or figures
    if len(found) == 1 and (subjects or holds_both(found[0], rows)):
        found[0].role, found[0].rank = "value", DOUBTFUL


def _settle_doubtful_labels(columns: Sequence[Column], rows: Sequence[Line], is_wide: bool) -> None:
    """Position or Nominal names the measurand only if it tells apart rows that are alike."""
    labels = [each for each in columns if each.role in LABELS]
    doubtful = [each for each in labels if each.rank >= DOUBTFUL and each.role != "lab"]
    telling = [each for each in labels if each not in doubtful]
    if not doubtful or (is_wide and not telling):
        return
    if not (is_wide or columns[0].role or columns[0].holds_numbers(rows)):
        telling.append(columns[0])
    value = next(each for each in columns if each.role in ("value", REPLICATE))
    rows = [row for row in rows if looks_numeric(row.cell(value.position))]
    for column in doubtful:
        taken = {each.role for each in telling}
        free = [role for role in (column.role, "measurand", "artefact") if role not in taken]
        if free and _distinct(rows, [*telling, column]) > _MORE_THAN_REPEATS * _distinct(
            rows, telling
        ):
            column.role = free[0]
            telling.append(column)
        else:
            column.role = ""


def _distinct(rows: Sequence[Line], columns: Sequence[Column]) -> int:
    """How many rows differ in these columns. An empty cell counts as the one above it."""
    above, keys = [""] * len(columns), set()
    for row in checking(rows):
        above = [each.label_in(row) or old for each, old in zip(columns, above, strict=True)]
        keys.add(tuple(above))
    return len(keys)


def _names_without_heading(
    header: Line, columns: Sequence[Column], own: dict[str, Column], rows: Sequence[Line]
) -> dict[str, Column]:
    """With no column headed as the laboratories', one of names before the values may be theirs."""
    for column in columns[: own["value"].position]:
        names = [name for row in rows if (name := column.label_in(row))]
        is_country = "country" in column.text.lower()
        is_note = column.heading.says("note") and not is_country
        if column.role or is_note or not names or column.holds_numbers(rows):
            continue
        is_measurand = any(map(sounds_measured, names))
        if is_measurand and "measurand" not in own:
            column.role = "measurand"
        elif not is_measurand and (is_country or not column.heading.text):
            column.role = "lab"
        else:
            header.refuse(
                column.text, f"this heading is not understood; {column.option('lab', 'measurand')}"
            )
        return {column.role: column}
    return {}


def _wide_views(header: Line, wide: Wide, rows: Sequence[Line]) -> list[View]:
    _release_shared_settings(wide)
    grouped = {column.position for group in wide.groups for column in group.columns}
    outside = [each for each in wide.columns if each.position not in grouped]
    for column in outside:
        column.group = ""
        if column.role == "value" and column.rank < 2:
            header.refuse(
                column.text, f"no name says whose value this is; name it, or {column.option()}"
            )
        if column.role in ("value", "en", *UNCERTAINTIES):
            column.role = ""
    shared = one_for_each_role(header, outside)
    groups = []
    for group in wide.groups:
        is_result = _holds_results(group, rows_are_labs="lab" in shared)
        groups += [group] if is_result else []
        for column in group.columns:
            column.group = ", ".join(filter(None, (group.outer, group.name)))
            column.role = column.role if is_result else ""
    if not groups:
        header.refuse("", f"no columns hold a laboratory's results; {_WANTED}")
    if not shared.keys() & {*LABELS}:
        shared |= _row_labels(header, outside, groups, rows)
    free = [role for role in LABELS if role not in shared]
    return [
        View(
            shared | own_columns(header, each.columns, rows),
            _labels(each, free),
            _replicates(each.columns),
        )
        for each in groups
    ]


def _release_shared_settings(wide: Wide) -> None:
    """A single column of k or of units, behind the last group, serves all."""
    last = wide.groups[-1].columns
    roles = [each.role for each in wide.columns]
    while last and last[-1].role in SETTINGS and roles.count(last[-1].role) == 1:
        last.pop()


def _holds_results(group: Group, rows_are_labs: bool) -> bool:
    if not any(each.role in ("value", REPLICATE) for each in group.columns):
        return False
    is_summary = sort_of(group.name) in (Sort.SUMMARY, Sort.REFERENCE)
    return not is_summary or (rows_are_labs and sounds_measured(group.name))


def _labels(group: Group, free: Sequence[str]) -> dict[str, str]:
    """What the group's names stand for, of the labels that no column gives."""
    names = [group.name, group.outer] if group.outer else [group.name]
    if "lab" in free and "measurand" in free and sounds_measured(group.name):
        names.reverse()
    return dict(zip(free, names, strict=False))


def _row_labels(
    header: Line, outside: Sequence[Column], groups: Sequence[Group], rows: Sequence[Line]
) -> dict[str, Column]:
    """With no heading over them, the names themselves may show whether rows are laboratories."""
    filled = (each for each in outside[:2] if not each.role and any(map(each.label_in, rows)))
    first = next(filled, None)
    if first is None:
        return {}
    across = any(sounds_measured(group.name) for group in groups)
    down = any(sounds_measured(first.label_in(row)) for row in rows)
    if across == down:
        header.refuse(
            "",
            "head the first column Laboratory or Measurand, to say what the rows are, or "
            + first.option("lab", "measurand"),
        )
    first.role = "lab" if across else "measurand"
    return {first.role: first}
