"""Each source against the table's other figures for it, and against what is plausible."""

import math
import re
from collections import Counter
from typing import NoReturn

from abbe.errors import InputError
from abbe.stated import DIVISORS
from abbe_gateway.files.options import IGNORE
from abbe_gateway.tables.budget.budget import Budget
from abbe_gateway.tables.budget.distributions import is_usual_factor
from abbe_gateway.tables.budget.labels import Sort, names_a_correlation
from abbe_gateway.tables.budget.roles import is_whole_width
from abbe_gateway.tables.budget.sums import NOTE
from abbe_gateway.tables.budget.terms import Disagreement, Term, total_of
from abbe_gateway.tables.budget.units import mentions_a_unit
from abbe_gateway.tables.cells.numbers import Number, is_nothing, is_number
from abbe_gateway.tables.columns import Column
from abbe_gateway.tables.labels import row_options
from abbe_gateway.tables.rounded import SERIOUS

_UNNOTICED = 0.02
"""A change of the combined uncertainty by less than this fraction does not show in two digits."""
_ONLY_FIGURES = re.compile(r"\d+[.,]\d+(?: ?\([AB]\))?(?: \d+[.,]\d+(?: ?\([AB]\))?)+")
_IMPLAUSIBLE = 30
"""No row is likely to contribute so many times all the others, or so small a part of them."""


def refuse_faults(budget: Budget) -> None:
    """A source's cell that cannot be read, unless it is only a check of the others."""
    found, figures = budget.found, budget.figures
    if not found.sources:
        raise InputError("", "no row has an estimate; give each source one")
    _refuse_figures_as_a_note(budget)
    terms = {term.entry.line.number: term for term in found.terms}
    used = [each for each in budget.columns if each.role not in ("", IGNORE)]
    for entry in found.sources:
        budget.block.refuse_if_shifted(entry.line)
        budget.block.refuse_if_struck(entry.line, used)
        term = terms.get(entry.line.number)
        is_enough = term and term.divisor and term.column in (*figures.sizes, figures.standard)
        checks = (figures.standard, figures.contribution, figures.variance) if is_enough else ()
        for column in used:
            if column.position not in entry.faults or column in checks:
                continue
            if term and column in figures.sizes and term.column not in figures.sizes:
                _refuse_spare_size(term, column)
            raise entry.faults[column.position]
        if term is None:
            entry.line.refuse(figures.used[0].text, "it is empty; fill it in")
        if not entry.label:
            entry.line.refuse(
                (budget.column("source") or term.column).text, "it is empty; fill it in"
            )


def _refuse_spare_size(term: Term, column: Column) -> None:
    """Text in place of a size, in a row that has another figure to go by."""
    line = term.entry.line
    if not is_number(line.cell(column.position)):
        line.refuse(
            column.text,
            f"{column.label_in(line)!r} cannot be read; correct it, or to go by "
            f"{term.column.text!r} alone, {column.option()}",
        )


def _refuse_figures_as_a_note(budget: Budget) -> None:
    """Numbers with no word beside them, as of cells that lost their row when they were pasted."""
    last = budget.found.sources[-1].line.number
    for entry, reason in budget.found.left_out:
        is_among_sources = reason == NOTE and entry.line.number < last and not entry.figures
        if is_among_sources and _ONLY_FIGURES.fullmatch(entry.label) and not budget.total:
            entry.line.refuse(
                "",
                f"{entry.label!r} stands where a source's name belongs; give each source a row of "
                f"its own, or set the option skip_rows to {entry.line.number}",
            )


def _refuse_unread_unit(term: Term, budget: Budget) -> None:
    """A heading has a unit that was not made out, so that its figures would take the result's."""
    sensitivity = term.entry.sensitivity
    unitless = []
    if not term.number.unit:
        unitless.append(term.column)
    if sensitivity and not sensitivity.unit and not term.confirmed_by:
        unitless.append(budget.column("sensitivity") or term.column)
    for column in unitless:
        if budget.terms.unit and not column.heading.unit and mentions_a_unit(column.heading.text):
            budget.header.refuse(
                column.text,
                "the unit in this heading is not understood; write it in brackets, or set the "
                f"option columns to '{column.position + 1}={column.role} / UNIT'",
            )


def check_sources(budget: Budget) -> None:
    is_proven = budget.is_proven
    for term in budget.found.terms:
        sensitivity = budget.column("sensitivity") or term.column
        if term.fault:
            term.entry.line.refuse(sensitivity.text, term.fault)
        _refuse_two_units(term, budget)
        _refuse_unread_unit(term, budget)
        _refuse_correlation(term, budget)
        if not term.number.value:
            continue
        _settle_divisor(term, budget)
        _warn_if_merged(term, budget)
        if not (is_proven or term.confirmed_by):
            _refuse_idle_divisor(term, budget)
            _refuse_conversion(term, budget, sensitivity)
            _refuse_missing_unit(term, budget)
            _refuse_dashes(term, budget)
        if term.is_in_unstated_unit and term.entry.sensitivity and not is_proven:
            _weigh_unstated_unit(term, budget, sensitivity)
    _check_arithmetic(budget)


def _settle_divisor(term: Term, budget: Budget) -> None:
    """A figure with no divisor is a standard uncertainty only if the table's total says so."""
    column, entry = term.column, term.entry
    if term.divisor:
        if term.divisor.value < 1 and entry.distribution.name in DIVISORS:
            entry.line.refuse(
                (budget.column("divisor") or column).text,
                f"{term.divisor.value:g} looks like a factor, not a divisor; give its inverse",
            )
        if entry.factor and not is_usual_factor(entry.factor, entry.distribution.name):
            entry.line.refuse(
                (budget.column("divisor") or column).text,
                f"{entry.factor:g} is no usual factor for this distribution; give the divisor",
            )
        if not entry.divisor and _may_be_whole_width(column):
            entry.line.refuse(
                column.text,
                "it may be the whole width or half of it; add a divisor, or for a half-width "
                + column.option("estimate"),
            )
    elif entry.distribution.has_probability:
        entry.line.refuse(
            (budget.column("distribution") or column).text,
            "a probability leaves the coverage factor open; write it as in Normal (k=2), or add a "
            "column divisor",
        )
    elif column.role == "expanded_uncertainty":
        entry.line.refuse(
            column.text,
            "a U needs its coverage factor; add a column k, head the column U (k=2), or "
            + column.option("expanded_uncertainty (k=2)", "standard_uncertainty"),
        )
    elif budget.total and budget.total.label == (Sort.COMBINED, True):
        term.divisor = Number(1.0)
    elif not any(map(budget.column, ("divisor", "coverage_factor", "distribution"))):
        entry.line.refuse(
            column.text,
            "nothing says which divisor or coverage factor this figure has; add a column divisor, "
            f"or {column.option('standard_uncertainty', 'expanded_uncertainty (k=2)')}",
        )


def _may_be_whole_width(column: Column) -> bool:
    said = column.heading
    is_half = said.says("half", "limit") or said.is_symbol(r"±\w{0,2}|\+/-?|ai?")
    # L-K3 and its like call the half-width the "variability interval".
    is_known = is_half or column.is_chosen or "variab" in column.text.lower()
    return said.says("width") and not (is_known or is_whole_width(said))


def _warn_if_merged(term: Term, budget: Budget) -> None:
    line = term.entry.line
    if term.column.position in line.merged:
        budget.upload.warn(
            f"Row {line.number} ({term.entry.label}) shares a merged figure with the row above, "
            "and was counted too. If it is one figure for both, set the option skip_rows to "
            f"{line.number}."
        )


def _refuse_correlation(term: Term, budget: Budget) -> None:
    """A correlation coefficient or a covariance is no term of a root sum of squares."""
    line = term.entry.line
    is_settled = budget.total or line.number in budget.kept or not term.number.value
    if names_a_correlation(term.entry.label) and not is_settled:
        line.refuse(
            "",
            f"{term.entry.label!r} may be no source, and correlations are read from the option of "
            f"that name only; {row_options(line)}",
        )


def _refuse_two_units(term: Term, budget: Budget) -> None:
    """The column of units contradicts the figure's own, and has no other figure to belong to."""
    entry, figures = term.entry, budget.figures
    is_alone = len(figures.used) == 1 and not figures.values and budget.column("unit")
    if is_alone and entry.unit and budget.units.factor(entry.unit, term.number.unit) != 1:
        entry.line.refuse(
            term.column.text,
            f"it is given in both {term.number.unit} and {entry.unit}; correct one",
        )


def _refuse_idle_divisor(term: Term, budget: Budget) -> None:
    """A divisor behind a standard uncertainty, with nothing else that it could have divided."""
    entry, own = term.entry, term.column
    divisor = entry.divisor.value if entry.divisor else entry.distribution.divisor
    column = next(
        filter(None, map(budget.column, ("divisor", "coverage_factor", "distribution"))), own
    )
    if own is not budget.figures.standard or own.is_chosen or divisor in (None, 1):
        return
    if column.position < own.position or budget.figures.sizes:
        return
    if not own.heading.says("standard", "type"):
        entry.line.refuse(
            own.text,
            "it is headed as a standard uncertainty, but has a divisor beside it; "
            + own.option("estimate", "standard_uncertainty"),
        )
    budget.upload.assume(
        f"The figures under {own.text!r} were taken as divided already, so {column.text!r} was not "
        "applied.",
        warn=True,
    )


def _refuse_conversion(term: Term, budget: Budget, column: Column) -> None:
    sensitivity, result = term.entry.sensitivity, budget.terms.unit
    factor = budget.units.factor(term.number.unit, result)
    if not (sensitivity and factor) or sensitivity.unit or factor == 1:
        return
    if math.isclose(abs(sensitivity.value), factor, rel_tol=0.02):
        term.entry.line.refuse(
            column.text,
            f"it looks like the conversion from {term.number.unit} to {result}, which would then "
            "count twice; set it to 1, or write its unit behind it",
        )


def _refuse_missing_unit(term: Term, budget: Budget) -> None:
    """A figure with no unit may be in that of its quantity's value, or of the rows above."""
    value, result = term.entry.figure(budget.figures.values), budget.terms.unit
    likely = {
        "the value is": value.unit if value else "",
        "other rows are": budget.terms.direct_unit,
    }
    for what, unit in likely.items() if not term.number.unit else ():
        if budget.units.factor(unit, result) not in (None, 1):
            term.entry.line.refuse(
                term.column.text,
                f"it may be in {unit}, as {what}, or in {result}, as the result is; state its unit",
            )


def _refuse_dashes(term: Term, budget: Budget) -> None:
    """A dash for both the sensitivity and the contribution may say that the row has no effect."""
    sensitivity, contribution, line = (
        budget.column("sensitivity"),
        budget.figures.contribution,
        term.entry.line,
    )
    if not (sensitivity and contribution) or term.column is contribution:
        return
    cells = [each.label_in(line) for each in (sensitivity, contribution)]
    if any(cells) and all(map(is_nothing, cells)):
        line.refuse(
            sensitivity.text, "it and the contribution are left open; write 1, or 0 for no effect"
        )


def _weigh_unstated_unit(term: Term, budget: Budget, column: Column) -> None:
    """A plain sensitivity leads to the result's unit, but may be meant to lead to another."""
    result, direct_unit = budget.terms.unit, budget.terms.direct_unit
    factor = budget.units.factor(direct_unit, result)
    direct = total_of(each for each in budget.found.terms if not each.is_in_unstated_unit).size
    if not (factor and direct and term.contribution.size) or factor == 1:
        if result:
            budget.upload.assume(
                f"A sensitivity with no unit was taken in {result} per its row's unit."
            )
        return
    as_taken, as_the_others = (
        1 / _IMPLAUSIBLE < term.contribution.size / direct * each < _IMPLAUSIBLE
        for each in (1, factor)
    )
    per, line = term.number.unit, term.entry.line
    if as_the_others or not as_taken:
        line.refuse(
            column.text,
            f"it may be in {result}/{per} or in {direct_unit}/{per}; write its unit behind it",
        )
    budget.upload.assume(
        f"The sensitivity of row {line.number} was taken in {result}/{per}.", warn=True
    )


def _check_arithmetic(budget: Budget) -> None:
    """Refuse where the reading must be wrong or the table is, and warn of a lesser difference."""
    terms, upload = budget.found.terms, budget.upload
    total = total_of(terms).size
    agreed = Counter(column.text for term in terms for column in term.confirmed_by)
    disputed = Counter(each.column.text for term in terms for each in term.disagreements)
    for term in terms:
        for each in term.disagreements:
            runs_through = disputed[each.column.text] > agreed[each.column.text]
            if (runs_through or _is_large(each)) and _matters(term, _ratio(each), total):
                _refuse_difference(term, each)
            _warn_of_difference(term, each, budget)
        for each in term.loose_agreements:
            if _matters(term, _ratio(each), total):
                if _is_large(each):
                    _refuse_difference(term, each)
                _warn_of_difference(term, each, budget)
                agreed[each.column.text] -= 1
                disputed[each.column.text] += 1
    for name, count in (+agreed).items():
        rows = f"{count} of {count + disputed[name]} rows"
        upload.confirm(f"The column {name!r} follows from the others in {rows}.")


def _is_large(difference: Disagreement) -> bool:
    return not 1 / SERIOUS < _ratio(difference) < SERIOUS


def _described(difference: Disagreement) -> str:
    return f"the row's other figures give {difference.computed:.3g}, not {difference.printed:.3g}"


def _refuse_difference(term: Term, difference: Disagreement) -> NoReturn:
    column, rival = difference.column, difference.rival
    term.entry.line.refuse(
        column.text,
        f"{_described(difference)}; correct the row, or set the wrong column aside with the option "
        f"columns, as '{column.position + 1}={IGNORE}' or '{rival.position + 1}={IGNORE}'",
    )


def _warn_of_difference(term: Term, difference: Disagreement, budget: Budget) -> None:
    budget.upload.warn(
        f"Row {term.entry.line.number} ({term.entry.label}), column {difference.column.text!r}: "
        f"{_described(difference)}. The figure under {term.column.text!r} was used."
    )


def _ratio(disagreement: Disagreement) -> float:
    if not disagreement.computed:
        return math.inf
    ratio = abs(disagreement.printed / disagreement.computed)
    return math.sqrt(ratio) if disagreement.column.role == "variance" else ratio


def _matters(term: Term, ratio: float, total: float) -> bool:
    own = term.contribution.size
    if not own or math.isinf(ratio):
        return True
    rest = math.sqrt(max(0.0, (total - own) * (total + own)))
    return abs(math.hypot(rest, own * ratio) - total) > _UNNOTICED * total
