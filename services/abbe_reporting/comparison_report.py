"""The report of a comparison."""

from collections.abc import Iterator

from abbe import __version__, limits
from abbe.errors import LimitError
from abbe.schema.statistics import Comparison
from abbe.units import printed
from abbe_reporting.comparison_method import method_blocks
from abbe_reporting.comparison_plots import en_histogram
from abbe_reporting.document import (
    Block,
    Column,
    Layout,
    Strong,
    bullets,
    figure,
    heading,
    paragraph,
    table,
)
from abbe_reporting.measurand_section import measurand_blocks, places_for
from abbe_reporting.numbers import fixed, percent

# About what a measurand's heading, text and axis take, in rows of a table.
_ROWS_A_MEASURAND = 5


def comparison_layout(comparison: Comparison) -> Layout:
    rows = sum(
        _ROWS_A_MEASURAND + len(m.results) + len(m.pairs) // 5 for m in comparison.measurands
    )
    if rows > limits.REPORT_ROWS:
        raise LimitError(
            "format",
            f"the report would have {rows:,} rows, past the limit of {limits.REPORT_ROWS:,}; "
            "ask for xlsx or csv, or split the table",
        )
    running = comparison.title or "Comparison report"
    return Layout("Comparison report", list(_blocks(comparison)), comparison.title, running)


def _blocks(comparison: Comparison) -> Iterator[Block]:
    results = [result for each in comparison.measurands for result in each.results]
    overview = (
        f"Measurands: {len(comparison.measurands)}. Laboratories: {len(comparison.laboratories)}. "
        f"Results: {len(results)}, of which {sum(r.excluded for r in results)} were excluded from "
        f"their reference value by a rule. Evaluated by Abbe {__version__}."
    )
    yield paragraph(overview + " The laboratories go by codes." * bool(comparison.codes))
    yield from method_blocks(comparison)
    yield heading("Reference values and consistency")
    yield _reference_values(comparison)
    if comparison.warnings:
        yield heading("Notes")
        yield bullets(comparison.warnings)
    if comparison.en_above_one_share is not None:
        yield heading("The laboratories")
        yield _laboratories(comparison)
        if values := [result.en for result in results if result.en is not None]:
            yield figure(
                en_histogram(values),
                f"All {len(values)} En values; the outermost bins hold those beyond ±3. "
                f"{percent(comparison.en_above_one_share)} lie beyond ±1, where about 5 % "
                "are expected.",
            )
    yield heading("Results and degrees of equivalence")
    for measurand in comparison.measurands:
        yield from measurand_blocks(measurand)


def _reference_values(comparison: Comparison) -> Block:
    columns = [
        Column("Measurand", "wide"),
        *map(Column, ("x_ref", "u_ref")),
        Column("Unit", "text"),
        *map(Column, ("n", "Excluded", "R_B", "Critical")),
        Column("Consistent", "text"),
    ]
    rows: list[list[str]] = []
    for each in comparison.measurands:
        name, places = each.name or "All results", places_for(each)
        if not each.references:
            rows.append([name, *[""] * 7, "not evaluable"])
        rows += [
            [
                f"{name}, loop {reference.loop}" if reference.loop else name,
                fixed(reference.reference_value, places),
                fixed(reference.standard_uncertainty, places),
                printed(each.unit),
                str(sum(r.included for r in each.results if r.loop == reference.loop)),
                str(sum(r.excluded for r in each.results if r.loop == reference.loop)),
                fixed(each.birge_ratio, 2),
                fixed(each.birge_critical, 2),
                {True: "yes", False: Strong("no"), None: ""}[each.consistent],
            ]
            for reference in each.references
        ]
    return table(columns, rows)


def _laboratories(comparison: Comparison) -> Block:
    titles = ("Results", "Excluded", "|En| > 1", "Largest |En|", "RMS of En")
    rows = [
        [
            lab.lab,
            *map(str, (lab.count, lab.excluded_count, lab.en_above_one_count)),
            fixed(lab.largest_en, 2),
            fixed(lab.rms_en, 2),
        ]
        for lab in comparison.laboratories
    ]
    return table([Column("Laboratory", "wide"), *map(Column, titles)], rows)
