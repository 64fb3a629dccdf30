"""The report of a comparison."""

import re
from collections.abc import Iterator

from abbe import __version__, limits
from abbe.errors import LimitError
from abbe.schema.statistics import Comparison, Measurand, PilotText
from abbe_reporting.comparison import overview
from abbe_reporting.comparison.blinding import blind_notice, shown_comparison
from abbe_reporting.comparison.cells import (
    EN,
    en_cell,
    places_for,
    score_cells,
    score_columns,
    symbol_column,
)
from abbe_reporting.comparison.measurand import measurand_blocks, score_caption
from abbe_reporting.comparison.method import method_blocks
from abbe_reporting.comparison.plots import score_plots
from abbe_reporting.comparison.references import reference_table, scatter_blocks
from abbe_reporting.comparison.traits import is_tested, name_of
from abbe_reporting.formats.extent import Cost
from abbe_reporting.formats.layout import (
    Block,
    Column,
    Layout,
    bullets,
    contents,
    figure,
    heading,
    paragraph,
    table,
)
from abbe_reporting.formats.mathematics.prose import joined
from abbe_reporting.formats.numbers import fixed, unit_in_print

# About what a measurand's heading, text and axis take, in rows of a table.
_ROWS_A_MEASURAND = 5
# The tables of pairs are triangles of ten columns, so a row holds about this many.
_PAIRS_A_ROW = 5
_LAID_OUT = Cost(value=600, byte=4)
"""A result has a row, a mark in a plot, and up to a row of the matrix."""


def comparison_layout(comparison: Comparison) -> Layout:
    """The pilot's report, or a participant's own."""
    rows = 0
    for each in comparison.measurands:
        rows += _ROWS_A_MEASURAND + len(each.results) + len(each.censored)
        rows += len(each.pairs) // _PAIRS_A_ROW
    if rows > limits.REPORT_ROWS:
        raise LimitError(
            "format",
            f"the report would have {rows:,} rows, past the limit of {limits.REPORT_ROWS:,}; "
            "ask for xlsx or csv, or split the table",
        )
    _LAID_OUT.claim(comparison)
    title, blocks = "Comparison report", _whole(shown_comparison(comparison))
    if comparison.participant:
        title, blocks = "Participant's report", _own(comparison)
    return Layout(title, list(blocks), comparison.title, comparison.title or title)


def _whole(comparison: Comparison) -> Iterator[Block]:
    """The whole at a glance comes first, and each measurand's details last."""
    measurands, text = comparison.measurands, comparison.text or PilotText()
    yield paragraph(joined([_in_figures(comparison), blind_notice(comparison)]))
    if len(measurands) > 1 or comparison.text:
        yield contents()
    yield from _pilots_section("Artefacts", text.artefacts)
    yield from _pilots_section("Schedule", text.schedule)
    if matrices := list(overview.matrices(comparison)):
        yield heading("All results at a glance")
        yield from matrices
    is_any_tested = any(map(is_tested, measurands))
    yield heading("Reference values and consistency" if is_any_tested else "Reference values")
    yield reference_table(comparison)
    yield from scatter_blocks(comparison)
    yield from _notes(comparison)
    # With one measurand and no En, the table of laboratories would only repeat its signals.
    is_summed_up = len(measurands) > 1 and any(lab.scored_count for lab in comparison.laboratories)
    if comparison.en_above_one_share is not None or is_summed_up:
        yield heading("The laboratories")
        yield overview.laboratories(comparison)
        yield from overview.histograms(comparison)
    yield from _pilots_section("Conclusions", text.conclusions)
    yield from method_blocks(comparison)
    yield heading("Results and degrees of equivalence")
    for measurand in measurands:
        yield from measurand_blocks(measurand)


def _in_figures(comparison: Comparison) -> str:
    results = [result for each in comparison.measurands for result in each.results]
    censored = [result for each in comparison.measurands for result in each.censored]
    labs = {result.lab for result in results} | {result.lab for result in censored}
    words = (
        f"Measurands: {len(comparison.measurands)}. Laboratories: {len(labs)}. "
        f"Results: {len(results) + len(censored)}"
    )
    if any(map(is_tested, comparison.measurands)):
        excluded = sum(result.excluded for result in results)
        words += f", of which {excluded} were excluded from their reference value by a rule"
    if censored:
        words += f". Not scored, as being no number: {len(censored)}"
    return f"{words}. Evaluated by Abbe {__version__}."


def _pilots_section(title: str, text: str) -> Iterator[Block]:
    """An empty line ends a paragraph. Lines that start with a dash make a list."""
    if not text.strip():
        return
    yield heading(title)
    for part in re.split(r"\n\s*\n", text.strip()):
        lines = [line.strip() for line in part.splitlines()]
        if all(line.startswith("- ") for line in lines):
            yield bullets(line.removeprefix("- ") for line in lines)
        else:
            yield paragraph(" ".join(lines))


def _notes(comparison: Comparison) -> Iterator[Block]:
    if comparison.warnings:
        yield heading("Notes")
        yield bullets(comparison.warnings)


def _own(comparison: Comparison) -> Iterator[Block]:
    """A participant's report. The statistics service has taken all others out of the comparison."""
    words = f"For {comparison.participant}. It has no other laboratory's results."
    for each in comparison.codes:
        words += f" In the blind report, your code is {each.code}."
    yield paragraph(f"{words} Evaluated by Abbe {__version__}.")
    yield from _pilots_section("Artefacts", comparison.text.artefacts if comparison.text else "")
    yield heading("Your results")
    yield _own_results(comparison.measurands)
    scores = []
    for measurand in comparison.measurands:
        found = (result.scores.z for result in measurand.results if result.scores)
        scores += [(name_of(measurand), z) for z in found if z is not None]
    for svg in score_plots(scores):
        yield figure(svg, score_caption(comparison.participant))
    yield from _notes(comparison)
    yield from method_blocks(comparison)
    yield heading("Each measurand")
    for measurand in comparison.measurands:
        yield from (block for block in measurand_blocks(measurand) if block["type"] != "figure")


def _own_results(measurands: list[Measurand]) -> Block:
    columns = [
        Column("Measurand", "wide"),
        Column("Laboratories"),
        *map(symbol_column, ("x", "d")),
        Column("Unit", "text"),
        Column(EN),
        *score_columns(),
    ]
    rows = []
    for each in measurands:
        first, places = [name_of(each), str(each.participant_count or "")], places_for(each)
        for result in each.results:
            figures = [fixed(result.value, places), fixed(result.deviation, places)]
            judged = [en_cell(result.en), *score_cells(result.scores)]
            rows.append([*first, *figures, unit_in_print(each.unit), *judged])
        for own in each.censored:
            rows.append(
                [*first, own.reported, "", unit_in_print(own.unit), *[""] * 4, "not scored"]
            )
    return table(columns, rows)
