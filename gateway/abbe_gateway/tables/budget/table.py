"""From the table of a budget to the rows of a request."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from abbe.stated import DIVISORS
from abbe.work import checking
from abbe_gateway.files.grid import Grid, Line
from abbe_gateway.files.options import FileOptions
from abbe_gateway.files.tally import claim
from abbe_gateway.tables.blocks import Block, find_blocks, is_ditto, may_be_a_unit
from abbe_gateway.tables.budget.budget import Budget
from abbe_gateway.tables.budget.checks.sources import check_sources, refuse_faults
from abbe_gateway.tables.budget.checks.stacking import one_budget, refuse_double_counting
from abbe_gateway.tables.budget.checks.totals import check_totals
from abbe_gateway.tables.budget.checks.unused import refuse_unused_columns
from abbe_gateway.tables.budget.roles import (
    FIGURES,
    KIND,
    ROLES,
    UNCERTAINTY,
    VALUE,
    is_whole_width,
    read_columns,
)
from abbe_gateway.tables.budget.units import Units
from abbe_gateway.tables.cells.headings import heading
from abbe_gateway.tables.columns import Choices, Column
from abbe_gateway.tables.notes import text_of
from abbe_gateway.tables.upload import Origin, Upload

_OF_ALL = re.compile(r"\W*(?:all|alle|toutes|todas)\b", re.IGNORECASE)
# A row's entry and its terms under each reading that is tried; a cell's number; and a character in
# the copies of the table's words.
_ROW_BYTES, _CELL_BYTES, _CHARACTER_BYTES = 4000, 250, 16


def read_budget(
    grids: list[Grid], options: FileOptions, upload: Upload, request: Mapping[str, Any]
) -> None:
    """`request` has the options of the evaluation, such as the result's unit."""
    choices = Choices(options.columns, ROLES)
    block = one_budget(find_blocks(grids, KIND, choices, options, upload))
    lines = [*block.titles, *block.header, *block.rows]
    _claim_for(lines)
    columns = read_columns(block.header, block.rows, choices)
    choices.note_use(columns)
    choices.refuse_unused(columns)
    words = " ".join(map(text_of, lines))
    units = Units(request.get("unit", ""), words)
    try:
        _resolve_dittos(block, columns, units, upload)
        _take_noted_coverage(block, columns, upload)
        budget = Budget(block, columns, units, options, upload)
    finally:
        upload.show_columns(block.last_header_row, block.filled(columns))
    for entry, reason in budget.found.left_out:
        upload.leave_out(entry.line, reason, entry.label)

    refuse_faults(budget)
    refuse_unused_columns(budget)
    check_sources(budget)
    if not request.get("correlations"):
        check_totals(budget.found, budget.terms, upload)
    refuse_double_counting(budget)
    _note_assumptions(budget)

    if budget.terms.unit and not units.stated:
        upload.data["unit"] = budget.terms.unit
    by_role = {role: column for role in ROLES if (column := budget.column(role))}
    upload.data["rows"] = [budget.terms.as_row(term) for term in budget.found.terms]
    upload.origins = [
        Origin(term.entry.line.number, term.entry.label, by_role | {"estimate": term.column})
        for term in budget.found.terms
    ]


def _claim_for(lines: Sequence[Line]) -> None:
    cells = sum(len(line.cells) - line.cells.count("") for line in lines)
    characters = sum(len(text_of(line)) for line in checking(lines))
    claim(_ROW_BYTES * len(lines) + _CELL_BYTES * cells + _CHARACTER_BYTES * characters)


def _take_noted_coverage(block: Block, columns: Sequence[Column], upload: Upload) -> None:
    """Such as "All uncertainties at k = 2". Without the "all", it may be the result's k."""
    notes = (heading(text_of(line)) for line in checking(block.notes))
    factors = {said.coverage_factor for said in notes if _OF_ALL.match(said.text)} - {None}
    figures = [each for each in columns if each.role in FIGURES and each.role != VALUE]
    has_own = any(each.role in ("divisor", "coverage_factor", "distribution") for each in columns)
    if len(factors) != 1 or len(figures) != 1 or has_own:
        return
    column, k = figures[0], factors.pop()
    if column.role in (UNCERTAINTY, "expanded_uncertainty") and not column.heading.coverage_factor:
        column.heading = replace(column.heading, coverage_factor=k)
        upload.assume(f"The uncertainties were taken at k = {k:g}, as a note says.", warn=True)


def _resolve_dittos(block: Block, columns: Sequence[Column], units: Units, upload: Upload) -> None:
    for column in columns:
        if column.role != "unit" or _has_dittos_for_units(block, column, units, upload):
            block.resolve_dittos([column.position])


def _has_dittos_for_units(block: Block, column: Column, units: Units, upload: Upload) -> bool:
    """Among units, " is a ditto mark only where it can be neither seconds nor inches."""
    above = ""
    for line in block.rows:
        text = column.label_in(line)
        if not is_ditto(text):
            above = text or above
            continue
        if may_be_a_unit(text) and (not above or (text == "″" and units.is_of_angles)):
            return False
        is_meaningful = units.is_of_angles or units.is_of_inches
        if may_be_a_unit(text) and is_meaningful and units.factor(above, text) != 1:
            line.refuse(column.text, "it may be a ditto mark, or seconds or inches; write the unit")
        upload.assume("A ditto mark among the units was taken as the unit above it.")
    return True


def _note_assumptions(budget: Budget) -> None:
    upload, terms, figures = budget.upload, budget.found.terms, budget.figures
    for warning in budget.found.warnings:
        upload.warn(warning)
    if any(term.is_weighed_by_contribution for term in terms):
        upload.assume(
            "There is no column of sensitivities, so they were taken from the contributions.",
            warn=True,
        )
    elif not (budget.column("sensitivity") or figures.contribution):
        upload.assume("There is no column of sensitivities, so each is 1.")
    elif budget.column("sensitivity") and any(
        t.number.value and not t.entry.sensitivity for t in terms
    ):
        upload.assume("An empty sensitivity was taken as 1.")
    if not budget.column("dof"):
        upload.assume("There is no column of degrees of freedom, so each row has infinitely many.")
    if not budget.column("distribution"):
        upload.assume("There is no column of distributions, so each row is normal.")
    undivided = (
        term.entry for term in terms if term.column in figures.sizes and not term.entry.divisor
    )
    if any(entry.distribution.name in DIVISORS for entry in undivided):
        is_whole = any(is_whole_width(c.heading) and not c.is_chosen for c in figures.sizes)
        width = "whole width" if is_whole else "half-width"
        upload.assume(f"A figure with no divisor was taken as the {width} of its distribution.")
    budget.block.warn_of_short_rows([term.entry.line for term in terms], upload)
    budget.block.warn_of_hidden(budget.columns, upload)
