"""An assigned value or a σ_pt that stands in a row of its own, or in a title."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from abbe.work import checking, stop_if_abandoned
from abbe_gateway.tables.blocks import Block
from abbe_gateway.tables.cells.headings import heading
from abbe_gateway.tables.comparison.proficiency.roles import setting_of
from abbe_gateway.tables.comparison.rows import Found, SettingRow
from abbe_gateway.tables.notes import text_of
from abbe_gateway.tables.upload import Upload

_STATEMENT = re.compile(r"([^:=\d]{2,60}?)\s*[:=]?\s*[-−+]?\d")
_CLAUSES = re.compile(r"[;,]\s")


def take_settings(rows: Sequence[SettingRow], found: Sequence[Found], upload: Upload) -> None:
    """Give each figure in these rows to the measurand of its column, as a column of it would."""
    by_labels: dict[tuple[str, ...], dict[tuple[str, ...], list[Found]]] = {}
    for row in rows:
        stop_if_abandoned()
        roles = tuple(row.labels)
        if roles not in by_labels:
            by_labels[roles] = _by_labels(roles, found)
        named = by_labels[roles].get(tuple(row.labels.values()), [])
        for each in _one_of_each_measurand(row, named):
            number = each.reader.setting_in(row.line, row.heading.unit, each.result.get("unit", ""))
            if number is not None and each.result.setdefault(row.role, number) != number:
                row.line.refuse("", f"another row or a column gives another {row.role}; remove one")
        upload.assume(f"Row {row.line.number} ({row.heading.text}) was taken as the {row.role}.")


def _by_labels(
    roles: tuple[str, ...], found: Sequence[Found]
) -> dict[tuple[str, ...], list[Found]]:
    groups: dict[tuple[str, ...], list[Found]] = {}
    for each in checking(found):
        groups.setdefault(tuple(each.result.get(role, "") for role in roles), []).append(each)
    return groups


def _one_of_each_measurand(row: SettingRow, named: Sequence[Found]) -> list[Found]:
    """The first result that the row is about, in each column of values."""
    results = [each for each in named if each.section is row.section] or named
    firsts: dict[int, Found] = {}
    is_clear = bool(results)
    for each in results:
        first = firsts.setdefault(id(each.view), each)
        in_one_section = first.section is each.section or first.section is None
        is_clear = is_clear and in_one_section and first.measurand == each.measurand
    if not is_clear:
        row.line.refuse(
            "",
            f"it is not clear whose {row.role} this is; name the measurand in this row, or set "
            f"the option skip_rows to {row.line.number}",
        )
    return list(firsts.values())


def refuse_noted_settings(block: Block, found: Sequence[Found], request: Mapping[str, Any]) -> None:
    """The results' own consensus is not to stand in for a figure that a title or a note states."""
    if any(each.has_uncertainty for each in found):
        return
    given = {*request, *(field for each in found for field in each.result)}
    if given & {"estimator", "reference_lab"} and "assigned_value" not in given:
        given |= {"assigned_value", "assigned_uncertainty"}
    for line in checking(block.notes):
        for clause in _CLAUSES.split(text_of(line)[:500]):
            stated = _STATEMENT.match(clause)
            role = setting_of(heading(stated[1])) if stated else ""
            if role and role not in given:
                line.refuse(
                    "",
                    f"it states the {role}, which is not read from a text; give it as the option "
                    f"or the column {role}, or set the option skip_rows to {line.number}",
                )
