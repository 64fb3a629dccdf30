"""`abbe calibrate` on a batch or a worksheet."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from abbe.client import Client
from abbe.decoding import decode_text
from abbe.errors import InputError, first_few
from abbe.schema.uncertainty import EvaluationBatch, EvaluationItem
from abbe_cli.exits import harmless
from abbe_cli.progress import Bars
from abbe_cli.saving import saving
from abbe_reporting.budget.summary import outcome_of, refusals_of
from abbe_reporting.formats.layout import Block, Column, Strong, paragraph, table

_ZIP_OR_OLE = (b"PK", b"\xd0\xcf")
"""How a workbook starts."""


def is_batch(content: bytes) -> bool:
    """A table, or JSON with `calibrations`. What cannot be read is refused as a single request."""
    if content.startswith(_ZIP_OR_OLE):
        return True
    with suppress(ValueError, RecursionError):
        text = decode_text(content, "", []).lstrip()
        if text.startswith("{"):
            return "calibrations" in json.loads(text)
        return bool(text) and not text.startswith("[")
    return False


def certify(
    client: Client, content: bytes, target: Path, options: dict[str, Any], bars: Bars
) -> EvaluationBatch:
    """Write the zip file of a batch, and give its summary."""
    with bars.bar("certificates") as advance, saving(target) as file:
        return client.certify_batch(content, file, progress=advance, **options)


def check_ending(ending: str, batch: bool) -> None:
    if batch and ending in ("pdf", "html", "xml"):
        raise InputError("--output", "a batch gives its certificates as one .zip file; name one")
    if not batch and ending == "zip":
        raise InputError("--output", "a .zip file is for a batch; for one calibration, name a .pdf")


def summary_blocks(batch: EvaluationBatch) -> Iterator[Block]:
    """The warnings and refusals, each once, and then a row for each calibration."""
    names = [_name(item, number) for number, item in enumerate(batch.items, 1)]
    remarks: dict[str, list[str]] = {}
    for name, item in zip(names, batch.items, strict=True):
        for warning in item.evaluation.warnings if item.evaluation else []:
            remarks.setdefault(warning, []).append(name)
    for warning, whose in remarks.items():
        yield _line(f"Warning for {first_few(whose)}: {warning}")
    for name, item in zip(names, batch.items, strict=True):
        for refusal in refusals_of(item):
            yield _line(f"Refused {name}: {refusal}")
    if batch.items:
        titles = ("No.", "Reference", "Serial number", "Certificate", "Item", "Verdict", "Warnings")
        rows = [_row(item, number) for number, item in enumerate(batch.items, 1)]
        yield table([Column(title, "text") for title in titles], rows)
    outcomes = Counter(map(outcome_of, batch.items))
    counts = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.items())
    yield paragraph(f"Calibrations: {counts or 'none'}.")


def _row(item: EvaluationItem, number: int) -> list[str]:
    evaluation = item.evaluation
    subject = evaluation.calibration.subject if evaluation and evaluation.calibration else ""
    texts = (item.reference, item.serial_number, item.certificate_number, subject)
    warnings = str(len(evaluation.warnings)) if evaluation and evaluation.warnings else ""
    return [str(number), *map(harmless, texts), Strong(outcome_of(item)), warnings]


def _line(text: str) -> Block:
    return paragraph(harmless(text))


def _name(item: EvaluationItem, number: int) -> str:
    known_as = item.serial_number or item.reference
    return f"no. {number} ({known_as})" if known_as else f"no. {number}"
