"""Where a default or a guess would stand in for something that a comparison may well state."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from abbe.work import checking, stop_if_abandoned
from abbe_gateway.files.grid import Line
from abbe_gateway.tables.blocks import Block
from abbe_gateway.tables.cells.headings import Heading, heading
from abbe_gateway.tables.cells.numbers import is_censored, is_nothing
from abbe_gateway.tables.cells.units import is_unit
from abbe_gateway.tables.columns import Column
from abbe_gateway.tables.comparison.exclusions import speaks_of_exclusion
from abbe_gateway.tables.comparison.layout import Layout
from abbe_gateway.tables.comparison.means import Groups, by_measurand
from abbe_gateway.tables.comparison.parts import Part
from abbe_gateway.tables.comparison.roles import (
    EXPANDED,
    LABELS,
    REPLICATE_NUMBER,
    STANDARD,
    UNCERTAINTIES,
    is_relative,
    is_uncertainty,
)
from abbe_gateway.tables.comparison.rows import Found
from abbe_gateway.tables.comparison.uncertainties import Notes
from abbe_gateway.tables.flags import is_flag
from abbe_gateway.tables.notes import noted_units, text_of
from abbe_gateway.tables.upload import Upload

_OF_EQUIVALENCE = re.compile(r"\bE_?[nN]\b|equivalence")
_FACTOR_IN_WORDS = re.compile(
    r"(?:^k|coverage factor|erweiterungsfaktor|facteur d.élargissement|factor de cobertura)"
    r"(?: k)?:? (?:of |von |de )?(\d(?:[.,]\d+)?)(?![\d%])",
    re.IGNORECASE,
)
_SIGNS_OF_LIMITS = ("<", ">", "≤", "≥", "<=", ">=")
_NEEDLESS_ENDING = re.compile(r"(?<=\d)[.,]0+(?!\d)|[.,;:]$")
_OF_OTHER_FLAGS = re.compile(
    r"accredit|pass|consist|satisf|accept|pilot|\bok\b|\ben\b|cmc|member|traceab|check",
    re.IGNORECASE,
)


def read_notes(block: Block, layout: Layout, upload: Upload) -> Notes:
    """What the titles and the notes state, for columns whose headings do not."""
    columns = layout.views[0].columns
    units: dict[bool, set[str]] = {True: set(), False: set()}
    for unit, subject in noted_units(checking(block.notes)):
        is_of_both = subject.says("uncertainty") and subject.says("value", "result", "deviation")
        units[subject.says("uncertainty") and not is_of_both].add(unit)
    unit, small = (min(units[key]) if len(units[key]) == 1 else "" for key in (False, True))
    if columns["value"].heading.unit or "unit" in columns:
        unit = ""
    if unit:
        upload.assume(f"Values with no unit were taken in {unit}, as a title or a note says.")
    if small:
        upload.assume(
            f"Uncertainties with no unit were taken in {small}, as a title or a note says."
        )
    factor = _noted_factor(block, columns)
    _refuse_other_kinds(block, layout, has_factor=factor is not None, has_unit=bool(small))
    return Notes(factor, unit, small)


def _noted_factor(block: Block, columns: Mapping[str, Column]) -> float | None:
    """The one coverage factor that is stated for the uncertainties."""
    stated = {}
    for line in checking(block.notes):
        said = _statement_in(line)
        is_about_them = said.says("uncertainty", "coverage") or not said.name or said.is_symbol("U")
        if said.coverage_factor and is_about_them and not _OF_EQUIVALENCE.search(said.text):
            stated[said.coverage_factor] = line
    if len(stated) != 1:
        return None
    ((k, line),) = stated.items()
    column = columns.get(STANDARD)
    if column and _is_bare(column) and k != 1 and EXPANDED not in columns:
        line.refuse(
            "",
            f"it states the coverage factor {k:g}, but {column.text!r} heads a standard "
            "uncertainty; " + column.option(f"{EXPANDED} (k={k:g})", STANDARD),
        )
    return k


def _statement_in(note: Line) -> Heading:
    """A note as a heading, with "a coverage factor of 2" as k = 2."""
    return heading(_FACTOR_IN_WORDS.sub(r"coverage factor k = \1", text_of(note)))


def _refuse_other_kinds(block: Block, layout: Layout, has_factor: bool, has_unit: bool) -> None:
    """A note may call the uncertainties expanded or relative, where their heading does not."""
    columns = layout.views[0].columns
    value = columns["value"]
    column = next((columns[role] for role in UNCERTAINTIES if role in columns), value)
    headed = {each.text for each in layout.columns if is_uncertainty(each.heading)}
    if len(headed) > 1 and len(layout.views) == 1:
        return  # The note may be of another column.
    states_coverage = has_factor or column.heading.coverage_factor or "coverage_factor" in columns
    is_concise = column is value and not column.is_chosen
    is_standard = is_concise or (column.role == STANDARD and _is_bare(column))
    is_absolute = not (has_unit or column.heading.unit or is_relative(column.heading))
    for line in checking(block.notes):
        said = heading(text_of(line))
        if not said.says("uncertainty") or _is_of_the_evaluation(said):
            continue
        says_expanded = (said.says("expanded") or said.has_probability) and not said.says(
            "standard"
        )
        if says_expanded and is_standard and not states_coverage:
            role = "value" if column is value else EXPANDED
            line.refuse(
                "",
                f"it calls the uncertainties expanded, but gives no k for {column.text!r}; "
                + column.option(f"{role} (k=2)", f"{role} (k=1)"),
            )
        if said.says("relative") and is_absolute and not is_relative(value.heading):
            line.refuse(
                "",
                f"it calls the uncertainties relative, but {column.text!r} does not; head that "
                f"'relative u' or 'relative u / %', or set the option skip_rows to {line.number}",
            )


def _is_of_the_evaluation(note: Heading) -> bool:
    """Whether it speaks of the reference value or the deviations from it."""
    is_derived = note.says("reference", "assigned", "mean", "difference", "deviation")
    return is_derived or bool(_OF_EQUIVALENCE.search(note.text))


def _is_bare(column: Column) -> bool:
    """Whether nothing but the case of its u says that it is a standard uncertainty."""
    return not (column.heading.concepts or column.heading.coverage_factor or column.is_chosen)


def refuse_unused_columns(block: Block, layout: Layout, found: Sequence[Found]) -> None:
    """A column that is not understood may be one that is missing, and would change the result."""
    header, roles = block.last_header_row, {each.role for each in layout.columns}
    lines = list({each.line.number: each.line for each in found}.values())
    standard = layout.views[0].columns.get(STANDARD)
    for column in (each for each in layout.columns if not each.role):
        said, cells = column.heading, {column.label_in(line) for line in checking(lines)}
        filled = {cell for cell in checking(cells) if not is_nothing(cell)}
        if not filled:
            continue
        if not roles & {"include", "exclude"}:
            _refuse_flags(header, column, lines, cells)
        _refuse_marks_of_limits(column, found)
        are_units = all(len(cell) > 1 and is_unit(cell) for cell in filled) and not said.says(
            "note", "code"
        )
        if are_units and not roles & {"unit", "uncertainty_unit"}:
            mend = column.option("unit", "uncertainty_unit")
            header.refuse(
                column.text, f"this heading is not understood, and the column holds units; {mend}"
            )
        may_be_k = said.says("coverage", "factor", "confidence", "divisor") and filled != {"1"}
        if may_be_k and standard and _is_bare(standard) and "coverage_factor" not in roles:
            mend = column.option("coverage_factor")
            header.refuse(column.text, f"it may give the coverage of {standard.text!r}; {mend}")
    _refuse_constant_values(header, layout, found)


def _refuse_flags(header: Line, column: Column, lines: Sequence[Line], cells: set[str]) -> None:
    are_flags = len(cells) > 1 and all(is_flag(cell) or is_nothing(cell) for cell in cells)
    is_other = column.heading.says("number", "score") or _OF_OTHER_FLAGS.search(column.text)
    if are_flags and not is_other:
        header.refuse(
            column.text,
            "this heading is not understood, and the column may say which results count; "
            + column.option("include", "exclude"),
        )
    remarks = set(filter(speaks_of_exclusion, checking(cells)))
    for line in lines if remarks else ():
        if (remark := column.label_in(line)) in remarks:
            line.refuse(
                column.text,
                f"{remark!r} may keep this result out; add a column include with yes and no, or "
                f"{column.option()}",
            )


def _refuse_marks_of_limits(column: Column, found: Sequence[Found]) -> None:
    """A < or a <LOQ beside a number makes it a limit, which is not to be scored as a result."""
    for each in checking(found):
        if each.has_uncertainty or "censored" in each.result:
            continue
        mark = column.label_in(each.line)
        has_figure = any(map(str.isdigit, mark))
        is_beside = column.position - each.view.columns["value"].position in (-1, 1)
        is_its_own = is_beside or not each.view.labels
        if is_its_own and (mark in _SIGNS_OF_LIMITS or (is_censored(mark) and not has_figure)):
            each.line.refuse(
                column.text,
                f"{mark!r} may make this result a limit; write it into the value, as in <5, or "
                f"{column.option()}",
            )


def _refuse_constant_values(header: Line, layout: Layout, found: Sequence[Found]) -> None:
    """A Value that is the same for all, beside a Deviation, is the nominal one."""
    value = layout.views[0].columns["value"]
    unused = (
        each for each in layout.columns if not each.role and not each.heading.says("standard")
    )
    deviation = next((each for each in unused if each.heading.says("deviation")), None)
    if deviation is None or value.is_chosen or layout.views[0].replicates:
        return
    distinct = {(each.measurand, each.result.get("value")) for each in found}
    if len(distinct) == len({measurand for measurand, _ in distinct}) < len(found):
        header.refuse(
            value.text,
            f"it is the same for all, so the results may be under {deviation.text!r}; "
            f"{deviation.option('value')}",
        )


def refuse_hidden_measurands(part: Part, upload: Upload) -> None:
    """Most laboratories twice or more in one measurand: something unread may tell several apart."""
    for group in checking(by_measurand(part.found).values()):
        counts = Counter((each.result["lab"], each.result.get("loop")) for each in group)
        repeated = [lab for (lab, _), count in counts.items() if count > 1]
        if len(repeated) < 2 or 2 * len(repeated) <= len(counts):
            continue
        first, again, *_ = (each for each in group if each.result["lab"] == repeated[0])
        is_dated = first.has_uncertainty and first.result.keys() & {"date", "repeatability"}
        if is_dated or first.view is not again.view:
            continue
        if REPLICATE_NUMBER in first.view.columns:
            continue  # A replicate that is there twice is refused when they are joined.
        with upload.on_sheet(again.sheet):
            for column in part.layout.columns:
                if column.role or column.heading.says("date"):
                    continue
                stop_if_abandoned()
                differs = column.label_in(first.line) != column.label_in(again.line)
                labels = {column.label_in(each.line) for each in group}
                if differs and len(labels) <= max(counts.values()):
                    part.block.last_header_row.refuse(
                        column.text,
                        "the laboratories are there several times, and this column may tell the "
                        f"measurands apart; {column.option('measurand')}",
                    )
            if not part.block.gaps.isdisjoint(range(first.line.number + 1, again.line.number + 1)):
                again.line.refuse(
                    "",
                    "the laboratories start again here, so there may be two tables; add a column "
                    "measurand, or a title above each table",
                )


def check_lacking_uncertainties(found: Sequence[Found], is_test: bool, upload: Upload) -> None:
    """Unless the options say that it is a proficiency test, the rows may hold the uncertainties."""
    if any(each.has_uncertainty for each in found):
        return
    upload.assume(
        "No column gives an uncertainty, so the table was taken as a proficiency test.",
        warn=not is_test,
    )
    labels = {each.result.get(role, ""): each for each in checking(found) for role in LABELS}
    for text, each in () if is_test else checking(labels.items()):
        if text in ("u", "U") or heading(text).says("uncertainty"):
            with upload.on_sheet(each.sheet):
                each.line.refuse(
                    "",
                    f"{text!r} may label uncertainties; give those in a column u, or set the "
                    "option scores if this is a proficiency test",
                )


def warn_of_split_measurands(groups: Groups, upload: Upload) -> None:
    """10 and 10.0, or Ring with a full stop and without, may be one measurand typed in two ways."""
    first_by_spelling: dict[tuple[str, ...], tuple[str, str]] = {}
    for measurand, group in checking(groups.items()):
        spelling = tuple(_NEEDLESS_ENDING.sub("", name) for name in measurand)
        first = first_by_spelling.setdefault(spelling, measurand)
        labs = {each.result["lab"] for each in group}
        if first != measurand and labs.isdisjoint(each.result["lab"] for each in groups[first]):
            one, other = (", ".join(filter(None, names)) for names in (first, measurand))
            upload.warn(
                f"{one!r} and {other!r} were kept apart. If they are one, write them alike."
            )
