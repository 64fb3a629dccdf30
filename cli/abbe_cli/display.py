"""Replies as readable tables in the terminal. Each kind loads its wording when it is shown."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from pydantic import BaseModel
from rich import box
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from abbe.rounding import plain
from abbe.schema.common import TableReading
from abbe.schema.fit import Fit
from abbe.schema.geometry import ArtefactList
from abbe.schema.reporting import Verification
from abbe.schema.statistics import Comparison
from abbe.schema.uncertainty import Evaluation, EvaluationBatch
from abbe.units import with_unit
from abbe_cli.batches import summary_blocks
from abbe_cli.exits import harmless
from abbe_cli.reading import reading_blocks
from abbe_cli.verification import verification_blocks
from abbe_reporting.formats import numbers
from abbe_reporting.formats.layout import Block, Column, paragraph, table

_PIPED_WIDTH = 150
_LEFT_OUT_IF_NARROW = ("Distribution", "ν", "Estimate", "Nominal", "Tolerance\nzone")
_ZONE_WIDTH = 16


def as_data(reply: BaseModel) -> dict[str, Any]:
    """As the HTTP API gives it."""
    return reply.model_dump(mode="json", by_alias=True, exclude_unset=True)


def show(reply: Any, as_json: bool, title: str = "") -> None:
    if as_json:
        print(json.dumps(as_data(reply), indent=2))
        return
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    if title:
        console.rule(Text(title))
    if reading := getattr(reply, "reading", None):
        _show_reading(console, reading)
    for block in _blocks(reply):
        if block["type"] != "contents":
            console.print(_rendered(block, narrow=console.width < 110))
    for warning in reply.warnings:
        console.print(Text.assemble(("Warning: ", "bold yellow"), harmless(warning)))


def show_refused(reading: TableReading) -> None:
    """How far a table was read, on standard error with its refusal."""
    console = Console(markup=False, highlight=False, emoji=False, stderr=True)
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    _show_reading(console, reading)


def _show_reading(console: Console, reading: TableReading) -> None:
    for block in reading_blocks(reading):
        console.print(_rendered(block, narrow=False))
    console.print()


def _blocks(reply: Any) -> Iterable[Block]:
    """The same words and numbers as the reports print."""
    match reply:
        case Evaluation():
            return _evaluation(reply)
        case EvaluationBatch():
            return summary_blocks(reply)
        case Comparison():
            return _comparison(reply)
        case Fit():
            return _fit(reply)
        case Verification():
            return verification_blocks(reply)
        case ArtefactList():
            titles = ("Name", "Package", "Version", "Description")
            rows = [[a.name, a.package, a.version, a.description] for a in reply.artefacts]
            return [table([Column(title, "text") for title in titles], rows)]
    return []


def _evaluation(evaluation: Evaluation) -> Iterator[Block]:
    """A terminal is read from its end, so the budgets come first, and the verdict last."""
    from abbe_reporting.budget.parts import set_model
    from abbe_reporting.budget.report import budget_blocks
    from abbe_reporting.budget.results.blocks import result_blocks
    from abbe_reporting.budget.results.history import forecast_blocks

    if evaluation.calibration:
        yield paragraph(evaluation.calibration.subject)
    results = [result for result in evaluation.results if len(result.contributions) > 1]
    yield from budget_blocks(evaluation, results, set_model(evaluation))
    blocks = [block for block in result_blocks(evaluation) if block["type"] != "figure"]
    blocks += forecast_blocks(evaluation.results)
    yield from sorted(blocks, key=lambda block: block["type"] == "callout")


def _comparison(comparison: Comparison) -> Iterator[Block]:
    from abbe_reporting.comparison.measurand import measurand_blocks

    for measurand in comparison.measurands:
        yield from (block for block in measurand_blocks(measurand) if block["type"] != "figure")


def _fit(fit: Fit) -> Iterator[Block]:
    def length(number: float | None, digits: int) -> str:
        return "" if number is None else with_unit(plain(number, digits), fit.unit)

    rows = {
        "Centre": ", ".join(plain(round(each, 12), 10) for each in fit.centre),
        "Direction": ", ".join(numbers.fixed(each, 9) for each in fit.direction),
        "Diameter": length(fit.diameter, 10),
        "u(diameter)": length(fit.diameter_uncertainty, 2),
        "Form error": length(fit.form_error, 6),
        "RMS deviation": length(fit.rms_deviation, 6),
    }
    yield paragraph(fit.description[:1].upper() + fit.description[1:])
    yield table(
        [Column("Quantity", "text"), Column("Value", "text")],
        [row for row in rows.items() if row[1]],
    )


def _rendered(block: Block, narrow: bool) -> RenderableType:
    if block["type"] == "heading":
        return Text(f"\n{block['text']}", "bold")
    if block["type"] == "figure":
        return Text(block["caption"])
    if block["type"] == "callout":
        colour = "red" if block["alarming"] else "green"
        return Text.assemble("\n", (str(block["title"]), f"bold {colour}"), "\n", block["text"])
    if block["type"] != "table":
        return Text(block["text"])
    if not block["groups"]:
        return _table(block, block["rows"], narrow)
    pieces: list[RenderableType] = []
    groups = list(block["groups"].values())
    ends = [group["first"] for group in groups[1:]] + [None]
    for group, end in zip(groups, ends, strict=True):
        pieces.append(Text.assemble("\n", (group["title"], "bold"), "  ", group["remark"]))
        pieces.append(_table(block, block["rows"][group["first"] : end], narrow))
    return Group(*pieces)


def _table(block: Block, rows: list[list[dict[str, Any]]], narrow: bool) -> Table:
    left_out = _LEFT_OUT_IF_NARROW if narrow else ()
    shown = [
        (index, column)
        for index, column in enumerate(block["columns"])
        if column["kind"] != "bar" and column["title"] not in left_out
    ]
    laid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for _, column in shown:
        # A number is folded rather than cut short, which would show another number.
        side = "right" if column["kind"] == "number" else "left"
        laid.add_column(Text(column["title"]), justify=side, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        laid.add_row(*(_cell(row[index], column["kind"]) for index, column in shown))
    return laid


def _cell(cell: dict[str, Any], kind: str) -> Text:
    if kind == "zone":
        return Text(_zone(cell["zone"]) if cell["zone"] else "")
    text, padding = cell["text"].replace("−", "-"), len(cell["pad"])
    # Spaces at the end of a cell would be dropped, and the decimal signs would not align.
    text = " " * padding + text if kind == "statement" else text + "\u00a0" * padding
    return Text(text, "bold" if cell["strong"] else "")


def _zone(zone: dict[str, Any]) -> str:
    """Such as `[  --o--  ]`: the limits, and the value with its U."""

    def place(fraction: float) -> int:
        return round(fraction * (_ZONE_WIDTH - 1))

    signs = [" "] * _ZONE_WIDTH
    for index in range(place(zone["low"]), place(zone["high"]) + 1):
        signs[index] = "-"
    for side, sign in (("lower", "["), ("upper", "]")):
        if zone[side] is not None:
            signs[place(zone[side])] = sign
    signs[place(zone["value"])] = {-1: "<", 0: "o", 1: ">"}[zone["beyond"]]
    return "".join(signs)
